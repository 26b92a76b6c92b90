"""What a sequence can do without passing a test that can fail: the measure of a guarded conflict.

`less + INT + 9, "a"` can do nothing without passing its test, so a later alternative may begin with "a" too.
A look at the next terminal cannot fail on that very terminal, so `&"a", "a"` is not guarded.
"""

from __future__ import annotations

from collections.abc import Iterable

from affixkit import model
from affixkit.analysis.affixes.traits import Traits
from affixkit.analysis.ll1.lookahead import EMPTY, Opening, opening_of, regardless_of_peeks
from affixkit.analysis.syntax.graphs import components
from affixkit.analysis.syntax.sets import Sets
from affixkit.analysis.syntax.skeleton import Choice, Item


class Guards:
    def __init__(self, sets: Sets, traits: Traits) -> None:
        self.sets, self.traits = sets, traits
        self._choices: dict[Choice, Opening] = {}
        self._pending = components(sets.left_corner)

    def unguarded(self, items: Iterable[Item]) -> Opening:
        corner = list(self.sets.corner(items))
        for item in corner:  # most grammars have no conflict, so this work waits until it is asked for
            while item.choice and item.choice not in self._choices:
                self._settle(next(self._pending))
        return self._sequence(corner)

    def _settle(self, component: set[Choice]) -> None:
        for choice in component:
            self._choices[choice] = self._supposed(choice)
        for choice in component:
            if choice not in self.sets.predicates or self.traits.can_fail(choice):
                whole = Opening()
                for production in choice.productions:
                    whole = whole.or_else(self._sequence(self.sets.corner(production.items)))
                self._choices[choice] = whole._replace(stops=0) if whole.passes else whole

    def _supposed(self, choice: Choice) -> Opening:
        """Until it is known better, a predicate is at most one test, and any other choice has none."""
        if choice in self.sets.predicates:
            if self.traits.can_fail(choice):
                return Opening()
            if choice in self.sets.nullable:
                return EMPTY
        return regardless_of_peeks(self.sets, choice)

    def _sequence(self, corner: Iterable[Item]) -> Opening:
        whole = EMPTY
        for item in corner:
            whole = whole.then(self._choices[item.choice] if item.choice else opening_of(item))
            if item.refutable or _is_test(item):
                whole = whole._replace(passes=0)
        return whole


def _is_test(item: Item) -> bool:
    if isinstance(item.meaning, model.Primitive):
        return item.meaning.type in ("question", "predicate")
    if isinstance(item.origin, model.Equation):
        return item.origin.negated
    return item.meaning is None
