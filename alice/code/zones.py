"""The zones of a classification, with their overlaps taken out."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable

from alice.code.operands import number
from alice.code.rules import NOWHERE, Zone
from alice.words import MAX_INT, MIN_INT


class Coverage:
    """The values that no zone has claimed yet."""

    def __init__(self) -> None:
        self.free = [(MIN_INT, MAX_INT)]

    def claim(self, low: int, high: int) -> list[tuple[int, int]]:
        """Take a range; the result is the parts of it that were still free."""
        start = stop = bisect_left(self.free, low, key=lambda gap: gap[1])
        while low <= high and stop < len(self.free) and self.free[stop][0] <= high:
            stop += 1
        hit = self.free[start:stop]
        if hit:
            rest = [(hit[0][0], low - 1), (high + 1, hit[-1][1])]
            self.free[start:stop] = [(first, last) for first, last in rest if first <= last]
        return [(max(first, low), min(last, high)) for first, last in hit]


def partition(zones: Iterable[Zone]) -> list[tuple[int, int, int]]:
    """Ranges in rising order that cover every word, with their targets; NOWHERE if no zone holds them."""
    coverage = Coverage()
    ranges = [(*part, z.target) for z in zones for part in coverage.claim(number(z.low), number(z.high))]
    merged: list[tuple[int, int, int]] = []
    for low, high, target in sorted([*ranges, *((*gap, NOWHERE) for gap in coverage.free)]):
        if merged and merged[-1][2] == target:
            low = merged.pop()[0]
        merged.append((low, high, target))
    return merged
