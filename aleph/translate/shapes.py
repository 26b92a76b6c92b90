"""The shape of a rule's affixes and of a list's blocks, from their declarations."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from affixkit.support.diagnostics import Findings, counted
from aleph.syntax import tree
from aleph.units.scope import Context, Item
from alice.code.rules import Signature


class Fields(NamedTuple):
    """Each selector's offset from the end of the block. With a calibre of 0, any list fits."""

    calibre: int
    offsets: dict[str, int]
    standard: int | None
    spellings: dict[str, str]


def signature(rule: tree.Rule) -> Signature:
    fixed, _, repeat = "".join(formal.kind for formal in rule.formals).partition("@")
    return Signature(rule.kind, fixed, repeat)


def fields(
    tag: tree.Tag,
    packs: Iterable[tree.Pack],
    context: Context,
    findings: Findings,
    known: Fields | None = None,
) -> Fields:
    """The fields that `packs` define for the list `tag`, together with those `known` already."""
    for pack in packs:
        offsets, spellings = dict(known.offsets) if known else {}, dict(known.spellings) if known else {}
        selectors = [
            (selector, len(pack) - 1 - index) for index, field in enumerate(pack) for selector in field
        ]
        standard = next((offset for selector, offset in selectors if selector.name == tag.name), None)
        name = context.text(tag)
        if known and known.calibre != len(pack):
            message = (
                f"'{name}' has {counted(known.calibre, 'field')} in a block, but here it has {len(pack)}"
            )
            findings.error("calibre", message, context.span(tag), help="write # for a field without a name")
            continue
        if known and None not in (standard, known.standard) and standard != known.standard:
            findings.error(
                "calibre", f"the standard selector of '{name}' is another field here", context.span(tag)
            )
            continue
        for selector, offset in selectors:
            spellings[selector.name] = context.text(selector)
            if offsets.setdefault(selector.name, offset) != offset:
                findings.error(
                    "selector",
                    f"'{context.text(selector)}' selects two fields of '{name}'",
                    context.span(selector),
                )
        known = Fields(len(pack), offsets, offsets.get(tag.name), spellings)
    return known or Fields(1, {tag.name: 0}, 0, {tag.name: context.text(tag)})


def shape(item: Item) -> str:
    """What a prototype and its declaration must agree on, also across units."""
    declaration = item.declaration
    if isinstance(declaration, tree.Rule):
        return str(signature(declaration))
    if isinstance(declaration, tree.List):
        return f"{item.kind} {len(declaration.packs[0]) if declaration.packs else 1}"
    return item.kind
