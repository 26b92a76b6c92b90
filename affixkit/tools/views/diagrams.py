"""A rule as a railroad diagram in SVG.

    list: item, (",", item)*.       >--[item]--+----------------+--<
                                               +-(,)--[item]----+

A name links to its declaration.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import railroad

from affixkit import model
from affixkit.support.stack import recursive

_WIDTH = 760  # of a row, in pixels; a longer alternative is folded
_MOST_SHOWN = 48  # characters in a box


class _Track(railroad.Sequence):  # type: ignore[misc]
    """The library lays out and writes a diagram by recursion, and each level of groups has one of these."""

    format = recursive(railroad.Sequence.format)
    writeSvg = recursive(railroad.Sequence.writeSvg)


def diagram(alternatives: Sequence[model.Alternative], links: Mapping[str, str], tokens: set[str]) -> str:
    """`links` has the address of each name that has one."""

    def choice(options: Sequence[model.Alternative]) -> Any:
        items = [sequence(option) for option in options]
        return items[0] if len(items) == 1 else railroad.Choice(0, *items)

    @recursive
    def sequence(alternative: model.Alternative) -> Any:
        rows: list[list[Any]] = [[]]
        for item in map(member, alternative.members):
            if rows[-1] and sum(each.width + 20 for each in rows[-1]) + item.width > _WIDTH:
                rows.append([])
            rows[-1].append(item)
        lines = [_Track(*row) if row else railroad.Skip() for row in rows]
        return lines[0] if len(lines) == 1 else railroad.Stack(*lines)

    def member(each: model.Member) -> Any:
        match each:
            case model.Group(options):
                return choice(options)
            case model.Option(options):
                return railroad.Optional(choice(options))
            case model.Repetition(body, at_least_once):
                repeat = railroad.OneOrMore if at_least_once else railroad.ZeroOrMore
                return repeat(member(body))
            case model.String(text):
                return railroad.Terminal(_short(text))
            case model.Call(name) if name in tokens:
                return railroad.Terminal(_short(str(each)), links[name], cls="token")
            case model.Call(name) if name in links:
                return railroad.NonTerminal(_short(str(each)), links[name])
        return railroad.Comment(_short(str(each)))

    pieces: list[str] = []
    railroad.Diagram(choice(alternatives), type="complex").format(8).writeSvg(pieces.append)
    return "".join(pieces)


def _short(text: str) -> str:
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    return text if len(text) <= _MOST_SHOWN else f"{text[: _MOST_SHOWN - 3]}..."
