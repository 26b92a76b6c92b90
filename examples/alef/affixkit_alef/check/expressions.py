"""Checks an expression. Operators, assignments, calls and channels have modules of their own."""

from __future__ import annotations

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import (
    assignments,
    calls,
    channels,
    conversions,
    iterators,
    literals,
    members,
    operators,
    specifiers,
)
from affixkit_alef.check.context import Context, Fault, mismatch, storable
from affixkit_alef.syntax import tree


def value(context: Context, node: tree.Expression) -> core.Expression:
    """An expression whose value is needed."""
    return conversions.decayed(expression(context, node), node.span)


def condition(context: Context, node: tree.Expression) -> core.Expression:
    return operators.truth(value(context, node), node.span)


def effect(context: Context, node: tree.Expression) -> core.Expression:
    """An expression whose value is dropped."""
    result = _as_stored(context, node)
    return result if result.type == types.VOID else conversions.decayed(result, node.span)


def integer_constant(context: Context, node: tree.Expression, role: str) -> int:
    with context.setting(iterations=None, offers=None):
        result = operators.integral(value(context, node), role, node.span)
    if not isinstance(result, core.Constant):
        raise Fault("not-constant", f"{role} must be a constant", node.span)
    return int(result.value)


def expression(context: Context, node: tree.Expression) -> core.Expression:
    """An expression as it stands: an array is still an array, and it may be void."""
    return conversions.narrowed(_as_stored(context, node), node.span)


def _as_stored(context: Context, node: tree.Expression) -> core.Expression:
    match node:
        case tree.Name():
            return _named(context, node)
        case tree.Literal(kind="..."):
            if context.routine is None or not context.routine.type.variadic:
                raise Fault("misplaced", "'...' needs a function whose parameters end in '...'", node.span)
            return core.after([], core.Variable(types.ADDRESS, context.routine.body.parameters[-1]))
        case tree.Literal():
            return literals.literal(node)
        case tree.Group():
            parts = [value(context, member) for member in node.members]
            type = storable(types.tuple_of([part.type for part in parts]), node.span)
            return core.Construct(type, dict(enumerate(parts)))
        case tree.Index():
            return _element(context, node)
        case tree.Call():
            return calls.call(context, node)
        case tree.MethodName():
            return calls.method_by_name(context, node)
        case tree.Select():
            record, found = selected(context, node)
            if isinstance(found, members.FoundMethod):
                raise mismatch(f"'{node.member.text}' is a method, and must be called", node.span)
            return members.follow(context, record, found, node.member.span)
        case tree.Prefix():
            return _prefix(context, node)
        case tree.Postfix(operator="?"):
            return channels.readiness(context, node.operand, "can_send")
        case tree.Postfix():
            return assignments.step(context, node)
        case tree.Size():
            return _size(specifiers.resolve(context, node.type), node.span)
        case tree.Cast():
            return _cast(context, node)
        case tree.Binary():
            return _binary(context, node)


def selected(
    context: Context, node: tree.Select
) -> tuple[core.Expression, members.Path | members.FoundMethod]:
    """The record left of `.` or `->`, and what the name right of it is."""
    record = value(context, node.record)
    if node.arrow:
        if not isinstance(record.type, types.Pointer):
            help = "use '.'" if isinstance(record.type, types.Record) else None
            raise mismatch(f"'->' needs a pointer, not {record.type}", node.record.span, help)
        record = conversions.narrowed(operators.dereferenced(record, node.record.span), node.span)
    if not isinstance(record.type, types.Record):
        help = "use '->'" if isinstance(record.type, types.Pointer) and not node.arrow else None
        raise mismatch(f"{record.type} has no members", node.record.span, help)
    return record, members.find(context, record.type, node.member)


def _named(context: Context, name: tree.Name) -> core.Expression:
    meaning = context.look_up(name)
    if not isinstance(meaning, core.Expression):
        raise mismatch(f"'{name.text}' is a type, not a value", name.span)
    if isinstance(meaning, core.Variable) and isinstance(meaning.symbol, core.Global) and context.evaluated:
        meaning.symbol.first_use = meaning.symbol.first_use or name.span
    return meaning


def _element(context: Context, node: tree.Index) -> core.Expression:
    array, index = value(context, node.array), value(context, node.index)
    if isinstance(array.type, types.Integer) and isinstance(index.type, types.Pointer):
        array, index = index, array
    if not isinstance(array.type, types.Pointer) or array.type == types.ADDRESS:
        raise mismatch(f"{array.type} cannot be indexed", node.array.span)
    index = operators.integral(index, "an index", node.index.span)
    return operators.dereferenced(operators.binary("+", array, index, node.span), node.span)


def _prefix(context: Context, node: tree.Prefix) -> core.Expression:
    match node.operator:
        case "++" | "--":
            return assignments.step(context, node)
        case "<-":
            return channels.receive(context, node)
        case "?":
            return channels.readiness(context, node.operand, "can_receive")
        case "sizeof":
            with context.setting(evaluated=False, iterations=None, offers=None):
                return _size(expression(context, node.operand).type, node.span)
        case "&":
            if not core.is_stored(object := expression(context, node.operand)):
                raise Fault("not-an-lvalue", "this is not an object, so it has no address", node.operand.span)
            return core.address(object)
    operand = value(context, node.operand)
    if node.operator == "*":
        return operators.dereferenced(operand, node.span)
    if node.operator == "zerox":
        if not isinstance(operand.type, types.Poly):
            raise Fault("operand-type", f"zerox needs a polymorphic value, not {operand.type}", node.span)
        return core.Service(operand.type, "zerox", [operand])
    return operators.unary(node.operator, operand, node.span)


def _size(type: types.Type, span: Span) -> core.Expression:
    return core.number(types.size(storable(type, span)))


def _cast(context: Context, node: tree.Cast) -> core.Expression:
    type = specifiers.resolve(context, node.type)
    if type == types.VOID and not node.allocates:
        return core.Convert(type, effect(context, node.operand))
    operand = value(context, node.operand)
    if not node.allocates:
        return conversions.cast(context, operand, type, node.span)
    if not isinstance(type, types.Poly):
        raise mismatch(f"alloc in a cast needs a polymorphic type, not {type}", node.type.span)
    return conversions.boxed(context, operand, type)


def _binary(context: Context, node: tree.Binary) -> core.Expression:
    match node.operator:
        case "::":
            return iterators.iterator(context, node)
        case "<-=":
            return channels.send(context, node)
        case "=":
            return assignments.assignment(context, node)
        case ":=":
            return assignments.value_assignment(context, node)
        case symbol if symbol.endswith("=") and symbol not in ("==", "!=", "<=", ">="):
            return assignments.compound(context, node)
    return operators.binary(node.operator, value(context, node.left), value(context, node.right), node.span)
