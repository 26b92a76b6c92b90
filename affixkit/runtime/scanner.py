"""Cuts a text into terminals: the longest match wins, then a string, then the earlier expression."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

END = "the end of the input"
STRAY = "a stray character"

_Match = Callable[[str, int], re.Match[str] | None]


class Tokens(NamedTuple):
    """Terminals as parallel lists; the last one is of kind `END`.

    A kind is a token's name or a string in its quotes, as the grammar writes them.
    """

    kinds: list[str]
    texts: list[str]
    starts: list[int]
    ends: list[int]

    def add(self, kind: str, text: str, start: int, end: int) -> None:
        self.kinds.append(kind)
        self.texts.append(text)
        self.starts.append(start)
        self.ends.append(end)

    def part(self, first: int, stop: int) -> Tokens:
        """The terminals from index `first` up to `stop`, as an input of their own."""
        part = Tokens(
            self.kinds[first:stop], self.texts[first:stop], self.starts[first:stop], self.ends[first:stop]
        )
        end = part.ends[-1] if part.ends else self.starts[first]
        part.add(END, "", end, end)
        return part


class Scanner:
    """`strings` maps a spelling to its kind, and `expressions` has (kind, pattern); no kind means skip."""

    def __init__(
        self,
        strings: Mapping[str, str | None],
        expressions: Sequence[tuple[str | None, str]],
        skips_space: bool,
    ) -> None:
        self.strings = strings
        self.expressions = expressions
        self._skips_space = skips_space
        self._by_initial: dict[str, list[str]] = {}
        for spelling in sorted(strings, key=len, reverse=True):
            self._by_initial.setdefault(spelling[0], []).append(spelling)

    def scan(self, text: str) -> Tokens:
        """A character that starts no terminal becomes one of kind `STRAY`, which no rule reads."""
        matchers: list[tuple[str | None, _Match]] = [(k, re.compile(p).match) for k, p in self.expressions]
        tokens = Tokens([], [], [], [])
        kinds, texts, starts, ends = tokens
        start, size = 0, len(text)
        while start < size:
            kind: str | None = None
            end = start
            for spelling in self._by_initial.get(text[start], ()):
                if text.startswith(spelling, start):
                    kind, end = self.strings[spelling], start + len(spelling)
                    break
            for candidate, match in matchers:
                found = match(text, start)
                if found and found.end() > end:
                    kind, end = candidate, found.end()
            if end == start:
                end += 1
                kind = None if self._skips_space and text[start].isspace() else STRAY
            if kind is not None:
                kinds.append(kind)
                texts.append(text[start:end])
                starts.append(start)
                ends.append(end)
            start = end
        last = ends[-1] if ends else 0
        tokens.add(END, "", last, last)
        return tokens
