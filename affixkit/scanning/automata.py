"""Expressions as a graph of threads, and as one deterministic automaton."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from affixkit.runtime.threads import (
    FIRST_MATCH,
    FORK,
    LAZY_FORK,
    LONGEST_MATCH,
    READ,
    ROUND,
    Node,
    Threads,
    closure,
    onward,
)
from affixkit.scanning.regular import LAST, Characters, Either, Ranges, Regular, Repeat, Series
from affixkit.support.diagnostics import UsageError

_MOST_NODES = 100_000
_MOST_MOVES = 2_000_000


class TooLargeError(UsageError):
    def __init__(self) -> None:
        super().__init__("the automaton of the tokens is too large")


class Automaton(NamedTuple):
    """From `edges[i]` up to the next edge, characters are of `classes[i]`.

    State 0 is dead and 1 the start.
    """

    edges: list[int]
    classes: list[int]
    moves: list[list[int]]  # by state and class
    accepts: list[int | None]  # the first expression that matches on arrival in a state


class _Graph:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.ranges: dict[int, Ranges] = {}  # of the nodes that read
        self._edges: dict[int, tuple[int, ...]] = {}  # by the identity of the ranges, which may be very long

    def add(self, node: Node) -> int:
        if len(self.nodes) > _MOST_NODES:
            raise TooLargeError
        self.nodes.append(node)
        return len(self.nodes) - 1

    def start(self, regular: Regular, longest: bool, expression: int) -> int:
        match = self.add(Node(LONGEST_MATCH if longest else FIRST_MATCH, expression, []))
        return self.add(Node(FORK, expression, [self._entry(regular, expression, match)]))

    def _entry(self, regular: Regular, expression: int, then: int) -> int:
        if isinstance(regular, Characters):
            ranges = self.ranges[len(self.nodes)] = regular.ranges
            if id(ranges) not in self._edges:
                self._edges[id(ranges)] = tuple(edge for low, high in ranges for edge in (low, high + 1))
            return self.add(Node(READ, expression, [then], self._edges[id(ranges)]))
        if isinstance(regular, Either):
            return self.add(
                Node(FORK, expression, [self._entry(o, expression, then) for o in regular.options])
            )
        if isinstance(regular, Series):
            for part in reversed(regular.parts):
                then = self._entry(part, expression, then)
            return then
        assert isinstance(regular, Repeat)
        body, least, most, lazy = regular
        start = then
        for _ in range(1 if most is None else most - least):
            fork = self.add(Node(LAZY_FORK if lazy else FORK, expression, []))
            after = self.add(Node(ROUND, expression, [fork, then])) if most is None else start
            self.nodes[fork].exits.extend([self._entry(body, expression, after), then][:: -1 if lazy else 1])
            start = fork
        for _ in range(least):
            start = self.add(Node(FORK, expression, [self._entry(body, expression, start)]))
        return start


def longest_graph(regular: Regular) -> list[Node]:
    """For `threads.Longest`."""
    graph = _Graph()
    graph.start(regular, True, 0)
    return graph.nodes


def automaton(expressions: Sequence[tuple[Regular, bool]]) -> Automaton:
    """For regular expressions, each with whether it is `longest`. An empty match does not count."""
    graph = _Graph()
    nodes = graph.nodes
    starts = [2 * graph.start(tree, longest, number) for number, (tree, longest) in enumerate(expressions)]
    edges, classes, classes_of = partition(set(graph.ranges.values()))
    reads = {number: classes_of[ranges] for number, ranges in graph.ranges.items()}
    width = max(classes) + 1
    states: list[tuple[Threads, int | None]] = [((), None), (closure(nodes, starts)[0], None)]
    numbers = {state: number for number, state in reversed(list(enumerate(states)))}
    moves: list[list[int]] = []
    for threads, _ in states:
        targets: list[list[int]] = [[] for _ in range(width)]
        for thread in threads:
            for each in reads[thread >> 1]:
                targets[each].append(onward(nodes, thread))
        reached = {target: closure(nodes, target) for target in dict.fromkeys(map(tuple, targets))}
        for state in reached.values():
            if numbers.setdefault(state, len(states)) == len(states):
                states.append(state)
        moves.append([numbers[reached[tuple(target)]] for target in targets])
        if len(states) * max(width, 50) > _MOST_MOVES:
            raise TooLargeError
    return Automaton(edges, classes, moves, [accepted for _, accepted in states])


def partition(sets: set[Ranges]) -> tuple[list[int], list[int], dict[Ranges, set[int]]]:
    """Characters that no expression tells apart make a class."""
    ordered = sorted(sets)
    edges = sorted(
        {0, *(edge for ranges in ordered for low, high in ranges for edge in (low, high + 1))} - {LAST + 1}
    )
    members: list[list[int]] = [[] for _ in edges]
    for number, ranges in enumerate(ordered):
        for low, high in ranges:
            for index in range(bisect_left(edges, low), bisect_left(edges, high + 1)):
                members[index].append(number)
    numbers: dict[tuple[int, ...], int] = {}
    classes = [numbers.setdefault(tuple(member), len(numbers)) for member in members]
    classes_of: dict[Ranges, set[int]] = {ranges: set() for ranges in ordered}
    for member, each in numbers.items():
        for number in member:
            classes_of[ordered[number]].add(each)
    return edges, classes, classes_of
