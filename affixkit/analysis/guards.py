"""What a sequence can do without passing a test that can fail: the measure of a guarded conflict."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.graphs import components
from affixkit.analysis.names import ERROR_BIT, Terminal
from affixkit.analysis.sets import Sets
from affixkit.analysis.skeleton import Choice, Item
from affixkit.analysis.traits import Traits

EVERY = -1


class Unguarded(NamedTuple):
    """The terminals that can be read first with no test in the way, and those before which it can end so."""

    reads: int
    passes: int


class Guards:
    def __init__(self, sets: Sets, traits: Traits) -> None:
        self.sets, self.traits = sets, traits
        self._choices: dict[Choice, Unguarded] = {}
        self._pending = components(sets.left_corner)

    def of(self, items: Iterable[Item]) -> Unguarded:
        corner = list(self.sets.corner(items))
        for item in corner:  # most grammars have no conflict, so this work waits until it is asked for
            while item.choice and item.choice not in self._choices:
                self._settle(next(self._pending))
        return self._sequence(corner)

    def _settle(self, component: set[Choice]) -> None:
        sets = self.sets
        for choice in component:  # until it is known better: a predicate is one test, and the rest has none
            sure = choice not in sets.predicates or not self.traits.can_fail(choice)
            reads = 0 if choice in sets.predicates and choice in sets.nullable else sets.first[choice]
            self._choices[choice] = Unguarded(reads * sure, EVERY * (sure and choice in sets.nullable))
        for choice in component:
            if choice not in sets.predicates or self.traits.can_fail(choice):
                reads = passes = 0
                for production in choice.productions:
                    unguarded = self._sequence(list(sets.corner(production.items)))
                    reads, passes = reads | unguarded.reads, passes | unguarded.passes
                self._choices[choice] = Unguarded(reads & ~ERROR_BIT if passes else reads, passes)

    def _sequence(self, corner: list[Item]) -> Unguarded:
        reads, passes = 0, EVERY
        for item in corner:
            meaning = item.meaning
            if isinstance(meaning, Choice):
                step = self._choices[meaning]
            elif isinstance(
                meaning, Terminal
            ):  # a look at the next terminal cannot fail on that very terminal
                step = Unguarded(0, meaning.bit) if item.peeks else Unguarded(meaning.bit, 0)
            elif isinstance(meaning, model.Primitive):
                sure = meaning.type in ("function", "action")
                step = Unguarded(ERROR_BIT, 0) if item.stops else Unguarded(0, EVERY * sure)
            else:
                step = Unguarded(
                    0, EVERY * (isinstance(item.origin, model.Equation) and not item.origin.negated)
                )
            reads |= passes & step.reads
            passes &= 0 if item.refutable else step.passes
        return Unguarded(reads, passes)
