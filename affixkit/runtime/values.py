"""Affix values.

An INT is an `int`, a TEXT a `str`, a list a `tuple`, and a value of any other domain a `Term`. During a parse
a list may also be a `Deque`, which the host never sees. Values can be as deep as the input is long, so
nothing here recurs.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from functools import cache
from itertools import islice
from operator import is_not
from typing import Any, NamedTuple

from affixkit.runtime.lists import SHORT, Deque, List, joined, without_ends
from affixkit.support.diagnostics import cut_short

_FEWEST_KEPT = 1_000_000  # elements of the tuples that are made for the host


class Term(tuple[Any, ...]):
    """A derivation: the marks and sub-values of one alternative of a domain, in order.

    Each alternative is a subclass, so that a pattern tests it by its type.
    """

    __slots__ = ()
    _form: tuple[str, str] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return unflattened, (flattened(self),)

    def __eq__(self, other: object) -> bool:
        pairs: list[tuple[Any, Any]] = [(self, other)]
        while pairs:
            left, right = pairs.pop()
            if left is right:
                continue
            if isinstance(left, (tuple, Deque)):
                if _class_of(left) is not _class_of(right) or len(left) != len(right):
                    return False
                pairs += zip(left, right, strict=True)
            elif left != right:
                return False
        return True

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(tuple(_leaves(self)))

    def __str__(self) -> str:
        return text_of(self)

    def __repr__(self) -> str:
        """`<SUM plus (plus 1 2) ['a b', c]>` has a term and a list in it."""
        return "".join(spelled(self, self._brackets, _leaf_repr))

    def _brackets(self, value: object) -> Brackets:
        if value is self:
            return Brackets(f"<{type(self).__name__} ", " ", ">")
        return _OF_TERM if isinstance(value, Term) else _OF_LIST


class Brackets(NamedTuple):
    opening: str
    separator: str
    closing: str


_OF_TERM, _OF_LIST = Brackets("(", " ", ")"), Brackets("[", ", ", "]")
_BARE = re.compile(r"[^\s()\[\]<>,'\"]+")


def _leaf_repr(leaf: object) -> str:
    """A mark or text has quotes where it could be taken for something else."""
    if type(leaf) is str and leaf.isprintable() and _BARE.fullmatch(leaf) and not leaf.lstrip("-").isdigit():
        return leaf
    return repr(leaf)


def spelled(value: Any, brackets_of: Callable[[Any], Brackets], spell: Callable[[Any], str]) -> Iterator[str]:
    """The pieces of a text that shows its structure. `spell` is for what is neither term nor list."""
    unfinished: list[tuple[Iterator[tuple[int, Any]], Brackets]] = [
        (enumerate([value]), Brackets("", "", ""))
    ]
    while unfinished:
        parts, brackets = unfinished[-1]
        for index, part in parts:
            if index:
                yield brackets.separator
            if _has_parts(part):
                inner = brackets_of(part)
                yield inner.opening
                unfinished.append((enumerate(part), inner))
                break
            yield spell(part)
        else:
            yield brackets.closing
            unfinished.pop()


@cache
def form(domain: str, alternative: str) -> type[Term]:
    """The class of the values that one alternative of a domain derives; every parser gets the same one."""
    return type(domain, (Term,), {"__slots__": (), "_form": (domain, alternative)})


def _term(domain: str, alternative: str, parts: tuple[Any, ...]) -> Term:
    """Pickles that were made with version 0.1.0 name this."""
    return form(domain, alternative)(parts)


def _class_of(value: object) -> type:
    return tuple if type(value) is Deque else type(value)


def _has_parts(value: object) -> bool:
    return type(value) is tuple or isinstance(value, (Term, Deque))


def _leaves(value: Any) -> Iterator[object]:
    """The first few cost little, however long a list is."""
    unfinished = [iter((value,))]
    while unfinished:
        for part in unfinished[-1]:
            if type(part) is tuple or isinstance(part, (Term, Deque)):
                unfinished.append(iter(part))
                break
            yield part
        else:
            unfinished.pop()


def text_of(value: object, most: int | None = None) -> str:
    """The marks, integers and texts of a value, with one space between them; cut short at `most`
    characters.
    """
    if most is None:
        return value if type(value) is str else " ".join(map(str, _leaves(value)))
    return cut_short(" ".join(map(str, islice(_leaves(value), most))), most)


def quotient(dividend: int, divisor: int) -> int:
    """Division that truncates toward zero."""
    return dividend // divisor if (dividend < 0) == (divisor < 0) else -(-dividend // divisor)


def _bottom_up(value: Any, done: Container[int]) -> Iterator[Any]:
    """It and the lists and terms in it, each after its parts, unless its identity is `done` by then."""
    pending = [(value, False)]
    while pending:
        value, is_opened = pending.pop()
        if is_opened:
            yield value
        elif id(value) not in done:
            pending.append((value, True))
            pending += [(part, False) for part in value if id(part) not in done and _has_parts(part)]


_Row = tuple[Any, list[Any], list[int]]  # a form or a class, the parts, and which of those are row numbers


def flattened(value: tuple[Any, ...]) -> list[_Row]:
    """For `pickle` and `copy`, which recur: a row for each list and term in it, and itself last."""
    rows: list[_Row] = []
    numbers: dict[int, int] = {}
    for whole in _bottom_up(value, numbers):
        parts = list(whole)
        links = [index for index, part in enumerate(parts) if _has_parts(part)]
        for index in links:
            parts[index] = numbers[id(parts[index])]
        numbers[id(whole)] = len(rows)
        rows.append((getattr(whole, "_form", None) or _class_of(whole), parts, links))
    return rows


def unflattened(rows: list[_Row]) -> Any:
    made: list[Any] = []
    for maker, stored, links in rows:
        parts = list(stored)
        for index in links:
            parts[index] = made[parts[index]]
        made.append(maker(parts) if isinstance(maker, type) else form(*maker)(parts))
    return made[-1]


class Lists:
    """The list operations of one parse, and the way back to tuples for what leaves it."""

    def __init__(self) -> None:
        self._has_deques = False
        self._plain: dict[int, tuple[Any, Any]] = {}  # by identity: a value, and the same without deques
        self._copied = 0

    def join(self, *pieces: List) -> List:
        whole: List = ()
        for piece in pieces:
            if type(whole) is tuple and type(piece) is tuple and len(whole) + len(piece) <= SHORT:
                whole += piece
            else:
                whole, self._has_deques = joined(whole, piece) if whole else piece, True
        return whole

    def cut(self, items: List, front: int, back: int) -> List:
        """Without so many elements at each end."""
        if type(items) is tuple and len(items) <= SHORT:
            return items[front : len(items) - back]
        self._has_deques = True
        return without_ends(items, front, back)

    def as_tuple(self, items: List) -> Any:
        """For a list whose elements hold no deque."""
        if not isinstance(items, Deque):
            return items
        known = self._known()
        if id(items) not in known:
            known[id(items)] = items, tuple(items)
            self._copied += len(items)
        return known[id(items)][1]

    def _known(self) -> dict[int, tuple[Any, Any]]:
        """What has been seen is remembered, while the copies take little room."""
        if self._copied > _FEWEST_KEPT + 10 * len(self._plain):
            self._plain, self._copied = {}, 0
        return self._plain

    def plain(self, value: Any) -> Any:
        """With a tuple for each deque in it."""
        if not (self._has_deques and _has_parts(value)):
            return value
        known = self._known()
        for whole in _bottom_up(value, known):
            parts = [known[id(part)][1] if id(part) in known else part for part in whole]
            same = whole
            if type(whole) is Deque or any(map(is_not, parts, whole)):
                same = _class_of(whole)(parts)
                self._copied += len(parts)
            known[id(whole)] = whole, same
        return known[id(value)][1]
