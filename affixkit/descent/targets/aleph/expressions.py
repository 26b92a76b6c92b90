"""Affix expressions as ALEPH: the members that build values, take them apart and write them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

from affixkit import model
from affixkit.analysis.syntax.affix_trees import AffixTree, Construction, Listing, Splice
from affixkit.descent.targets.aleph import code
from affixkit.descent.targets.aleph.code import Atom, Compound, Piece, action, function, question
from affixkit.descent.targets.aleph.values import AlephValues, fields, identifier, literal_text
from affixkit.support.stack import recursive

_Element = AffixTree | Splice


class Expressions:
    """Of one rule."""

    def __init__(self, values: AlephValues) -> None:
        self.values = values
        self.temporaries = 0

    def temporary(self) -> str:
        self.temporaries += 1
        return f"Temp{self.temporaries}"

    def assign(self, name: str, tree: AffixTree) -> list[Piece]:
        pieces: list[Piece] = []
        self.build(tree, pieces, name)
        return pieces

    def differ(self, variable: model.Variable, tree: AffixTree) -> list[Piece]:
        pieces: list[Piece] = []
        domain, one, other = self.values.domain(variable), identifier(variable), self.build(tree, pieces)
        if self.values.is_word(domain):
            return [*pieces, question(f"{one}!={other}")]
        return [*pieces, Compound([[self.values.same(domain, one, other), code.FAILURE], []])]

    # ---- Building

    @recursive
    def build(self, tree: AffixTree, pieces: list[Piece], into: str | None = None) -> str:
        """The source that has the value once the pieces have run."""
        match tree:
            case Construction(form) if fields(form):
                parts = [self.build(child, pieces) for child in tree.sub_values]
                into = into or self.temporary()
                pieces.append(action(f"make {self.values.form(form)}", *parts, into, writes=[into]))
                return into
            case Listing((Splice(variable),)) | (model.Variable() as variable):
                source = identifier(variable)
            case Listing(()):
                source = "empty run"
            case Listing(elements):
                return self._list(elements, pieces, into or self.temporary())
            case Construction(form):
                source = self.values.form(form)
            case _:
                assert isinstance(tree, model.String | model.Integer)
                source = self.values.constant(tree)
        if into:
            pieces.append(Atom(f"{source}->{into}", [into]))
        return into or source

    def _list(self, elements: tuple[_Element, ...], pieces: list[Piece], into: str) -> str:
        """What a repetition has just collected may be copied, but any other list is shared."""
        match elements:
            case (first, last) if _is_shared(first) and not isinstance(last, Splice):
                step = "With last", self._source(first, pieces), self._source(last, pieces)
            case (first, last) if _is_shared(last) and not isinstance(first, Splice):
                step = "With first", self._source(first, pieces), self._source(last, pieces)
            case _ if not any(map(_is_shared, elements)):
                return self._row(elements, pieces, into)
            case _:
                lists: list[str] = []
                for is_shared, run in groupby(elements, _is_shared):
                    if is_shared:
                        lists += [self._source(each, pieces) for each in run]
                    else:
                        lists.append(self._row(tuple(run), pieces, self.temporary()))
                whole = lists[0]
                for each in lists[1:-1]:
                    pieces.append(action("Joined", whole, each, into, writes=[into]))
                    whole = into
                step = "Joined", whole, lists[-1]
        pieces.append(action(*step, into, writes=[into]))
        return into

    def _row(self, elements: tuple[_Element, ...], pieces: list[Piece], into: str) -> str:
        sources = [self._source(element, pieces) for element in elements]
        start = self.temporary()
        pieces.append(function("begin list", start, writes=[start]))
        for element, source in zip(elements, sources, strict=True):
            pieces.append(action("append all" if isinstance(element, Splice) else "append", source))
        pieces.append(action("end list", start, into, writes=[into]))
        return into

    def _source(self, element: _Element, pieces: list[Piece]) -> str:
        return identifier(element.variable) if isinstance(element, Splice) else self.build(element, pieces)

    # ---- Writing

    def write(self, trees: Iterable[AffixTree]) -> list[Piece]:
        """The actuals of `produce` or `error`."""
        pieces: list[Piece] = []
        for tree in trees:
            if isinstance(tree, Listing):
                pieces.append(action("begin value"))
                pieces += [piece for part in tree.elements for piece in self._write_part(part)]
            elif isinstance(tree, model.Variable):
                pieces += self.values.write(self.values.domain(tree), identifier(tree))
            else:
                pieces += self._write_part(tree)[1:]
        return pieces

    def _write_part(self, part: _Element) -> list[Piece]:
        if isinstance(part, model.Variable):
            return self.values.leaves(self.values.domain(part), identifier(part))
        assert isinstance(part, model.Mark | model.String | model.Integer)
        return [action("separate"), *code.write(literal_text(part))]

    # ---- Matching

    def match(self, pairs: Iterable[tuple[str, AffixTree]], known: frozenset[str]) -> list[Piece]:
        pieces: list[Piece] = []
        with_values = set(known)
        for subject, pattern in pairs:
            self._match(pattern, subject, with_values, pieces)
        return pieces

    def _receive(self, pattern: AffixTree, known: set[str], later: list[Piece]) -> str:
        """Where to put a value; `later` then matches it with the pattern."""
        if isinstance(pattern, model.Variable) and str(pattern) not in known:
            known.add(str(pattern))
            return identifier(pattern)
        subject = self.temporary()
        self._match(pattern, subject, known, later)
        return subject

    @recursive
    def _match(self, pattern: AffixTree, subject: str, known: set[str], pieces: list[Piece]) -> None:
        match pattern:
            case Listing((Splice(variable),)) | (model.Variable() as variable):
                name = identifier(variable)
                if str(variable) in known:
                    pieces.append(self.values.same(self.values.domain(variable), subject, name))
                else:
                    known.add(str(variable))
                    pieces.append(Atom(f"{subject}->{name}", [name]))
            case Construction(form) if fields(form):
                later: list[Piece] = []
                parts = [self._receive(child, known, later) for child in pattern.sub_values]
                text = code.called(f"is {self.values.form(form)}", subject, *parts)
                pieces += [Atom(text, parts, fails=not form.only), *later]
            case Construction(form):
                if not form.only:
                    pieces.append(question(f"{subject}={self.values.form(form)}"))
            case Listing(elements):
                self._match_list(elements, subject, known, pieces)
            case _:
                domain = "TEXT" if isinstance(pattern, model.String) else "INT"
                pieces.append(self.values.same(domain, subject, self.build(pattern, pieces)))

    def _match_list(
        self, elements: tuple[_Element, ...], subject: str, known: set[str], pieces: list[Piece]
    ) -> None:
        size = len(elements)
        middle = next((index for index, element in enumerate(elements) if isinstance(element, Splice)), size)
        pieces.append(question(f"size*run[{subject}]{f'={size}' if middle == size else f'>={size - 1}'}"))
        for index, element in sorted(enumerate(elements), key=lambda pair: pair[0] == middle):
            later: list[Piece] = []
            behind = size - 1 - index
            into = self._receive(element.variable if isinstance(element, Splice) else element, known, later)
            if index == middle:
                pieces.append(action("sublist", subject, index, behind, into, writes=[into]))
            elif index < middle:
                pieces.append(function("element", subject, index + 1, into, writes=[into]))
            else:
                pieces.append(function("element from end", subject, behind, into, writes=[into]))
            pieces += later


def _is_shared(element: _Element) -> bool:
    return isinstance(element, Splice) and not element.variable.collected
