"""Expressions as a graph that is followed on all paths at once, so that matching never backs up.

Python's `re` takes the first match in its order of trial, so a thread that matches ends those behind it. In a
`longest` expression it ends only those that have come through a lazy repetition, as in ANTLR.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple

READ, FORK, LAZY_FORK, ROUND, FIRST_MATCH, LONGEST_MATCH = range(6)

Threads = tuple[int, ...]  # each twice the number of a node, plus one if it has been lazy


class Node(NamedTuple):
    """A READ takes the characters from each even one of `edges` up to the next.

    A fork tries `exits` in order. A ROUND goes back to its loop, or past it if the round was empty.
    """

    action: int
    expression: int
    exits: list[int]
    edges: tuple[int, ...] = ()


def closure(nodes: Sequence[Node], starts: Iterable[int]) -> tuple[Threads, int | None]:
    """The threads that wait for a character, in order, and the first expression that has matched."""
    threads: list[int] = []
    matched: dict[int, int] = {}
    seen: set[int] = set()
    pending = list(starts)[::-1]
    while pending:
        thread = pending.pop()
        (action, expression, exits, _), lazy = nodes[thread >> 1], thread & 1
        if action == ROUND:
            pending.append(exits[2 * exits[0] + lazy in seen] * 2 + lazy)
        elif thread not in seen and (
            expression not in matched or (matched[expression] == LONGEST_MATCH and not lazy)
        ):
            seen.add(thread)
            if action == READ:
                threads.append(thread)
            elif action >= FIRST_MATCH:
                matched[expression] = action
            else:
                pending += [2 * exit + (lazy or action == LAZY_FORK) for exit in reversed(exits)]
    return tuple(threads), min(matched, default=None)


def onward(nodes: Sequence[Node], thread: int) -> int:
    return 2 * nodes[thread >> 1].exits[0] + (thread & 1)


class _State(dict[str, "_State"]):
    """Its moves are worked out as characters come."""

    def __init__(self, matcher: Longest, threads: Threads, accepts: bool) -> None:
        self.matcher, self.threads, self.accepts = matcher, threads, accepts

    def __missing__(self, character: str) -> _State:
        nodes, code = self.matcher.nodes, ord(character)
        alive = (onward(nodes, t) for t in self.threads if bisect_right(nodes[t >> 1].edges, code) & 1)
        self[character] = state = self.matcher.state(alive)
        return state


class _Match(int):
    def end(self) -> int:
        return int(self)


class Longest:
    """Matches like a compiled expression. The last node is the start."""

    def __init__(self, nodes: Iterable[tuple[int, int, list[int], tuple[int, ...]]]) -> None:
        self.nodes = [Node(*node) for node in nodes]
        self._states: dict[tuple[Threads, int | None], _State] = {}
        self._start = self.state([2 * len(self.nodes) - 2])

    def state(self, starts: Iterable[int]) -> _State:
        threads, matched = key = closure(self.nodes, starts)
        return self._states.setdefault(key, _State(self, threads, matched is not None))

    def match(self, text: str, start: int) -> _Match | None:
        state, end = self._start, 0
        for index in range(start, len(text)):
            state = state[text[index]]
            if state.accepts:
                end = index + 1
            if not state.threads:
                break
        return _Match(end) if end else None
