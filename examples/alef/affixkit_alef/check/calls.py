"""Checks calls of functions and methods."""

from __future__ import annotations

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import arithmetic, conversions, expressions, linkage, members, specifiers
from affixkit_alef.check.context import Context, Fault, mismatch, storable
from affixkit_alef.syntax import tree

_MOST_PASSED = 1 << 26  # bytes of arguments; C compilers give up on much more


def call(context: Context, node: tree.Call) -> core.Call:
    callee, arguments = _callee(context, node.callee)
    match callee.type:
        case types.Pointer(types.Function() as signature):
            pass
        case _:
            raise mismatch(f"expected a function, found {callee.type}", node.callee.span)
    parameters = signature.parameters[len(arguments) :]
    given = len(node.arguments)
    if given < len(parameters) or (given > len(parameters) and not signature.variadic):
        wanted = f"{'at least ' * signature.variadic}{len(parameters)} argument{'s' * (len(parameters) != 1)}"
        message = f"this call needs {wanted}, but has {given}"
        raise Fault("argument-count", message, node.span, help=f"the type of the function is {signature}")
    for index, argument in enumerate(node.arguments):
        value = expressions.value(context, argument)
        if index < len(parameters):
            type = storable(parameters[index], argument.span)
            arguments.append(conversions.assigned(context, value, type, argument.span))
        else:
            arguments.append(arithmetic.converted(value, types.promoted(value.type)))
    if sum(types.size(argument.type) for argument in arguments) > _MOST_PASSED:
        raise Fault("limit", "these arguments take more than 64 MiB", node.span, help="pass a pointer")
    if signature.result != types.VOID:
        storable(signature.result, node.span)
    return core.Call(signature.result, callee, signature, arguments)


def _callee(context: Context, node: tree.Expression) -> tuple[core.Expression, list[core.Expression]]:
    """A pointer to the function, and the receiver if it gets one."""
    if isinstance(node, tree.MethodName):
        found = _find_by_name(context, node)
        if found.method.receiver == ".":
            message = f"'{node.method.text}' takes its adt by value, so it must be called on an object"
            raise mismatch(message, node.span)
        return _method(context, found, node.span), [core.NIL] if found.method.receiver else []
    if not isinstance(node, tree.Select):
        return expressions.value(context, node), []
    record, selected = expressions.selected(context, node)
    if not isinstance(selected, members.FoundMethod):
        member = conversions.narrowed(members.follow(context, record, selected, node.member.span), node.span)
        return conversions.decayed(member, node.span), []
    for index in selected.path:  # an inherited method is as visible as it is in its own adt
        record = members.member(record, index)
    function = _method(context, selected, node.member.span)
    if not selected.method.receiver:
        return core.after([core.address(record)], function), []
    return function, [record if selected.method.receiver == "." else core.address(record)]


def method_by_name(context: Context, node: tree.MethodName) -> core.Expression:
    """`.Adt.method` without a call: a pointer to a function whose receiver is a plain parameter."""
    return _method(context, _find_by_name(context, node), node.span)


def _find_by_name(context: Context, node: tree.MethodName) -> members.FoundMethod:
    adt = specifiers.named(context, node.adt)
    found = members.find(context, adt, node.method) if isinstance(adt, types.Record) else None
    if not isinstance(found, members.FoundMethod):
        raise Fault("no-member", f"{adt} has no method '{node.method.text}'", node.method.span)
    return found


def _method(context: Context, found: members.FoundMethod, span: Span) -> core.Expression:
    shape, method = found.adt.shape, found.method
    if method.hidden and not context.is_inside(shape):
        raise members.hidden(method.name, shape, span)
    symbol = linkage.method_symbol(context, shape, method)
    if context.evaluated:
        symbol.first_use = symbol.first_use or span
    return core.address(core.Variable(found.adt.bind(method.type), symbol))
