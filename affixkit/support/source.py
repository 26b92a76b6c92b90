"""A named text, and stretches of it.

Readers keep offsets only. Lines and columns are worked out when a message needs them.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from typing import NamedTuple


class Source:
    """A text whose lines end in a line feed, with the name that diagnostics show."""

    __slots__ = ("_line_starts", "_saved", "name", "text")

    def __init__(self, text: str, name: str = "<text>") -> None:
        self.text = text
        self.name = name
        self._line_starts: list[int] = []
        self._saved: Source | None = None

    @classmethod
    def _from_file(cls, text: str, name: str) -> Source:
        """With any line ends."""
        source = cls(text.replace("\r\n", "\n").replace("\r", "\n"), name)
        if "\r" in text:
            source._saved = cls(text, name)
        return source

    def _as_saved(self) -> Source:
        """With the line ends that it had in its file."""
        return self._saved or self

    def __repr__(self) -> str:
        return f"<Source {self.name}>"

    def _starts(self) -> list[int]:
        if not self._line_starts:
            self._line_starts = [0, *(found.end() for found in re.finditer("\n", self.text))]
        return self._line_starts

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        starts = self._starts()
        line = bisect_right(starts, offset)
        return line, offset - starts[line - 1] + 1

    def offset(self, line: int, column: int) -> int:
        return self._starts()[line - 1] + column - 1

    def line(self, number: int) -> str:
        """The text of a line, without its end."""
        start = self._starts()[number - 1]
        end = self.text.find("\n", start)
        return self.text[start : end if end >= 0 else None].removesuffix("\r")


class Span(NamedTuple):
    """The characters of a source from offset `start` up to offset `end`."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.locate(self.start)[0]

    @property
    def column(self) -> int:
        return self.source.locate(self.start)[1]

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"


NOWHERE = Span(Source("", "<built in code>"), 0, 0)


def spaces(text: str) -> str:
    """To blank a text out, so that all around it keeps its line and column."""
    return re.sub(r"[^\n]", " ", text)
