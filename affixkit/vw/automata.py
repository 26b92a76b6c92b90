"""Finite automata over the letters of notions.

That of `N :: i; N i.` has the moves `[{"i": 1}, {"i": 1}]`, and accepts in state 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from typing import NamedTuple

from affixkit.scanning.automata import TooLargeError, explore

LETTERS = "abcdefghijklmnopqrstuvwxyz()"

_MOST_STATES = 1000


class Passage(NamedTuple):
    """The states to which some words lead. It `is_whole` if none of them gets stuck."""

    ends: frozenset[int]
    is_whole: bool


class Letters(NamedTuple):
    """Those that a word can begin with, those that it can end with, and the pairs that can be in it."""

    first: set[str]
    last: set[str]
    pairs: set[str]


class Dfa:
    """It starts in state 0, and can come to accept from every state.

    It is `exact` if it accepts no more than it should.
    """

    def __init__(self, moves: list[dict[str, int]], accepts: set[int], exact: bool) -> None:
        self.moves, self.accepts, self.exact = moves, accepts, exact
        self._passages: dict[tuple[int, Dfa], Passage] = {}

    def run(self, letters: str, state: int = 0) -> int | None:
        for letter in letters:
            if (following := self.moves[state].get(letter)) is None:
                return None
            state = following
        return state

    def passage(self, state: int, other: Dfa) -> Passage:
        """Of the words of another automaton, from a state of this one."""

        def moves(pair: tuple[int, int]) -> dict[str, tuple[int, int]]:
            own, theirs = self.moves[pair[0]], other.moves[pair[1]]
            return {letter: (own[letter], theirs[letter]) for letter in theirs if letter in own}

        if (state, other) not in self._passages:
            pairs, _ = explore((state, 0), moves, len(self.moves) * len(other.moves))
            self._passages[state, other] = Passage(
                frozenset(own for own, theirs in pairs if theirs in other.accepts),
                all(other.moves[theirs].keys() <= self.moves[own].keys() for own, theirs in pairs),
            )
        return self._passages[state, other]

    def words(self) -> Iterator[str]:
        """Shortest first."""
        ending, rings = self.accepts, []  # the states from which it accepts in 0, 1, ... letters
        while ending:
            rings.append(ending)
            pending = [(0, "")] if 0 in ending else []
            while pending:
                state, word = pending.pop()
                missing = len(rings) - 1 - len(word)
                if missing == 0:
                    yield word
                    continue
                for letter, target in sorted(self.moves[state].items(), reverse=True):
                    if target in rings[missing - 1]:
                        pending.append((target, word + letter))
            ending = {state for state, row in enumerate(self.moves) if not ending.isdisjoint(row.values())}

    @cached_property
    def after(self) -> dict[str, set[int]]:
        """The states to which each letter can lead."""
        states: dict[str, set[int]] = {}
        for row in self.moves:
            for letter, target in row.items():
                states.setdefault(letter, set()).add(target)
        return states

    @cached_property
    def letters(self) -> Letters:
        arriving: list[set[str]] = [set() for _ in self.moves]
        for row in self.moves:
            for letter, target in row.items():
                arriving[target].add(letter)
        pairs = {
            one + other
            for letters, row in zip(arriving, self.moves, strict=True)
            for one in letters
            for other in row
        }
        last = {letter for state in self.accepts for letter in arriving[state]}
        return Letters(set(self.moves[0]), last, pairs)


def anything(least: int) -> Dfa:
    """All words of at least 0, or 1, letters."""
    return Dfa([dict.fromkeys(LETTERS, least) for _ in range(least + 1)], {least}, True)


def exactly(word: str) -> Dfa:
    return Dfa([*({letter: state} for state, letter in enumerate(word, 1)), {}], {len(word)}, True)


class Nfa:
    def __init__(self) -> None:
        self.moves: list[dict[str, int]] = []
        self.skips: list[list[int]] = []

    def state(self) -> int:
        self.moves.append({})
        self.skips.append([])
        return len(self.moves) - 1

    def append(self, state: int, part: Dfa) -> int:
        """The state after a copy of an automaton."""
        base = len(self.moves)
        for row in part.moves:
            self.moves[self.state()] = {letter: base + target for letter, target in row.items()}
        self.skips[state].append(base)
        end = self.state()
        for last in part.accepts:
            self.skips[base + last].append(end)
        return end

    def _closure(self, states: Iterable[int]) -> frozenset[int]:
        reached = set(states)
        pending = list(reached)
        while pending:
            fresh = set(self.skips[pending.pop()]) - reached
            reached |= fresh
            pending += fresh
        return frozenset(reached)

    def deterministic(self, start: int, end: int, exact: bool) -> Dfa:
        """If that would be too large, an automaton that remembers only the last letter."""
        closure = cache(self._closure)

        def onward(subset: frozenset[int]) -> dict[str, frozenset[int]]:
            targets: dict[str, set[int]] = {}
            for state in subset:
                for letter, target in self.moves[state].items():
                    targets.setdefault(letter, set()).add(target)
            return {letter: closure(frozenset(states)) for letter, states in targets.items()}

        try:
            subsets, moves = explore(self._closure([start]), onward, _MOST_STATES)
        except TooLargeError:
            return self._local(start, end)
        return _minimal(moves, {number for number, subset in enumerate(subsets) if end in subset}, exact)

    def _local(self, start: int, end: int) -> Dfa:
        letters = sorted({letter for row in self.moves for letter in row})
        subsets = [
            self._closure([start]),
            *(self._closure(row[c] for row in self.moves if c in row) for c in letters),
        ]
        moves = [
            {c: letters.index(c) + 1 for state in subset for c in self.moves[state]} for subset in subsets
        ]
        return _minimal(moves, {number for number, subset in enumerate(subsets) if end in subset}, False)


def _minimal(moves: list[dict[str, int]], accepts: set[int], exact: bool) -> Dfa:
    """Moore's refinement."""
    classes, count = [1 if state in accepts else 0 for state in range(len(moves))], 0
    rows = [sorted(row.items()) for row in moves]
    while True:
        numbers: dict[object, int] = {}
        classes = [
            numbers.setdefault((own, *[(c, classes[t]) for c, t in row]), len(numbers))
            for own, row in zip(classes, rows, strict=True)
        ]
        if len(numbers) == count:
            break
        count = len(numbers)
    merged = {
        own: {letter: classes[target] for letter, target in row}
        for own, row in zip(classes, rows, strict=True)
    }
    return Dfa([merged[number] for number in range(count)], {classes[state] for state in accepts}, exact)
