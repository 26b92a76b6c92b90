"""The flow analysis of one rule body, for affix grammars and ALEPH programs alike.

A language puts a body in the terms below. One walk then decides which affixes have a value where,
whether the body can fail or return, whether it has side effects, and what cannot be reached.
One walk is enough even with jumps: an affix never loses its value, so a jump arrives at its label
knowing at least what the first arrival knew.

In `(a, 1->x; b), put+x` the two alternatives end with and without a value for x. Where they join, only what
both know is known, so `put` reads x uninitialized, on the path on which `a` failed.

Every ALEPH build loads this module, so it does without attrs, which takes longer to load than a small build.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from affixkit.support.stack import recursive

Known = frozenset[Any]  # the affixes that have a value


class Access(NamedTuple):
    """One mention of an affix."""

    affix: Hashable
    origin: Any
    writes: bool = False


class Step:
    """A member without inner structure. `before` is read first; `after` happens only if it succeeds."""

    def __init__(
        self,
        origin: Any,
        before: Sequence[Access] = (),
        after: Sequence[Access] = (),
        can_fail: bool = False,
        can_succeed: bool = True,
        has_effect: bool = False,
    ) -> None:
        self.origin, self.before, self.after = origin, before, after
        self.can_fail, self.can_succeed, self.has_effect = can_fail, can_succeed, has_effect


class Jump(NamedTuple):
    """Starts an enclosing choice again."""

    origin: Any
    target: Branching


class Selection(Enum):
    """What makes a choice go on to its next alternative."""

    GUARD = auto()  # the first member fails; values set so far stay
    TRIAL = auto()  # any member fails; values set so far are dropped
    CLASS = auto()  # nothing: one alternative is picked beforehand


class Alternative(NamedTuple):
    origin: Any
    members: list[Construct]


class Branching:
    """With `restores`, a failure drops the values set inside; with `local`, a success does."""

    def __init__(
        self, origin: Any, selection: Selection, *alternatives: Alternative, restores: bool = False
    ) -> None:
        self.origin, self.selection, self.alternatives = origin, selection, list(alternatives)
        self.restores, self.local = restores, False


Construct = Step | Jump | Branching


class Fault(Enum):
    UNINITIALIZED = auto()  # `origin` reads `affix`, which has no value on `path`
    UNSET = auto()  # the alternative `origin` can end without a value for `affix`
    REDEFINED = auto()  # `origin` gives `affix` a second value
    UNREACHABLE_ALTERNATIVE = auto()  # `cause` is what cannot fail, in the choice `within`
    UNREACHABLE_MEMBER = auto()  # `cause` is what cannot succeed
    EFFECT_BEFORE_FAILURE = auto()  # `origin` can fail after the side effect of `cause`
    MEMBER_AFTER_JUMP = auto()  # `cause` would run after the jump `origin` succeeds
    ALTERNATIVE_AFTER_JUMP = auto()  # `cause` would be tried after the jump `origin` fails


class Turn(NamedTuple):
    """A decision on a path: the member `origin` failed, or the alternative `origin` was taken."""

    origin: Any
    failed: bool


class Finding(NamedTuple):
    fault: Fault
    origin: Any
    cause: Any = None
    affix: Hashable = None
    path: tuple[Turn, ...] = ()
    within: Any = None


class Summary(NamedTuple):
    """The first three are the origin of an alternative or member that shows it can happen, or None."""

    success: Any
    failure: Any
    effect: Any  # on a path that returns
    can_stop: bool  # some path ends in a member that never returns
    written: Known
    findings: list[Finding]

    @property
    def can_succeed(self) -> bool:
        return self.success is not None


def analyse(
    body: Branching, given: Known = frozenset(), owed: Sequence[Hashable] = (), *, once: bool = False
) -> Summary:
    """`given` has a value on entry and `owed` needs one at the end; with `once`, none may get two."""
    walk = _Walk(once)
    outcome = walk.choice(body, _State(given, None, ()), owed)
    written = frozenset(walk.written)
    return Summary(
        outcome.success and walk.last_success,
        outcome.cause,
        outcome.effect,
        walk.stops,
        written,
        walk.findings,
    )


class _State(NamedTuple):
    """What is known at a point, linked to the points before it so that a path can be shown."""

    known: Known
    turn: Turn | None
    before: tuple[_State, ...]

    def path_without(self, affix: Hashable) -> tuple[Turn, ...]:
        turns, state = [], self
        while earlier := next((s for s in state.before if affix not in s.known), None):
            if state.turn:
                turns.append(state.turn)
            state = earlier
        return tuple(reversed(turns))


def _merge(states: list[_State]) -> _State | None:
    if len(states) < 2:
        return states[0] if states else None
    return _State(frozenset.intersection(*[state.known for state in states]), None, tuple(states))


class _OpenJump:
    """A jump on its way out to its target, with what it has passed."""

    def __init__(self, jump: Jump) -> None:
        self.jump, self.reported = jump, False
        self.effect: Any = None
        self.next_alternative: Any = None


class _Outcome(NamedTuple):
    success: _State | None
    failure: _State | None
    cause: Any  # a member that can make it fail
    effect: Any
    jumps: Sequence[_OpenJump] = ()


class _Failures:
    """The states in which something can fail, and the first member that can make it."""

    def __init__(self) -> None:
        self.states: list[_State] = []
        self.cause: Any = None

    def add(self, state: _State, cause: Any) -> None:
        self.states.append(state)
        if self.cause is None:
            self.cause = cause


class _Walk:
    def __init__(self, once: bool) -> None:
        self.once = once
        self.findings: list[Finding] = []
        self.written: set[Hashable] = set()
        self.stops = False
        self.last_success: Any = None  # the body's own, as it is finished last

    def member(self, member: Construct, state: _State) -> _Outcome:
        if isinstance(member, Step):
            return self.step(member, state)
        if isinstance(member, Branching):
            return self.inner_choice(member, state)
        return _Outcome(None, None, None, None, [_OpenJump(member)])

    @recursive
    def inner_choice(self, choice: Branching, state: _State) -> _Outcome:
        return self.choice(choice, state)

    def step(self, step: Step, state: _State) -> _Outcome:
        if step.before:
            state = self.touch(step.before, state)
        failure = _State(state.known, Turn(step.origin, True), (state,)) if step.can_fail else None
        if step.after:
            state = self.touch(step.after, state)
        self.stops |= not (step.can_succeed or step.can_fail)
        cause, effect = step.origin if step.can_fail else None, step.origin if step.has_effect else None
        return _Outcome(state if step.can_succeed else None, failure, cause, effect)

    def touch(self, accesses: Sequence[Access], state: _State) -> _State:
        for affix, origin, writes in accesses:
            if writes:
                self.written.add(affix)
            if affix not in state.known:
                if not writes:  # it counts as known from here on, so that one fault gives one finding
                    path = state.path_without(affix)
                    self.findings.append(Finding(Fault.UNINITIALIZED, origin, None, affix, path))
                state = _State(state.known | {affix}, None, (state,))
            elif writes and self.once:
                self.findings.append(Finding(Fault.REDEFINED, origin, None, affix))
        return state

    def choice(self, choice: Branching, entry: _State, owed: Sequence[Hashable] = ()) -> _Outcome:
        successes: list[_State] = []
        failures = _Failures()
        jumps: list[_OpenJump] = []
        effect = blocker = succeeding = None
        state = entry
        last = len(choice.alternatives) - 1
        for index, alternative in enumerate(choice.alternatives):
            if blocker is not None:
                self.findings.append(
                    Finding(Fault.UNREACHABLE_ALTERNATIVE, alternative.origin, blocker, within=choice.origin)
                )
            start = _State(state.known, Turn(alternative.origin, False), (state,)) if last else state
            following = choice.alternatives[index + 1] if index < last else None
            guard, rest = self.alternative(choice, alternative, start, following)
            if rest.success:
                successes.append(rest.success)
                succeeding = alternative.origin
                for affix in owed:
                    if affix not in rest.success.known:
                        path = rest.success.path_without(affix)
                        self.findings.append(Finding(Fault.UNSET, alternative.origin, None, affix, path))
            jumps += rest.jumps
            if effect is None and (rest.success or rest.failure or rest.jumps):
                effect = rest.effect
            if rest.failure and blocker is None:
                failures.add(rest.failure, rest.cause)
            if choice.selection is Selection.CLASS or blocker is not None:
                continue
            if guard.failure is None:
                by_guard = choice.selection is Selection.GUARD
                blocker = alternative.members[0].origin if by_guard else alternative.origin
            elif following is None:
                failures.add(guard.failure, guard.cause)
            elif choice.selection is Selection.GUARD:
                state = guard.failure
        self.last_success = succeeding
        success, failure = _merge(successes), _merge(failures.states)
        if success and choice.local:
            success = _State(entry.known, None, (entry,))
        if failure and choice.restores:
            failure = _State(entry.known, Turn(choice.origin, True), (entry,))
        return _Outcome(
            success, failure, failures.cause, effect, self.land(choice, jumps, failure is not None)
        )

    def alternative(
        self, choice: Branching, alternative: Alternative, state: _State, following: Alternative | None
    ) -> tuple[_Outcome, _Outcome]:
        """How its guard fails, which leads to the next alternative; and how it ends otherwise."""
        members = alternative.members
        guards = {Selection.GUARD: 1, Selection.TRIAL: len(members), Selection.CLASS: 0}[choice.selection]
        of_guard, of_rest = _Failures(), _Failures()
        effect = None
        jumps: list[_OpenJump] = []
        alive = True
        for index, member in enumerate(members):
            outcome = self.member(member, state)
            in_guard = index < guards
            if outcome.failure and alive:
                (of_guard if in_guard else of_rest).add(outcome.failure, outcome.cause)
                if effect is not None and choice.selection is not Selection.TRIAL:
                    self.findings.append(Finding(Fault.EFFECT_BEFORE_FAILURE, member.origin, effect))
            after = members[index + 1] if index + 1 < len(members) else None
            for open_jump in outcome.jumps:
                open_jump.effect = effect if open_jump.effect is None else open_jump.effect
                if following and in_guard:
                    open_jump.next_alternative = following.origin
                if after and not open_jump.reported:
                    open_jump.reported = True
                    self.findings.append(
                        Finding(Fault.MEMBER_AFTER_JUMP, open_jump.jump.origin, after.origin)
                    )
            jumps += outcome.jumps
            effect = outcome.effect if effect is None else effect
            if outcome.success:
                state = outcome.success
            elif alive and not (after and outcome.jumps):
                alive = False
                if after:
                    self.findings.append(Finding(Fault.UNREACHABLE_MEMBER, after.origin, member.origin))
        return (
            _Outcome(None, _merge(of_guard.states), of_guard.cause, None),
            _Outcome(state if alive else None, _merge(of_rest.states), of_rest.cause, effect, jumps),
        )

    def land(self, choice: Branching, jumps: list[_OpenJump], can_fail: bool) -> list[_OpenJump]:
        """Judge the jumps to this choice, now that it is known whether they can fail; return the others."""
        for open_jump in jumps:
            if open_jump.jump.target is choice and can_fail and not open_jump.reported:
                if open_jump.next_alternative is not None:
                    fault, cause = Fault.ALTERNATIVE_AFTER_JUMP, open_jump.next_alternative
                    self.findings.append(Finding(fault, open_jump.jump.origin, cause))
                elif open_jump.effect is not None:
                    self.findings.append(
                        Finding(Fault.EFFECT_BEFORE_FAILURE, open_jump.jump.origin, open_jump.effect)
                    )
        return [open_jump for open_jump in jumps if open_jump.jump.target is not choice]
