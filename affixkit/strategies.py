"""A Hypothesis strategy for the sentences of a grammar. It needs the extra `affixkit[hypothesis]`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

try:
    from hypothesis import reject, strategies
except ImportError as missing:
    raise ImportError("affixkit.strategies needs Hypothesis: pip install hypothesis") from missing

from affixkit.api import Grammar
from affixkit.tools.sentences.sampling import random_sentence

__all__ = ["from_grammar"]


def from_grammar(
    grammar: Grammar, *, primitives: object = None, affixes: Mapping[str, Any] | None = None, size: int = 60
) -> strategies.SearchStrategy[str]:
    """Texts that the grammar's parser accepts; they shrink toward the shortest.

    `size` bounds the free choices.
    """
    words = grammar._words(primitives, affixes)

    @strategies.composite
    def sentences(draw: strategies.DrawFn) -> str:
        text = random_sentence(words, lambda options: draw(strategies.integers(0, options - 1)), size)
        return reject() if text is None else text

    return sentences()
