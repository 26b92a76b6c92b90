"""The flow analysis of one rule body, for affix grammars and ALEPH programs alike.

A language puts a body in the terms below. One walk then decides which affixes have a value where,
whether the body can fail or return, whether it has side effects, and what cannot be reached.
One walk is enough even with jumps: an affix never loses its value, so a jump arrives at its label
knowing at least what the first arrival knew.

Every ALEPH build loads this module, so it does without attrs, which takes longer to load than a small build.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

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


class Late:
    """A step whose meaning depends on what has a value: in a grammar, `V = expr` builds or matches."""

    def __init__(self, settle: Callable[[Known], Step]) -> None:
        self.settle = settle
        self.step: Step | None = None


class Jump(NamedTuple):
    """Starts an enclosing choice again."""

    origin: Any
    target: Choice


class Selection(Enum):
    """What makes a choice go on to its next alternative."""

    GUARD = auto()  # the first member fails; values set so far stay
    TRIAL = auto()  # any member fails; values set so far are dropped
    CLASS = auto()  # nothing: one alternative is picked beforehand


class Alternative(NamedTuple):
    origin: Any
    members: list[Member]


class Choice:
    """With `restores`, a failure drops the values set inside; with `local`, a success does."""

    def __init__(
        self, origin: Any, selection: Selection, *alternatives: Alternative, restores: bool = False
    ) -> None:
        self.origin, self.selection, self.alternatives = origin, selection, list(alternatives)
        self.restores, self.local = restores, False


Member = Step | Late | Jump | Choice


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
    body: Choice, given: Known = frozenset(), owed: Sequence[Hashable] = (), *, once: bool = False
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


class _Leap:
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
    leaps: Sequence[_Leap] = ()


class _Walk:
    def __init__(self, once: bool) -> None:
        self.once = once
        self.findings: list[Finding] = []
        self.written: set[Hashable] = set()
        self.stops = False
        self.last_success: Any = None  # the body's own, as it is finished last

    def member(self, member: Member, state: _State) -> _Outcome:
        if isinstance(member, Step):
            return self.step(member, state)
        if isinstance(member, Choice):
            return self.choice(member, state)
        if isinstance(member, Jump):
            return _Outcome(None, None, None, None, [_Leap(member)])
        if member.step is None:
            member.step = member.settle(state.known)
        return self.step(member.step, state)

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

    def choice(self, choice: Choice, entry: _State, owed: Sequence[Hashable] = ()) -> _Outcome:
        successes: list[_State] = []
        failures: list[_State] = []
        leaps: list[_Leap] = []
        cause = effect = blocker = succeeding = None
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
            leaps += rest.leaps
            if effect is None and (rest.success or rest.failure or rest.leaps):
                effect = rest.effect
            if rest.failure and blocker is None:
                failures.append(rest.failure)
                cause = rest.cause if cause is None else cause
            if choice.selection is Selection.CLASS or blocker is not None:
                continue
            if guard.failure is None:
                by_guard = choice.selection is Selection.GUARD
                blocker = _origin(alternative.members[0]) if by_guard else alternative.origin
            elif following is None:
                failures.append(guard.failure)
                cause = guard.cause if cause is None else cause
            elif choice.selection is Selection.GUARD:
                state = guard.failure
        self.last_success = succeeding
        success, failure = _merge(successes), _merge(failures)
        if success and choice.local:
            success = _State(entry.known, None, (entry,))
        if failure and choice.restores:
            failure = _State(entry.known, Turn(choice.origin, True), (entry,))
        return _Outcome(success, failure, cause, effect, self.land(choice, leaps, failure is not None))

    def alternative(
        self, choice: Choice, alternative: Alternative, state: _State, following: Alternative | None
    ) -> tuple[_Outcome, _Outcome]:
        """How its guard fails, which leads to the next alternative; and how it ends otherwise."""
        members = alternative.members
        guards = 1 if choice.selection is Selection.GUARD else 0
        guards = len(members) if choice.selection is Selection.TRIAL else guards
        failures: tuple[list[_State], list[_State]] = ([], [])
        causes = [None, None]
        effect = None
        leaps: list[_Leap] = []
        alive = True
        for index, member in enumerate(members):
            outcome = self.member(member, state)
            part = index >= guards
            if outcome.failure and alive:
                failures[part].append(outcome.failure)
                if causes[part] is None:
                    causes[part] = outcome.cause
                if effect is not None and choice.selection is not Selection.TRIAL:
                    self.findings.append(Finding(Fault.EFFECT_BEFORE_FAILURE, _origin(member), effect))
            after = members[index + 1] if index + 1 < len(members) else None
            for leap in outcome.leaps:
                leap.effect = effect if leap.effect is None else leap.effect
                if following and not part:
                    leap.next_alternative = following.origin
                if after and not leap.reported:
                    leap.reported = True
                    self.findings.append(Finding(Fault.MEMBER_AFTER_JUMP, leap.jump.origin, _origin(after)))
            leaps += outcome.leaps
            effect = outcome.effect if effect is None else effect
            if outcome.success:
                state = outcome.success
            elif alive and not (after and outcome.leaps):
                alive = False
                if after:
                    self.findings.append(Finding(Fault.UNREACHABLE_MEMBER, _origin(after), _origin(member)))
        return (
            _Outcome(None, _merge(failures[0]), causes[0], None),
            _Outcome(state if alive else None, _merge(failures[1]), causes[1], effect, leaps),
        )

    def land(self, choice: Choice, leaps: list[_Leap], can_fail: bool) -> list[_Leap]:
        """Judge the jumps to this choice, now that it is known whether they can fail; return the others."""
        for leap in leaps:
            if leap.jump.target is choice and can_fail and not leap.reported:
                if leap.next_alternative is not None:
                    fault, cause = Fault.ALTERNATIVE_AFTER_JUMP, leap.next_alternative
                    self.findings.append(Finding(fault, leap.jump.origin, cause))
                elif leap.effect is not None:
                    self.findings.append(Finding(Fault.EFFECT_BEFORE_FAILURE, leap.jump.origin, leap.effect))
        return [leap for leap in leaps if leap.jump.target is not choice]


def _origin(member: Member) -> Any:
    if isinstance(member, Late):
        return member.step.origin if member.step else None
    return member.origin
