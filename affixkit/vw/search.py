"""The search for derivations, which reads a given text or produces those of a given length.

    text: row N, row N.   row i: x symbol.   row N i: x symbol, row N.

The goal `text` becomes `row N, row N`. Reading `x` binds N to `i`, or to `N1 i` with the new goal `row N1`,
in both goals at once.

It goes depth first, with a limit on the steps between two terminals that grows from round to round. A round
in which no branch was cut has seen everything. Goals that read nothing wait for their values if they can.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from random import Random
from typing import NamedTuple, TypeVar

from affixkit.support.stack import Recursion, unwind
from affixkit.vw.encoded import EncodedGrammar, EncodedMember
from affixkit.vw.metarules import VARIABLE, is_ground
from affixkit.vw.references import SYMBOL
from affixkit.vw.trails import FIRST_GOAL, Expansion, Leaf, Trail
from affixkit.vw.unifier import Constraints, Solution, Unifier

T = TypeVar("T")

_FIRST_LIMIT, _GROWTH = 32, 4
_NO_SPACE, _WORD = re.compile(r"\S"), re.compile("[a-z()]{1,200}")


class _Chain(NamedTuple):
    """Ground notions, each of which became nothing but the one before it."""

    notion: str
    above: _Chain | None


class _Goal(NamedTuple):
    notion: str
    member: EncodedMember
    place: object  # its identity, in the trail
    above: _Chain | None


class _Configuration(NamedTuple):
    goals: tuple[_Goal, ...]
    constraints: Constraints
    at: int  # in the text, or the number of terminals produced
    idle: int  # the expansions since the last terminal
    trail: Trail | None

    def after(
        self, index: int, parts: tuple[_Goal, ...], solution: Solution, event: Expansion | Leaf
    ) -> _Configuration:
        """With some goals in place of one."""
        goals = (*self.goals[:index], *parts, *self.goals[index + 1 :])
        if solution.bindings:
            goals = tuple(
                g if is_ground(g.notion) else _Goal(solution.applied(g.notion), g.member, g.place, g.above)
                for g in goals
            )
        idle = self.idle + 1 if isinstance(event, Expansion) else self.idle
        trail = Trail(self.trail, event, solution.bindings)
        return _Configuration(goals, solution.constraints, self.at, idle, trail)


class DerivationSearch:
    """Of a `text`, or else of sentences with `length` terminals. With `chance`, the order is random."""

    def __init__(
        self,
        grammar: EncodedGrammar,
        steps: int,
        *,
        text: str | None = None,
        length: int = 0,
        chance: Random | None = None,
    ) -> None:
        self.grammar, self.text, self.chance = grammar, text, chance
        self.end = length if text is None else len(text.rstrip())
        self.unifier = Unifier(grammar.metarules, steps)
        self.furthest = 0
        self._capacity = length if text is None else len(text)  # for terminals, which may be white space
        self._settled: dict[str, Trail | None] = {}  # the ground notions that read nothing
        self._open: set[str] = set()  # those that are being settled
        self._met_open = False

    def trails(self) -> Iterator[Trail]:
        """Those of one round come again in the next. Raises OutOfStepsError."""
        unifier, root = self.unifier, self.grammar.root
        unifier.limit = _FIRST_LIMIT
        while True:
            unifier.was_cut = False
            pending = [_start(root.notion, root, 0)]
            while trail := unwind(self._next_trail(pending)):
                yield trail
            if not unifier.was_cut:
                return
            unifier.limit *= _GROWTH

    def _next_trail(self, pending: list[Iterator[_Configuration]]) -> Recursion[Trail | None]:
        """`pending` has what is left to try at each depth."""
        while pending:
            state = next(pending[-1], None)
            if state is None:
                pending.pop()
            elif state.idle > self.unifier.limit:
                self.unifier.was_cut = True
            elif not state.goals:
                if trail := self._completed(state):
                    return trail
            elif (index := self._chosen(state)) is not None:
                goal = state.goals[index]
                if not self._is_to_settle(goal):
                    pending.append(self._successors(state, index))
                elif trail := (yield self._settle(goal)):
                    unbound = Solution((), state.constraints)
                    pending.append(iter([state.after(index, (), unbound, Leaf(goal.place, trail=trail))]))
        return None

    def _completed(self, state: _Configuration) -> Trail | None:
        """The constraints that still wait need values that meet them."""
        if state.at < self.end:
            return None
        waiting = "".join(notion for notion, _ in state.constraints)
        solution = next(self.unifier.groundings(waiting, Solution((), state.constraints)), None)
        return Trail(state.trail, None, solution.bindings) if solution else None

    def _chosen(self, state: _Configuration) -> int | None:
        """The first goal that reads, unless one before it is safe to do now; None if the rest cannot fit."""
        goals = state.goals
        self.unifier.spend(6 + len(goals))
        reader = next((index for index, goal in enumerate(goals) if goal.member.reads), None)
        if reader is None and state.at < self.end:
            return None
        if state.at + sum(goal.member.length for goal in goals) > self._capacity:
            self.furthest = max(self.furthest, state.at)
            return None
        for index, goal in enumerate(goals[:reader]):
            if is_ground(goal.notion) or goal.member.finite:
                return index
        return reader or 0

    # ---- Ground notions that read nothing

    def _is_to_settle(self, goal: _Goal) -> bool:
        if goal.member.reads or not is_ground(goal.notion):
            return False
        return goal.place is not FIRST_GOAL or goal.notion not in self._open

    def _settle(self, goal: _Goal) -> Recursion[Trail | None]:
        """One derivation is as good as another, so a search of its own finds it, and it is remembered.

        So is a failure, unless that search was cut, or met a notion that is itself being settled.
        """
        notion, unifier = goal.notion, self.unifier
        if notion in self._settled:
            return self._settled[notion]
        if notion in self._open:
            self._met_open = True
            return None
        if len(self._open) > unifier.limit:
            unifier.was_cut = True
            return None
        was_cut, met_open = unifier.was_cut, self._met_open
        unifier.was_cut = self._met_open = False
        self._open.add(notion)
        trail: Trail | None = yield self._next_trail([_start(notion, goal.member, self.end)])
        self._open.remove(notion)
        if trail or not (unifier.was_cut or self._met_open):
            self._settled[notion] = trail
        unifier.was_cut = was_cut or (unifier.was_cut and not trail)
        self._met_open = met_open or self._met_open
        return trail

    # ---- What a goal can become

    def _successors(self, state: _Configuration, index: int) -> Iterator[_Configuration]:
        goal = state.goals[index]
        if _has_led_to_itself(goal):
            return
        notions = [*(each.notion for each in state.goals), *(notion for notion, _ in state.constraints)]
        live = set(VARIABLE.findall("".join(notions)))
        meaning = goal.member.meaning
        for number in self._in_order(meaning.rules):
            yield from self._expansions(state, index, number, set(live))
        if meaning.can_be_empty:
            for solution in self.unifier.unify(goal.notion, "", state.constraints, live):
                yield state.after(index, (), solution, Leaf(goal.place))
        if meaning.can_be_terminal:
            yield from self._terminals(state, index, live)

    def _expansions(
        self, state: _Configuration, index: int, number: int, live: set[str]
    ) -> Iterator[_Configuration]:
        unifier, goal, rule = self.unifier, state.goals[index], self.grammar.rules[number]
        fresh = {old: unifier.fresh(unifier.metarules.type_of(old), live) for old in rule.variables}
        renaming, alternatives = str.maketrans(fresh), self._in_order(rule.alternatives)
        for solution in unifier.unify(goal.notion, rule.left.translate(renaming), state.constraints, live):
            for members in alternatives:
                chained = len(members) == 1 and is_ground(goal.notion)
                above = _Chain(goal.notion, goal.above) if chained else None
                parts = tuple(
                    _Goal(each.notion.translate(renaming), each, object(), above) for each in members
                )
                expansion = Expansion(goal.place, number, fresh, [part.place for part in parts])
                yield state.after(index, parts, solution, expansion)

    def _terminals(self, state: _Configuration, index: int, live: set[str]) -> Iterator[_Configuration]:
        goal, start = state.goals[index], self._past_space(state.at)
        if goal.member.reads:
            self.furthest = max(self.furthest, start)
        for notion in self._in_order(dict.fromkeys(self._terminal_notions(goal, state.constraints, start))):
            declared = self.grammar.terminals.get(notion)
            spelling = declared.text if declared else notion.removesuffix(SYMBOL)
            if declared and declared.is_output:
                for solution in self.unifier.unify(goal.notion, notion, state.constraints, live):
                    yield state.after(index, (), solution, Leaf(goal.place, spelling))
                continue
            begin = state.at if spelling[:1].isspace() else start
            end = self._past_terminal(spelling, begin)
            if end is None or (not declared and self._has_rule(notion, goal.member)):
                continue
            for solution in self.unifier.unify(goal.notion, notion, state.constraints, live):
                self.furthest = max(self.furthest, end)
                leaf = Leaf(goal.place, spelling, begin)
                yield state.after(index, (), solution, leaf)._replace(at=end, idle=0)

    def _terminal_notions(self, goal: _Goal, constraints: Constraints, start: int) -> list[str]:
        """Where there are too many to list, they come from the text, or from the goal's values."""
        declared = self.grammar.terminals
        if goal.member.meaning.terminals is not None:
            return goal.member.meaning.terminals
        if self.text is None:
            solutions = self.unifier.groundings(goal.notion, Solution((), constraints))
            notions = (solution.applied(goal.notion) for solution in solutions)
            return [notion for notion in notions if notion.endswith(SYMBOL) or notion in declared]
        found = _WORD.match(self.text, start)
        word = found[0] if found else ""
        return [*declared, *(word[:size] + SYMBOL for size in range(len(word), 0, -1))]

    def _past_space(self, at: int) -> int:
        if self.text is None:
            return at
        found = _NO_SPACE.search(self.text, at)
        return found.start() if found else len(self.text)

    def _past_terminal(self, spelling: str, start: int) -> int | None:
        if not spelling:
            return None
        if self.text is None:
            return start + 1
        return start + len(spelling) if self.text.startswith(spelling, start) else None

    def _has_rule(self, notion: str, member: EncodedMember) -> bool:
        rules = (self.grammar.rules[number] for number in member.meaning.rules)
        return any(
            next(self.unifier.unify(notion, rule.left, (), set(rule.variables)), None) for rule in rules
        )

    def _in_order(self, options: Iterable[T]) -> list[T]:
        ordered = list(options)
        if self.chance:
            self.chance.shuffle(ordered)
        return ordered


def _start(notion: str, member: EncodedMember, at: int) -> Iterator[_Configuration]:
    yield _Configuration((_Goal(notion, member, FIRST_GOAL, None),), (), at, 0, None)


def _has_led_to_itself(goal: _Goal) -> bool:
    link = goal.above
    while link and link.notion != goal.notion:
        link = link.above
    return link is not None
