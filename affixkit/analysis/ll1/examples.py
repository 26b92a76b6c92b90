"""The shortest beginning of a sentence that leads up to a conflict.

With the shortest yield of each choice as a weight, a shortest path from the root gives the terminals that
come before a choice. For the option in `s: "if", e, s, ["else", s]; "x".` with `e: "e".`, which only an inner
`s` has an "else" after, that is `"if" "e" "if" "e" "x" "else"`.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import networkx as nx

from affixkit.analysis.syntax.names import END_BIT, Terminal
from affixkit.analysis.syntax.sets import Sets
from affixkit.analysis.syntax.skeleton import Choice, Item, Production

_MOST_SHOWN = 60
_MOST_VISITED = 20_000


class Example(NamedTuple):
    text: str | None = None
    follower: Item | None = None  # the member after the choice that reads the last terminal


class _Entry(NamedTuple):
    """A way into a choice: it is the item at `position` of a production of `outer`."""

    length: int  # of the shortest text before it in the production
    outer: Choice
    production: Production
    position: int
    next: int  # the terminals that the rest of the production can begin with
    last: bool  # the rest can be empty


class Examples:
    def __init__(self, sets: Sets) -> None:
        self.sets = sets
        self._yields = sets.shortest
        self._entries: dict[Choice, list[_Entry]] = {choice: [] for choice in sets.reachable}
        self._into: nx.DiGraph[Choice] = nx.DiGraph()  # from a choice to those in it
        self._out_of: nx.DiGraph[Choice] = nx.DiGraph()  # from a choice to those in which it can come last
        self._into.add_nodes_from(self._entries)
        self._out_of.add_nodes_from(self._entries)
        for outer in sets.skeleton.choices:
            for production in outer.productions if outer in sets.reachable else ():
                self._enter(outer, production)
        root = sets.skeleton.root
        self._before, self._distance = (
            nx.dijkstra_predecessor_and_distance(self._into, root) if root else ({}, {})
        )

    def reaching(self, choice: Choice, terminals: int) -> Example:
        """For a conflict that holds wherever the choice stands."""
        if choice not in self._distance:
            return Example()
        return Example(self._text(self._from_root(choice), next(self.sets.skeleton.names.members(terminals))))

    def followed(self, choice: Choice, terminals: int) -> Example:
        """For a conflict that holds only where one of the terminals really can follow the choice."""
        if choice not in self._distance:
            return Example()
        inner, distance = nx.dijkstra_predecessor_and_distance(self._out_of, choice)
        ways: list[tuple[float, Choice, _Entry | None]] = [
            (self._distance[entry.outer] + entry.length + rest, last, entry)
            for last, rest in distance.items()
            for entry in self._entries[last]
            if entry.next & terminals and entry.outer in self._distance
        ]
        root = self.sets.skeleton.root
        if terminals & END_BIT and root and root in distance:
            ways.append((distance[root] + 0.5, root, None))  # a real terminal makes a better example
        if not ways:
            return Example()
        _, last, entry = min(ways, key=lambda way: way[0])
        path = [*self._from_root(entry.outer), entry] if entry else []
        while last is not choice:
            path.append(self._out_of.edges[inner[last][0], last]["entry"])
            last = inner[last][0]
        terminal = next(self.sets.skeleton.names.members(entry.next & terminals if entry else END_BIT))
        after = entry.production.items[entry.position + 1 :] if entry else []
        follower = next((item for item in after if self.sets.first_of([item])[0] & terminal.bit), None)
        return Example(self._text(path, terminal), follower)

    def _enter(self, outer: Choice, production: Production) -> None:
        lengths = [0]
        for item in production.items:
            if item.stops or (item.choice and item.choice not in self._yields):
                break
            lengths.append(lengths[-1] + (self._yields[item.choice][0] if item.choice else item.length))
        for index, inner, bits, last in self.sets.contexts(production):
            if index < len(lengths):
                entry = _Entry(lengths[index], outer, production, index, bits, last)
                self._entries[inner].append(entry)
                _keep_shortest(self._into, outer, inner, entry)
                if last:
                    _keep_shortest(self._out_of, inner, outer, entry)

    def _from_root(self, choice: Choice) -> list[_Entry]:
        path = []
        while choice is not self.sets.skeleton.root:
            path.append(self._into.edges[self._before[choice][0], choice]["entry"])
            choice = self._before[choice][0]
        return path[::-1]

    def _text(self, path: list[_Entry], last: Terminal) -> str:
        items = [item for entry in path for item in entry.production.items[: entry.position]]
        words = [
            "<end>" if last.bit == END_BIT else last.kind,
            *islice(self._backwards(items), _MOST_SHOWN - 1),
        ]
        whole = len(words) > sum(entry.length for entry in path)
        return " ".join([*words, *([] if whole else ["..."])][::-1])

    def _backwards(self, items: list[Item]) -> Iterator[str]:
        for _ in range(_MOST_VISITED):
            if not items:
                return
            item = items.pop()
            if item.choice:
                length, production = self._yields[item.choice]
                items += production.items if length else ()
            elif item.length:
                yield item.reads.kind if item.reads else str(item.origin).partition(" +")[0]


def _keep_shortest(graph: nx.DiGraph[Choice], start: Choice, end: Choice, entry: _Entry) -> None:
    if start is not end and not (
        graph.has_edge(start, end) and graph.edges[start, end]["weight"] <= entry.length
    ):
        graph.add_edge(start, end, weight=entry.length, entry=entry)
