"""Checks what leaves a statement: goto, break, continue, raise, return and become, and their targets."""

from __future__ import annotations

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import calls, conversions, expressions, literals
from affixkit_alef.check.context import Context, Fault, Routine, duplicate, mismatch
from affixkit_alef.syntax import tree

_IN_PAR = "each statement of a par is a proc of its own, which no jump can enter or leave"


def _label(context: Context, kind: str, name: tree.Name) -> core.Label:
    return context.flow.labels.setdefault((kind, name.text), core.Label(name.text))


def placed(context: Context, kind: str, name: tree.Name) -> core.Label:
    """The label or rescue block of that name, which stands here."""
    if (first := context.flow.placed.get((kind, name.text))) is not None:
        context.report(duplicate(f"there are two {kind}s named '{name.text}'", name.span, first))
    context.flow.placed[kind, name.text] = name.span
    label = _label(context, kind, name)
    label.guards = context.flow.guards
    return label


def to_name(context: Context, kind: str, name: tree.Name) -> core.Jump:
    context.flow.wanted.append((kind, name))
    return context.flow.jump(_label(context, kind, name))


def require_targets(context: Context) -> None:
    """At the end of a function, or of a statement of a par."""
    for kind, name in context.flow.wanted:
        if (kind, name.text) not in context.flow.placed:
            context.report(_no_target(context, f"there is no {kind} '{name.text}' to jump to", name.span))


def _no_target(context: Context, message: str, span: Span) -> Fault:
    return Fault("no-target", message, span, help=_IN_PAR if context.flow.in_par else None)


def raise_(context: Context, node: tree.Raise) -> core.Jump:
    if node.name:
        return to_name(context, "rescue", node.name)
    if context.flow.last_rescue is None:
        raise _no_target(context, "there is no rescue before this raise", node.span)
    return context.flow.jump(context.flow.last_rescue)


def leave(context: Context, node: tree.Leave) -> core.Jump:
    count = int(literals.integer(node.count or "1", node.span).value)
    if node.keyword == "break":
        targets, what = [each.end for each in context.flow.enclosures], "loops or selections"
    else:
        targets, what = [each.again for each in context.flow.enclosures if each.again], "loops"
    if count == 0:
        raise Fault("no-target", f"the count of a {node.keyword} starts at 1", node.span)
    if count > len(targets):
        message = f"this {node.keyword} counts {count}, but the {what} around it number {len(targets)}"
        raise _no_target(
            context, message if targets else f"there are no {what} around this {node.keyword}", node.span
        )
    return context.flow.jump(targets[-count])


def _routine(context: Context, span: Span) -> Routine:
    if context.flow.in_par:
        raise _no_target(context, "a statement of a par cannot end its function", span)
    assert context.routine
    return context.routine


def return_(context: Context, node: tree.Expression | None, span: Span) -> list[core.Statement]:
    result, guards = _routine(context, span).type.result, context.flow.guards
    if node is None:
        if result != types.VOID:
            raise mismatch(f"this function must return {result}", span)
        return [core.Return(None, guards)]
    if result != types.VOID:
        return [
            core.Return(
                conversions.assigned(context, expressions.value(context, node), result, node.span), guards
            )
        ]
    value = expressions.expression(context, node)
    if value.type != types.VOID:
        raise mismatch(f"this function returns nothing, but this is {value.type}", node.span)
    return [value, core.Return(None, guards)]


def become(context: Context, node: tree.Become) -> list[core.Statement]:
    routine = _routine(context, node.span)
    if not isinstance(node.value, tree.Call):
        return return_(context, node.value, node.span)
    call = calls.call(context, node.value)
    if not types.same(types.as_checked(call.type), routine.type.result):
        message = (
            f"become needs a function that returns {routine.type.result} as this one does, not {call.type}"
        )
        raise mismatch(message, node.value.span, "return converts the result")
    if isinstance(call.type, types.Bound):  # the result has yet to be narrowed
        return [core.Return(conversions.narrowed(call, node.span), context.flow.guards)]
    routine.body.becomes = True
    return [core.Become(call, context.flow.guards)]
