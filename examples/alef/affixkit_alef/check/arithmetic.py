"""Builds operations on scalars whose types are in order, and works out those on constants."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from affixkit_alef import core, types
from affixkit_alef.types import Type


def _quotient(left: Any, right: Any) -> Any:
    if isinstance(left, float):
        return left / right if right else left * math.copysign(math.inf, right)
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": _quotient,
    "%": lambda left, right: left - right * _quotient(left, right),
    "&": operator.and_, "|": operator.or_, "^": operator.xor, "<<": operator.lshift, ">>": operator.rshift,
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "==": operator.eq, "!=": operator.ne,
    "&&": lambda left, right: bool(left and right), "||": lambda left, right: bool(left or right),
}  # fmt: skip


def constant(type: Type, value: int | float) -> core.Constant:
    if type == types.FLOAT:
        return core.Constant(type, float(value))
    width = type if isinstance(type, types.Integer) else types.ULINT
    return core.Constant(type, width.wrap(int(value) if math.isfinite(value) else 0))


def converted(value: core.Expression, type: Type) -> core.Expression:
    if value.type == type:
        return value
    return constant(type, value.value) if isinstance(value, core.Constant) else core.Convert(type, value)


def operation(type: Type, symbol: str, left: core.Expression, right: core.Expression) -> core.Expression:
    if isinstance(left, core.Constant):
        if isinstance(right, core.Constant):
            return constant(type, _OPERATIONS[symbol](left.value, right.value))
        if symbol == ("||" if left.value else "&&"):
            return constant(type, bool(left.value))
    return core.Binary(type, symbol, left, right)


def offset(pointer: core.Expression, count: core.Expression, step: int) -> core.Expression:
    """The pointer, `count` times `step` bytes further."""
    distance = operation(types.LINT, "*", converted(count, types.LINT), core.Constant(types.LINT, step))
    return core.Offset(pointer.type, pointer, distance)


def is_zero(value: core.Expression) -> bool:
    """Whether it is nil, or an integer 0 that may stand for a nil pointer as in C."""
    return is_nil(value) or (
        isinstance(value, core.Constant) and isinstance(value.type, types.Integer) and value.value == 0
    )


def is_nil(value: core.Expression) -> bool:
    return isinstance(value, core.Constant) and value.type == types.ADDRESS and value.value == 0
