"""One deterministic automaton for all the terminals of a grammar.

Python's `re` does not look for an expression's longest match, but for the first in its order of trial. So a
state keeps each expression's threads in that order, and drops those behind a thread that has matched.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from affixkit.tokens.regular import LAST, Characters, Either, Ranges, Regular, Repeat, Series

_MOST_NODES = 100_000
_MOST_MOVES = 2_000_000


class TooLargeError(Exception):
    pass


class Automaton(NamedTuple):
    """From `edges[i]` up to the next edge, characters are of `classes[i]`.

    State 0 is dead and 1 the start.
    """

    edges: list[int]
    classes: list[int]
    moves: list[list[int]]  # by state and class
    accepts: list[int | None]  # the first expression that matches on arrival in a state


class _Node(NamedTuple):
    """It reads one of `ranges`, or tries `exits` in order; with neither, it is a match."""

    expression: int
    ranges: Ranges | None
    exits: list[int]
    ends_round: bool = False  # its exits are a loop and what follows it; an empty round leaves the loop


class _Graph:
    def __init__(self) -> None:
        self.nodes: list[_Node] = []

    def add(self, node: _Node) -> int:
        if len(self.nodes) > _MOST_NODES:
            raise TooLargeError
        self.nodes.append(node)
        return len(self.nodes) - 1

    def entry(self, regular: Regular, expression: int, then: int) -> int:
        if isinstance(regular, Characters):
            return self.add(_Node(expression, regular.ranges, [then]))
        if isinstance(regular, Either):
            exits = [self.entry(option, expression, then) for option in regular.options]
            return self.add(_Node(expression, None, exits))
        if isinstance(regular, Series):
            for part in reversed(regular.parts):
                then = self.entry(part, expression, then)
            return then
        assert isinstance(regular, Repeat)
        body, least, most, lazy = regular
        start = then
        for _ in range(1 if most is None else most - least):
            choice = self.add(_Node(expression, None, []))
            after = self.add(_Node(expression, None, [choice, then], True)) if most is None else start
            self.nodes[choice].exits.extend([self.entry(body, expression, after), then][:: -1 if lazy else 1])
            start = choice
        for _ in range(least):
            start = self.add(_Node(expression, None, [self.entry(body, expression, start)]))
        return start

    def closure(self, starts: Sequence[int]) -> tuple[tuple[int, ...], int | None]:
        """The threads that wait for a character, in order, and the first expression that has matched."""
        threads: list[int] = []
        matched: list[int] = []
        seen: set[int] = set()
        pending = list(reversed(starts))
        while pending:
            number = pending.pop()
            node = self.nodes[number]
            if node.ends_round:
                pending.append(node.exits[node.exits[0] in seen])
            elif number not in seen and node.expression not in matched:
                seen.add(number)
                if node.ranges is not None:
                    threads.append(number)
                elif node.exits:
                    pending += reversed(node.exits)
                else:
                    matched.append(node.expression)
        return tuple(threads), min(matched, default=None)


def automaton(expressions: Sequence[Regular]) -> Automaton:
    """For regular expressions only. An empty match does not count."""
    graph = _Graph()
    starts = [
        graph.entry(e, number, graph.add(_Node(number, None, []))) for number, e in enumerate(expressions)
    ]
    edges, classes, classes_of = _partition({node.ranges for node in graph.nodes if node.ranges is not None})
    reads = [classes_of[node.ranges] if node.ranges is not None else () for node in graph.nodes]
    width = max(classes) + 1
    states: list[tuple[tuple[int, ...], int | None]] = [((), None), (graph.closure(starts)[0], None)]
    numbers = {state: number for number, state in reversed(list(enumerate(states)))}
    moves: list[list[int]] = []
    for threads, _ in states:
        targets: list[list[int]] = [[] for _ in range(width)]
        for thread in threads:
            for each in reads[thread]:
                targets[each].append(graph.nodes[thread].exits[0])
        reached = {target: graph.closure(target) for target in dict.fromkeys(map(tuple, targets))}
        for state in reached.values():
            if numbers.setdefault(state, len(states)) == len(states):
                states.append(state)
        moves.append([numbers[reached[tuple(target)]] for target in targets])
        if len(states) * max(width, 50) > _MOST_MOVES:
            raise TooLargeError
    return Automaton(edges, classes, moves, [accepted for _, accepted in states])


def _partition(sets: set[Ranges]) -> tuple[list[int], list[int], dict[Ranges, set[int]]]:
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
