"""Gives each token of the preprocessor's output its place in the file that the user wrote.

The preprocessor keeps lines but not columns. So the original is scanned too, and the two rows of tokens
are aligned line by line; what a macro produced gets the place of the macro's use.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from functools import cache
from itertools import groupby

from affixkit import Source, Span, Token
from affixkit_alef.syntax.preprocessor import Expansion, whole_line

_MOST_ALIGNED = 400  # tokens on a line; aligning takes quadratic time


def placed_tokens(expansion: Expansion, scan: Callable[[Source], list[Token]]) -> list[Token]:
    @cache
    def lines_of(source: Source) -> dict[int, list[Token]]:
        return {number: list(row) for number, row in groupby(scan(source), lambda token: token.span.line)}

    placed = []
    for number, row in lines_of(Source(expansion.text)).items():
        source, line = expansion.origins[number - 1]
        spans = _aligned(row, lines_of(source).get(line, []), whole_line(source, line))
        placed += [Token(token.kind, token.text, span) for token, span in zip(row, spans, strict=True)]
    return placed


def _aligned(expanded: list[Token], written: list[Token], line: Span) -> Iterator[Span]:
    after, before = [token.text for token in expanded], [token.text for token in written]
    if after == before:
        yield from (token.span for token in written)
    elif not before or max(len(after), len(before)) > _MOST_ALIGNED:
        yield from [line] * len(after)
    else:
        macro = line  # the last name that did not come through
        for change, low, high, start, stop in SequenceMatcher(None, before, after, False).get_opcodes():
            if change == "equal":
                yield from (token.span for token in written[low:high])
            else:
                macro = next((token.span for token in written[low:high] if token.kind == "name"), macro)
                yield from [macro] * (stop - start)
