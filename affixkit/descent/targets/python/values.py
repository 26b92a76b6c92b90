"""Affix expressions as Python: an expression that builds a value, or the tests that take one apart."""

from __future__ import annotations

from attrs import Factory, define

from affixkit import model
from affixkit.analysis.affix_trees import AffixTree, Construction, Form, Listing, Splice

_MOST_DEPTH = 40


def identifier(variable: model.Variable | str) -> str:
    """Variables are in capitals and everything else that a rule names is not, so they cannot clash."""
    name = str(variable)
    return f"all_{name[:-1]}" if name.endswith("*") else name


def tupled(parts: list[str]) -> str:
    return f"({', '.join(parts)}{',' * (len(parts) == 1)})"


@define
class Match:
    """If the `tests` hold, the `bindings` give each new variable its value."""

    known: frozenset[str]
    tests: list[str] = Factory(list)
    bindings: dict[str, str] = Factory(dict)


class Values:
    def __init__(self) -> None:
        self.definitions: dict[str, str] = {}  # the forms and constant values that the module needs
        self._constants: dict[str, str] = {}

    def build(self, tree: AffixTree | Splice) -> str:
        parts: list[str] = []
        whole = self._build(tree, 0, parts)
        return f"({', '.join(parts)}, {whole})[-1]" if parts else whole

    def _build(self, tree: AffixTree | Splice, depth: int, parts: list[str]) -> str:
        """Python limits the nesting of brackets, so what lies too deep is built first, among the `parts`."""
        if depth > _MOST_DEPTH and isinstance(tree, Listing | Construction):
            inner = self._build(tree, 0, parts)
            parts.append(f"part{len(parts)} := {inner}")
            return f"part{len(parts) - 1}"
        match tree:
            case model.Variable():
                return identifier(tree)
            case model.Mark(value) | model.String(value) | model.Integer(value):
                return repr(value)
            case Splice(variable):
                return f"*{identifier(variable)}"
            case Listing((Splice(variable),)):
                return identifier(variable)
            case Listing(elements):
                return tupled([self._build(element, depth + 1, parts) for element in elements])
            case Construction(form, children):
                built = [self._build(child, depth + 1, parts) for child in children]
                term = f"{self._form(form)}({tupled(built)})"
                if any(isinstance(part, model.Variable) for part in form.parts):
                    return term
                name = self._constants.setdefault(term, f"the_{form.domain}_{form.index + 1}")
                self.definitions[name] = term
                return name

    def text(self, tree: AffixTree) -> str:
        match tree:
            case model.Mark(value) | model.String(value) | model.Integer(value):
                return repr(str(value))
        return f"text_of({self.build(tree)})"

    def match(self, pattern: AffixTree, subject: str, match: Match) -> None:
        match pattern:
            case model.Variable() if str(pattern) not in match.known:
                earlier = match.bindings.setdefault(identifier(pattern), subject)
                if earlier != subject:
                    match.tests.append(f"{subject} == {earlier}")
            case Construction(form, children):
                if not form.only:
                    match.tests.append(f"type({subject}) is {self._form(form)}")
                for index, (part, child) in enumerate(zip(form.parts, children, strict=True)):
                    if isinstance(part, model.Variable):
                        self.match(child, f"{subject}[{index}]", match)
            case Listing(elements):
                self._match_list(elements, subject, match)
            case _:
                match.tests.append(f"{subject} == {self.build(pattern)}")

    def _match_list(self, elements: tuple[AffixTree | Splice, ...], subject: str, match: Match) -> None:
        size = len(elements)
        middle = next((index for index, element in enumerate(elements) if isinstance(element, Splice)), size)
        if middle == size:
            match.tests.append(f"len({subject}) == {size}")
        elif size > 1:
            match.tests.append(f"len({subject}) >= {size - 1}")
        for index, element in enumerate(elements):
            if isinstance(element, Splice):
                rest = f"[{index or ''}:{index + 1 - size or ''}]" if size > 1 else ""
                self.match(element.variable, subject + rest, match)
            else:
                self.match(element, f"{subject}[{index if index < middle else index - size}]", match)

    def _form(self, form: Form) -> str:
        name = f"form_{form.domain}_{form.index + 1}"
        self.definitions.setdefault(name, f"form({form.domain!r}, {form.text!r})")
        return name
