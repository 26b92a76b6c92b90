"""Cuts a text into terminals: the longest match wins, then a string, then the earlier expression."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from affixkit.runtime.threads import Longest

END = "the end of the input"
STRAY = "a stray character"

_Matcher = tuple[str | None, Callable[[str, int], Any]]
Expression = tuple[str | None, str | list[Any], str]  # a kind, a pattern or a `Longest`, its first characters


class Tokens:
    """Terminals as parallel lists; the last one is of kind `END`.

    A kind is a token's name or a string in its quotes, as the grammar writes them.
    """

    def __init__(self) -> None:
        self.kinds: list[str] = []
        self.texts: list[str] = []

    @cached_property
    def starts(self) -> list[int]:
        return []

    @cached_property
    def ends(self) -> list[int]:
        return []

    def add(self, kind: str, text: str, start: int, end: int) -> None:
        self.kinds.append(kind)
        self.texts.append(text)
        self.starts.append(start)
        self.ends.append(end)

    def close(self, otherwise: int = 0) -> Tokens:
        """The input ends where its last terminal does."""
        end = self.ends[-1] if self.ends else otherwise
        self.add(END, "", end, end)
        return self

    def part(self, first: int, stop: int) -> Tokens:
        """The terminals from index `first` up to `stop`, as an input of their own."""
        part = Tokens()
        part.kinds, part.texts = self.kinds[first:stop], self.texts[first:stop]
        part.starts, part.ends = self.starts[first:stop], self.ends[first:stop]
        return part.close(self.starts[first])


class _Unplaced(Tokens):
    """Many parses never ask where a terminal is, so that is found out only when one does."""

    def __init__(self, kinds: list[str], texts: list[str], pattern: re.Pattern[str], text: str) -> None:
        self.kinds, self.texts, self._pattern, self._text = kinds, texts, pattern, text

    @cached_property
    def ends(self) -> list[int]:
        ends = list(map(re.Match.end, self._pattern.finditer(self._text)))[: len(self.kinds) - 1]
        return [*ends, ends[-1] if ends else 0]

    @cached_property
    def starts(self) -> list[int]:
        return [end - len(text) for end, text in zip(self.ends, self.texts, strict=True)]


def _compiled(pattern: str) -> re.Pattern[str]:
    with warnings.catch_warnings(action="ignore"):  # of how later Pythons may read it
        return re.compile(pattern)


class _Memo(dict[str, str]):
    def __init__(self, work_out: Callable[[str], str]) -> None:
        self.work_out = work_out

    def __missing__(self, key: str) -> str:
        self[key] = value = self.work_out(key)
        return value


class Scanner:
    """`strings` maps a spelling to its kind, and no kind means skip.

    `combined`, if there is one, finds the next terminal all by itself.
    """

    def __init__(
        self,
        strings: Mapping[str, str | None],
        expressions: Sequence[Expression],
        skips_space: bool,
        combined: str | None,
    ) -> None:
        self.strings, self.expressions = strings, expressions
        self.skips_space, self.combined = skips_space, combined
        self._matchers: dict[int, _Matcher] = {}
        self._rivals: dict[str, tuple[list[str], list[_Matcher]]] = {}

    def scan(self, text: str) -> Tokens:
        """A character that starts no terminal becomes one of kind `STRAY`, which no rule reads."""
        return self._at_once(text, _compiled(self.combined)) if self.combined else self._one_by_one(text)

    def _at_once(self, text: str, pattern: re.Pattern[str]) -> Tokens:
        texts: list[str] = pattern.findall(text)
        while texts and not texts[-1]:
            texts.pop()
        known = _Memo(self._kind)
        known.update({spelling: kind for spelling, kind in self.strings.items() if kind})
        by_initial = _Memo(lambda initial: next((kind for kind, _ in self._begin(initial)[1] if kind), STRAY))
        kinds = [known[each] if len(each) == 1 or each in known else by_initial[each[0]] for each in texts]
        kinds.append(END)
        texts.append("")
        return _Unplaced(kinds, texts, pattern, text)

    def _kind(self, character: str) -> str:
        return next(
            (kind for kind, match in self._begin(character)[1] if kind and match(character, 0)), STRAY
        )

    def _begin(self, initial: str) -> tuple[list[str], list[_Matcher]]:
        """The strings, longest first, and the expressions that can begin with a character."""
        if initial not in self._rivals:
            strings = sorted((each for each in self.strings if each[0] == initial), key=len, reverse=True)
            matchers = [self._matcher(n) for n, begins in enumerate(self._initials) if begins(initial)]
            self._rivals[initial] = strings, matchers
        return self._rivals[initial]

    @cached_property
    def _initials(self) -> list[Callable[[str], object]]:
        return [re.compile(first).match for _, _, first in self.expressions]

    def _matcher(self, number: int) -> _Matcher:
        if number not in self._matchers:
            kind, pattern, _ = self.expressions[number]
            compiled = _compiled(pattern) if isinstance(pattern, str) else Longest(pattern)
            self._matchers[number] = kind, compiled.match
        return self._matchers[number]

    def _one_by_one(self, text: str) -> Tokens:
        tokens = Tokens()
        kinds, texts, starts, ends = tokens.kinds, tokens.texts, tokens.starts, tokens.ends
        start, size, rivals = 0, len(text), self._rivals
        while start < size:
            kind: str | None = None
            end = start
            strings, matchers = rivals.get(text[start]) or self._begin(text[start])
            for spelling in strings:
                if text.startswith(spelling, start):
                    kind, end = self.strings[spelling], start + len(spelling)
                    break
            for candidate, match in matchers:
                found = match(text, start)
                if found and found.end() > end:
                    kind, end = candidate, found.end()
            if end == start:
                end += 1
                kind = None if self.skips_space and text[start].isspace() else STRAY
            if kind is not None:
                kinds.append(kind)
                texts.append(text[start:end])
                starts.append(start)
                ends.append(end)
            start = end
        return tokens.close()
