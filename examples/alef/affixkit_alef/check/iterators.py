"""`low::high`: an iterator stands for its counter, and puts a loop around the statement that holds it."""

from __future__ import annotations

from collections.abc import Callable

from affixkit_alef import core, types
from affixkit_alef.check import arithmetic, expressions, operators
from affixkit_alef.check.context import Context, Fault, Iteration
from affixkit_alef.syntax import tree


def iterator(context: Context, node: tree.Binary, explicit: core.Expression | None = None) -> core.Expression:
    if context.iterations is None:
        message = "an iterator can only be in an expression statement, or in alloc, unalloc, proc or task"
        raise Fault("misplaced", message, node.span)
    before = len(context.iterations)
    low, high = (
        operators.integral(expressions.value(context, bound), "the bound of an iterator", bound.span)
        for bound in (node.left, node.right)
    )
    counter = context.local(types.common(low.type, high.type), "counter")
    low, high = arithmetic.converted(low, counter.type), arithmetic.converted(high, counter.type)
    context.iterations.append(Iteration(counter, low, high, explicit, len(context.iterations) > before))
    return core.after([], explicit or counter)


def repeated(context: Context, check: Callable[[], list[core.Statement]]) -> list[core.Statement]:
    """The statements that `check` gives, within a loop for each iterator that it meets."""
    iterations: list[Iteration] = []
    with context.setting(iterations=iterations):
        body = check()
    first: list[core.Expression] = []
    for each in reversed(iterations):
        bounds: list[core.Expression] = []
        low, high = context.kept(each.low, bounds), context.kept(each.high, bounds)
        if not each.dependent:
            first, bounds = [*bounds, *first], []
        if each.explicit:
            body.insert(0, core.assign(each.explicit, arithmetic.converted(each.counter, each.explicit.type)))
        test = core.Binary(types.INT, "<", each.counter, high)
        following = core.Binary(low.type, "+", each.counter, core.Constant(low.type, 1))
        body = [
            *bounds,
            core.assign(each.counter, low),
            core.Loop(test, core.assign(each.counter, following), body),
        ]
    return [*first, *body]
