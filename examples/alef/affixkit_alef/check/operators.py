"""The operators that compute a value from values: which operands each takes, and what it gives."""

from __future__ import annotations

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check.arithmetic import constant, converted, is_nil, is_zero, offset, operation
from affixkit_alef.check.context import Fault, mismatch, storable
from affixkit_alef.types import INT, LINT, Channel, Float, Integer, Pointer, Poly

_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_ARITHMETIC = ("+", "-", "*", "/")


def truth(value: core.Expression, span: Span) -> core.Expression:
    if not isinstance(value.type, Integer | Float | Pointer | Channel):
        raise mismatch(f"a condition must be a number or a pointer, not {value.type}", span)
    return value


def integral(value: core.Expression, role: str, span: Span) -> core.Expression:
    if not isinstance(value.type, Integer):
        raise mismatch(f"{role} must be an integer, not {value.type}", span)
    return converted(value, types.promoted(value.type))


def dereferenced(pointer: core.Expression, span: Span) -> core.Expression:
    if not isinstance(pointer.type, Pointer) or pointer.type == types.ADDRESS:
        raise mismatch(f"expected a pointer to an object or function, found {pointer.type}", span)
    return core.Contents(pointer.type.target, pointer)


def unary(symbol: str, operand: core.Expression, span: Span) -> core.Expression:
    if symbol == "!":
        return operation(INT, "==", truth(operand, span), constant(operand.type, 0))
    if not isinstance(operand.type, Integer if symbol == "~" else Integer | Float):
        raise Fault("operand-type", f"'{symbol}' cannot be applied to {operand.type}", span)
    if symbol == "~":
        return binary("^", operand, constant(types.promoted(operand.type), -1), span)
    result = binary(symbol, core.number(0), operand, span)
    if isinstance(result, core.Constant) and result.type == LINT and result.value == -(1 << 31):
        return core.number(-(1 << 31))  # the least int, which has no positive literal
    return result


def binary(symbol: str, left: core.Expression, right: core.Expression, span: Span) -> core.Expression:
    if symbol in ("&&", "||"):
        return operation(INT, symbol, truth(left, span), truth(right, span))
    result = None
    if isinstance(left.type, Integer | Float) and isinstance(right.type, Integer | Float):
        result = _on_numbers(symbol, left, right, span)
    elif symbol in _COMPARISONS:
        result = _comparison(symbol, left, right)
    elif symbol in ("+", "-"):
        result = _on_pointers(symbol, left, right, span)
    if result is None:
        raise Fault("operand-type", f"'{symbol}' cannot be applied to {left.type} and {right.type}", span)
    return result


def _on_numbers(
    symbol: str, left: core.Expression, right: core.Expression, span: Span
) -> core.Expression | None:
    type = types.common(left.type, right.type)
    if type == types.FLOAT and symbol not in (*_ARITHMETIC, *_COMPARISONS):
        return None
    if symbol in ("<<", ">>"):
        type = types.promoted(left.type)
        count = operation(INT, "&", converted(right, INT), core.number(8 * types.size(type) - 1))
        return operation(type, symbol, converted(left, type), count)
    left, right = converted(left, type), converted(right, type)
    if (
        symbol in ("/", "%")
        and type != types.FLOAT
        and not (isinstance(right, core.Constant) and right.value)
    ):
        right = converted(core.Service(types.ULINT, "divisor", [right, core.place(span)]), type)
    return operation(INT if symbol in _COMPARISONS else type, symbol, left, right)


def _comparison(symbol: str, left: core.Expression, right: core.Expression) -> core.Expression | None:
    equality = symbol in ("==", "!=")
    for one, other in ((left, right), (right, left)):
        if isinstance(one.type, Poly) and equality and is_nil(other):
            return operation(INT, symbol, core.Service(types.ADDRESS, "storage", [one]), core.NIL)
        if isinstance(one.type, Pointer):
            fits = is_zero(other) or other.type == types.ADDRESS or types.same(one.type, other.type)
        else:
            fits = (
                isinstance(one.type, Channel)
                and equality
                and (is_nil(other) or types.same(one.type, other.type))
            )
        if fits:
            return operation(INT, symbol, converted(left, types.ADDRESS), converted(right, types.ADDRESS))
    return None


def _on_pointers(
    symbol: str, left: core.Expression, right: core.Expression, span: Span
) -> core.Expression | None:
    if symbol == "+" and isinstance(left.type, Integer):
        left, right = right, left
    if not isinstance(left.type, Pointer) or left.type == types.ADDRESS:
        return None
    step = types.size(storable(left.type.target, span))
    if isinstance(right.type, Integer):
        return offset(left, right, step if symbol == "+" else -step)
    if symbol == "-" and types.same(left.type, right.type):
        distance = operation(LINT, "-", converted(left, LINT), converted(right, LINT))
        return converted(operation(LINT, "/", distance, core.Constant(LINT, step or 1)), INT)
    return None
