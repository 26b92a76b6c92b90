"""Checks switch, typeof and alt. Each comes down to a switch on an integer, whose cases fall through."""

from __future__ import annotations

from collections.abc import Sequence

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import arithmetic, expressions, operators, specifiers, statements
from affixkit_alef.check.context import Binding, Context, Fault, Offer, duplicate, mismatch, storable
from affixkit_alef.syntax import tree

# The layout of AlefOffer in runtime.h: channel, message, size, variant, whether it is a send.
_OFFER = types.tuple_of([types.ADDRESS, types.ADDRESS, types.INT, types.INT, types.INT])


def selection(context: Context, node: tree.Selection) -> list[core.Statement]:
    effects: list[core.Expression] = []
    with statements.enclosed(context) as end:
        if node.subject is None:
            body = statements.guarded(context, node.guarded, node.span, lambda: _alt(context, node))
        else:
            subject = context.kept(_subject(context, node.keyword, node.subject), effects)
            body = statements.guarded(
                context, node.guarded, node.span, lambda: [_switch(context, node, subject)]
            )
    return [*effects, *body, end]


def _subject(context: Context, keyword: str, node: tree.Expression) -> core.Expression:
    value = expressions.value(context, node)
    if keyword == "switch":
        return operators.integral(value, "the subject of a switch", node.span)
    if not isinstance(value.type, types.Poly):
        raise mismatch(f"typeof needs a polymorphic value, not {value.type}", node.span)
    return core.Service(types.INT, "tag", [value])


def _switch(context: Context, node: tree.Selection, subject: core.Expression) -> core.Switch:
    seen: dict[float | None, Span] = {}
    cases = []
    for case in node.cases:
        label = None
        with context.setting(scope=context.scope.new_child()):
            with context.recovering():
                if case.value:
                    label = arithmetic.constant(
                        subject.type, expressions.integer_constant(context, case.value, "a case")
                    )
                elif case.type:
                    label = _narrow(context, node.subject, case.type)
                key = label.value if label else None
                if key in seen:
                    what = (
                        "default"
                        if label is None
                        else "case for this type"
                        if case.type
                        else f"case for {key}"
                    )
                    raise duplicate(f"there is a {what} already", case.span, seen[key])
                seen[key] = case.span
            cases.append((label, statements.series(context, case.statements)))
    return core.Switch(subject, cases)


def _narrow(context: Context, subject: tree.Expression | None, written: tree.Type) -> core.Constant:
    """Gives the tag of a case's type, and gives that type to the subject if it is a simple variable."""
    if isinstance(subject, tree.Name):
        poly = expressions.value(context, subject)
        with context.declaring(subject):
            type = storable(specifiers.resolve(context, written), written.span)
            context.scope[subject.text] = Binding(
                core.Unboxed(type, poly, core.place(written.span)), subject.span
            )
        narrowed = expressions.expression(context, subject)
        return context.findings.tag(narrowed.type)
    return context.findings.tag(storable(specifiers.resolve(context, written), written.span))


def _alt(context: Context, node: tree.Selection) -> list[core.Statement]:
    chosen = context.local(types.INT, "chosen")
    offers: list[Offer] = []
    heads: list[core.Statement] = []
    cases = []
    for index, case in enumerate(node.cases):
        with context.recovering():
            offer, rest = _offer(context, case)
            offers.append(offer)
            heads.append(core.If(core.Binary(types.INT, "==", chosen, core.number(index)), [rest]))
        cases.append((core.number(index), statements.series(context, case.statements)))
    if not node.cases:
        raise Fault("alt-case", "an alt needs a case, or it would wait for ever", node.span)
    if len(offers) == len(cases):
        _require_all_variants(offers, node.span)
    table = core.Construct(types.Array(_OFFER, len(offers)), dict(enumerate(map(_entry, offers))))
    wait = core.Service(
        types.INT, "alt", [core.address(table), core.number(len(offers)), core.place(node.span)]
    )
    return [core.assign(chosen, wait), *heads, core.Switch(chosen, cases)]


def _offer(context: Context, case: tree.Case) -> tuple[Offer, core.Expression]:
    """The communication of a case, and what is left to evaluate once that has happened."""
    if case.value is None:
        raise Fault("alt-case", "an alt has no default", case.span, help="test a channel with '?' instead")
    offers: list[Offer] = []
    with context.setting(offers=offers):
        rest = expressions.effect(context, case.value)
    if len(offers) != 1:
        message = f"a case of an alt holds one send or receive, but this has {len(offers) or 'none'}"
        raise Fault("alt-case", message, case.value.span)
    return offers[0], rest


def _entry(offer: Offer) -> core.Expression:
    message = core.address(offer.message)
    if offer.sent:
        message = core.after([core.assign(offer.message, offer.sent)], message)
    numbers = (types.size(offer.message.type), offer.variant, int(offer.sent is not None))
    return core.Construct(_OFFER, dict(enumerate([offer.channel, message, *map(core.number, numbers)])))


def _require_all_variants(offers: Sequence[Offer], span: Span) -> None:
    receives = [offer for offer in offers if offer.sent is None]
    for offer in receives:
        assert isinstance(offer.channel.type, types.Channel)
        covered = {other.variant for other in receives if other.written == offer.written}
        missing = [
            str(type) for index, type in enumerate(offer.channel.type.variants) if index not in covered
        ]
        if missing:
            message = f"this alt has no case for {' or '.join(missing)} on '{offer.written.span.text}'"
            raise Fault("variant-receive", message, span)
