"""Earley's recogniser, with one terminal of look-ahead and links from which derivations can be read off.

See Earley, "An efficient context-free parsing algorithm", 1970. For `sum: sum, "+", "n"; "n".` on `n + n`,
the last column has the slot after the second "n", with origin 0 and a link to 2, where that "n" began.

Each choice is a small automaton of slots. A repetition is a slot that leads back to itself, so a long list
costs no more than its items. Members that read nothing are passed over, for the search to judge.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.names import END_BIT, ERROR_BIT, EVERY
from affixkit.analysis.syntax.skeleton import Choice, Item, Shape
from affixkit.earley.budget import Budget
from affixkit.runtime.scanner import END

ERROR = "\0error"  # the kind of terminal that `error` reads, which no token can be named


class Slot:
    """A place in a choice: `silent` members come first, and then `item`, which leads to `following`.

    A slot without an item ends its choice; the one of a repetition `can_end` it or go on.
    """

    __slots__ = (
        "allowed",
        "can_end",
        "choice",
        "following",
        "inner",
        "item",
        "kind",
        "number",
        "previous",
        "silent",
    )

    def __init__(self, choice: Choice, number: int) -> None:
        self.choice, self.number = choice, number
        self.silent: list[Item] = []
        self.item: Item | None = None
        self.inner: Choice | None = None
        self.kind: str | None = None
        self.following = self.previous = self
        self.can_end = False
        self.allowed = 0  # the terminals that can be next here


class Slots:
    def __init__(self, analysis: Analysis) -> None:
        self.sets = sets = analysis.sets
        self.bits = {terminal.kind: terminal.bit for terminal in analysis.names.terminals[2:]} | {
            END: END_BIT,
            ERROR: ERROR_BIT,
        }
        self.size = 0
        self.starts: dict[Choice, list[Slot]] = {}
        self.finals: dict[Choice, list[Slot]] = {}
        for choice in analysis.skeleton.choices:
            if choice in sets.reachable and (
                choice not in sets.predicates or choice is analysis.skeleton.root
            ):
                self._add(choice)

    def _slot(self, choice: Choice) -> Slot:
        self.size += 1
        return Slot(choice, self.size - 1)

    def _add(self, choice: Choice) -> None:
        repeats = choice.shape in (Shape.LOOP, Shape.PLUS)
        bodies = (
            [choice.productions[0].items[:1]]
            if repeats
            else [production.items for production in choice.productions]
        )
        chains = [self._chain(choice, items) for items in bodies]
        self.starts[choice], self.finals[choice] = (
            [first for first, _ in chains],
            [last for _, last in chains],
        )
        if repeats:
            first, again = chains[0]
            again.item, again.inner = first.item, first.inner
            again.allowed |= first.allowed
            if choice.shape is Shape.LOOP:  # whose first round is like any other
                self.starts[choice], again.previous = [again], again

    def _chain(self, choice: Choice, items: list[Item]) -> tuple[Slot, Slot]:
        sets = self.sets
        first = slot = self._slot(choice)
        for index, item in enumerate([*items, None]):
            if not slot.silent:
                bits, empty = sets.first_of(items[index:])
                slot.allowed = bits | sets.follow[choice] if empty else bits
            if item is None:
                slot.can_end = True
            elif not (item.reads or item.stops or (item.choice and item.choice not in sets.predicates)):
                slot.silent.append(item)
                if item.choice and item.choice not in sets.nullable:  # a predicate that always stops
                    slot.allowed = EVERY
            else:
                slot.item, slot.inner = item, item.choice
                if item.reads:
                    slot.kind = item.reads.kind
                elif item.stops:
                    slot.kind = ERROR
                slot.following = self._slot(choice)
                slot.following.previous, slot = slot, slot.following
        return first, slot


class Chart:
    """`links[end]` has, for a slot and the origin of its choice, the places where its last item began.

    With `open_end`, whatever is still wanted at the end of the terminals counts as read.
    """

    def __init__(
        self, slots: Slots, root: Choice, kinds: list[str], budget: Budget, open_end: bool = False
    ) -> None:
        self.slots, self.root, self.kinds, self._budget = slots, root, kinds, budget
        self.links: list[dict[int, Sequence[int]]] = []
        self._waiting: list[dict[Choice, list[tuple[Slot, int]]]] = []
        self._predictions: dict[tuple[Choice, int], list[Slot]] = {}
        self.expected: list[str] = []
        arrived: list[tuple[Slot, int]] = []
        for at, kind in enumerate(kinds):
            last = open_end and kind == END
            scanned = self._column(at, arrived, EVERY if last else slots.bits.get(kind, 0), last)
            if not scanned:
                break
            arrived = scanned
        self.stop = at
        self.accepts = kind == END and bool(self.ends(root, 0, at))
        if not self.accepts:  # look again without the look-ahead, for all that could have come
            del self.links[at:], self._waiting[at:]
            self._column(at, arrived, EVERY, False)
            if self.ends(root, 0, at):
                self.expected.append(END)

    def ends(self, choice: Choice, origin: int, end: int) -> list[Slot]:
        """The slots at which a choice that began at `origin` can end at `end`."""
        links, key = self.links[end], origin * self.slots.size
        return [slot for slot in self.slots.finals[choice] if key + slot.number in links]

    def ways(self, choice: Choice, start: int, ends: tuple[int, ...]) -> dict[tuple[Slot, int], list[int]]:
        """For each slot and place from which a choice can reach one of `ends`: where its item can end."""
        key = start * self.slots.size
        ways: dict[tuple[Slot, int], list[int]] = {
            (slot, end): [] for end in ends for slot in self.ends(choice, start, end)
        }
        pending = list(ways)
        for slot, end in pending:
            repeats = slot.following is slot and slot.item is not None
            for middle in self.links[end][key + slot.number]:
                before = slot if repeats and middle > start else slot.previous
                if (before, middle) not in ways:
                    ways[before, middle] = []
                    pending.append((before, middle))
                is_empty_round = repeats and before is slot and middle == end
                if not is_empty_round:
                    ways[before, middle].append(end)
        return ways

    def _column(
        self, at: int, arrived: list[tuple[Slot, int]], ahead: int, skips: bool
    ) -> list[tuple[Slot, int]]:
        size, starts, predictions, every_waiting = (
            self.slots.size,
            self.slots.starts,
            self._predictions,
            self._waiting,
        )
        kind, looking = self.kinds[at], ahead == EVERY
        links: dict[int, Any] = {}  # nearly all are tuples, which the garbage collector soon leaves alone
        waiting: dict[Choice, list[tuple[Slot, int]]] = {}
        self.links.append(links)
        every_waiting.append(waiting)
        agenda = [(slot, origin) for slot, origin in arrived if slot.allowed & ahead]
        for slot, origin in agenda:
            links[origin * size + slot.number] = (at - 1,)
        ended: set[tuple[Choice, int]] = set()
        scanned = []

        def predict(choice: Choice) -> None:
            firsts = predictions.get((choice, ahead))
            if firsts is None:
                firsts = predictions[choice, ahead] = [
                    slot for slot in starts[choice] if slot.allowed & ahead or looking
                ]
            for slot in firsts:
                links[at * size + slot.number] = ()
                agenda.append((slot, at))

        def advance(slot: Slot, origin: int, middle: int) -> None:
            if slot.allowed & ahead or looking:
                key = origin * size + slot.number
                if key not in links:
                    links[key] = (middle,)
                    agenda.append((slot, origin))
                elif isinstance(links[key], list):
                    links[key].append(middle)
                else:
                    links[key] = [*links[key], middle]

        if at == 0:
            waiting[self.root] = []
            predict(self.root)
        for slot, origin in agenda:
            inner = slot.inner
            if skips and slot.item and slot.following is not slot:
                advance(slot.following, origin, at)
            elif inner is not None:
                if inner not in waiting:
                    waiting[inner] = []
                    predict(inner)
                waiting[inner].append((slot.following, origin))
                if (inner, at) in ended:
                    advance(slot.following, origin, at)
            elif slot.kind == kind:
                scanned.append((slot.following, origin))
            if looking and slot.kind:
                self.expected.append(slot.kind)
            if slot.can_end and (slot.choice, origin) not in ended:
                ended.add((slot.choice, origin))
                for following, outer in every_waiting[origin][slot.choice]:
                    advance(following, outer, origin)
        if len(links) > size:  # more than any column has in which each slot has one origin
            self._budget.spend(sum(map(len, links.values())))
        return scanned
