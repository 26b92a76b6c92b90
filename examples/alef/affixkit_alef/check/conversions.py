"""Turns a value into one of another type: by assignment, as an argument or result, or by a cast."""

from __future__ import annotations

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import arithmetic, members
from affixkit_alef.check.context import Context, Fault, mismatch, storable
from affixkit_alef.types import Array, Bound, Channel, Float, Function, Integer, Pointer, Poly, Record, Type


def narrowed(value: core.Expression, span: Span) -> core.Expression:
    """What is stored for a bound parameter of an adt counts as the object that it points to."""
    if isinstance(value.type, Bound):
        return core.Unboxed(value.type.actual, value, core.place(span))
    return value


def decayed(value: core.Expression, span: Span) -> core.Expression:
    """The value of an expression: an array or function gives a pointer."""
    match value.type:
        case Array(element):
            return arithmetic.converted(core.address(value), Pointer(element))
        case Function():
            return core.address(value)
        case types.Void():
            raise mismatch("this has no value: its type is void", span)
        case Record():
            storable(value.type, span)
    return value


def boxed(context: Context, value: core.Expression, poly: Poly | Bound) -> core.Expression:
    size = core.number(types.size(value.type))
    return core.Service(poly, "box", [core.address(value), size, context.findings.tag(value.type)])


def assigned(
    context: Context, value: core.Expression, wanted: Type, span: Span, *, exact_tuples: bool = False
) -> core.Expression:
    """By the rules of assignment. Without `exact_tuples`, a tuple is converted member by member."""
    if (result := _implicit(context, value, wanted, span, exact_tuples)) is not None:
        return result
    help = None
    if isinstance(wanted, Poly):
        help = f"write ({wanted})" if isinstance(value.type, Poly) else f"write (alloc {wanted})"
        help += " in front of it"
    elif _explicit(value, wanted):
        help = f"if that is what you mean, write the cast ({wanted})"
    raise mismatch(f"expected {wanted}, found {value.type}", span, help)


def cast(context: Context, value: core.Expression, wanted: Type, span: Span) -> core.Expression:
    result = _explicit(value, wanted) or _implicit(context, value, wanted, span, False)
    if result is None:
        help = f"write (alloc {wanted})" if isinstance(wanted, Poly) else None
        help = "take it apart with typeof" if isinstance(value.type, Poly) else help
        raise mismatch(f"{value.type} cannot be cast to {wanted}", span, help)
    return core.Convert(wanted, result) if core.is_stored(result) else result


def _explicit(value: core.Expression, wanted: Type) -> core.Expression | None:
    match value.type, wanted:
        case (Integer() | Pointer() | Channel(), Integer() | Pointer()) | (Pointer(), Channel()):
            return arithmetic.converted(value, wanted)
        case (Poly(), Poly()) | (_, types.Void()):
            return core.Convert(wanted, value)
    return None


def _implicit(
    context: Context, value: core.Expression, wanted: Type, span: Span, exact_tuples: bool
) -> core.Expression | None:
    if isinstance(wanted, Bound):
        if not _fits_exactly(value, wanted.actual) and not _is_constant_of(value, wanted.actual):
            raise mismatch(f"{wanted.poly} is bound to {wanted.actual} here, but this is {value.type}", span)
        return boxed(context, assigned(context, value, wanted.actual, span), wanted)
    if types.same(value.type, wanted):
        return arithmetic.converted(value, wanted)
    match value.type, wanted:
        case Integer() | Float(), Integer() | Float():
            return arithmetic.converted(value, wanted)
        case _, Poly() if arithmetic.is_nil(value):
            return core.Construct(wanted, {})
        case _, Channel() if arithmetic.is_nil(value):
            return arithmetic.converted(value, wanted)
        case _, Pointer() if arithmetic.is_zero(value):
            return arithmetic.converted(value, wanted)
        case (Pointer(types.Void()), Pointer()) | (Pointer(), Pointer(types.Void())):
            return arithmetic.converted(value, wanted)
        case Pointer(Record() as outer), Pointer(Record() as inner):
            if path := members.promotion(outer, inner, span):
                members.follow(context, core.Contents(outer, value), path, span)
                return core.Service(wanted, "inner", [value, core.number(members.offset_of(outer, path))])
        case Record() as outer, Record() as inner:
            storable(inner, span)
            is_tuple = outer.shape.kind == "tuple"
            if is_tuple and inner.shape.kind != "union" and len(outer.members) == len(inner.members):
                return _memberwise(context, value, inner, span, exact_tuples)
            if not is_tuple and (path := members.promotion(outer, inner, span)):
                return core.Convert(wanted, members.follow(context, value, path, span))
    return None


def parts(
    context: Context, record: core.Expression, effects: list[core.Expression], span: Span
) -> list[core.Expression]:
    """The members of a tuple or other record, after `effects`. Each must be evaluated once, in order."""
    if isinstance(record, core.Construct) and _is_tuple(record):
        return [narrowed(part, span) for part in record.parts.values()]
    assert isinstance(record.type, Record)
    whole = context.kept(record, effects)
    indices = range(len(record.type.members))
    return [narrowed(members.follow(context, whole, (index,), span), span) for index in indices]


def _memberwise(
    context: Context, value: core.Expression, wanted: Record, span: Span, exact: bool
) -> core.Expression:
    effects: list[core.Expression] = []
    converted = {}
    for index, (part, type) in enumerate(
        zip(parts(context, value, effects, span), wanted.members, strict=True)
    ):
        if exact and not _fits_exactly(part, types.as_checked(type)):
            message = f"member {index + 1} of this tuple is {part.type}, but that of {wanted} is {type}"
            raise Fault("tuple-mismatch", message, span, help=f"the cast ({wanted}) converts each member")
        converted[index] = assigned(context, part, type, span, exact_tuples=exact)
    result = core.Construct(wanted, converted)
    return core.after(effects, result) if effects else result


def _is_tuple(value: core.Expression) -> bool:
    return isinstance(value.type, Record) and value.type.shape.kind == "tuple"


def _fits_exactly(value: core.Expression, wanted: Type) -> bool:
    """An inner tuple passes here, since its own members are held to the same rule."""
    if arithmetic.is_nil(value):
        return isinstance(wanted, Pointer | Channel | Poly)
    return types.same(value.type, wanted) or (_is_tuple(value) and isinstance(wanted, Record))


def _is_constant_of(value: core.Expression, wanted: Type) -> bool:
    """There are no literals of most integer types, so any integer constant in their range will do."""
    match value, wanted:
        case core.Constant(Integer(), int(number)), Integer() as width:
            return width.wrap(number) == number
    return False
