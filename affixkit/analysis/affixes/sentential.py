"""The derivations of a sentential form: a row of symbols in which a head may stand for itself.

    N -> i | N i        `N i i` has the one derivation N(N(N i) i)
    S -> x | S S        `x x x` has S(S(x) S(S(x) S(x))) first, and another

Domains, metarules and handles all ask here. `Stretches` finds where each symbol can end if it starts at some
position, top down and once for each (Johnson, "Memoization in Top-Down Parsing", 1995). `Deriver` then reads
off the first two derivations: an earlier rewrite comes first, and within one a shorter first symbol.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import networkx as nx

from affixkit.analysis.syntax.graphs import derivable
from affixkit.support.stack import Recursion, unwind

Symbols = tuple[str, ...] | str  # a string is a row of symbols of one character


class Rewrite(NamedTuple):
    """A head may become a body. If it `advances`, the first symbol of the body may not be empty."""

    head: str
    body: Symbols
    advances: bool = False


class Outline(NamedTuple):
    """A derivation by the rewrite with that number. A child is a symbol if that stands for itself."""

    number: int
    children: tuple[Outline | str, ...]


class _Dotted(NamedTuple):
    """A rewrite whose first `dot` symbols have been found."""

    rewrite: Rewrite
    dot: int


class Deriver:
    """A `preferred` head keeps only its first derivation."""

    def __init__(self, rewrites: Iterable[Rewrite], preferred: Collection[str] = ()) -> None:
        self.rewrites, self.preferred = list(rewrites), preferred
        self.numbers: dict[str, list[int]] = {}  # of the rewrites of each head
        for number, rewrite in enumerate(self.rewrites):
            self.numbers.setdefault(rewrite.head, []).append(number)
        self.ambiguous: set[str] = set()  # the heads that have derived something in two ways
        self._found: dict[tuple[str, Symbols], list[Outline | str]] = {}

    def derives(self, symbol: str, form: Symbols) -> bool:
        return Stretches(self, form).covers(symbol, 0, len(form))

    def derivations(self, symbol: str, form: Symbols) -> list[Outline | str]:
        """None, the only one, or the first two."""
        if (symbol, form) in self._found:
            return self._found[symbol, form]
        return unwind(self._derivations(Stretches(self, form), symbol, 0, len(form)))

    @cached_property
    def _units(self) -> nx.DiGraph[str]:
        """From a head to each one that can derive a whole form on its behalf."""
        nullable = derivable((rewrite.head, rewrite.body) for rewrite in self.rewrites)
        units: nx.DiGraph[str] = nx.DiGraph()
        units.add_nodes_from(self.numbers)
        for head, body, advances in self.rewrites:
            needed = [s for dot, s in enumerate(body) if s not in nullable or (advances and dot == 0)]
            if len(needed) <= 1:
                units.add_edges_from((head, symbol) for symbol in needed or body if symbol in self.numbers)
        return units

    def _derivations(
        self, stretches: Stretches, symbol: str, start: int, end: int
    ) -> Recursion[list[Outline | str]]:
        form, found = stretches.form[start:end], self._found
        if symbol not in self.numbers:
            return [symbol] if stretches.covers(symbol, start, end) else []
        if (symbol, form) in found:
            return found[symbol, form]
        # Only these can need one another for the same form. A cycle among them makes a count grow to two.
        heads = [head for head in nx.dfs_postorder_nodes(self._units, symbol) if (head, form) not in found]
        found.update({(head, form): [] for head in heads})
        heads = [head for head in heads if stretches.covers(head, start, end)]
        growing = True
        while growing:
            growing = False
            for head in heads:
                earlier = found[head, form]
                if earlier and head in self.preferred:
                    continue
                found[head, form] = ways = yield self._ways(stretches, head, start, end)
                if len(ways) > len(earlier):
                    growing = True
                if len(ways) > 1:
                    self.ambiguous.add(head)
        return found[symbol, form]

    def _ways(self, stretches: Stretches, head: str, start: int, end: int) -> Recursion[list[Outline | str]]:
        most = 1 if head in self.preferred else 2
        ways: list[Outline | str] = []
        if end == start + 1 and stretches.form[start] == head:
            ways.append(head)
        for number in self.numbers[head]:
            rewrite = self.rewrites[number]
            if len(ways) < most and (borders := stretches.borders(rewrite.body, start, end)):
                if rewrite.advances:
                    borders[1] &= ~(1 << start)
                rows = yield self._rows(stretches, _Dotted(rewrite, 0), start, borders, most - len(ways))
                ways += [Outline(number, row) for row in rows]
        return ways

    def _rows(
        self, stretches: Stretches, item: _Dotted, start: int, borders: list[int], most: int
    ) -> Recursion[list[tuple[Outline | str, ...]]]:
        """The first derivations of the symbols after the dot."""
        rewrite, dot = item
        if dot == len(rewrite.body):
            return [()]
        symbol = rewrite.body[dot]
        rows: list[tuple[Outline | str, ...]] = []
        for end in _positions(stretches.ends(symbol, start) & borders[dot + 1]):
            rests = yield self._rows(stretches, _Dotted(rewrite, dot + 1), end, borders, most)
            if rests:
                firsts = yield self._derivations(stretches, symbol, start, end)
                rows += [(first, *rest) for first in firsts for rest in rests]
            if len(rows) >= most:
                break
        return rows[:most]


class Stretches:
    """Which stretches of one form each symbol derives. A set of positions is the bits of an integer."""

    def __init__(self, deriver: Deriver, form: Symbols) -> None:
        self.deriver, self.form = deriver, form
        self._occurrences: dict[str, int] = {}
        for position, symbol in enumerate(form):
            self._occurrences[symbol] = self._occurrences.get(symbol, 0) | 1 << position
        self._ends: dict[tuple[str, int], int] = {}  # of a head, by its start

    def covers(self, symbol: str, start: int, end: int) -> bool:
        return bool(self.ends(symbol, start) & 1 << end)

    def ends(self, symbol: str, start: int) -> int:
        if symbol not in self.deriver.numbers:
            return self._past(symbol, 1 << start)
        if (symbol, start) not in self._ends:
            unwind(self._explore(symbol, start))
        return self._ends[symbol, start]

    def borders(self, body: Symbols, start: int, end: int) -> list[int]:
        """Where each symbol can start, and the last one end, if the body derives the stretch; else []."""
        borders, within = [1 << start], (1 << end + 1) - 1
        for symbol in body:
            borders.append(self._after(symbol, borders[-1]) & within)
            if not borders[-1]:
                return []
        borders[-1] &= 1 << end
        for dot in reversed(range(len(body))):
            borders[dot] &= self._before(body[dot], borders[dot], borders[dot + 1])
        return borders if borders[0] else []

    def choices(self, body: Symbols) -> list[list[int]] | None:
        """Where each symbol can end if all before it take their first choice; None if the form is not
        derived.
        """
        borders = self.borders(body, 0, len(self.form))
        if not borders:
            return None
        choices, start = [], 0
        for symbol, allowed in zip(body, borders[1:], strict=True):
            choices.append(list(_positions(self.ends(symbol, start) & allowed)))
            start = choices[-1][0]
        return choices

    def _past(self, symbol: str, starts: int) -> int:
        """Where a symbol ends if it stands for itself."""
        return (starts & self._occurrences.get(symbol, 0)) << 1

    def _after(self, symbol: str, starts: int) -> int:
        if symbol not in self.deriver.numbers:
            return self._past(symbol, starts)
        ends = 0
        for start in _positions(starts):
            ends |= self.ends(symbol, start)
        return ends

    def _before(self, symbol: str, starts: int, ends: int) -> int:
        """The starts from which a symbol comes to one of the ends."""
        if symbol not in self.deriver.numbers:
            return (self._past(symbol, starts) & ends) >> 1
        return sum(1 << start for start in _positions(starts) if self.ends(symbol, start) & ends)

    def _explore(self, goal: str, start: int) -> Recursion[None]:
        """Find the ends of a head, and of those that it needs at the same start.

        These may need one another, so an item waits for them, and goes on from each end as that turns up.
        """
        known, numbers, rewrites = self._ends, self.deriver.numbers, self.deriver.rewrites
        waiting: dict[str, list[_Dotted]] = {}
        pending: list[tuple[_Dotted, int]] = []

        def begin(head: str) -> None:
            known[head, start], waiting[head] = self._past(head, 1 << start), []
            for number in numbers[head]:
                body = rewrites[number].body
                if not body or body[0] in numbers or body[:1] == self.form[start : start + 1]:
                    pending.append((_Dotted(rewrites[number], 0), 1 << start))

        begin(goal)
        while pending:
            (rewrite, dot), reached = pending.pop()
            while reached and dot < len(rewrite.body):
                symbol, dot = rewrite.body[dot], dot + 1
                if symbol not in numbers:
                    reached = self._past(symbol, reached)
                    continue
                starts, reached = reached, 0
                for position in _positions(starts):
                    if position == start:
                        if (symbol, start) not in known:
                            begin(symbol)
                        if symbol in waiting:
                            waiting[symbol].append(_Dotted(rewrite, dot))
                    elif (symbol, position) not in known:
                        yield self._explore(symbol, position)
                    reached |= known[symbol, position]
            if new := reached & ~known[rewrite.head, start]:
                known[rewrite.head, start] |= new
                pending += [(item, new) for item in waiting[rewrite.head]]


def _positions(bits: int) -> Iterator[int]:
    """Lowest first."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
