"""Checks the initialiser of a variable, and reduces it to constants and addresses of static objects."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import arithmetic, conversions, expressions, literals, members
from affixkit_alef.check.context import Context, Fault
from affixkit_alef.syntax import tree
from affixkit_alef.types import Array, Record, Type


def measured(context: Context, type: Type, nodes: Sequence[tree.Initialiser]) -> Type:
    """The type, with each length that it omits made large enough for all of these initialisers."""
    if not isinstance(type, Array) or types.is_complete(type):
        return type
    longest, inner = 0, []
    for node in nodes:
        if isinstance(node, tree.Braces):
            for index, element in _elements(context, node):
                longest = max(longest, index + 1)
                inner.append(element)
        elif text := _text(node):
            longest = max(longest, len(text.units))
    return Array(measured(context, type.element, inner), type.length or longest or None)


def initial(context: Context, type: Type, node: tree.Initialiser) -> core.Expression:
    if isinstance(type, Record) and type.shape.kind == "union":
        raise _fault("a union cannot be initialised", node.span)
    if isinstance(type, Array):
        return _array(context, type, node)
    if not isinstance(node, tree.Braces):
        value = conversions.assigned(
            context, expressions.value(context, node), type, node.span, exact_tuples=True
        )
        return _static(value, node.span)
    if isinstance(type, Record):
        return _record(context, type, node)
    if len(node.elements) != 1 or isinstance(only := node.elements[0], tree.AtIndex | tree.AtMember):
        raise _fault(f"{type} is initialised with one value", node.span)
    return initial(context, type, only)


def _fault(message: str, span: Span) -> Fault:
    return Fault("initialiser", message, span)


def _text(node: tree.Initialiser) -> core.Text | None:
    found = literals.literal(node) if isinstance(node, tree.Literal) else None
    return found if isinstance(found, core.Text) else None


def _elements(context: Context, node: tree.Braces) -> Iterator[tuple[int, tree.Initialiser]]:
    index = 0
    for element in node.elements:
        if isinstance(element, tree.AtMember):
            raise _fault("an array has no named members", element.member.span)
        if isinstance(element, tree.AtIndex):
            index = expressions.integer_constant(context, element.index, "an index in an initialiser")
            if index < 0 or index != types.INT.wrap(index):
                raise _fault(f"no array has an element {index}", element.index.span)
        yield index, element.value if isinstance(element, tree.AtIndex) else element
        index += 1


def _array(context: Context, type: Array, node: tree.Initialiser) -> core.Expression:
    length = type.length or 0
    if (text := _text(node)) and text.type == Array(type.element, len(text.units)):
        if len(text.units) - 1 > length:
            raise _fault(f"this string does not fit in {type}", node.span)
        units = enumerate(text.units[:length])
        return core.Construct(type, {index: core.Constant(type.element, unit) for index, unit in units})
    if not isinstance(node, tree.Braces):
        raise _fault(f"the elements of {type} go in braces", node.span)
    parts = {}
    for index, element in _elements(context, node):
        if index >= length:
            raise _fault(f"{type} has no element {index}", element.span)
        parts[index] = initial(context, type.element, element)
    return core.Construct(type, parts)


def _record(context: Context, type: Record, node: tree.Braces) -> core.Expression:
    result, index = core.Construct(type, {}), 0
    for element in node.elements:
        if isinstance(element, tree.AtIndex):
            raise _fault(f"{type} is not an array", element.index.span)
        path: members.Path = (index,)
        if isinstance(element, tree.AtMember):
            found = members.find(context, type, element.member)
            if isinstance(found, members.FoundMethod):
                raise _fault("a method cannot be initialised", element.member.span)
            path, element = found, element.value
        elif index >= len(type.members):
            raise _fault(f"{type} has no more members", element.span)
        result, index = _with_member(context, result, path, element), path[0] + 1
    return result


def _with_member(
    context: Context, whole: core.Construct, path: members.Path, node: tree.Initialiser
) -> core.Construct:
    type = members.member(whole, path[0]).type
    if len(path) == 1 or (isinstance(type, Record) and type.shape.kind == "union"):
        part = initial(context, type, node)
    else:
        inner = whole.parts.get(path[0])
        inner = inner if isinstance(inner, core.Construct) else core.Construct(type, {})
        part = _with_member(context, inner, path[1:], node)
    return core.Construct(whole.type, {**whole.parts, path[0]: part})


def _static(value: core.Expression, span: Span) -> core.Expression:
    match value:
        case core.Constant():
            return value
        case core.Construct(type, parts) | core.Convert(type, core.Construct(_, parts)):
            return core.Construct(type, {index: _static(part, span) for index, part in parts.items()})
    if found := _address(value):
        return arithmetic.offset(found[0], core.Constant(types.LINT, types.LINT.wrap(found[1])), 1)
    help = "it can hold numbers, strings, and addresses of functions and of variables of file scope"
    raise Fault("not-constant", "an initialiser must be a constant", span, help=help)


def _address(value: core.Expression) -> tuple[core.Expression, int] | None:
    """A constant pointer, as the start of a static object and a distance from that."""
    match value:
        case core.Address(_, core.Text() | core.Variable(_, core.Global())) | core.Constant(types.Pointer()):
            return value, 0
        case core.Convert(types.Pointer(), inner):
            return _address(inner)
        case core.Offset(_, inner, core.Constant(_, distance)):
            pass
        case core.Service(_, "inner", [inner, core.Constant(_, distance)]):
            pass
        case core.Address(_, core.Member(_, record, index)):
            inner, distance = core.address(record), members.offset_of(record.type, (index,))
        case _:
            return None
    found = _address(inner)
    return found and (found[0], found[1] + int(distance))
