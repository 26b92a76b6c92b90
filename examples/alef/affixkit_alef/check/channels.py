"""Checks sends, receives and `?`. In the head of a case of an alt, a send or receive becomes an offer."""

from __future__ import annotations

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import conversions, expressions
from affixkit_alef.check.context import Context, Fault, Offer, mismatch, storable
from affixkit_alef.syntax import tree


def _channel(context: Context, node: tree.Expression) -> tuple[core.Expression, types.Channel]:
    channel = expressions.value(context, node)
    if not isinstance(channel.type, types.Channel):
        raise mismatch(f"expected a channel, found {channel.type}", node.span)
    return channel, channel.type


def _variant(channel: types.Channel, type: types.Type, span: Span) -> int:
    for index, variant in enumerate(channel.variants):
        if types.same(types.as_checked(variant), type):
            return index
    raise mismatch(f"{channel} does not carry {type}", span, "a variant channel takes its types exactly")


def readiness(context: Context, node: tree.Expression, test: str) -> core.Expression:
    return core.Service(types.INT, test, [_channel(context, node)[0], core.place(node.span)])


def send(context: Context, node: tree.Binary) -> core.Expression:
    channel, type = _channel(context, node.left)
    value = expressions.value(context, node.right)
    variant = _variant(type, value.type, node.right.span) if len(type.variants) > 1 else 0
    message = context.local(storable(type.variants[variant], node.span), "message")
    value = conversions.assigned(context, value, message.type, node.right.span, exact_tuples=True)
    if context.offers is not None:
        context.offers.append(Offer(channel, node.left, variant, message, value))
        return core.after([], message)
    size = core.number(types.size(message.type))
    arguments = [channel, core.address(message), size, core.number(variant), core.place(node.span)]
    return core.after([core.assign(message, value), core.Service(types.VOID, "send", arguments)], message)


def receive(context: Context, node: tree.Prefix, wanted: types.Type | None = None) -> core.Expression:
    """`wanted` is the type of the variable that is to get the message."""
    channel, type = _channel(context, node.operand)
    variant = 0
    if len(type.variants) > 1:
        if wanted is None or context.offers is None:
            help = "write an alt with a `case variable = <-channel:` for each of its types"
            raise Fault(
                "variant-receive", f"the type of a message on {type} is not known", node.span, help=help
            )
        variant = _variant(type, wanted, node.span)
    message = context.local(storable(type.variants[variant], node.span), "message")
    if context.offers is not None:
        context.offers.append(Offer(channel, node.operand, variant, message, None))
        return core.after([], message)
    arguments = [channel, core.address(message), core.number(types.size(message.type)), core.place(node.span)]
    return core.after([core.Service(types.VOID, "receive", arguments)], message)
