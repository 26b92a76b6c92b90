"""Takes calls away: small rules are inlined, and a call that closes a cycle of last calls becomes a jump.

The latter is the swap of thesis 6.6. It lets a state machine of rules run for ever in constant space.
"""

from __future__ import annotations

from collections import Counter
from typing import cast

from alice.code.externals import TRANSPORT
from alice.code.graph import callees, components, splice, tidy
from alice.code.liveness import mentioned, window, written
from alice.code.operands import Destination, Operand, Slot
from alice.code.program import Program
from alice.code.rules import (
    ADDRESSES,
    FAILURE,
    IN,
    INOUT,
    NOWHERE,
    OUT,
    SUCCESS,
    Call,
    Goto,
    Node,
    Place,
    Rule,
)

_SMALL = 10  # nodes of a rule that is inlined everywhere
_SMALL_IN_LOOP = 24  # and where the call may be made many times
_SINGLE = 60  # and if it has one call
_LARGEST = 400  # nodes past which a rule takes in no more
_LARGEST_CYCLE = 4000
_DEEPEST = 50  # copies within each other, for each of which a place names its caller
_GROWTH = 1000  # nodes that copies may add to a program, and a tenth of its size; more would slow the build


class Inliner:
    def __init__(self, program: Program, sites: Counter[int]) -> None:
        self.program, self.sites = program, sites
        self.recursive: set[int] = set()
        self.depths: Counter[int] = Counter()  # of the copies in each rule
        self.budget = _GROWTH + sum(len(rule.nodes) for rule in program.rules.values()) // 10

    def improve(self, component: list[int]) -> None:
        rules = self.program.rules
        if len(component) > 1 or component[0] in callees(rules[component[0]], self.program):
            self._swap(component)
            edges = {r: [c for c in callees(rules[r], self.program) if c in component] for r in component}
            for cycle in components(component, edges.__getitem__):
                self.recursive.update(r for r in cycle if len(cycle) > 1 or r in edges[r])
        for number in component:
            rules[number] = self._inline(number)

    # ---- Inlining

    def _inline(self, number: int) -> Rule:
        rule = self.program.rules[number]
        body = _Body(rule)
        loop_start = 0 if number in self.recursive else _first_loop(rule)
        for label, node in enumerate(rule.nodes):
            if (
                not isinstance(node, Call)
                or not isinstance(node.callee, int)
                or node.callee in self.recursive
                or self.depths[node.callee] >= _DEEPEST
            ):
                continue
            callee = self.program.rules.get(node.callee)
            if callee is None or callee is rule or callee.signature.repeat or callee.signature.type == "exit":
                continue
            size, sites = len(callee.nodes), self.sites[node.callee]
            if sites == 1:
                most, growth = _SINGLE, 0
            else:
                most, growth = _SMALL_IN_LOOP if label >= loop_start else _SMALL, size - 1
            # A rule that is called from very many places would use up the budget by itself.
            affordable = growth * sites <= self.budget // 4 and len(body.nodes) + size <= _LARGEST
            if size <= 1 or (size <= most and affordable):
                self.budget -= max(growth, 0)
                self.depths[number] = max(self.depths[number], self.depths[node.callee] + 1)
                body.nodes[label] = Goto(body.inline(node, callee))
        return body.finish()

    # ---- Last calls

    def _swap(self, component: list[int]) -> None:
        rules = self.program.rules
        originals = {number: rules[number] for number in component}
        last_calls = {
            number: [
                n.callee for n in rule.nodes if isinstance(n, Call) and self._is_last(n, rule, originals)
            ]
            for number, rule in originals.items()
        }
        for cycle in components(
            component, lambda number: [r for r in last_calls[number] if isinstance(r, int)]
        ):
            if len(cycle) == 1 and cycle[0] not in last_calls[cycle[0]]:
                continue
            group = {number: originals[number] for number in cycle}
            size = sum(len(rule.nodes) for rule in group.values())
            inner = Counter(callee for number in cycle for callee in last_calls[number])
            entered = [number for number in cycle if self.sites[number] > inner[number]]
            for number in entered:
                fits = size * len(entered) <= _LARGEST_CYCLE or len(entered) == 1
                rules[number] = self._absorb(number, group if fits else {number: group[number]})

    def _is_last(self, call: Call, rule: Rule, group: dict[int, Rule]) -> bool:
        """The swap condition: the callee's results are the caller's, and so are the lists and files it
        gets.
        """
        callee = group.get(call.callee) if isinstance(call.callee, int) else None
        if callee is None or callee.signature.repeat or rule.signature.repeat:
            return False
        own, kinds = rule.signature, callee.signature.fixed
        return (
            call.yes == (NOWHERE if own.type == "exit" else SUCCESS)
            and call.no in (FAILURE, NOWHERE)
            and call.outputs == tuple((Slot(slot),) for slot in own.outputs)
            and [source for kind, source, _ in call.actuals(kinds) if kind in ADDRESSES] == _addresses(rule)
        )

    def _absorb(self, number: int, group: dict[int, Rule]) -> Rule:
        """One rule with a copy of each rule of the group, and jumps for the last calls among them."""
        first = group[number]
        body = _Body(first)
        copies: dict[int | str, tuple[int, list[Operand]]] = {
            number: (first.entry, [*map(Slot, range(first.slots))])
        }
        pending = [(first, 0)]
        for rule, start in pending:
            for label, original in enumerate(rule.nodes, start):
                call = body.nodes[label]
                if not (
                    isinstance(original, Call)
                    and isinstance(call, Call)
                    and self._is_last(original, rule, group)
                ):
                    continue
                assert isinstance(call.callee, int)
                callee = group[call.callee]
                if call.callee not in copies:
                    slots: list[Operand] = [body.fresh() for _ in range(callee.slots)]
                    for own, theirs in zip(_addresses(first), _addresses(callee), strict=True):
                        slots[theirs.number] = own
                    for mine, position in zip(first.signature.outputs, callee.signature.outputs, strict=True):
                        slots[position] = Slot(mine)
                    pending.append((callee, len(body.nodes)))
                    copies[call.callee] = splice(body.nodes, callee, slots, {}), slots
                entry, slots = copies[call.callee]
                actuals = zip(slots, call.actuals(callee.signature.fixed), strict=False)
                moves = [(source, slot) for slot, (kind, source, _) in actuals if kind in (IN, INOUT)]
                body.nodes[label] = Goto(body.move_all(moves, call.place, entry))
        return body.finish()


def _addresses(rule: Rule) -> list[Slot]:
    return [Slot(slot) for slot, kind in enumerate(rule.signature.fixed) if kind in ADDRESSES]


def _first_loop(rule: Rule) -> int:
    calls = enumerate(rule.nodes)
    heads = [t for label, n in calls if isinstance(n, Call) for t in (n.yes, n.no) if 0 <= t <= label]
    return min(heads, default=len(rule.nodes))


class _Body:
    """A rule that is being changed."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.nodes: list[Node] = list(rule.nodes)
        self.slots = rule.slots
        self.changed = False

    def finish(self) -> Rule:
        return tidy(self.rule, self.nodes, self.rule.entry, self.slots) if self.changed else self.rule

    def fresh(self) -> Slot:
        self.slots += 1
        return Slot(self.slots - 1)

    def move(self, source: Operand | None, destinations: tuple[Operand, ...], place: Place, then: int) -> int:
        if source is None or not destinations or destinations == (source,):
            return then
        self.nodes.append(
            Call(TRANSPORT, (source,), (cast("tuple[Destination, ...]", destinations),), place, then)
        )
        return len(self.nodes) - 1

    def move_all(self, moves: list[tuple[Operand | None, Operand]], place: Place, then: int) -> int:
        """As if at once: a target that a later source needs is set last, from a copy."""
        self.changed = True
        early: list[tuple[Operand | None, Operand]] = []
        late: list[tuple[Operand | None, Operand]] = []
        for index, (source, target) in enumerate(moves):
            needed = any(mentioned(target) & mentioned(later or 0) for later, _ in moves[index + 1 :])
            first = self.fresh() if needed and source != target else target
            early.append((source, first))
            late.append((first, target))
        for source, target in reversed(early + late):
            then = self.move(source, (target,), place, then)
        return then

    def inline(self, call: Call, callee: Rule) -> int:
        self.changed = True
        actuals = list(call.actuals(callee.signature.fixed))
        changes, volatile = written(callee), window(self.rule)
        slots: list[Operand] = []
        entering: list[tuple[Operand | None, Operand]] = []
        leaving = []
        for number, (kind, source, destinations) in enumerate(actuals):
            unchanged = kind == IN and not changes >> number & 1 and isinstance(source, (int, Slot))
            if source is not None and (kind in ADDRESSES or unchanged):
                slots.append(source)
                continue
            # A result can be built in the caller's own slot, if no failure or other affix could tell.
            others = [part for n, (_, s, d) in enumerate(actuals) if n != number for part in (s or 0, *d)]
            target = destinations[0] if len(destinations) == 1 else 0
            direct = (
                isinstance(target, Slot)
                and not callee.signature.can_fail
                and (kind == OUT or source == target)
            )
            if direct and not any(
                mentioned(target) & (volatile | mentioned(other)) for other in [0, *others]
            ):
                slots.append(target)
                continue
            slots.append(self.fresh())
            if kind != OUT:
                entering.append((source, slots[-1]))
            leaving.append((slots[-1], destinations))
        slots += [self.fresh() for _ in range(len(slots), callee.slots)]
        success = call.yes
        for slot, destinations in reversed(leaving):
            success = self.move(slot, destinations, call.place, success)
        start = len(self.nodes)
        entry = splice(self.nodes, callee, slots, {SUCCESS: success, FAILURE: call.no})

        def within(place: Place) -> Place:
            return Place(*place[:-1], within(place.caller) if place.caller else call.place)

        self.nodes[start:] = [
            n if isinstance(n, Goto) else n._replace(place=within(n.place)) for n in self.nodes[start:]
        ]
        for source, slot in reversed(entering):
            entry = self.move(source, (slot,), call.place, entry)
        return entry
