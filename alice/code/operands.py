"""What an instruction reads and writes. A plain `int` is a constant.

A `Symbol`, a `Calculation` or a fixed `Limit` is a value that only the linker can work out.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from operator import add, and_, mul, or_, sub, xor

from attrs import frozen

from alice.words import euclidean, quotient, wrap


@frozen
class Slot:
    """A formal or local affix. The formals come first, from 0."""

    number: int


@frozen
class Global:
    """A global variable."""

    repr: int


@frozen
class Address:
    """A global list or file."""

    repr: int


class Bound(IntEnum):
    LOWER = 0
    UPPER = 1
    CALIBRE = 2
    VIRTUAL_LOWER = 3
    VIRTUAL_UPPER = 4


@frozen
class Limit:
    list: Address | Slot
    bound: Bound


@frozen
class Element:
    """The word `offset` places to the left of the one at `index`."""

    list: Address | Slot
    index: Operand
    offset: int = 0


@frozen
class Symbol:
    """A named constant or pointer, of this unit or another."""

    repr: int


@frozen
class Calculation:
    operator: str  # a key of OPERATORS, which is also its mnemonic
    left: Value
    right: Value


Value = int | Symbol | Calculation | Limit
Destination = Slot | Global | Element
Operand = Value | Destination | Address

OPERATORS: dict[str, Callable[[int, int], int]] = {
    "add": add,
    "sub": sub,
    "mul": mul,
    "dvd": euclidean,
    "dvt": quotient,
    "and": and_,
    "ior": or_,
    "eor": xor,
}


def calculate(operator: str, left: Value, right: Value) -> Value:
    """Worked out at once if it can be. A division by zero is left for the linker to report."""
    if isinstance(left, int) and isinstance(right, int) and (right or operator not in ("dvd", "dvt")):
        return wrap(OPERATORS[operator](left, right))
    return Calculation(operator, left, right)


def number(value: Value) -> int:
    """A value of a linked program."""
    assert isinstance(value, int), value
    return value
