"""The terminals that allow each alternative: FIRST and FOLLOW, narrowed by the peeks on the way.

    text: last, ["x"].
    last: "x"; &end of input.

FOLLOW of `last` has "x", but its empty alternative passes only the end of the input, so there is no conflict.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from affixkit.analysis.syntax.graphs import settle
from affixkit.analysis.syntax.names import END_BIT, ERROR_BIT, EVERY, Terminal
from affixkit.analysis.syntax.sets import Sets
from affixkit.analysis.syntax.skeleton import Choice, Item, Production


class Opening(NamedTuple):
    """The next terminals on which something reads, ends without reading, and gets to `error`."""

    reads: int = 0
    passes: int = 0
    stops: int = 0

    def then(self, following: Opening) -> Opening:
        return Opening(
            self.reads | (self.passes & following.reads),
            self.passes & following.passes,
            self.stops | (self.passes & following.stops),
        )

    def or_else(self, other: Opening) -> Opening:
        return Opening(self.reads | other.reads, self.passes | other.passes, self.stops | other.stops)


EMPTY = Opening(passes=EVERY)


def opening_of(item: Item) -> Opening:
    """Of a member without parts, if its tests hold."""
    if isinstance(item.meaning, Terminal):
        return Opening(passes=item.meaning.bit) if item.peeks else Opening(reads=item.meaning.bit)
    if item.stops:
        return Opening(stops=EVERY)
    return Opening() if item.undefined else EMPTY


def regardless_of_peeks(sets: Sets, choice: Choice) -> Opening:
    first = sets.first[choice]
    return Opening(
        first & ~ERROR_BIT, EVERY if choice in sets.nullable else 0, EVERY if first & ERROR_BIT else 0
    )


class Lookahead:
    def __init__(self, sets: Sets) -> None:
        self.sets = sets
        choices = sets.skeleton.choices
        if not any(item.peeks for choice in choices for item in choice.items):
            self._openings = {choice: regardless_of_peeks(sets, choice) for choice in choices}
            self.follow = {choice: sets.follow[choice] & ~ERROR_BIT for choice in choices}
            return
        self._openings = dict.fromkeys(choices, Opening())
        settle(sets.left_corner, self._update_opening)
        self.follow = dict.fromkeys(choices, 0)
        self._places: dict[Choice, list[tuple[Choice, Opening]]] = {choice: [] for choice in choices}
        self._find_places()
        settle(sets.ends, self._update_follow)

    def opening(self, items: Iterable[Item]) -> Opening:
        whole = EMPTY
        for item in self.sets.corner(items):
            whole = whole.then(self._of_item(item))
        return whole

    def allowed(self, choice: Choice, production: Production) -> int:
        """The next terminals with which the production can be part of a sentence."""
        reads, passes, _ = self.opening(production.items)
        return reads | (passes & self.follow[choice])

    def _of_item(self, item: Item) -> Opening:
        return self._openings[item.choice] if item.choice else opening_of(item)

    def _update_opening(self, choice: Choice) -> bool:
        before = self._openings[choice]
        for production in choice.productions:
            self._openings[choice] = self._openings[choice].or_else(self.opening(production.items))
        return self._openings[choice] != before

    def _find_places(self) -> None:
        """Each choice that another stands in, with what comes after it there."""
        for outer in self.sets.skeleton.choices:
            for production in outer.productions:
                rest = EMPTY
                for item in reversed(production.items):
                    if item.choice and (
                        outer in self.sets.reachable or item.choice not in self.sets.reachable
                    ):
                        self._places[item.choice].append((outer, rest))
                    rest = self._of_item(item).then(rest)

    def _update_follow(self, choice: Choice) -> bool:
        before = self.follow[choice]
        if choice is self.sets.skeleton.root:
            self.follow[choice] |= END_BIT
        for outer, rest in self._places[choice]:
            self.follow[choice] |= rest.reads | (rest.passes & self.follow[outer])
        return self.follow[choice] != before
