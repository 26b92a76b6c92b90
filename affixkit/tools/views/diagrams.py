"""A rule as a railroad diagram in SVG.

    list: item, (",", item)*.       >--[item]--+----------------+--<
                                               +-(,)--[item]----+

A name links to its declaration. What is lazy has its way out on the main line.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import zip_longest
from typing import Any

import railroad

from affixkit import model
from affixkit.analysis.syntax.characters import Pieces
from affixkit.support.diagnostics import cut_short
from affixkit.support.stack import recursive

_WIDTH = 760  # of a row, in pixels; a longer alternative is folded
_MOST_SHOWN = 48  # characters in a box


class _Track(railroad.Sequence):  # type: ignore[misc]
    """The library lays out and writes a diagram by recursion, and each level of groups has one of these."""

    format = recursive(railroad.Sequence.format)
    writeSvg = recursive(railroad.Sequence.writeSvg)


def diagram(
    alternatives: Sequence[model.Alternative],
    links: Mapping[str, str],
    tokens: set[str],
    remarks: Sequence[str | None] = (),
) -> str:
    """`links` has the address of each name that has one. `remarks` end the alternatives, in their order."""

    def choice(options: Sequence[model.Alternative], remarks: Sequence[str | None] = ()) -> Any:
        items = [sequence(option, remark) for option, remark in zip_longest(options, remarks)]
        return items[0] if len(items) == 1 else railroad.Choice(0, *items)

    @recursive
    def sequence(alternative: model.Alternative, remark: str | None) -> Any:
        items = list(map(member, alternative.members))
        if remark:
            items.append(railroad.Comment(remark, cls="level"))
        rows: list[list[Any]] = [[]]
        for item in items:
            if rows[-1] and sum(each.width + 20 for each in rows[-1]) + item.width > _WIDTH:
                rows.append([])
            rows[-1].append(item)
        lines = [_Track(*row) if row else railroad.Skip() for row in rows]
        return lines[0] if len(lines) == 1 else railroad.Stack(*lines)

    def member(each: model.Member) -> Any:
        match each:
            case Pieces() if each.is_whole:
                return railroad.Terminal(_short(str(each)), cls="token")
            case model.Group(options):
                return choice(options)
            case model.Option(options, lazy=True):
                return railroad.Choice(0, railroad.Comment("lazy"), choice(options))
            case model.Repetition(body, at_least_once, lazy=True):
                rounds = railroad.OneOrMore(member(body), railroad.Comment("lazy"))
                return rounds if at_least_once else railroad.Optional(rounds, skip=True)
            case model.Option(options):
                return railroad.Optional(choice(options))
            case model.Repetition(body, at_least_once):
                repeat = railroad.OneOrMore if at_least_once else railroad.ZeroOrMore
                return repeat(member(body))
            case model.String(text):
                return railroad.Terminal(_short(text))
            case model.Call() if each.is_class and each.name not in tokens:
                return railroad.Terminal(_short(str(each)), cls="token")
            case model.Call(name) if name in tokens:
                return railroad.Terminal(_short(str(each)), links[name], cls="token")
            case model.Call(name) if name in links:
                return railroad.NonTerminal(_short(str(each)), links[name])
        return railroad.Comment(_short(str(each)))

    pieces: list[str] = []
    railroad.Diagram(choice(alternatives, remarks), type="complex").format(8).writeSvg(pieces.append)
    return "".join(pieces)


def _short(text: str) -> str:
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    return cut_short(text, _MOST_SHOWN)
