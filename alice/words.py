"""The machine word, and how a string is laid out in words."""

from __future__ import annotations

import struct

MIN_INT, MAX_INT = -(2**31), 2**31 - 1
ARGUMENTS = "<<arguments>>"  # the external table that the run time fills with the command line


def wrap(number: int) -> int:
    return (number - MIN_INT) % 2**32 + MIN_INT


def quotient(dividend: int, divisor: int) -> int:
    """Truncated toward zero."""
    return dividend // divisor if (dividend < 0) == (divisor < 0) else -(-dividend // divisor)


def euclidean(dividend: int, divisor: int) -> int:
    """The quotient whose remainder is not negative."""
    return (dividend - dividend % abs(divisor)) // divisor


def pack(text: str) -> list[int]:
    """A string block: UTF-8 with at least one zero byte after it, the length, and the block's width.

    Real programs copy blocks word by word, so the layout is part of the language.
    """
    data = text.encode(errors="replace")
    count = len(data) // 4 + 1
    return [*struct.unpack(f"<{count}i", data.ljust(4 * count, b"\0")), len(text), count + 2]


def unpack(words: list[int]) -> bytes:
    """The bytes of a string block, given its words without the last two."""
    return struct.pack(f"<{len(words)}i", *words).partition(b"\0")[0]
