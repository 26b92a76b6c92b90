r"""Matching of texts that nest: between two strings, and by an expression that calls its groups.

In `\((?:(?R)|[^()])*\)` a thread has a stack of the calls that it is in. The graph is unfolded as far as a
text needs, with a copy for each stack, and then followed like any other. That is how ANTLR's lexer works.

In `<(?:(?R)|.)*?>` every `<` may be a call or a character, so there are threads for every depth. But those
that have come through a lazy repetition end when an earlier one matches. So only the first few are followed,
and more only if none of those has matched.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from affixkit.runtime.matching import (
    CALL_GROUP,
    END_GROUP,
    FORK,
    Attempts,
    Found,
    LazyAutomaton,
    LazyState,
    Thread,
    Threads,
    Vertex,
    cases_of,
    closure,
)

_FIRST_WIDTH, _WIDENING = 12, 8  # the threads that are followed
_MOST_KEPT = 20_000  # states, from one text to the next


def string_pattern(text: str, ignores_case: bool) -> str:
    return "".join(f"[{re.escape(cases_of(c))}]" for c in text) if ignores_case else re.escape(text)


class Unclosed(Found):
    """It reaches to the end of the text."""


class Delimiters:
    """For one text. An attempt also tells where each inner text ends, in case the outer one loses."""

    def __init__(self, opening: str, closing: str, ignores_case: bool) -> None:
        opening, closing = string_pattern(opening, ignores_case), string_pattern(closing, ignores_case)
        self._opening, self._either = re.compile(opening), re.compile(f"({closing})|{opening}")
        self._ends: dict[int, Found] = {}  # by start

    def match(self, text: str, start: int) -> Found | None:
        if start in self._ends:
            return self._ends[start]
        opened, starts = self._opening.match(text, start), [start]
        if not opened:
            return None
        for found in self._either.finditer(text, opened.end()):
            if not found.lastindex:
                starts.append(found.start())
                continue
            self._ends[starts.pop()] = Found(found.end())
            if not starts:
                break
        self._ends |= dict.fromkeys(starts, Unclosed(len(text)))
        return self._ends[start]


class _Unfolded(dict[int, Vertex]):
    """The copy of vertex `v` for stack `s` has the number `s * len(vertices) + v`. Stack 0 is empty."""

    def __init__(self, vertices: list[Vertex]) -> None:
        self._vertices, self._new_stack = vertices, count(1)
        self._stacks: dict[int, int] = {}  # by the number of the vertex that it returns to
        self._returns: dict[int, int] = {}

    def __missing__(self, number: int) -> Vertex:
        size = len(self._vertices)
        stack, original = divmod(number, size)
        vertex = self._vertices[original]
        action, exits = vertex.action, [stack * size + exit for exit in vertex.exits]
        if action == CALL_GROUP:
            inner = self._stacks.setdefault(exits[1], next(self._new_stack))
            self._returns[inner] = exits[1]
            action, exits = FORK, [inner * size + vertex.exits[0]]
        elif action == END_GROUP:
            action, exits = FORK, [self._returns[stack]]
        return self.setdefault(number, Vertex(action, vertex.expression, exits, vertex.edges))


class _NarrowAutomaton(LazyAutomaton):
    """Past the first `width` threads, it drops those at the end that have come through a lazy repetition."""

    def __init__(self, graph: Sequence[Any], width: int) -> None:
        self._width = width
        self._cut: dict[Threads, LazyState] = {}
        super().__init__(graph)

    def followed(self, vertices: list[Vertex]) -> Mapping[int, Vertex]:
        return _Unfolded(vertices)

    def state(self, starts: Iterable[Thread]) -> LazyState:
        waiting, matched = closure(self.graph, starts)
        kept = len(waiting)
        while kept > self._width and waiting[kept - 1][1]:
            kept -= 1
        threads = Threads(waiting[:kept], matched)
        state = LazyState(self, threads)
        state.is_cut = kept < len(waiting)
        return (self._cut if state.is_cut else self.states).setdefault(threads, state)

    def is_large(self) -> bool:
        return len(self.states) + len(self._cut) > _MOST_KEPT


class CallingExpression:
    """All scans share it."""

    def __init__(self, graph: Sequence[Any]) -> None:
        self._graph = graph
        self._first = _NarrowAutomaton(graph, _FIRST_WIDTH)

    def automaton(self, width: int) -> LazyAutomaton:
        if width > _FIRST_WIDTH:
            return _NarrowAutomaton(self._graph, width)
        if self._first.is_large():
            self._first = _NarrowAutomaton(self._graph, _FIRST_WIDTH)
        return self._first


class CallingAttempts:
    """Those in one text. The `outline` matches more than the expression, and so can rule a match out."""

    def __init__(self, expression: CallingExpression, outline: LazyAutomaton) -> None:
        self._expression, self._outline = expression, Attempts(outline)
        self._automata: dict[int, LazyAutomaton] = {}
        self._has_failed = False

    def match(self, text: str, start: int) -> Found | None:
        width = _FIRST_WIDTH
        while not self._has_failed or self._outline.match_with_care(text, start, shortest=True):
            if width not in self._automata:
                self._automata[width] = self._expression.automaton(width)
            end, is_sure = _attempt(self._automata[width].start, text, start)
            if is_sure and end > start:
                return Found(end)
            self._has_failed = True
            if is_sure:
                break
            width *= _WIDENING
        return None


def _attempt(state: LazyState, text: str, start: int) -> tuple[int, bool]:
    """Where the match ends, and whether no thread that was dropped could have changed that."""
    end, index, size, is_sure = start, start, len(text), not state.is_cut
    at_end: set[int] = set()  # the identities of states
    while state.waiting and id(state) not in at_end:
        if index < size:
            before, state = state, state[text[index]]
            index = state.past_loop(text, index + 1) if state is before else index + 1
        else:
            at_end.add(id(state))
            state = state[""]
        if state.accepts:
            end, is_sure = index, True
        if state.is_cut:
            is_sure = False
    return end, is_sure
