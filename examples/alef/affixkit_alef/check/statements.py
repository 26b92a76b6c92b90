"""Checks statements. A fault ends the check of the smallest statement or condition that holds it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import (
    assignments,
    calls,
    declarations,
    expressions,
    iterators,
    jumps,
    literals,
    selections,
)
from affixkit_alef.check.context import Context, Enclosure, Fault, Flow, mismatch, storable
from affixkit_alef.syntax import tree

Statements = list[core.Statement]


def series(context: Context, nodes: Sequence[tree.Statement | None]) -> Statements:
    result = []
    for node in filter(None, nodes):
        with context.recovering():
            result += _statement(context, node)
    return result


def contents(
    context: Context,
    block: tree.Block,
    check: Callable[[Context, Sequence[tree.Statement]], Statements] = series,
) -> Statements:
    """A block, in the scope that is open."""
    for declaration in block.declarations:
        declarations.declaration(context, declaration)
    return guarded(context, block.guarded, block.span, lambda: check(context, block.statements))


def guarded(context: Context, has_guard: int, span: Span, check: Callable[[], Statements]) -> Statements:
    if not has_guard:
        return check()
    flow, guard = context.flow, core.Guard(span)
    flow.guards += (guard,)
    try:
        return [core.Guarded(guard, check())]
    finally:
        flow.guards = flow.guards[:-1]


@contextmanager
def enclosed(context: Context, again: core.Label | None = None) -> Iterator[core.Label]:
    """Within it, `break` goes to the label that it gives."""
    context.flow.enclosures.append(Enclosure(context.flow.label("end"), again))
    try:
        yield context.flow.enclosures[-1].end
    finally:
        context.flow.enclosures.pop()


def _statement(context: Context, node: tree.Statement) -> Statements:
    match node:
        case tree.Evaluate(expression):
            return iterators.repeated(
                context, lambda: [expressions.effect(context, expression)] if expression else []
            )
        case tree.Command(keyword, operands):
            return iterators.repeated(
                context, lambda: [_command(context, keyword, each) for each in operands]
            )
        case tree.Block():
            with context.setting(scope=context.scope.new_child()):
                return contents(context, node)
        case tree.Par(block):
            with context.setting(scope=context.scope.new_child()):
                return contents(context, block, lambda _, arms: [_par(context, arms, block.span)])
        case tree.Labelled():
            return [jumps.placed(context, "label", node.label), *series(context, [node.statement])]
        case tree.If():
            test = _condition(context, node.condition)
            return [core.If(test, series(context, [node.then]), series(context, [node.otherwise]))]
        case tree.Selection():
            return selections.selection(context, node)
        case tree.For() | tree.Do():
            return _loop(context, node)
        case tree.Goto():
            return [jumps.to_name(context, "label", node.label)]
        case tree.Leave():
            return [jumps.leave(context, node)]
        case tree.Return():
            return jumps.return_(context, node.value, node.span)
        case tree.Become():
            return jumps.become(context, node)
        case tree.Raise():
            return [jumps.raise_(context, node)]
        case tree.Rescue():
            return _rescue(context, node)
        case tree.Check():
            text = literals.literal(node.message) if node.message else literals.string("")
            failure = core.Service(
                types.VOID, "check_failed", [core.address(text), core.place(node.condition.span)]
            )
            return [core.If(expressions.condition(context, node.condition), [], [failure])]


def _condition(context: Context, node: tree.Expression) -> core.Expression:
    with context.recovering():
        return expressions.condition(context, node)
    return core.number(0)


def _effect(context: Context, node: tree.Expression | None) -> core.Expression | None:
    with context.recovering():
        return expressions.effect(context, node) if node else None
    return None


def _loop(context: Context, node: tree.For | tree.Do) -> Statements:
    again = context.flow.label("again")
    with enclosed(context, again) as end:
        if isinstance(node, tree.Do):
            body = [*series(context, [node.body]), again]
            stop = core.If(_condition(context, node.condition), [], [context.flow.jump(end)])
            return [core.Loop(None, None, [*body, stop]), end]
        start = _effect(context, node.start)
        test = _condition(context, node.condition) if node.condition else None
        loop = core.Loop(test, _effect(context, node.step), [*series(context, [node.body]), again])
        return [start, loop, end] if start else [loop, end]


def _rescue(context: Context, node: tree.Rescue) -> Statements:
    flow = context.flow
    start = jumps.placed(context, "rescue", node.name) if node.name else flow.label("rescue")
    end, body = flow.label("rescued"), series(context, [node.body])
    flow.last_rescue = start
    return [flow.jump(end), start, *body, end]


def _par(context: Context, nodes: Sequence[tree.Statement], span: Span) -> core.Par:
    arms = []
    for node in nodes:
        with context.setting(flow=Flow(core.Frame(), in_par=True)):
            arms.append((context.flow.frame, series(context, [node])))
            jumps.require_targets(context)
    return core.Par(arms, core.place(span))


def _command(context: Context, keyword: str, node: tree.Expression) -> core.Statement:
    if keyword == "alloc":
        return _alloc(assignments.target(context, node), node.span)
    if keyword == "unalloc":
        return _unalloc(expressions.value(context, node), node.span)
    if not isinstance(node, tree.Call):
        raise Fault("misplaced", f"{keyword} needs a call of the function that it is to run", node.span)
    return core.Spawn(keyword, calls.call(context, node))


def _alloc(target: core.Expression, span: Span) -> core.Expression:
    match target.type:
        case types.Pointer(object):
            name, sizes = "allocate", [types.size(storable(object, span))]
        case types.Channel(variants, buffer):
            name, sizes = "new_channel", [max(types.size(storable(each, span)) for each in variants), buffer]
        case _:
            raise mismatch(f"alloc needs a pointer or a channel, not {target.type}", span)
    fresh = core.Service(target.type, name, [core.number(size) for size in sizes])
    return core.assign(target, fresh)


def _unalloc(value: core.Expression, span: Span) -> core.Expression:
    if isinstance(value.type, types.Poly):
        value = core.Service(types.ADDRESS, "storage", [value])
    if not isinstance(value.type, types.Pointer | types.Channel):
        raise mismatch(f"unalloc needs a pointer, a channel or a polymorphic value, not {value.type}", span)
    return core.Service(
        types.VOID, "free" if isinstance(value.type, types.Pointer) else "free_channel", [value]
    )
