"""Arithmetic, trigonometry and bit vectors."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from alfl.builtins.table import builtin, define
from alfl.values import FLOAT, INTEGER, LIST, NUMBER, Fault, Lazy, describe, elements, expect, force

for _name in ("add", "sub", "lt", "le", "gt", "ge"):
    define(_name, getattr(operator, _name), NUMBER, NUMBER)
define("mult", operator.mul, NUMBER, NUMBER)
define("negate", operator.neg, NUMBER)
define("plus", operator.pos, NUMBER)
define("abs", abs, NUMBER)
define("succ", lambda number: number + 1, NUMBER)
define("pred", lambda number: number - 1, NUMBER)
define("gcd", math.gcd, INTEGER, INTEGER)
define("int_to_float", float, INTEGER)


def _nonzero(divisor: float) -> None:
    if divisor == 0:
        raise Fault("arithmetic", "division by zero")


@builtin("div", NUMBER, NUMBER)
def divide(dividend: float, divisor: float) -> float:
    _nonzero(divisor)
    if type(dividend) is float or type(divisor) is float:
        return dividend / divisor
    return dividend // divisor if (dividend < 0) == (divisor < 0) else -(-dividend // divisor)


@builtin("rem", INTEGER, INTEGER)
def remainder(dividend: int, divisor: int) -> int:
    _nonzero(divisor)
    return dividend % abs(divisor) if dividend >= 0 else -(-dividend % abs(divisor))


@builtin("expt", NUMBER, INTEGER)
def power(base: float, exponent: int) -> float:
    if exponent < 0:
        _nonzero(base)
    return base**exponent


def _numbers(items: Lazy, who: str) -> list[float]:
    if items is None:
        raise Fault("range", f"{who} needs at least one number, not []")
    return [expect(force(item), NUMBER, who) for item in elements(items, who)]


define("min", lambda items: min(_numbers(items, "'min'")), LIST)
define("max", lambda items: max(_numbers(items, "'max'")), LIST)


def _partial(name: str, function: Callable[..., float]) -> Callable[[float], float]:
    """For a function of `math` that some arguments do not suit."""

    def checked(argument: float) -> float:
        try:
            return function(argument)
        except ValueError:
            raise Fault("arithmetic", f"'{name}' is not defined for {describe(argument)}") from None

    return checked


for _name in ("exp", "log", "sqrt", "sin", "cos", "tan", "asin", "acos"):
    define(_name, _partial(_name, getattr(math, _name)), FLOAT)
define("float_to_int", _partial("float_to_int", math.floor), FLOAT)
define("fac", _partial("fac", math.factorial), INTEGER)

define("logand", operator.and_, INTEGER, INTEGER)
define("logior", operator.or_, INTEGER, INTEGER)
define("logxor", operator.xor, INTEGER, INTEGER)
define("lognot", operator.invert, INTEGER)
define("shift", lambda bits, places: bits << places if places >= 0 else bits >> -places, INTEGER, INTEGER)


@builtin("bit_field", INTEGER, INTEGER, INTEGER)
def bit_field(bits: int, position: int, size: int) -> int:
    if position < 0 or size < 0:
        raise Fault("range", "'bit_field' needs a position and a size that are not negative")
    return (bits >> position) & ((1 << size) - 1)
