"""Earley sets that do not know their positions, so that each step is worked out only once.

The origin of an item is no position, but an `Origin`: just those items of the earlier set that wait for it.
Equal origins are one object, and so are equal sets. In `[1, 2, 3]` the set after `2` is the one after `1`, so
the rest of the list takes no work.

What happens between brackets does not depend on what is around them. So when all items have one origin, and
cannot end before they have read a terminal of their own, that origin is *cut* off, and a hole
stands for it. Whoever follows the steps keeps it on a stack, until a step would end a machine there.

A chain of completions without side branches is passed in one step, which keeps recursion at the far end of a
rule linear (Leo, "A general context-free parsing algorithm running in linear time on every LR(k) grammar",
1991).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Container
from typing import Any, NamedTuple

from affixkit.runtime.ahead.cores import Core, Cores, Predicted, Symbol
from affixkit.runtime.tokens import END

Item = tuple["Origin", Core]
Items = tuple[Item, ...]

_FREE_ITEMS = 40  # in one step


class TooAmbiguousError(Exception):
    pass


class _Link:
    """What some items come to after one symbol."""

    __slots__ = ("completed", "items", "signposts")

    def __init__(self, items: list[Item], completed: list[tuple[Origin, int]], signposts: int) -> None:
        self.items, self.signposts = items, signposts
        self.completed = completed  # machines, but not those whose completion `items` has already

    def add(self, origin: Origin, core: Core) -> None:
        self.items.append((origin, core))
        self.signposts |= core.signposts
        for machine in core.completed:
            self.completed.append((origin, machine))


class Origin:
    """The items that wait for the machines which begin at some position, and those `predicted` there.

    Its `depth` is greater than that of their origins.
    """

    __slots__ = ("depth", "predicted", "shortcuts", "waiting")

    def __init__(self, waiting: Items, predicted: Predicted) -> None:
        self.waiting, self.predicted = waiting, predicted
        self.depth: int = 1 + max([origin.depth for origin, _ in waiting], default=-1)
        self.shortcuts: dict[Any, _Link] = {}

    def link(self, symbol: Symbol, cores: Cores) -> _Link:
        begun = cores.begun(self.predicted, symbol)
        link = _Link([(self, begun)], [], begun.signposts)
        for origin, core in self.waiting:
            if (moved := cores.continued(core, symbol, begun)).places:
                link.add(origin, moved)
        return link

    def shortcut(self, machine: int, cores: Cores) -> _Link:
        """The link at the end of the chain that begins with this one, with the signposts on the way."""
        passed: list[tuple[Origin, int, int]] = []
        origin = self
        while (last := origin.shortcuts.get((machine, cores))) is None:
            last = origin.link(machine, cores)
            is_chain = len(last.completed) == 1 and not any(core.waits for _, core in last.items)
            if not is_chain or not last.completed[0][0].depth:
                origin.shortcuts[machine, cores] = last
                break
            passed.append((origin, machine, last.signposts))
            origin, machine = last.completed[0]
        for origin, machine, signposts in reversed(passed):
            last = _Link(last.items, last.completed, last.signposts | signposts)
            origin.shortcuts[machine, cores] = last
        return last


class State:
    """An Earley set: the items with an earlier origin that wait for something, and those that begin here."""

    __slots__ = ("accepts", "is_dead", "origins", "predicted", "signposts", "steps", "waiting")

    def __init__(self, waiting: Items, predicted: Predicted, signposts: int, accepts: bool) -> None:
        self.waiting, self.predicted = waiting, predicted
        self.signposts, self.accepts = signposts, accepts
        self.is_dead = not (waiting or accepts or predicted.places)
        self.origins: dict[str, Origin] = {}
        self.steps: dict[str, Step] = {}


class Step(NamedTuple):
    """Where a terminal leads, and the origin that was cut off. Without `state`, it needs what is outside."""

    state: State | None
    cut: Origin | None = None


class States:
    """All that come from one `start`. Large steps use up the `allowance`, then raise TooAmbiguousError."""

    def __init__(self, cores_before: Callable[[str], Cores]) -> None:
        self._cores_before, self.allowance = cores_before, math.inf
        self._states: dict[Any, State] = {}
        self._origins: dict[Any, Origin] = {}
        self._steps: dict[Any, Step] = {}
        self._filled: dict[tuple[Any, Origin], Any] = {}
        predicted = cores_before(END).predicted(frozenset([0]))
        self.start = State((), predicted, predicted.signposts, 0 in predicted.cores.empty)
        self.root, self.outside = Origin((), predicted), Origin((), predicted)

    def _origin(self, waiting: Items, cores: Cores) -> Origin:
        key = waiting, cores
        return self._origins.get(key) or self._origins.setdefault(
            key, Origin(waiting, cores.awaited_by(waiting))
        )

    def _state(self, waiting: Items, cores: Cores, signposts: int, accepts: bool) -> State:
        predicted = cores.awaited_by(waiting)
        key = waiting, predicted, signposts | predicted.signposts, accepts
        return self._states.get(key) or self._states.setdefault(key, State(*key))

    # ---- Steps

    def origin(self, state: State, kind: str) -> Origin:
        """Of the machines that begin at a state with this terminal."""
        if kind not in state.origins:
            cores = state.predicted.cores
            waiting = []
            for origin, core in state.waiting:
                if core.awaited and (part := cores.awaiting(core, kind)).places:
                    waiting.append((origin, part))
            state.origins[kind] = self.root if state is self.start else self._origin(tuple(waiting), cores)
        return state.origins[kind]

    def step(self, state: State, kind: str) -> Step:
        """States that differ only in items which cannot read the terminal share their step."""
        key = self.origin(state, kind), kind, *[item for item in state.waiting if item[1].reads(kind)]
        step = self._steps.get(key) or self._steps.setdefault(key, self._completed(state, kind))
        state.steps[kind] = step
        return step

    def _first_link(self, state: State, kind: str, cores: Cores) -> _Link:
        link = self.origin(state, kind).link(kind, cores)
        for origin, core in state.waiting:
            if core.reads(kind):
                link.add(origin, cores.read(core, kind))
        return link

    def _completed(self, state: State, kind: str) -> Step:
        cores = self._cores_before(kind)
        links, seen = [self._first_link(state, kind, cores)], set()
        waiting: dict[Origin, Core] = {}
        signposts, accepts, items = 0, False, 0
        for link in links:
            items += len(link.items)
            if items > _FREE_ITEMS + self.allowance:
                raise TooAmbiguousError
            signposts |= link.signposts
            for origin, core in link.items:
                if core.waits:
                    waiting[origin] = cores.united(waiting[origin], core) if origin in waiting else core
                if origin is self.root and 0 in core.completed:
                    accepts = True
            for completion in link.completed:
                if completion[0] is self.outside:
                    return Step(None)
                if completion not in seen:
                    seen.add(completion)
                    links.append(completion[0].shortcut(completion[1], cores))
        if items > _FREE_ITEMS:
            self.allowance -= items - _FREE_ITEMS
        if len(waiting) == 1:
            ((origin, core),) = waiting.items()
            if origin.depth and core.is_enclosed:
                return Step(self._state(((self.outside, core),), cores, signposts, accepts), origin)
        return Step(self._state(tuple(waiting.items()), cores, signposts, accepts))

    def all_items(self, before: State, kind: str, machines: Container[int]) -> dict[Origin, list[Core]]:
        """Those of these machines after a terminal, complete ones included. The state must have no hole."""
        cores = self._cores_before(kind)
        links, seen = [self._first_link(before, kind, cores)], set()
        items: dict[Origin, list[Core]] = {}
        for link in links:
            for origin, core in link.items:
                items.setdefault(origin, []).append(core)
            for completion in link.completed:
                if completion[1] in machines and completion not in seen:
                    seen.add(completion)
                    links.append(completion[0].link(completion[1], cores))
        return items

    # ---- Filling the hole

    def filled_state(self, state: State, cut: Origin) -> State:
        filled: State | None = self._filled.get((state, cut))
        if filled is None:
            waiting = tuple([(self.filled(origin, cut), core) for origin, core in state.waiting])
            filled = self._state(waiting, state.predicted.cores, state.signposts, state.accepts)
            self._filled[state, cut] = filled
        return filled

    def filled(self, origin: Origin, cut: Origin) -> Origin:
        """With `cut` in the place of what is outside."""
        known = self._filled
        known[self.outside, cut] = cut
        pending = [origin]
        while pending:
            last = pending.pop()
            if (last, cut) in known:
                continue
            if missing := [earlier for earlier, _ in last.waiting if (earlier, cut) not in known]:
                pending += [last, *missing]
            else:
                waiting = tuple([(known[earlier, cut], core) for earlier, core in last.waiting])
                known[last, cut] = self._origin(waiting, last.predicted.cores)
        filled: Origin = known[origin, cut]
        return filled
