"""Affix expressions as Python: an expression that builds a value, or the tests that take one apart."""

from __future__ import annotations

from attrs import Factory, define

from affixkit import model
from affixkit.analysis.syntax.affix_trees import AffixTree, Construction, Form, Listing, Splice
from affixkit.descent.program import Holder, Temporary
from affixkit.support.stack import recursive

_MOST_DEPTH = 40  # Python limits the nesting of an expression, so what lies deeper gets a name


def identifier(holder: Holder | str) -> str:
    """Variables are in capitals and everything else that a rule names is not, so they cannot clash."""
    if isinstance(holder, Temporary):
        return f"got{holder.number}"
    name = str(holder)
    return f"all_{name[:-1]}" if name.endswith("*") else name


def tupled(parts: list[str]) -> str:
    return f"({parts[0]},)" if len(parts) == 1 else f"({', '.join(parts)})"


@define
class Matching:
    """If the `tests` hold, the `bindings` give each new variable its value."""

    known: frozenset[str]
    tests: list[str] = Factory(list)
    bindings: dict[str, str] = Factory(dict)


class PythonValues:
    def __init__(self) -> None:
        self.definitions: dict[str, str] = {}  # the forms and constant values that the module needs
        self._constants: dict[str, str] = {}

    def build(self, tree: AffixTree) -> str:
        parts: list[str] = []
        whole = self._build(tree, 0, parts)
        return f"({', '.join(parts)}, {whole})[-1]" if parts else whole

    def _build(self, tree: AffixTree, depth: int, parts: list[str]) -> str:
        match tree:
            case model.Mark(value) | model.String(value) | model.Integer(value):
                return repr(value)
            case Listing((Splice(variable),)) | (model.Variable() as variable):
                return identifier(variable)
        if depth <= _MOST_DEPTH:
            return self._compound(tree, depth, parts)
        inner = self._compound(tree, 0, parts)
        parts.append(f"part{len(parts)} := {inner}")
        return f"part{len(parts) - 1}"

    @recursive
    def _compound(self, tree: Listing | Construction, depth: int, parts: list[str]) -> str:
        if isinstance(tree, Listing):
            return self._list(tree, depth, parts)
        form = tree.form
        term = (
            f"{self._form(form)}({tupled([self._build(child, depth + 1, parts) for child in tree.children])})"
        )
        if any(isinstance(part, model.Variable) for part in form.parts):
            return term
        name = self._constants.setdefault(term, f"the_{form.domain}_{form.index + 1}")
        self.definitions[name] = term
        return name

    def _list(self, tree: Listing, depth: int, parts: list[str]) -> str:
        """What a repetition has just collected may be copied, but any other list is shared."""
        pieces: list[str] = []
        row: list[str] = []
        for element in tree.elements:
            if not isinstance(element, Splice):
                row.append(self._build(element, depth + 1, parts))
            elif element.variable.collected:
                row.append(f"*{identifier(element.variable)}")
            else:
                pieces += [tupled(row)] if row else []
                pieces.append(identifier(element.variable))
                row = []
        if not pieces:
            return tupled(row)
        return f"lists.join({', '.join([*pieces, tupled(row)] if row else pieces)})"

    def text(self, trees: tuple[AffixTree, ...]) -> str:
        texts = list(map(self._text, trees))
        return " + ".join(texts) if len(texts) <= _MOST_DEPTH else f"''.join({tupled(texts)})"

    def _text(self, tree: AffixTree) -> str:
        match tree:
            case model.Mark(value) | model.String(value) | model.Integer(value):
                return repr(str(value))
        return f"text_of({self.build(tree)})"

    def match(self, pattern: AffixTree, subject: str, matching: Matching, depth: int = 0) -> None:
        if isinstance(pattern, model.Variable) and str(pattern) not in matching.known:
            earlier = matching.bindings.setdefault(identifier(pattern), subject)
            if earlier != subject:
                matching.tests.append(f"{subject} == {earlier}")
        elif not isinstance(pattern, Construction | Listing):
            matching.tests.append(f"{subject} == {self.build(pattern)}")
        elif depth <= _MOST_DEPTH:
            self._match_parts(pattern, subject, matching, depth + 1)
        else:
            name = f"inner{len(matching.tests)}"
            matching.tests.append(f"({name} := {subject}) is not None")
            self._match_parts(pattern, name, matching, 0)

    @recursive
    def _match_parts(
        self, pattern: Construction | Listing, subject: str, matching: Matching, depth: int
    ) -> None:
        if isinstance(pattern, Listing):
            self._match_list(pattern.elements, subject, matching, depth)
            return
        if not pattern.form.only:
            matching.tests.append(f"type({subject}) is {self._form(pattern.form)}")
        for index, (part, child) in enumerate(zip(pattern.form.parts, pattern.children, strict=True)):
            if isinstance(part, model.Variable):
                self.match(child, f"{subject}[{index}]", matching, depth)

    def _match_list(
        self, elements: tuple[AffixTree | Splice, ...], subject: str, matching: Matching, depth: int
    ) -> None:
        size = len(elements)
        middle = next((index for index, element in enumerate(elements) if isinstance(element, Splice)), size)
        if middle == size:
            matching.tests.append(f"len({subject}) == {size}")
        elif size > 1:
            matching.tests.append(f"len({subject}) >= {size - 1}")
        for index, element in enumerate(elements):
            if not isinstance(element, Splice):
                self.match(
                    element, f"{subject}[{index if index < middle else index - size}]", matching, depth
                )
            elif size == 1:
                self.match(element.variable, subject, matching)
            else:
                self.match(element.variable, f"lists.cut({subject}, {index}, {size - 1 - index})", matching)

    def _form(self, form: Form) -> str:
        name = f"form_{form.domain}_{form.index + 1}"
        self.definitions.setdefault(name, f"form({form.domain!r}, {form.text!r})")
        return name
