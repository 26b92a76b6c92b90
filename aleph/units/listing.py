"""The listing and the dictionary that the pragmats `list` and `dictionary` ask for (manual 6.1)."""

from __future__ import annotations

import textwrap
from bisect import bisect_right
from collections.abc import Iterator

from affixkit.support.source import Source, Span
from aleph.units.scope import Item, Settings
from aleph.units.unit import Unit


def settings_at(changes: list[tuple[int, Settings]], offset: int) -> Settings:
    return changes[max(bisect_right(changes, offset, key=lambda change: change[0]) - 1, 0)][1]


def listing(unit: Unit, source: Source) -> Iterator[str]:
    changes = unit.changes[source.name]
    if not any(settings.list for _, settings in changes):
        return
    yield f"Listing of {source.name}"
    end = -1
    for number, line in enumerate(source.text.removesuffix("\n").split("\n"), 1):
        start, end = end + 1, end + 1 + len(line)
        settings = settings_at(changes, end)
        if settings.list or settings_at(changes, start).list:
            text, width = line.expandtabs(settings.tab_width), max(settings.right_margin - 7, 8)
            for column in range(0, len(text) or 1, width):
                yield f"{'' if column else number:>5}  {text[column : column + width]}".rstrip()


def dictionary(unit: Unit, uses: dict[Item, list[Span]]) -> Iterator[str]:
    """Each global tag with its lines; a star marks where it is defined."""
    for item in unit.items:
        if item.context.settings.dictionary:
            uses.setdefault(item, [])
    if uses:
        yield f"Dictionary of {unit.own_files[0]}"
    margin = max((changes[-1][1].right_margin for changes in unit.changes.values()), default=120)
    for item in sorted(uses, key=lambda item: (item.tag.name.lower(), item.tag.name, item.qualifier)):
        if not item.tag.name.startswith("@"):
            places = [] if item.span.source.name.startswith("<") else [f"{_line(item.span, unit)}*"]
            places += dict.fromkeys(
                _line(span, unit) for span in sorted(uses[item], key=lambda s: (s.source.name, s.start))
            )
            yield from textwrap.wrap(
                f"{item.name:23} {item.kind:9} {' '.join(places)}",
                max(margin, 50),
                subsequent_indent=" " * 34,
            )


def _line(span: Span, unit: Unit) -> str:
    return str(span.line) if span.source.name == unit.own_files[0] else f"{span.source.name}:{span.line}"
