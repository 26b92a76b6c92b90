"""Finds the preferred derivation whose affixes work out, among those in the chart.

The search goes top down and from left to right, as affixes flow, and tries earlier alternatives first. It
takes only steps from which the chart can finish the parse, so it backs up only when a condition fails.
The results of a choice at a place are kept and told apart by their values, so backing up takes polynomial
time as long as the values are few. Searches are generators that one loop drives: depth costs no stack.
"""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterator
from typing import Any, NamedTuple

from affixkit import model
from affixkit.analysis.skeleton import Choice, Item, Shape
from affixkit.earley.chart import ERROR, Chart, Slot
from affixkit.earley.evaluator import Evaluator, Values, matched
from affixkit.runtime.run import MOST_STEPS, Condition, Node, Rejection, explain
from affixkit.support.diagnostics import SearchLimitError

Trace = tuple[Any, Any] | None  # what came before, and then a produced text or a Derivation


class Derivation(NamedTuple):
    end: int
    results: tuple[Any, ...]
    choice: Choice
    start: int
    values: Values
    trace: Trace


class _Stream:
    """The derivations of a choice from one place, as far as they have been asked for."""

    __slots__ = ("found", "given", "running", "search")

    def __init__(self, search: _Search, given: Values) -> None:
        self.search: _Search | None = search
        self.given = given  # kept alive, as the stream is known by their identities
        self.found: list[Derivation] = []
        self.running = False


_Search = Generator[_Stream | Derivation, None, None]
_State = tuple[Slot, int, Values, Trace, Any, _Stream | None, int]


class Search:
    """With `twice`, two derivations with equal values both count, so that an ambiguity shows."""

    def __init__(
        self, chart: Chart, evaluator: Evaluator, twice: bool = False, most_steps: int = MOST_STEPS
    ) -> None:
        self.chart, self.evaluator, self.run = chart, evaluator, evaluator.run
        self.copies, self.most_steps, self.steps = 1 + twice, most_steps, 0
        self.streams: dict[Hashable, _Stream] = {}
        self.furthest: tuple[bool, int] = False, -1  # an `error` says more than a failed test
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
                else:
                    stream.found.append(asked)
            yield from root.found[known:]

    def _stream(self, choice: Choice, start: int, ends: tuple[int, ...], values: Values) -> _Stream:
        key = (
            choice,
            start,
            ends,
            *(value if type(value) in (int, str) else (id(value),) for value in values.values()),
        )
        stream = self.streams.get(key)
        if stream is None:
            stream = self.streams[key] = _Stream(self._search(choice, start, ends, values), values)
            if len(self.streams) > self.most_steps + 20 * len(self.chart.links):
                self._give_up()
        return stream

    def _give_up(self) -> None:
        raise SearchLimitError(
            f"undecided: the parser gave up after {self.most_steps:,} steps; raise --max-steps"
        )

    def _ways(self, choice: Choice, start: int, ends: tuple[int, ...]) -> dict[tuple[Slot, int], list[int]]:
        """For each slot and place from which the choice can reach one of `ends`: where its item can end."""
        chart, key = self.chart, start * self.chart.automata.size
        ways: dict[tuple[Slot, int], list[int]] = {
            (s, end): [] for end in ends for s in chart.ends(choice, start, end)
        }
        pending = list(ways)
        for slot, end in pending:
            for middle in chart.links[end][key + slot.number]:
                node = (
                    slot if slot.following is slot and slot.item and middle > start else slot.previous,
                    middle,
                )
                if node not in ways:
                    ways[node] = []
                    pending.append(node)
                if middle < end or slot.following is not slot or not slot.item or node[0] is not slot:
                    ways[node].append(end)
        return ways

    def _search(self, choice: Choice, start: int, ends: tuple[int, ...], given: Values) -> _Search:
        evaluator, texts = self.evaluator, self.run.tokens.texts
        ways = self._ways(choice, start, ends)
        collects = choice.shape in (Shape.OPTION, Shape.LOOP, Shape.PLUS)
        starts = self.chart.automata.starts[choice]
        pending: list[_State] = [
            (slot, start, given, None, None, None, 0)
            for slot in reversed(starts)
            if (slot, start) in ways or slot.kind == ERROR
        ]
        seen: dict[Hashable, Any] = {}
        while pending:
            slot, at, values, trace, rounds, stream, index = pending.pop()
            item = slot.item
            reached: Values | None = values
            if stream is not None:
                assert item is not None and slot.inner is not None
                if index == len(stream.found) and stream.search and not stream.running:
                    yield stream
                if index < len(stream.found):
                    pending.append((slot, at, values, trace, rounds, stream, index + 1))
                    inner = stream.found[index]
                    if collects:
                        rounds = (rounds, inner) if choice.gives else None
                    else:
                        reached = evaluator.leaving(item, slot.inner, inner.results, values)
                    if reached is None:
                        self._note(item, choice, start, inner.end, values)
                    elif rounds or self._is_new(seen, (slot, inner.end), reached):
                        pending.append((slot.following, inner.end, reached, (trace, inner), rounds, None, 0))
                else:
                    self.steps += 1
                    if self.steps > self.most_steps:
                        self._give_up()
                continue
            if slot.silent or slot.kind == ERROR:
                reached, trace = self._silent(slot, start, at, values, trace)
                if reached is None:
                    continue
                values = reached
            if index == 0 and item is not None and (onward := ways[slot, at]):
                if slot.can_end:  # a repetition goes on before it ends
                    pending.append((slot, at, values, trace, rounds, None, 1))
                if slot.inner is not None:
                    stream = self._stream(
                        slot.inner, at, tuple(onward), evaluator.entering(item, slot.inner, values)
                    )
                    pending.append((slot, at, values, trace, rounds, stream, 0))
                elif (reached := matched(item.outputs, [texts[at]], values)) is not None:
                    pending.append((slot.following, at + 1, reached, trace, rounds, None, 0))
                else:
                    self._note(item, choice, start, at + 1, values)
            elif slot.can_end and at in ends:
                results = (
                    _collected(choice, rounds) if collects else tuple([values[name] for name in choice.gives])
                )
                if self._is_new(seen, at, results):
                    yield Derivation(at, results, choice, start, values, trace)

    def _is_new(self, seen: dict[Hashable, Any], where: Hashable, values: Any) -> bool:
        """Hashing values is dear, so it waits until a place is reached a second time."""
        if where not in seen:
            seen[where] = [values]
            return True
        if isinstance(first := seen[where], list):
            seen[where] = {_key(first[0]): (1, first[0])}
        times, _ = seen[where].get(key := _key(values), (0, None))
        seen[where][key] = times + 1, values
        return bool(times < self.copies)

    def _silent(
        self, slot: Slot, start: int, at: int, values: Values, trace: Trace
    ) -> tuple[Values | None, Trace]:
        evaluator, output = self.evaluator, self.run.output
        evaluator.at = at
        output.clear()
        for item in [*slot.silent, slot.item] if slot.item and slot.item.stops else slot.silent:
            try:
                reached = evaluator.carry_out(item, values)
            except Rejection as rejection:
                if (True, at) > self.furthest:
                    self.furthest, self.rejection = (True, at), rejection
                return None, None
            if reached is None:
                self._note(item, slot.choice, start, at, values)
                return None, None
            values = reached
        return values, (trace, "".join(output)) if output else trace

    def _note(self, item: Item, choice: Choice, start: int, at: int, values: Values) -> None:
        if (False, at) > self.furthest:
            known = {
                name: values[name] for name in map(str, model.variables([item.origin])) if name in values
            }
            condition = Condition(choice.rule.name, str(item.origin), tuple(known), at > start)
            self.furthest, self.rejection = (
                (False, at),
                explain(self.run.tokens, at, (), condition, [*known.values()]),
            )


def _key(values: Any) -> Hashable:
    items: tuple[Any, ...] = tuple(values.values()) if isinstance(values, dict) else values
    try:
        hash(items)
    except TypeError:
        return tuple(map(id, items))
    return items


def _collected(choice: Choice, rounds: Any) -> tuple[Any, ...]:
    results = []
    while rounds:
        rounds, inner = rounds
        results.append(inner.results)
    positions = [choice.body.gives.index(name[:-1]) for name in choice.gives]
    return tuple(tuple(each[position] for each in reversed(results)) for position in positions)


def unfold(derivation: Derivation, tree: bool) -> tuple[str, Node | None]:
    """Its output, and if asked its parse tree. Traces run backward, so both are made from the end."""
    output: list[str] = []
    top: list[Node] = []
    lists = [top]
    pending: list[tuple[Trace, list[Node]]] = [((None, derivation), top)]
    while pending:
        trace, siblings = pending.pop()
        if trace is None:
            continue
        pending.append((trace[0], siblings))
        event = trace[1]
        if isinstance(event, str):
            output.append(event)
            continue
        if tree and event.choice.shape is Shape.RULE:
            rule, children = event.choice.rule, list[Node]()
            siblings.append(
                (
                    rule.name,
                    tuple(event.values[f.variable.name] for f in rule.formals),
                    event.start,
                    event.end,
                    children,
                )
            )
            lists.append(siblings := children)
        pending.append((event.trace, siblings))
    for children in lists:
        children.reverse()
    return "".join(reversed(output)), top[0] if top else None
