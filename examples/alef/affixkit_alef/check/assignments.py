"""Checks `=`, `:=`, the compound assignments, `++` and `--`."""

from __future__ import annotations

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import arithmetic, channels, conversions, expressions, iterators, operators
from affixkit_alef.check.context import Context, Fault, mismatch, storable
from affixkit_alef.syntax import tree


def target(context: Context, node: tree.Expression) -> core.Expression:
    """An expression that can be assigned to."""
    found = expressions.expression(context, node)
    if not core.is_stored(_holder(found)) or isinstance(found.type, types.Function):
        what = f"'{node.text}' is not a variable" if isinstance(node, tree.Name) else "this is not an object"
        raise Fault("not-an-lvalue", f"{what}, so it cannot be assigned to", node.span)
    if isinstance(found.type, types.Array):
        raise Fault("not-an-lvalue", "an array cannot be assigned to", node.span, help="assign its elements")
    storable(found.type, node.span)
    return found


def _holder(value: core.Expression) -> core.Expression:
    """The polymorphic value behind a member or result of a bound adt; any other value is its own."""
    return (
        value.poly if isinstance(value, core.Unboxed) and isinstance(value.poly.type, types.Bound) else value
    )


def assignment(context: Context, node: tree.Binary) -> core.Expression:
    if isinstance(node.left, tree.Group):
        effects: list[core.Expression] = []
        whole = context.kept(_source(context, node.right, None), effects)
        _take_apart(context, node.left, whole, effects, node.right)
        return core.after(effects, whole)
    left = target(context, node.left)
    match node.left, node.right:
        case tree.Name(), tree.Binary(operator="::") as bounds if isinstance(left.type, types.Integer):
            return iterators.iterator(context, bounds, left)
    return _stored(context, left, _source(context, node.right, left.type), node.right.span)


def _source(context: Context, node: tree.Expression, wanted: types.Type | None) -> core.Expression:
    if isinstance(node, tree.Prefix) and node.operator == "<-":
        return conversions.narrowed(channels.receive(context, node, wanted), node.span)
    return expressions.value(context, node)


def _stored(context: Context, left: core.Expression, right: core.Expression, span: Span) -> core.Expression:
    holder, source = _holder(left), _holder(right)
    if source is not right and holder is left and types.same(left.type, right.type):
        # Out of a bound adt, `=` moves the value and frees its storage.
        moved = context.local(right.type)
        size = core.number(types.size(moved.type))
        arguments = [core.address(moved), size, core.address(source), core.place(span)]
        right = core.after([core.Service(types.VOID, "move", arguments)], moved)
    value = conversions.assigned(context, right, left.type, span, exact_tuples=True)
    if not isinstance(holder.type, types.Bound):
        return core.assign(left, value)
    # The result is a plain value, which a further assignment cannot move.
    stored = core.assign(holder, conversions.boxed(context, value, holder.type))
    return core.after([], conversions.narrowed(stored, span))


def _take_apart(
    context: Context,
    pattern: tree.Group,
    whole: core.Expression,
    effects: list[core.Expression],
    written: tree.Expression | None,
) -> None:
    if not isinstance(whole.type, types.Record) or whole.type.shape.kind == "union":
        raise mismatch(f"{whole.type} cannot be taken apart into a tuple", pattern.span)
    if len(pattern.members) != len(whole.type.members):
        message = f"this has {len(pattern.members)} members, but {whole.type} has {len(whole.type.members)}"
        raise Fault("tuple-mismatch", message, pattern.span, help="nil in place of a member drops it")
    parts = conversions.parts(context, whole, effects, pattern.span)
    for index, (node, part) in enumerate(zip(pattern.members, parts, strict=True)):
        origin = written.members[index] if isinstance(written, tree.Group) else None
        if isinstance(node, tree.Group):
            _take_apart(context, node, part, effects, origin)
        elif not _is_nil(node):
            part = core.NIL if _is_nil(origin) else conversions.decayed(part, node.span)
            effects.append(_stored(context, target(context, node), part, node.span))


def _is_nil(node: tree.Expression | None) -> bool:
    return isinstance(node, tree.Literal) and node.kind == "nil"


def value_assignment(context: Context, node: tree.Binary) -> core.Expression:
    left, right = target(context, node.left), expressions.value(context, node.right)
    if isinstance(left.type, types.Poly):
        right = conversions.assigned(context, right, left.type, node.right.span)
        return core.Service(left.type, "copy_value", [left, right, core.place(node.span)])
    if _holder(left) is left and _holder(right) is right:
        message = f"':=' copies a polymorphic value, but this assigns {right.type} to {left.type}"
        raise Fault("operand-type", message, node.span, help="use '='")
    return core.assign(
        left, conversions.assigned(context, right, left.type, node.right.span, exact_tuples=True)
    )


def compound(context: Context, node: tree.Binary) -> core.Expression:
    # The right side comes first: another task may change the left while this one waits for a message.
    effects: list[core.Expression] = []
    left = target(context, node.left)
    right = context.kept(expressions.value(context, node.right), effects)
    left = context.pinned(left, effects)
    result = operators.binary(node.operator[:-1], left, right, node.span)
    return core.after(effects, core.assign(left, conversions.assigned(context, result, left.type, node.span)))


def step(context: Context, node: tree.Prefix | tree.Postfix) -> core.Expression:
    effects: list[core.Expression] = []
    object = context.pinned(target(context, node.operand), effects)
    if not isinstance(object.type, types.Integer | types.Pointer):
        message = f"'{node.operator}' needs an integer or a pointer, not {object.type}"
        raise Fault("operand-type", message, node.span)
    old = context.kept(object, effects) if isinstance(node, tree.Postfix) else object
    new = operators.binary(node.operator[0], old, core.number(1), node.span)
    return core.after([*effects, core.assign(object, arithmetic.converted(new, object.type))], old)
