"""Matching that never backs up, and never looks twice at a stretch of text in which it found nothing.

An expression is a graph that is followed on all paths at once; each path is a thread (Thompson, "Regular
expression search algorithm", 1968). After `a`, the expression `ab|ac*` has threads before `b` and before `c`,
and has matched. Python's `re` takes the first match in its order of trial, so a thread that matches ends
those behind it. In a `longest` expression it ends only those that have come through a lazy repetition, as in
ANTLR.

In `/* /* /* ...` every attempt at a comment runs to the end of the text and fails. So the states of a failed
attempt are kept as dead ends, at which the next attempt stops (Reps, "Maximal-munch tokenization in linear
time", 1998).
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple

READ, FORK, LAZY_FORK, ROUND, FIRST_MATCH, LONGEST_MATCH, CALL_GROUP, END_GROUP = range(8)
PAST_TEXT = 0x110000  # the code that \Z reads

_STRIDE = 32  # dead ends are kept at every so many characters
_ROUNDS_BEFORE_RE = 500  # of a state's loop, which take about as long as compiling it
_MOST_EDGES = 100  # of the class with which a loop is passed


class Vertex(NamedTuple):
    """A READ takes the characters from each even one of `edges` up to the next.

    A fork tries `exits` in order. A ROUND goes back to its loop, or past it if the round was empty.
    A CALL_GROUP goes to its first exit, and from the END_GROUP that it comes to, to its second.
    """

    action: int
    expression: int
    exits: list[int]
    edges: tuple[int, ...] = ()


Thread = tuple[int, bool]  # the number of a vertex, and whether it has come through a lazy repetition


class Threads(NamedTuple):
    """A state of the automaton."""

    waiting: tuple[Thread, ...]  # for a character, in their order of trial
    matched: tuple[int, ...]  # the expressions that have matched, the winner first


@cache
def cases_of(character: str) -> str:
    """What it matches where case is ignored."""
    cases = {character, character.lower(), character.upper()}
    return "".join(sorted(case for case in cases if len(case) == 1))


def closure(graph: Sequence[Vertex] | Mapping[int, Vertex], starts: Iterable[Thread]) -> Threads:
    waiting: list[Thread] = []
    matched: dict[int, int] = {}  # by expression: how
    seen: set[Thread] = set()
    pending = list(starts)[::-1]
    while pending:
        thread = number, lazy = pending.pop()
        action, expression, exits, _ = graph[number]
        if action == ROUND:
            loop, past = exits
            was_empty = (loop, lazy) in seen
            pending.append((past if was_empty else loop, lazy))
            continue
        is_ended = expression in matched and (lazy or matched[expression] == FIRST_MATCH)
        if is_ended or thread in seen:
            continue
        seen.add(thread)
        if action == READ:
            waiting.append(thread)
        elif action in (FIRST_MATCH, LONGEST_MATCH):
            matched[expression] = action
        else:
            pending += [(exit, lazy or action == LAZY_FORK) for exit in reversed(exits)]
    return Threads(tuple(waiting), tuple(sorted(matched)))


def onward(graph: Sequence[Vertex] | Mapping[int, Vertex], thread: Thread) -> Thread:
    number, lazy = thread
    return graph[number].exits[0], lazy


class LazyState(dict[str, "LazyState"]):
    """Its moves are worked out as characters come. The empty string stands for the end of the text."""

    is_cut = False  # some threads have been dropped

    def __init__(self, automaton: LazyAutomaton, threads: Threads) -> None:
        self.automaton, self.waiting, self.accepts = automaton, threads.waiting, bool(threads.matched)
        self._after: dict[tuple[Thread, ...], LazyState] = {}  # by the threads that read a character
        self._rounds = 0

    def __missing__(self, character: str) -> LazyState:
        graph, code = self.automaton.graph, ord(character) if character else PAST_TEXT
        reading = tuple([t for t in self.waiting if bisect_right(graph[t[0]].edges, code) % 2])
        if reading not in self._after:
            self._after[reading] = self.automaton.state([onward(graph, thread) for thread in reading])
        self[character] = state = self._after[reading]
        return state

    def past_loop(self, text: str, index: int) -> int:
        """It has just led to itself. The result is an offset at which it is the state still."""
        if self._rounds < _ROUNDS_BEFORE_RE:
            self._rounds += 1
            return index
        end: int = self._loop(text, index).end()
        return end

    @cached_property
    def _loop(self) -> Callable[[str, int], Any]:
        """Lets `re` pass characters after which the automaton is in this state again."""
        graph = self.automaton.graph
        edges = {edge for number, _ in self.waiting for edge in graph[number].edges[:_MOST_EDGES]}
        bounds = sorted({0, PAST_TEXT, *(edge for edge in edges if edge < PAST_TEXT)})[:_MOST_EDGES]
        staying: list[str] = []
        leaving: list[str] = []
        for low, stop in pairwise(bounds):
            (staying if self[chr(low)] is self else leaving).append(f"\\U{low:08x}-\\U{stop - 1:08x}")
        if bounds[-1] == PAST_TEXT and self[chr(PAST_TEXT - 1)] is self:  # `re` compiles a wide range slowly
            return re.compile(f"[^{''.join(leaving)}]*" if leaving else r"[\s\S]*").match
        return re.compile(f"[{''.join(staying)}]*" if staying else "").match


class LazyAutomaton:
    """Of one expression, whose last vertex is the start. All scans share it."""

    def __init__(self, graph: Iterable[tuple[int, int, list[int], tuple[int, ...]]]) -> None:
        vertices = [Vertex(*vertex) for vertex in graph]
        self.graph = self.followed(vertices)
        self.states: dict[Threads, LazyState] = {}
        self.start = self.state([(len(vertices) - 1, False)])

    def followed(self, vertices: list[Vertex]) -> Sequence[Vertex] | Mapping[int, Vertex]:
        return vertices

    def state(self, starts: Iterable[Thread]) -> LazyState:
        threads = closure(self.graph, starts)
        return self.states.setdefault(threads, LazyState(self, threads))


class Found(int):
    """As much of `re.Match` as a scanner needs."""

    def end(self) -> int:
        return int(self)


class Attempts:
    """The attempts at one expression in one text."""

    def __init__(self, automaton: LazyAutomaton) -> None:
        self._start = automaton.start
        self._dead_ends: set[tuple[int, int]] = set()  # the identity of a state, and an offset
        self.horizon = 0  # up to which an attempt has looked in vain

    def match(self, text: str, start: int) -> Found | None:
        if start < self.horizon:
            return self.match_with_care(text, start)
        state, end, index, size = self._start, start, start, len(text)
        while index < size and state.waiting:
            before, state = state, state[text[index]]
            index += 1
            if state is before:
                index = state.past_loop(text, index)
            if state.accepts:
                end = index
        if index - end > _STRIDE:
            self.match_with_care(text, start)
        return Found(end) if end > start else None

    def match_with_care(self, text: str, start: int, shortest: bool = False) -> Found | None:
        state, end = self._start, start
        in_vain: list[tuple[int, int]] = []
        for index in range(start, len(text)):
            if index % _STRIDE == 0:
                if (id(state), index) in self._dead_ends:
                    break
                in_vain.append((id(state), index))
            state = state[text[index]]
            if state.accepts:
                end = index + 1
                in_vain.clear()
            if not state.waiting or (shortest and state.accepts):
                break
        if in_vain:
            self._dead_ends.update(in_vain)
            self.horizon = max(self.horizon, in_vain[-1][1])
        return Found(end) if end > start else None


class WatchedAttempts:
    """Leaves an expression to `re` for as long as no attempt overruns.

    An overrun begins with `opener`. The automaton of an expression that is not `regular` matches more than
    it does, and so can only rule a match out.
    """

    def __init__(
        self, pattern: re.Pattern[str], opener: re.Pattern[str], automaton: LazyAutomaton, regular: bool
    ) -> None:
        self._pattern, self._opener, self._regular = pattern, opener, regular
        self._attempts = Attempts(automaton)

    def match(self, text: str, start: int) -> re.Match[str] | Found | None:
        attempts = self._attempts
        if start < attempts.horizon:
            possible = attempts.match_with_care(text, start, shortest=not self._regular)
            return self._pattern.match(text, start) if possible and not self._regular else possible
        found = self._pattern.match(text, start)
        if self._opener.match(text, found.end() if found else start):
            attempts.match_with_care(text, start, shortest=not self._regular)
        return found
