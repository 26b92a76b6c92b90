"""Sets of places in a network, and the moves between them. Each is worked out once, when it is first needed.

A *core* holds the places of those Earley items that have one origin, as a state of an LR(0) automaton does
(Aycock and Horspool, "Practical Earley parsing", 2002). For `s: "a", [s].` the core after "a" has the fork,
the call of `s` and the end: it awaits `s`, and has completed `s`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from affixkit.runtime.ahead.network import CALLS, ENDS, FORKS, PEEKS, READS, REPEATS, Syntax

Symbol = str | int  # a terminal's kind, or a machine


class _Waiters(dict[Symbol, frozenset[int]]):
    """For a symbol, the places that wait for it."""

    def __init__(self, over: dict[Symbol, list[tuple[int, int]]]) -> None:
        self._over = over

    def __missing__(self, symbol: Symbol) -> frozenset[int]:
        self[symbol] = places = frozenset([source for source, _ in self._over.get(symbol, ())])
        return places


class Edges:
    """A network as it is followed in one direction. Forward, peeks are passed like any other test."""

    def __init__(self, syntax: Syntax, backward: bool) -> None:
        self.free: dict[int, list[int]] = {}  # from a place to those that it reaches without reading
        self.symbols: dict[int, list[Symbol]] = {}  # that a place waits for
        self.over: dict[Symbol, list[tuple[int, int]]] = {}  # the source and the target
        self.callees: dict[int, list[int]] = {}
        self.calls: list[tuple[int, int, int]] = []  # that may be empty: the source, the machine, the target
        self.peeks: list[tuple[int, frozenset[str], int]] = []
        self.machine_of: list[int] = []
        self._sources: dict[int, list[int]] = {}  # of the edges that read no terminal
        self._add(syntax, backward)
        ends = [(m.end, m.start) if backward else (m.start, m.end) for m in syntax.machines]
        self.starts = [start for start, _ in ends]
        self.ends = [final for _, final in ends]
        self.finals = {final: machine for machine, final in enumerate(self.ends)}
        self.unenclosed = _reached(self.finals, self._sources)  # calls alone lead from these to a final
        signposts = syntax.signposts.items() if backward else ()
        self.signposts = {place: (1 << bit, each.better) for bit, (place, each) in enumerate(signposts)}
        # The keys once more: two sets are intersected much faster than a set and a dictionary.
        self.waiting, self._calling = frozenset(self.symbols), frozenset(self.callees)
        self._final, self._posted = frozenset(self.finals), frozenset(self.signposts)
        self.waiting_for = _Waiters(self.over)
        self._awaited: dict[frozenset[int], frozenset[int]] = {}  # by the places that call

    def _add(self, syntax: Syntax, backward: bool) -> None:
        machine = 0
        for number, (action, symbol, targets) in enumerate(syntax.places):
            if action == ENDS:  # which is the first place of its machine
                machine = symbol
            self.machine_of.append(machine)
            for following in targets:
                source, target = (following, number) if backward else (number, following)
                if action == FORKS or (action == PEEKS and not backward):
                    self.free.setdefault(source, []).append(target)
                elif action == PEEKS:
                    self.peeks.append((source, frozenset(symbol), target))
                else:
                    self.symbols.setdefault(source, []).append(symbol)
                    self.over.setdefault(symbol, []).append((source, target))
                if action != READS:
                    self._sources.setdefault(target, []).append(source)
                if action in (CALLS, REPEATS):
                    self.callees.setdefault(source, []).append(symbol)
                if action == CALLS:
                    self.calls.append((source, symbol, target))

    def symbols_of(self, places: frozenset[int]) -> set[Symbol]:
        return set().union(*map(self.symbols.__getitem__, self.waiting & places))

    def awaited_in(self, places: frozenset[int]) -> frozenset[int]:
        calling = self._calling & places
        if calling not in self._awaited:
            self._awaited[calling] = frozenset().union(*map(self.callees.__getitem__, calling))
        return self._awaited[calling]

    def completed_in(self, places: frozenset[int]) -> tuple[int, ...]:
        return tuple(map(self.finals.__getitem__, self._final & places))

    def signposts_in(self, places: frozenset[int]) -> int:
        """A bit for each one that a preferred derivation may come by."""
        bits = 0
        for place in self._posted & places:
            bit, better = self.signposts[place]
            if places.isdisjoint(better):
                bits |= bit
        return bits


def _reached(places: Iterable[int], edges: dict[int, list[int]]) -> set[int]:
    found = set(places)
    pending = list(found)
    for place in pending:
        for target in edges.get(place, ()):
            if target not in found:
                found.add(target)
                pending.append(target)
    return found


class _Closures(dict[int, frozenset[int]]):
    """For a place or machine: itself, and all that these edges lead to from there."""

    def __init__(self, edges: dict[int, list[int]]) -> None:
        self._edges = edges

    def __missing__(self, start: int) -> frozenset[int]:
        self[start] = closure = frozenset(_reached([start], self._edges))
        return closure


class Core:
    """One that `is_enclosed` must read a terminal of its own before it can end."""

    __slots__ = ("_edges", "awaited", "completed", "is_enclosed", "places", "signposts", "steps", "waits")

    def __init__(self, places: frozenset[int], edges: Edges) -> None:
        self.places, self._edges, self.signposts = places, edges, edges.signposts_in(places)
        self.waits = not places.isdisjoint(edges.waiting)  # for any symbol
        self.awaited = edges.awaited_in(places)
        self.completed = edges.completed_in(places)
        self.is_enclosed = places.isdisjoint(edges.unenclosed)
        self.steps: dict[Any, Core] = {}  # for `Cores` to remember

    @property
    def symbols(self) -> set[Symbol]:
        """Those that it waits for."""
        return self._edges.symbols_of(self.places)

    def reads(self, kind: str) -> bool:
        return not self.places.isdisjoint(self._edges.waiting_for[kind])


class Predicted:
    """The places of the items that begin at a position. They are many, and few are ever followed."""

    __slots__ = ("cores", "places", "signposts", "steps")

    def __init__(self, places: frozenset[int], cores: Cores) -> None:
        self.places, self.cores, self.signposts = places, cores, cores.edges.signposts_in(places)
        self.steps: dict[Any, Core] = {}

    @property
    def symbols(self) -> set[Symbol]:
        """Those that they wait for."""
        return self.cores.edges.symbols_of(self.places)

    @property
    def terminals(self) -> set[str]:
        return {symbol for symbol in self.symbols if isinstance(symbol, str)}


class Cores:
    """Those at the positions where the next terminal passes the same `peeks`."""

    def __init__(self, edges: Edges, peeks: Iterable[tuple[int, int]]) -> None:
        self.edges = edges
        self._free = dict(edges.free)
        for source, target in peeks:
            self._add_free(source, target)
        self._openings: set[int] = set()  # the places that a machine reaches before it has read
        self.empty = self._pass_empty_machines()
        self._closures = _Closures(self._free)
        self._known: dict[frozenset[int], Core] = {}
        self._unions: dict[tuple[Core, Core], Core] = {}
        self._predictions: dict[frozenset[int], Predicted] = {}
        self._corners: dict[int, frozenset[int]] = {}
        self._beginners: dict[str, frozenset[int]] = {}

    def _add_free(self, source: int, target: int) -> None:
        self._free[source] = [*self._free.get(source, ()), target]

    def _pass_empty_machines(self) -> set[int]:
        """All machines are searched at once. A call is passed as soon as its machine has reached its end."""
        edges, reached = self.edges, self._openings
        calls_of: dict[int, list[tuple[int, int]]] = {}
        for source, machine, target in edges.calls:
            calls_of.setdefault(machine, []).append((source, target))
        pending = [*edges.starts]
        for place in pending:
            if place in reached:
                continue
            reached.add(place)
            pending += self._free.get(place, ())
            for source, target in calls_of.get(edges.finals[place], ()) if place in edges.finals else ():
                self._add_free(source, target)
                if source in reached:
                    pending.append(target)
        return {machine for final, machine in edges.finals.items() if final in reached}

    def _core(self, places: Iterable[int]) -> Core:
        key = frozenset(places)
        return self._known.get(key) or self._known.setdefault(key, Core(key, self.edges))

    def closed(self, places: Iterable[int]) -> Core:
        """These places, and all that can be reached from them without reading."""
        return self._core(frozenset().union(*map(self._closures.__getitem__, places)))

    def united(self, one: Core, other: Core) -> Core:
        if (one, other) not in self._unions:
            self._unions[one, other] = self._core(one.places | other.places)
        return self._unions[one, other]

    # ---- Predicting

    def predicted(self, awaited: frozenset[int]) -> Predicted:
        """The starts of these machines, and of all that they can call at once."""
        if awaited not in self._predictions:
            places = frozenset().union(*map(self._corner, awaited))
            self._predictions.setdefault(awaited, Predicted(places, self))
        return self._predictions[awaited]

    def awaited_by(self, items: Sequence[tuple[object, Core]]) -> Predicted:
        if len(items) == 1:
            return self.predicted(items[0][1].awaited)
        return self.predicted(frozenset().union(*[core.awaited for _, core in items]))

    def _corner(self, machine: int) -> frozenset[int]:
        if machine not in self._corners:
            edges, found, pending = self.edges, set[int](), [machine]
            for each in pending:
                if each in self._corners:
                    found |= self._corners[each]
                elif edges.starts[each] not in found:
                    own = self._closures[edges.starts[each]]
                    found |= own
                    pending += edges.awaited_in(own)
            self._corners[machine] = frozenset(found)
        return self._corners[machine]

    def awaiting(self, core: Core, kind: str) -> Core:
        """Those of its places that wait for a machine which can begin with the terminal."""
        if kind not in core.steps:
            machines, over = core.awaited & self._beginning_with(kind), self.edges.over
            core.steps[kind] = self._core([s for each in machines for s, _ in over[each] if s in core.places])
        return core.steps[kind]

    def _beginning_with(self, kind: str) -> frozenset[int]:
        if kind not in self._beginners:
            machines = self._opened_by.get(kind, ())
            self._beginners[kind] = frozenset().union(*map(self._around.__getitem__, machines))
        return self._beginners[kind]

    @cached_property
    def _opened_by(self) -> dict[Any, list[int]]:
        """For a symbol, the machines that have it first."""
        edges, machines = self.edges, dict[Any, list[int]]()
        for place in edges.waiting & self._openings:
            for symbol in edges.symbols[place]:
                machines.setdefault(symbol, []).append(edges.machine_of[place])
        return machines

    @cached_property
    def _around(self) -> _Closures:
        return _Closures(self._opened_by)

    # ---- Moving

    def _moved(self, core: Core, symbols: Iterable[Symbol]) -> Core:
        over, places = self.edges.over, core.places
        return self.closed([target for each in symbols for source, target in over[each] if source in places])

    def read(self, core: Core, kind: str) -> Core:
        key = self, kind
        if key not in core.steps:
            core.steps[key] = self._moved(core, [kind])
        return core.steps[key]

    def begun(self, predicted: Predicted, symbol: Symbol) -> Core:
        """What becomes of predicted places after a symbol, and after each machine that this completes."""
        key = self, symbol
        if key not in predicted.steps:
            edges, closures, places = self.edges, self._closures, predicted.places
            found: set[int] = set()
            pending = [symbol]
            for each in pending:
                for source, target in edges.over.get(each, ()):
                    if source in places and target not in found:
                        machine = edges.machine_of[target]
                        if edges.ends[machine] in closures[target] and edges.ends[machine] not in found:
                            pending.append(machine)
                        found |= closures[target]
            predicted.steps[key] = self._core(found)
        return predicted.steps[key]

    def continued(self, core: Core, symbol: Symbol, begun: Core) -> Core:
        """What becomes of waiting places after the symbol, and the machines that `begun` has completed."""
        key = self, symbol, begun
        if key not in core.steps:
            machines = core.awaited.intersection([symbol, *begun.completed])
            core.steps[key] = self._moved(core, machines)
        return core.steps[key]
