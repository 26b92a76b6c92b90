"""The search for derivations, which reads a given text or produces those of a given length.

It goes depth first, with a limit on the steps between two terminals that grows from round to round. A round
in which no branch was cut has seen everything. Goals that read nothing wait for their values if they can.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import networkx as nx

from affixkit.analysis.graphs import derivable
from affixkit.vw.check import TwoLevelAnalysis
from affixkit.vw.metarules import VARIABLE
from affixkit.vw.reader import Notion
from affixkit.vw.references import SYMBOL, Meaning
from affixkit.vw.unifier import Constraints, Solution, Unifier

_NEVER = 10**9
_SPACE, _LETTERS = re.compile(r"\s*"), re.compile("[a-z()]{0,200}")


class Member(NamedTuple):
    """`length` is the fewest terminals that it reads. It is `finite` if it leads to no recursion."""

    notion: str
    meaning: Meaning
    length: int
    reads: bool
    finite: bool


class Rule(NamedTuple):
    left: str
    alternatives: list[list[Member]]
    variables: dict[str, str]  # with their names


class Goal(NamedTuple):
    notion: str
    member: Member
    place: object  # its identity, in the trail
    above: Any  # the notions that it is the last part of, since the last terminal: a linked list


class Expansion(NamedTuple):
    """A goal became these goals, by a rule whose variables were given these characters."""

    place: object
    rule: int
    variables: dict[str, str]
    parts: list[object]


class Leaf(NamedTuple):
    """A goal became a terminal of either colour, or nothing; or another search has a `trail` for it."""

    place: object
    text: str = ""
    start: int | None = None  # in the input
    trail: Any = None


class _State(NamedTuple):
    goals: tuple[Goal, ...]
    constraints: Constraints
    at: int  # in the text, or the number of terminals produced
    idle: int
    trail: Any  # a linked list of what was done, and with which bindings


class Tables:
    """The grammar as the search needs it."""

    def __init__(self, analysis: TwoLevelAnalysis) -> None:
        self.analysis, self.terminals = analysis, analysis.grammar.terminals
        rules, of = analysis.grammar.rules, analysis.references.of
        calls: nx.DiGraph[int] = nx.DiGraph()
        calls.add_nodes_from(range(len(rules)))
        calls.add_edges_from(
            (n, callee) for n, rule in enumerate(rules) for m in rule.members for callee in of(m).rules
        )
        cyclic = {
            n
            for knot in nx.strongly_connected_components(calls)
            for n in knot
            if len(knot) > 1 or calls.has_edge(n, n)
        }
        readers = {
            n for n, rule in enumerate(rules) if any(self._has_input(of(member)) for member in rule.members)
        }
        self._endless, self._readers = (
            derivable([*((n, ()) for n in own), *((a, [b]) for a, b in calls.edges)])
            for own in (cyclic, readers)
        )
        self._lengths = [_NEVER] * len(rules)
        stale = set(calls)
        while stale:
            number = stale.pop()
            length = min(
                sum(self._length(of(m)) for m in each.members) for each in rules[number].alternatives
            )
            if length < self._lengths[number]:
                self._lengths[number] = length
                stale.update(calls.predecessors(number))
        self.rules = [self._rule(rule.left, [each.members for each in rule.alternatives]) for rule in rules]
        self.root = self._rule(analysis.root, [(analysis.root,)]).alternatives[0][0]

    def _has_input(self, meaning: Meaning) -> bool:
        return meaning.terminals is None or any(not self.is_output(each) for each in meaning.terminals)

    def is_output(self, notion: str) -> bool:
        return notion in self.terminals and self.terminals[notion].is_output

    def _length(self, meaning: Meaning) -> int:
        terminals = self.terminals if meaning.terminals is None else meaning.terminals
        silent = meaning.can_be_empty or any(map(self.is_output, terminals))
        return (
            0
            if silent
            else min([*(self._lengths[n] for n in meaning.rules), 1 if self._has_input(meaning) else _NEVER])
        )

    def _rule(self, left: Notion, alternatives: list[tuple[Notion, ...]]) -> Rule:
        metarules = self.analysis.metarules
        variables = {
            v.name: v
            for notion in (left, *(m for each in alternatives for m in each))
            for v in notion.variables
        }
        serials = {name: serial for serial, name in enumerate(variables)}

        def member(notion: Notion) -> Member:
            meaning = self.analysis.references.of(notion)
            reads = self._has_input(meaning) or not self._readers.isdisjoint(meaning.rules)
            return Member(
                metarules.encoded(notion, serials),
                meaning,
                self._length(meaning),
                reads,
                self._endless.isdisjoint(meaning.rules),
            )

        names = {
            metarules.variable(metarules.type_named(v), serials[name]): name for name, v in variables.items()
        }
        return Rule(
            metarules.encoded(left, serials), [list(map(member, each)) for each in alternatives], names
        )


class Search:
    """Of a `text`, or else of sentences with `length` terminals. `shuffle` makes the order random."""

    def __init__(
        self,
        tables: Tables,
        steps: int,
        text: str | None,
        length: int = 0,
        shuffle: Callable[[list[Any]], None] | None = None,
    ) -> None:
        self.tables, self.text, self.shuffle = tables, text, shuffle
        self.end = length if text is None else len(text.rstrip())
        self.unifier = Unifier(tables.analysis.metarules, steps)
        self.furthest = 0
        self._settled: dict[
            str, Any
        ] = {}  # for a notion that reads nothing: its trail, or None if it has none
        self._open: set[str] = set()
        self._met_open = False

    def trails(self) -> Iterator[Any]:
        """Those of one round come again in the next. Raises OutOfStepsError."""
        unifier = self.unifier
        unifier.limit, unifier.was_cut = 8, True
        while unifier.was_cut:
            unifier.limit, unifier.was_cut = unifier.limit * 4, False
            yield from self._solve(
                _State((Goal(self.tables.root.notion, self.tables.root, None, None),), (), 0, 0, None)
            )

    def _solve(self, start: _State) -> Iterator[Any]:
        pending = [iter([start])]
        while pending:
            state = next(pending[-1], None)
            if state is None:
                pending.pop()
            elif state.idle > self.unifier.limit:
                self.unifier.was_cut = True
            elif state.goals:
                self.unifier.spend(6 + len(state.goals))
                pending.append(self._steps(state))
            elif state.at >= self.end:
                left = "".join(notion for notion, _ in state.constraints)
                if solution := next(self.unifier.groundings(left, Solution((), state.constraints)), None):
                    yield state.trail, None, solution.bindings

    def _steps(self, state: _State) -> Iterator[_State]:
        goals = state.goals
        reader = next((n for n, goal in enumerate(goals) if goal.member.reads), None)
        if reader is None and state.at < self.end:
            return
        if state.at + sum(goal.member.length for goal in goals) > (
            self.end if self.text is None else len(self.text)
        ):
            self.furthest = max(self.furthest, state.at)
            return
        index = next(
            (n for n, g in enumerate(goals[:reader]) if g.notion.isascii() or g.member.finite), reader or 0
        )
        goal, nothing = goals[index], Solution((), state.constraints)
        if (
            goal.member.reads
            or not goal.notion.isascii()
            or (goal.place is None and goal.notion in self._open)
        ):
            yield from self._expansions(state, index)
        elif trail := self._settle(goal):
            yield _next(state, index, (), nothing, Leaf(goal.place, trail=trail), state.at, state.idle)

    def _settle(self, goal: Goal) -> Any:
        """One derivation of a notion that reads nothing is as good as another."""
        notion, unifier = goal.notion, self.unifier
        if notion in self._settled or notion in self._open:
            self._met_open |= notion in self._open
            return self._settled.get(notion)
        if len(self._open) > unifier.limit:
            unifier.was_cut = True
            return None
        was_cut, met_open, unifier.was_cut, self._met_open = unifier.was_cut, self._met_open, False, False
        self._open.add(notion)
        trail = next(
            self._solve(_State((Goal(notion, goal.member, None, None),), (), self.end, 0, None)), None
        )
        self._open.remove(notion)
        if trail or not (unifier.was_cut or self._met_open):
            self._settled[notion] = trail
        unifier.was_cut, self._met_open = (
            was_cut or (unifier.was_cut and not trail),
            met_open or self._met_open,
        )
        return trail

    def _expansions(self, state: _State, index: int) -> Iterator[_State]:
        unifier, goal = self.unifier, state.goals[index]
        above = goal.above
        while above and above[0] != goal.notion:
            above = above[1]
        if above and goal.notion.isascii():  # it has led to nothing but itself
            return
        live = set(
            VARIABLE.findall(
                "".join([*(each.notion for each in state.goals), *(n for n, _ in state.constraints)])
            )
        )
        numbers = list(goal.member.meaning.rules)
        if self.shuffle:
            self.shuffle(numbers)
        for number in numbers:
            rule, used = self.tables.rules[number], set(live)
            fresh = {old: unifier.fresh(unifier.metarules.type_of(old), used) for old in rule.variables}
            table, alternatives = str.maketrans(fresh), list(rule.alternatives)
            if self.shuffle:
                self.shuffle(alternatives)
            for solution in unifier.unify(goal.notion, rule.left.translate(table), state.constraints, used):
                for members in alternatives:
                    above = (goal.notion, goal.above) if len(members) == 1 and goal.notion.isascii() else None
                    parts = tuple(
                        Goal(member.notion.translate(table), member, object(), above) for member in members
                    )
                    expansion = Expansion(goal.place, number, fresh, [part.place for part in parts])
                    yield _next(state, index, parts, solution, expansion, state.at, state.idle + 1)
        for solution in (
            unifier.unify(goal.notion, "", state.constraints, live)
            if goal.member.meaning.can_be_empty
            else ()
        ):
            yield _next(state, index, (), solution, Leaf(goal.place), state.at, state.idle)
        if goal.member.meaning.terminals != []:
            yield from self._terminals(state, index, live)

    def _terminals(self, state: _State, index: int, live: set[str]) -> Iterator[_State]:
        goal, tables, text = state.goals[index], self.tables, self.text
        start = state.at if text is None else _SPACE.match(text, state.at).end()  # type: ignore[union-attr]
        self.furthest = max(self.furthest, start * goal.member.reads)
        notions = goal.member.meaning.terminals
        if notions is None and text is None:
            found = self.unifier.groundings(goal.notion, Solution((), state.constraints))
            notions = [
                notion
                for each in found
                if (notion := each.applied(goal.notion)).endswith(SYMBOL) or notion in tables.terminals
            ]
        elif notions is None:
            word = _LETTERS.match(text or "", start)[0]  # type: ignore[index]
            notions = [*tables.terminals, *(word[:size] + SYMBOL for size in range(len(word), 0, -1))]
        notions = list(dict.fromkeys(notions))
        if self.shuffle:
            self.shuffle(notions)
        for notion in notions:
            declared, written = tables.terminals.get(notion), tables.is_output(notion)
            spelling = declared.text if declared else notion.removesuffix(SYMBOL)
            begin = state.at if spelling[:1].isspace() else start
            if not written and not (spelling and (text is None or text.startswith(spelling, begin))):
                continue
            if not declared and self._has_rule(notion, goal.member):
                continue
            at = state.at if written else state.at + 1 if text is None else begin + len(spelling)
            for solution in self.unifier.unify(goal.notion, notion, state.constraints, live):
                self.furthest = max(self.furthest, at * goal.member.reads)
                leaf = Leaf(goal.place, spelling, None if written else begin)
                yield _next(state, index, (), solution, leaf, at, state.idle * written)

    def _has_rule(self, notion: str, member: Member) -> bool:
        sides = (self.tables.rules[number] for number in member.meaning.rules)
        return any(
            next(self.unifier.unify(notion, side.left, (), set(side.variables)), None) for side in sides
        )


def _next(
    state: _State,
    index: int,
    parts: tuple[Goal, ...],
    solution: Solution,
    event: Expansion | Leaf,
    at: int,
    idle: int,
) -> _State:
    goals = (*state.goals[:index], *parts, *state.goals[index + 1 :])
    if solution.bindings:
        goals = tuple(g if g.notion.isascii() else Goal(solution.applied(g.notion), *g[1:]) for g in goals)
    return _State(goals, solution.constraints, at, idle, (state.trail, event, solution.bindings))
