"""Affix values.

An INT is an `int`, a TEXT a `str`, a list a `tuple`, and a value of any other domain a `Term`.
Values can be as deep as the input is long, so nothing here recurs.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any


class Term(tuple[Any, ...]):
    """A derivation: the marks and sub-values of one alternative of a domain, in order.

    Each alternative is a subclass, so that a pattern tests it by its type.
    """

    __slots__ = ()
    _form: tuple[str, str]

    def __reduce__(self) -> tuple[Any, ...]:
        return _term, (*self._form, tuple(self))

    def __eq__(self, other: object) -> bool:
        pairs: list[tuple[Any, Any]] = [(self, other)]
        while pairs:
            left, right = pairs.pop()
            if left is right:
                continue
            if isinstance(left, tuple):
                if type(left) is not type(right) or len(left) != len(right):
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
        return f"<{type(self).__name__} {self}>"


@cache
def form(domain: str, alternative: str) -> type[Term]:
    """The class of the values that one alternative of a domain derives; every parser gets the same one."""
    return type(domain, (Term,), {"__slots__": (), "_form": (domain, alternative)})


def _term(domain: str, alternative: str, parts: tuple[Any, ...]) -> Term:
    return form(domain, alternative)(parts)


def _leaves(value: object) -> Iterator[object]:
    pending = [value]
    while pending:
        value = pending.pop()
        if type(value) is tuple or isinstance(value, Term):
            pending += reversed(value)
        else:
            yield value


def text_of(value: object, most: int | None = None) -> str:
    """The marks, integers and texts of a value, with one space between them; cut short at `most`
    characters.
    """
    if most is None:
        return value if type(value) is str else " ".join(map(str, _leaves(value)))
    text = " ".join(map(str, islice(_leaves(value), most)))
    return text if len(text) <= most else text[: most - 3] + "..."


def quotient(dividend: int, divisor: int) -> int:
    """Division that truncates toward zero."""
    return dividend // divisor if (dividend < 0) == (divisor < 0) else -(-dividend // divisor)
