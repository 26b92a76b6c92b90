"""What an instruction reads and writes. A plain `int` is a constant.

A `Symbol`, a `Calculation` or a fixed `Limit` is a value that only the linker can work out.
Operands are tuples, which are quick to compare, hash and store; `sort` keeps those of one shape apart.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from operator import add, and_, mul, or_, sub, xor
from typing import NamedTuple

from alice.words import euclidean, quotient, wrap


class Slot(NamedTuple):
    """A formal or local affix. The formals come first, from 0."""

    number: int
    sort: str = "slot"


class Global(NamedTuple):
    """A global variable."""

    serial: int
    sort: str = "global"


class Address(NamedTuple):
    """A global list or file."""

    serial: int
    sort: str = "address"


class Bound(IntEnum):
    LOWER = 0
    UPPER = 1
    CALIBRE = 2
    VIRTUAL_LOWER = 3
    VIRTUAL_UPPER = 4


class Limit(NamedTuple):
    list: Address | Slot
    bound: Bound


class Element(NamedTuple):
    """The word `offset` places to the left of the one at `subscript`."""

    list: Address | Slot
    subscript: Operand
    offset: int = 0


class Symbol(NamedTuple):
    """A named constant or pointer, of this unit or another."""

    serial: int
    sort: str = "symbol"


class Calculation(NamedTuple):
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


def nesting(operand: Operand) -> int:
    """The number of elements within each other."""
    depth = 0
    while isinstance(operand, Element):
        operand, depth = operand.subscript, depth + 1
    return depth


def number(value: Value) -> int:
    """A value of a linked program."""
    assert isinstance(value, int), value
    return value
