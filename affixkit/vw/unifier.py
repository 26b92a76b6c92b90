"""Makes two hypernotions equal, in every way that their metanotions allow (Nielsen's transformation).

    X b = Y Z       either X is Y, or X is Y and some more, or Y is X and some more
    a b c = X Z     X is empty, `a`, `a b` or `a b c`, as far as its metanotion allows

A variable may be bound to a hypernotion that still has variables. That it is of the right metanotion is then
a constraint, which waits until it is sure to hold or to fail.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from os.path import commonprefix
from typing import NamedTuple

from affixkit.vw.metarules import SOME, VARIABLE, Metarules, is_ground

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


def _can_stand_for(notion: str, other: str) -> bool:
    """Whether it is a lone variable, which the other does not have."""
    return len(notion) == 1 and not is_ground(notion) and notion not in other


class Unifier:
    """If it `was_cut`, a search has left out a branch longer than `limit`, and failure proves nothing."""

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
            if one and other and (is_ground(one[0] + other[0]) or is_ground(one[-1] + other[-1])):
                continue
            if len(solution.bindings) > self.limit + len(side):
                self.was_cut = True
                continue
            for variable, value in reversed(list(self._cases(one, other, live))):
                if bound := self.bound(solution, variable, value):
                    pending.append((one.replace(variable, value), other.replace(variable, value), bound))

    def _cases(self, one: str, other: str, live: set[str]) -> Iterator[tuple[str, str]]:
        """A variable and its value, for each way to go on with two hypernotions that begin differently."""
        if not one or not other:
            rest = one or other
            if not any(map(is_ground, rest)):
                yield rest[0], ""
        elif _can_stand_for(other, one):
            yield other, one
        elif _can_stand_for(one, other):
            yield one, other
        elif is_ground(one[0]):
            yield from self._prefixes(other, one, live)
        elif is_ground(other[0]):
            yield from self._prefixes(one, other, live)
        else:
            more = self.fresh(SOME, live)
            yield other[0], one[0]
            yield one[0], other[0] + more
            yield other[0], one[0] + more
            # With an empty Y, making X `Y more` turns X Y = Y X into itself, and so never comes to an end.
            if one[0] in other:
                yield other[0], ""
            if other[0] in one:
                yield one[0], ""

    def _prefixes(self, pattern: str, text: str, live: set[str]) -> Iterator[tuple[str, str]]:
        """The variable that begins the pattern takes some of the letters that begin the text, or more."""
        variable, following = pattern[0], pattern[1:2]
        word = VARIABLE.split(text, maxsplit=1)[0]
        automaton, state = self.metarules.automaton(variable), 0
        for size, letter in enumerate(word):
            if state in automaton.accepts and (following == letter or not is_ground(following)):
                yield variable, word[:size]
            if letter not in automaton.moves[state]:
                return
            state = automaton.moves[state][letter]
        if state in automaton.accepts:
            yield variable, word
        if word != text:
            yield variable, word + self.fresh(SOME, live)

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
        pending = [iter([solution])]
        while pending:
            partial = next(pending[-1], None)
            if partial is None:
                pending.pop()
            elif found := VARIABLE.search(partial.applied(notion)):
                pending.append(self._with_values(found[0], partial))
            else:
                yield partial

    def _with_values(self, variable: str, solution: Solution) -> Iterator[Solution]:
        for number, value in enumerate(self.metarules.values(variable)):
            self.spend(4)
            if number > self.limit:
                self.was_cut = True
                return
            if value is not None and (bound := self.bound(solution, variable, value)):
                yield bound
