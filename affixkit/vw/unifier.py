"""Makes two hypernotions equal, in every way that their metanotions allow (Nielsen's transformation).

A variable may be bound to a hypernotion that still has variables. That it is of the right metanotion is then
a constraint, which waits until it is sure to hold or to fail.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from os.path import commonprefix
from typing import NamedTuple

from affixkit.vw.metarules import SOME, VARIABLE, Metarules

Constraints = tuple[tuple[str, int], ...]  # a hypernotion, and the type that must derive it


class OutOfStepsError(Exception):
    pass


class Solution(NamedTuple):
    bindings: tuple[tuple[str, str], ...]  # in order: a later one may bind the variables in an earlier one
    constraints: Constraints

    def applied(self, notion: str) -> str:
        for variable, value in self.bindings:
            notion = notion.replace(variable, value)
        return notion


def _alike(one: str, other: str) -> int:
    """The length of their common start."""
    return len(commonprefix([one, other]))  # noqa: RUF071


class Unifier:
    """`was_cut` says that a search has left out a branch longer than `limit`, so that failure proves
    nothing.
    """

    def __init__(self, metarules: Metarules, steps: int) -> None:
        self.metarules, self.steps = metarules, steps
        self.limit, self.was_cut = 0, False

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfStepsError

    def fresh(self, type: int, live: set[str]) -> str:
        variables = (self.metarules.variable(type, serial) for serial in count())
        if len(live) >= self.metarules.most_serials:
            raise OutOfStepsError
        live.add(variable := next(each for each in variables if each not in live))
        return variable

    def unify(self, goal: str, side: str, constraints: Constraints, live: set[str]) -> Iterator[Solution]:
        """`live` has the variables that are in use."""
        pending = [(goal, side, Solution((), constraints))]
        while pending:
            one, other, solution = pending.pop()
            self.spend(4 + (len(one) + len(other)) // 16)
            if one == other:
                yield solution
                continue
            same = _alike(one, other)
            one, other = one[same:], other[same:]
            same = _alike(one[::-1], other[::-1])
            one, other = one[: len(one) - same], other[: len(other) - same]
            if one and other and ((one[0] + other[0]).isascii() or (one[-1] + other[-1]).isascii()):
                continue
            if len(solution.bindings) > self.limit + len(side):
                self.was_cut = True
                continue
            for variable, value in reversed(list(self._cases(one, other, live))):
                if bound := self.bound(solution, variable, value):
                    pending.append((one.replace(variable, value), other.replace(variable, value), bound))

    def _cases(self, one: str, other: str, live: set[str]) -> Iterator[tuple[str, str]]:
        for alone, rest in ((other, one), (one, other)):
            if not alone:
                yield from [(rest[0], "")] * (not any(map(str.isascii, rest)))
                return
        for alone, rest in ((other, one), (one, other)):
            if len(alone) == 1 and not alone.isascii() and alone not in rest:
                yield alone, rest
                return
        if not (one[0].isascii() or other[0].isascii()):  # by which of the two is longer
            more = self.fresh(SOME, live)
            yield from ((other[0], one[0]), (one[0], other[0] + more), (other[0], one[0] + more))
            return
        pattern, text = (other, one) if one[0].isascii() else (one, other)
        word, following = VARIABLE.split(text, maxsplit=1)[0], pattern[1:2]
        automaton, state = self.metarules.automaton(pattern[0]), 0
        for size in range(len(word) + 1):
            fits = size == len(word) or following == word[size] or not following.isascii()
            if state in automaton.accepts and fits:
                yield pattern[0], word[:size]
            if size < len(word):
                if word[size] not in automaton.moves[state]:
                    return
                state = automaton.moves[state][word[size]]
        if word != text:
            yield pattern[0], word + self.fresh(SOME, live)

    def bound(self, solution: Solution, variable: str, value: str) -> Solution | None:
        kept = []
        for notion, type in (*solution.constraints, (variable, self.metarules.type_of(variable))):
            if variable in notion:
                notion = notion.replace(variable, value)
                self.spend(2 + len(notion) // 8)
                verdict = self.metarules.verdict(notion, type)
                if verdict is False:
                    return None
                if verdict:
                    continue
            kept.append((notion, type))
        return Solution((*solution.bindings, (variable, value)), tuple(dict.fromkeys(kept)))

    def groundings(self, notion: str, solution: Solution) -> Iterator[Solution]:
        """Values for the variables of a hypernotion, shortest first."""
        found = VARIABLE.search(solution.applied(notion))
        if found is None:
            yield solution
            return
        for number, value in enumerate(self.metarules.values(found[0])):
            self.spend(4)
            if number > self.limit:
                self.was_cut = True
                return
            if value is not None and (bound := self.bound(solution, found[0], value)):
                yield from self.groundings(notion, bound)
