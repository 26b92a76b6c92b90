"""Finite automata over the letters of notions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, cached_property

LETTERS = "abcdefghijklmnopqrstuvwxyz()"

_MOST_STATES = 1000


class Dfa:
    """It starts in state 0, and can accept from every state.

    It is `exact` if it accepts no more than it should.
    """

    def __init__(self, moves: list[dict[str, int]], accepts: set[int], exact: bool) -> None:
        self.moves, self.accepts, self.exact = moves, accepts, exact
        self._passages: dict[tuple[int, Dfa], tuple[frozenset[int], bool]] = {}

    def run(self, letters: str, state: int = 0) -> int | None:
        for letter in letters:
            if (following := self.moves[state].get(letter)) is None:
                return None
            state = following
        return state

    def passage(self, state: int, other: Dfa) -> tuple[frozenset[int], bool]:
        """Where the words of another automaton lead from a state, and whether all of them get through."""
        if (state, other) not in self._passages:
            pairs, whole = [(state, 0)], True
            seen = set(pairs)
            for own, theirs in pairs:
                for letter, onward in other.moves[theirs].items():
                    if letter not in self.moves[own]:
                        whole = False
                    elif (pair := (self.moves[own][letter], onward)) not in seen:
                        seen.add(pair)
                        pairs.append(pair)
            self._passages[state, other] = (
                frozenset(own for own, theirs in pairs if theirs in other.accepts),
                whole,
            )
        return self._passages[state, other]

    def words(self) -> Iterator[str]:
        """Shortest first."""
        ending, rings = self.accepts, []  # the states from which it accepts in 0, 1, ... letters
        while ending:
            rings.append(ending)
            pending = [(0, "")] * (0 in ending)
            while pending:
                state, word = pending.pop()
                if (left := len(rings) - 1 - len(word)) == 0:
                    yield word
                else:
                    pending += [
                        (to, word + c)
                        for c, to in sorted(self.moves[state].items(), reverse=True)
                        if to in rings[left - 1]
                    ]
            ending = {state for state, row in enumerate(self.moves) if not ending.isdisjoint(row.values())}

    @cached_property
    def after(self) -> dict[str, set[int]]:
        """The states to which each letter can lead."""
        return {letter: {row[letter] for row in self.moves if letter in row} for letter in LETTERS}

    @cached_property
    def outline(self) -> tuple[set[str], set[str], set[str]]:
        """The letters that a word can begin with, those it can end with, and the pairs that can be in it."""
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
        return set(self.moves[0]), {letter for state in self.accepts for letter in arriving[state]}, pairs


def anything(least: int) -> Dfa:
    """All words of at least 0, or 1, letters."""
    return Dfa([dict.fromkeys(LETTERS, least) for _ in range(least + 1)], {least}, True)


class Nfa:
    def __init__(self) -> None:
        self.moves: list[dict[str, int]] = []
        self.skips: list[list[int]] = []

    def state(self) -> int:
        self.moves.append({})
        self.skips.append([])
        return len(self.moves) - 1

    def append(self, state: int, part: str | Dfa) -> int:
        """The state after a word, or after a copy of an automaton."""
        rows = [*({c: n} for n, c in enumerate(part, 1)), {}] if isinstance(part, str) else part.moves
        base = len(self.moves)
        for row in rows:
            self.moves[self.state()] = {letter: base + target for letter, target in row.items()}
        self.skips[state].append(base)
        end = self.state()
        for last in [len(part)] if isinstance(part, str) else part.accepts:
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
        subsets, moves = [self._closure([start])], list[dict[str, int]]()
        numbers, closure = {subsets[0]: 0}, cache(self._closure)
        for subset in subsets:
            if len(subsets) > _MOST_STATES:
                return self._local(start, end)
            targets: dict[str, set[int]] = {}
            for state in subset:
                for letter, target in self.moves[state].items():
                    targets.setdefault(letter, set()).add(target)
            moves.append({})
            for letter, states in targets.items():
                reached = closure(frozenset(states))
                moves[-1][letter] = numbers.setdefault(reached, len(subsets))
                subsets += [reached] * (moves[-1][letter] == len(subsets))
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
    classes, count = [int(state in accepts) for state in range(len(moves))], 0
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
