"""What a scanner gives a parser."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Protocol

END = "the end of the input"

# The kinds of a scanner's errors, which no rule reads.
STRAY = "a stray character"
UNCLOSED = "a text that is never closed"
MISALIGNED = "a margin that matches no open one"


class Wording(Protocol):
    """The words of a grammar's 'called'."""

    terminals: Mapping[str, str]
    is_of_characters: bool

    def options(self, read: Sequence[str], expected: Sequence[str]) -> list[str]: ...


class Tokens:
    """Terminals as parallel lists; the last one is of kind `END`.

    A kind is a token's name or a string in its quotes, as the grammar writes them.
    """

    wording: Wording | None = None
    lacks_skip_for: Callable[[str], bool] | None = None  # white space that a 'skip' has turned off

    def __init__(self) -> None:
        self.kinds: list[str] = []
        self.texts: list[str] = []

    def __getstate__(self) -> dict[str, object]:
        """For a tree that is pickled. What only messages need belongs to the scanner."""
        return {
            name: value for name, value in vars(self).items() if name not in ("wording", "lacks_skip_for")
        }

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
