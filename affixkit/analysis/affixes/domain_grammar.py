"""The sound domains as rewrites for `sentential`, and its derivations as affix trees.

    N :: i; N i.        N -> mark i | N, mark i
    NS :: N*.           list NS -> | NS, rest NS | all N, rest NS | N, rest NS        and the same for rest NS

A variable is the name of its domain. That of a list domain is no head, since it is spliced into a list.
The rest of a list has a head of its own, since unlike the list it is never an element.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum, auto

from affixkit import model
from affixkit.analysis.affixes.sentential import Deriver, Outline, Rewrite
from affixkit.analysis.syntax.affix_trees import AffixTree, Construction, Form, Listing, Splice
from affixkit.support.stack import Recursion, unwind

_LIST, _REST = "list ", "rest "
_OTHER = {"INT": "other integer", "TEXT": "other string"}  # for the literals that are in no form


class _Role(Enum):
    """What a rewrite is, if it is no form."""

    LITERAL = auto()
    END = auto()
    SPLICE = auto()
    ELEMENT = auto()


class DomainGrammar:
    """`lists` gives the domain of the elements, and `canonical` the domain that a synonym stands for."""

    def __init__(
        self, forms: list[Form], lists: Mapping[str, str], canonical: Mapping[str, str], preferred: set[str]
    ) -> None:
        self._lists, self._canonical = lists, canonical
        self._literals = {
            _spelled(part): _built_in(part)
            for form in forms
            for part in form.parts
            if isinstance(part, model.Integer | model.String)
        }
        rewrites = list(self._rewrites(forms))
        self._roles = [role for role, _ in rewrites]
        heads = preferred | {_LIST + name for name in preferred}
        self._deriver = Deriver((rewrite for _, rewrite in rewrites), preferred=heads)

    @property
    def ambiguous(self) -> set[str]:
        return {head.removeprefix(_LIST) for head in self._deriver.ambiguous if not head.startswith(_REST)}

    def trees(self, domain: str, expression: model.Expression) -> list[AffixTree]:
        """None, the only one, or the first two."""
        outlines = self._deriver.derivations(self._head(domain), tuple(map(self._symbol, expression.parts)))
        return [unwind(self._tree(outline, iter(expression.parts))) for outline in outlines]

    def _head(self, domain: str) -> str:
        name = self._canonical[domain]
        return _LIST + name if name in self._lists else name

    def _rewrites(self, forms: list[Form]) -> Iterator[tuple[Form | _Role, Rewrite]]:
        for form in forms:
            body = (
                self._head(part.domain) if isinstance(part, model.Variable) else _spelled(part)
                for part in form.parts
            )
            yield form, Rewrite(form.domain, tuple(body))
        for symbol, domain in self._literals.items():
            yield _Role.LITERAL, Rewrite(domain, (symbol,))
        for domain, symbol in _OTHER.items():
            yield _Role.LITERAL, Rewrite(domain, (symbol,))
        for name, element in self._lists.items():
            rest = _REST + name
            for head in (_LIST + name, rest):
                yield _Role.END, Rewrite(head, ())
                yield _Role.SPLICE, Rewrite(head, (name, rest))
                yield _Role.SPLICE, Rewrite(head, (f"all {self._canonical[element]}", rest))
                yield _Role.ELEMENT, Rewrite(head, (self._head(element), rest), advances=True)

    def _symbol(self, part: model.Part) -> str:
        if isinstance(part, model.Variable):
            name = self._canonical[part.domain]
            return f"all {name}" if part.collected else name
        if isinstance(part, model.Mark) or _spelled(part) in self._literals:
            return _spelled(part)
        return _OTHER[_built_in(part)]

    def _tree(self, outline: Outline | str, parts: Iterator[model.Part]) -> Recursion[AffixTree]:
        """The parts of the expression take the places of the symbols."""
        if isinstance(outline, str) or (role := self._roles[outline.number]) is _Role.LITERAL:
            return next(parts)
        if isinstance(role, Form):
            children = []
            for child in outline.children:
                children.append(next(parts) if isinstance(child, str) else (yield self._tree(child, parts)))
            return Construction(role, tuple(children))
        elements: list[AffixTree | Splice] = []
        while isinstance(outline, Outline) and outline.children:
            role = self._roles[outline.number]
            first, outline = outline.children
            element = yield self._tree(first, parts)
            elements.append(Splice(element) if role is _Role.SPLICE else element)
        return Listing(tuple(elements))


def _spelled(part: model.Mark | model.String | model.Integer) -> str:
    match part:
        case model.Mark(word):
            return f"mark {word}"
        case model.String(text):
            return f"string {text}"
        case model.Integer(value):
            return f"integer {value}"


def _built_in(literal: model.Integer | model.String) -> str:
    return "INT" if isinstance(literal, model.Integer) else "TEXT"
