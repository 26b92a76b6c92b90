"""Follows the preferred derivation from the root down, through the columns of a backward pass.

An item there says that the text from its position on leads from its place to the end of its machine, at its
origin. A call is made with the origins at which the caller can go on to one of its own. So at a fork, the
first target that has an item with such an origin is the one that the general parser would take:

    text: "1", maybe, "x", "y".       maybe: "x"; .

On `1 x y`, `maybe` can end before "x" and after it, but `text` can go on only from the first of these.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Generator, Mapping, Sequence, Set
from typing import NamedTuple

from affixkit.runtime.ahead.cores import Core, Predicted
from affixkit.runtime.ahead.network import CALLS, ENDS, FORKS, READS, REPEATS, Syntax
from affixkit.runtime.ahead.recogniser import Column
from affixkit.runtime.ahead.states import Origin, State

End = Origin | None  # where a machine ends: at a later position with this origin, or where it began
Ends = Set[End]


class _Opening:
    """The items at one position of the machines that can begin a certain machine there."""

    def __init__(self, machines: set[int], items: dict[End, Sequence[Core | Predicted]]) -> None:
        self.machines, self.items = machines, items
        self.returns: dict[int, dict[End, list[End]]] = {}  # see `Walk._ends_of_call`


class _Call(NamedTuple):
    """A machine that is being walked."""

    machine: int
    start: int  # the position
    ends: Ends
    following: int  # the place in its caller


class Walk:
    """`corners` gives a machine and all that it can call before it has read.

    Calls that surely end before the position `goal` are passed over.
    """

    def __init__(
        self, syntax: Syntax, corners: Callable[[int], set[int]], kinds: list[str], columns: list[Column]
    ) -> None:
        self.syntax, self.corners, self.kinds, self.columns = syntax, corners, kinds, columns
        self.places, self.machines, self.states = syntax.places, syntax.machines, columns[0].states
        self.goal = 0
        self._openings: list[_Opening] = []
        self._opened_at = -1
        self._by_depth: dict[int, list[int]] = {}  # the positions whose origins have each depth

    def branches(self, verdicts: Sequence[Mapping[int, int]]) -> Generator[int, bool | None, None]:
        """The branch of each decision without a verdict. It is sent True if that one is refused."""
        places, signposts = self.places, self.syntax.signposts
        for position, (kind, column) in enumerate(zip(self.kinds, self.columns[1:], strict=False), 1):
            origin = column.state.origins.get(kind) or self.states.origin(column.state, kind)
            self._by_depth.setdefault(column.stack.depth + origin.depth, []).append(position)
        call = _Call(0, 0, {self.states.root if len(self.columns) > 1 else None}, 0)
        callers: list[_Call] = []
        number, at = self.machines[0].start, 0
        others: Sequence[int] = ()  # the later targets of the last fork
        while True:
            signpost = signposts.get(number)
            if signpost and not verdicts[at][signpost.decision] and (yield signpost.branch):
                others = self._from_first_open(others, call, at)
                if not others:
                    yield 0
                number, others = others[0], others[1:]
                continue
            others = ()
            action, symbol, targets = places[number]
            if action == ENDS:
                number, call = call.following, callers.pop()
            elif action == FORKS and len(targets) > 1:
                others = self._from_first_open(targets, call, at)
                number, others = others[0], others[1:]
            elif action in (CALLS, REPEATS):
                ends = self._ends_of_call(number, call, at)
                end = self._position(next(iter(ends)), at) if len(ends) == 1 and at < self.goal else None
                if end is not None:
                    number, at = targets[0], end
                else:
                    callers.append(call)
                    number, call = self.machines[symbol].start, _Call(symbol, at, ends, targets[0])
            else:
                number = targets[0]
                if action == READS:
                    at += 1

    def _origin(self, state: State, at: int) -> Origin:
        """Of the machines that have read up to this position."""
        return self.states.origin(state, self.kinds[at - 1])

    def _position(self, end: End, start: int) -> int | None:
        """That of an end before the goal, if it is sure.

        An item that goes on past a position either waits there for a machine, and the origin there is then
        deeper than its own; or it reads a terminal itself.
        """
        if end is None:
            return start
        positions = self._by_depth[end.depth]
        at = positions[bisect_right(positions, start)]
        if at >= self.goal:
            return None
        state, kind = self.columns[at].whole_state(), self.kinds[at - 1]
        if any(origin.depth >= end.depth and core.reads(kind) for origin, core in state.waiting):
            return None
        return at

    def _opening(self, machine: int, at: int) -> _Opening:
        if at != self._opened_at:
            self._openings, self._opened_at = [], at
        for opening in self._openings:
            if machine in opening.machines:
                return opening
        machines = self.corners(machine)
        items: dict[End, Sequence[Core | Predicted]] = {None: [self.columns[at].state.predicted]}
        if at + 1 < len(self.columns):
            before = self.columns[at + 1].whole_state()
            items.update(self.states.all_items(before, self.kinds[at], machines).items())
        self._openings.append(_Opening(machines, items))
        return self._openings[-1]

    def _from_first_open(self, targets: Sequence[int], call: _Call, at: int) -> Sequence[int]:
        """The targets from the first on from which the machine can reach one of its ends."""
        cores: list[Core | Predicted]
        if at == call.start:
            items = self._opening(call.machine, at).items
            cores = [core for end in call.ends for core in items.get(end, ())]
        else:  # it has read something, so its items wait
            state = self.columns[at].whole_state()
            cores = [core for origin, core in state.waiting if origin in call.ends]
            if self._origin(state, at) in call.ends:
                cores.append(state.predicted)
        for index, target in enumerate(targets):
            for core in cores:
                if target in core.places:
                    return targets[index:]
        return ()

    def _ends_of_call(self, number: int, call: _Call, at: int) -> Ends:
        """Where the machine that a place calls may end, so that the caller reaches one of its own ends."""
        opening = self._opening(self.places[number].symbol, at)
        if number not in opening.returns:
            opening.returns[number] = self._returns(number, opening, at)
        returns, ends = opening.returns[number], call.ends
        if at > call.start:
            may_end_here = None in returns and self._origin(self.columns[at].whole_state(), at) in ends
            ends = ends | {None} if may_end_here else ends - {None}
        return {middle for end in ends for middle in returns.get(end, ())}

    def _returns(self, number: int, opening: _Opening, at: int) -> dict[End, list[End]]:
        """For each end of the caller, those of the callee that lead to it."""
        action, machine, (following,) = self.places[number]
        returns: dict[End, list[End]] = {}
        start = self.machines[machine].start
        for middle, cores in opening.items.items():
            if (middle or action == CALLS) and any(start in core.places for core in cores):
                there = middle or self.columns[at].whole_state()
                if following in there.predicted.places:
                    returns.setdefault(middle, []).append(middle)
                for end, core in there.waiting:
                    if following in core.places:
                        returns.setdefault(end, []).append(middle)
        return returns
