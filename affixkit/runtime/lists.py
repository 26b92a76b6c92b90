"""Lists that grow and shrink at either end, and share their elements with the lists that they were made of.

A short list is a tuple. A long one that was edited is a `Deque`: a few elements at each end, and between them
a list of chunks, which is again a tuple or a deque. So it is a finger tree (Hinze and Paterson, 2006):

    front (a, b)    middle (chunk c..j, chunk k..r)    back (s, t, u)

Adding `v` makes a new deque with another back. Only every eighth time does a chunk go to the middle, so an
edit takes constant time on average, and logarithmic time at worst however often an old list is used again.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

SHORT = 32  # a list of up to so many elements is copied
_CHUNK = 8


class _Chunk(NamedTuple):
    """A part of a tuple, which may be as long as a repetition or a primitive made it."""

    items: tuple[Any, ...]
    start: int
    stop: int


class Deque:
    """Neither end is ever empty."""

    __slots__ = ("back", "front", "middle", "size")

    def __init__(self, front: tuple[Any, ...], middle: List, back: tuple[Any, ...], size: int) -> None:
        self.front, self.middle, self.back, self.size = front, middle, back, size

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Any]:
        chunks = (items[start:stop] for items, start, stop in self.middle)
        return chain(self.front, chain.from_iterable(chunks), self.back)

    def __reversed__(self) -> Iterator[Any]:
        items: tuple[Any, ...] = tuple(self)
        return iter(items[::-1])

    def __getitem__(self, index: int) -> Any:
        """For an index near one of the ends."""
        rest: List = self
        while isinstance(rest, Deque):
            if 0 <= index < len(rest.front):
                return rest.front[index]
            if -len(rest.back) <= index < 0:
                return rest.back[index]
            if index >= 0:
                rest, index = without_first(rest), index - 1
            else:
                rest, index = without_last(rest), index + 1
        return rest[index]

    def __eq__(self, other: object) -> bool:
        if type(other) is not tuple and not isinstance(other, Deque):
            return NotImplemented
        return self is other or (len(self) == len(other) and tuple(self) == tuple(other))

    def __hash__(self) -> int:
        return hash(tuple(self))


List = tuple[Any, ...] | Deque


def _as_deque(items: List) -> Deque:
    if isinstance(items, Deque):
        return items
    return Deque(items[:1], (_Chunk(items, 1, len(items) - 1),), items[-1:], len(items))


def with_last(items: List, element: object) -> List:
    if not isinstance(items, Deque) and len(items) < SHORT:
        return (*items, element)
    deque = _as_deque(items)
    middle, back = deque.middle, deque.back
    if len(back) >= 2 * _CHUNK:
        middle, back = with_last(middle, _Chunk(back, 0, _CHUNK)), back[_CHUNK:]
    return Deque(deque.front, middle, (*back, element), deque.size + 1)


def with_first(element: object, items: List) -> List:
    if not isinstance(items, Deque) and len(items) < SHORT:
        return (element, *items)
    deque = _as_deque(items)
    front, middle = deque.front, deque.middle
    if len(front) >= 2 * _CHUNK:
        front, middle = front[:_CHUNK], with_first(_Chunk(front, _CHUNK, len(front)), middle)
    return Deque((element, *front), middle, deque.back, deque.size + 1)


def without_first(items: List) -> List:
    if not isinstance(items, Deque) and len(items) <= SHORT:
        return items[1:]
    deque = _as_deque(items)
    front, middle = deque.front[1:], deque.middle
    if not front:
        if not middle:
            return deque.back
        whole, start, stop = middle[0]
        front, middle = whole[start : min(start + _CHUNK, stop)], without_first(middle)
        if start + _CHUNK < stop:
            middle = with_first(_Chunk(whole, start + _CHUNK, stop), middle)
    return Deque(front, middle, deque.back, deque.size - 1)


def without_last(items: List) -> List:
    if not isinstance(items, Deque) and len(items) <= SHORT:
        return items[:-1]
    deque = _as_deque(items)
    middle, back = deque.middle, deque.back[:-1]
    if not back:
        if not middle:
            return deque.front
        whole, start, stop = middle[-1]
        middle, back = without_last(middle), whole[max(stop - _CHUNK, start) : stop]
        if stop - _CHUNK > start:
            middle = with_last(middle, _Chunk(whole, start, stop - _CHUNK))
    return Deque(deque.front, middle, back, deque.size - 1)


def joined(left: List, right: List) -> List:
    """The shorter one is added to the longer; two of much the same length are copied."""
    shorter, longer = sorted((len(left), len(right)))
    if shorter * SHORT >= longer:
        return (*left, *right)
    if len(left) == longer:
        for element in right:
            left = with_last(left, element)
        return left
    for element in reversed(left):
        right = with_first(element, right)
    return right


def without_ends(items: List, front: int, back: int) -> List:
    for _ in range(front):
        items = without_first(items)
    for _ in range(back):
        items = without_last(items)
    return items
