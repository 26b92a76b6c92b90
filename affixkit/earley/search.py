"""Finds the preferred derivation whose affixes work out, among those in the chart.

The search goes top down and from left to right, as affixes flow, and tries earlier alternatives first. It
takes only steps from which the chart can finish the parse, so it backs up only when a condition fails. With

    text: part + INT, INT = 2, "a"*.      part + INT>: "a", INT = 1; "a", "a", INT = 2.

on `a a`, it asks `part` for one derivation, which the equation refuses, and then for the next.

The results of a choice at a place are kept and told apart by their values, so backing up takes polynomial
time as long as the values are few. Searches are generators that one loop drives: depth costs no stack.
"""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterator
from typing import Any, NamedTuple

from affixkit import model
from affixkit.analysis.syntax.skeleton import Choice, Item, Shape
from affixkit.earley.budget import STEP, Budget
from affixkit.earley.chart import ERROR, Chart, Slot
from affixkit.earley.derivations import Derivation, Trace, hashable
from affixkit.earley.evaluator import Evaluator
from affixkit.earley.expressions import Values
from affixkit.runtime.run import Condition, Rejection, explain

_FREE_CALLS = 20  # of rules and their parts, for each terminal
_COLLECTING = (Shape.OPTION, Shape.LOOP, Shape.PLUS)


class _Stream:
    """The derivations of a choice from one place, as far as they have been asked for."""

    __slots__ = ("found", "given", "running", "search")

    def __init__(self, given: Values) -> None:
        self.search: _Searching | None = None  # while there may be more
        self.given = given  # kept alive, as the stream is known by their identities
        self.found: list[Derivation] = []
        self.running = False


_Searching = Generator[_Stream | Derivation, None, None]  # it asks a stream for more, or has found one more


class _Point:
    """A way to a slot and a place. It is taken up again for each derivation of the slot's item."""

    __slots__ = ("at", "ending", "rounds", "slot", "stream", "taken", "trace", "values")

    def __init__(
        self, slot: Slot, at: int, values: Values, trace: Trace, rounds: Trace, ending: bool = False
    ) -> None:
        self.slot, self.at, self.values, self.trace = slot, at, values, trace
        self.rounds = rounds  # of a repetition whose values are collected
        self.stream: _Stream | None = None  # of its item, while that may have more derivations
        self.taken = 0  # from the stream
        self.ending = ending  # all that is left to try is to end the choice here


class Failure(NamedTuple):
    """The greater says more: an `error` more than a failed test, and then the later one."""

    is_error: bool
    at: int


class Search:
    """With `twice`, two derivations with equal values both count, so that an ambiguity shows."""

    def __init__(self, chart: Chart, evaluator: Evaluator, budget: Budget, twice: bool) -> None:
        self.chart, self.evaluator, self.run, self.budget = chart, evaluator, evaluator.run, budget
        self.copies = 2 if twice else 1
        self.free_calls = _FREE_CALLS * len(chart.links)
        self.streams: dict[Hashable, _Stream] = {}
        self.furthest = Failure(False, -1)
        self.rejection: Rejection | None = None

    def derivations(self, values: Values) -> Iterator[Derivation]:
        root = self._stream(self.chart.root, 0, (self.chart.stop,), values)
        while root.search:
            known = len(root.found)
            active = [root]
            while active:
                stream = active[-1]
                stream.running = True
                asked = next(stream.search, None) if stream.search else None
                if isinstance(asked, _Stream):
                    active.append(asked)
                    continue
                active.pop().running = False
                if asked is None:
                    stream.search = None
            yield from root.found[known:]

    def _stream(self, choice: Choice, start: int, ends: tuple[int, ...], values: Values) -> _Stream:
        key: tuple[Any, ...] = choice, start, ends
        if values:
            key += tuple([value if type(value) in (int, str) else (id(value),) for value in values.values()])
        stream = self.streams.get(key)
        if stream is None:
            stream = self.streams[key] = _Stream(values)
            stream.search = self._search(choice, start, ends, values, stream.found)
        self.free_calls -= 1
        if self.free_calls < 0:
            self.budget.spend(STEP)
        return stream

    def _search(
        self, choice: Choice, start: int, ends: tuple[int, ...], given: Values, found: list[Derivation]
    ) -> _Searching:
        """It ends as soon as nothing is left to try, so a text with one reading keeps no search alive."""
        evaluator, ways = self.evaluator, self.chart.ways(choice, start, ends)
        pending = [
            _Point(slot, start, given, None, None)
            for slot in reversed(self.chart.slots.starts[choice])
            if (slot, start) in ways or slot.kind == ERROR
        ]
        seen: dict[Hashable, Any] = {}
        while pending:
            point = pending.pop()
            slot, at, item = point.slot, point.at, point.slot.item
            if point.stream is None and not point.ending:
                if (slot.silent or slot.kind == ERROR) and not self._pass_silent(point, start):
                    continue
                if item is not None and (onward := ways[slot, at]):
                    if slot.inner is None:
                        self._read(point, item, start, pending)
                        continue
                    entering = evaluator.entering(item, slot.inner, point.values)
                    point.stream = self._stream(slot.inner, at, tuple(onward), entering)
                    if slot.can_end and at in ends:  # a repetition goes on before it ends
                        pending.append(_Point(slot, at, point.values, point.trace, point.rounds, ending=True))
            if stream := point.stream:
                if point.taken == len(stream.found) and stream.search and not stream.running:
                    yield stream
                self._take(point, stream, start, pending, seen)
            elif slot.can_end and at in ends:
                if choice.shape in _COLLECTING:
                    results = _collected(choice, point.rounds)
                else:
                    results = tuple([point.values[name] for name in choice.gives])
                if self._is_new(seen, at, results):
                    found.append(Derivation(at, results, choice, start, point.values, point.trace))
                    if pending:
                        yield found[-1]

    def _read(self, point: _Point, item: Item, start: int, pending: list[_Point]) -> None:
        reached = self.evaluator.receiving(item, [self.run.tokens.texts[point.at]], point.values)
        if reached is None:
            self._note(item, point.slot.choice, start, point.at + 1, point.values)
        else:
            pending.append(_Point(point.slot.following, point.at + 1, reached, point.trace, point.rounds))

    def _take(
        self, point: _Point, stream: _Stream, start: int, pending: list[_Point], seen: dict[Hashable, Any]
    ) -> None:
        """Go on with the next derivation of the item."""
        slot, rounds = point.slot, point.rounds
        assert slot.item is not None and slot.inner is not None
        if point.taken == len(stream.found):
            return
        inner = stream.found[point.taken]
        if point.taken:
            self.budget.spend(STEP)
        point.taken += 1
        if stream.search or point.taken < len(stream.found):
            pending.append(point)
        reached: Values | None = point.values
        if slot.choice.shape not in _COLLECTING:
            reached = self.evaluator.leaving(slot.item, slot.inner, inner.results, point.values)
        elif slot.choice.gives:
            rounds = rounds, inner
        if reached is None:
            self._note(slot.item, slot.choice, start, inner.end, point.values)
        elif rounds or self._is_new(seen, (slot, inner.end), reached):
            pending.append(_Point(slot.following, inner.end, reached, (point.trace, inner), rounds))

    def _is_new(self, seen: dict[Hashable, Any], where: Hashable, values: Values | tuple[Any, ...]) -> bool:
        """Hashing values is dear, so it waits until a place is reached a second time."""
        if where not in seen:
            seen[where] = [values]
            return True
        if isinstance(first := seen[where], list):
            seen[where] = {_key(first[0]): first}
        alike = seen[where].setdefault(_key(values), [])
        if len(alike) == self.copies:
            return False
        alike.append(values)
        return True

    def _pass_silent(self, point: _Point, start: int) -> bool:
        """Carry out the members that read nothing; False if one fails."""
        slot, evaluator, output = point.slot, self.evaluator, self.run.output
        evaluator.at = point.at
        output.clear()
        for item in [*slot.silent, slot.item] if slot.item and slot.item.stops else slot.silent:
            try:
                reached = evaluator.carry_out(item, point.values)
            except Rejection as rejection:
                if Failure(True, point.at) > self.furthest:
                    self.furthest, self.rejection = Failure(True, point.at), rejection
                return False
            if reached is None:
                self._note(item, slot.choice, start, point.at, point.values)
                return False
            point.values = reached
        if output:
            point.trace = point.trace, "".join(output)
        return True

    def _note(self, item: Item, choice: Choice, start: int, at: int, values: Values) -> None:
        if Failure(False, at) > self.furthest:
            names = tuple(dict.fromkeys(n for n in map(str, model.variables([item.origin])) if n in values))
            condition = Condition(choice.rule.name, str(item.origin), names, at > start)
            self.furthest = Failure(False, at)
            self.rejection = explain(self.run.tokens, at, (), condition, [values[name] for name in names])


def _key(values: Values | tuple[Any, ...]) -> Hashable:
    return hashable(tuple(values.values()) if isinstance(values, dict) else values)


def _collected(choice: Choice, rounds: Trace) -> tuple[Any, ...]:
    results = []
    while rounds:
        rounds, inner = rounds
        results.append(inner.results)
    positions = [choice.body.gives.index(name[:-1]) for name in choice.gives]
    return tuple(tuple(each[position] for each in reversed(results)) for position in positions)
