"""The rules under repair, and the steps that keep their meaning: renaming, unfolding and reordering
members.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from attrs import evolve

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.names import ERROR_BIT, PREDEFINED
from affixkit.model import Direction

Members = tuple[model.Member, ...]

_MOST_ALTERNATIVES = 300


class CannotError(Exception):
    """There is no way to do it that is sure to keep the meaning."""


def alone(variable: model.Variable) -> model.Expression:
    return model.Expression((variable,))


def names_in(nodes: Iterable[model.Alternative | model.Member | model.Actual]) -> set[str]:
    return {variable.name for variable in model.variables(nodes)}


def renamed(members: Iterable[model.Member], names: Mapping[str, model.Variable]) -> Members:
    def part(old: Any) -> Any:
        known = isinstance(old, model.Variable) and old.name in names
        return model.Variable(names[old.name].name, old.collected) if known else old

    def actual(old: Any) -> Any:
        return model.Expression(tuple(map(part, old.parts))) if isinstance(old, model.Expression) else old

    def member(old: model.Member) -> model.Member:
        if isinstance(old, model.Equation):
            return model.Equation(part(old.variable), actual(old.expression), old.negated)
        return model.Call(old.name, tuple(map(actual, old.actuals))) if isinstance(old, model.Call) else old

    return model.rewritten([model.Alternative(tuple(members))], member)[0].members


def choice_of(bodies: Sequence[Members]) -> Members:
    return bodies[0] if len(bodies) == 1 else (model.Group(tuple(map(model.Alternative, bodies))),)


class Workshop:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.rules = dict(analysis.names.rules)
        self.origins: dict[str, str] = {}  # of the rules that were added
        self.taken: set[str] = set()  # the variables of the rule at hand
        sets = analysis.sets
        self.starts = {
            n: (sets.first[r] & ~ERROR_BIT, r in sets.nullable) for n, r in analysis.skeleton.rules.items()
        }

    def take_up(self, rule: model.Rule) -> None:
        self.taken = names_in(rule.alternatives) | {formal.variable.name for formal in rule.formals}

    def fresh(self, like: model.Variable) -> model.Variable:
        name = next(name for n in count(1) if (name := f"{like.domain}{n}") not in self.taken)
        self.taken.add(name)
        return model.Variable(name)

    def add(self, origin: str, formals: Iterable[model.Formal], first: int) -> str:
        """The name for a new rule that can be empty."""
        declared = {*self.analysis.names.declared, *self.rules}
        name = next(name for n in count(1) if (name := f"{origin} tail{f' {n}' * (n > 1)}") not in declared)
        self.rules[name], self.origins[name] = (
            model.Rule(name, tuple(formals), ()),
            self.origins.get(origin, origin),
        )
        self.starts[name] = first, True
        return name

    def signature(self, name: str) -> list[tuple[model.Variable, Direction]]:
        callee = self.rules.get(name) or self.analysis.names.declared.get(name) or PREDEFINED.get(name)
        if not isinstance(callee, model.Rule | model.Primitive):
            return [(model.Variable("TEXT"), Direction.DERIVED)]
        inherited = (
            self.analysis.affixes.formals(callee, Direction.INHERITED) if name not in self.origins else []
        )
        default = [
            Direction.INHERITED if f.variable in inherited else Direction.DERIVED for f in callee.formals
        ]
        return [(f.variable, f.direction or other) for f, other in zip(callee.formals, default, strict=True)]

    def variable_for(self, actual: model.Actual, formal: model.Variable) -> model.Variable | None:
        """If the actual is just a variable of the formal's domain."""
        resolve = self.analysis.domains.resolve
        match actual:
            case model.Expression((model.Variable(_, False) as variable,)) if resolve(variable) == resolve(
                formal
            ):
                return variable
        return None

    def first(self, members: Iterable[model.Member]) -> tuple[int, bool]:
        """The terminals that they can begin with, and whether they can be empty."""
        bits = 0
        for member in members:
            more, empty = self._first(member)
            bits |= more
            if not empty:
                return bits, False
        return bits, True

    def _first(self, member: model.Member) -> tuple[int, bool]:
        names = self.analysis.names
        match member:
            case model.Call(name) if name in self.starts:
                return self.starts[name]
            case model.Call():
                meaning = names.meaning(member)
                return getattr(meaning, "bit", 0), isinstance(meaning, model.Primitive) and not self.stops(
                    member
                )
            case model.String(text):
                return names.string(text).bit, False
            case model.Repetition(body, at_least_once):
                bits, empty = self._first(body)
                return bits, empty or not at_least_once
            case model.Group(alternatives) | model.Option(alternatives):
                firsts = [self.first(alternative.members) for alternative in alternatives]
                bits = 0
                for more, _ in firsts:
                    bits |= more
                return bits, isinstance(member, model.Option) or any(empty for _, empty in firsts)
        return 0, True

    def stops(self, member: model.Member) -> bool:
        return (
            isinstance(member, model.Call)
            and member.name == "error"
            and "error" not in self.analysis.names.declared
        )

    def is_silent(self, member: model.Member) -> bool:
        return self._first(member) == (0, True)

    def _uses(self, member: model.Member) -> set[str]:
        """The primitives that it can get to, and `&` if it can look ahead."""
        found, pending = set(), [*model.members([member])]
        for inner in pending:
            name = (
                "&" if isinstance(inner, model.Peek) else inner.name if isinstance(inner, model.Call) else ""
            )
            if name not in found:
                found.add(name)
                pending += model.members(self.rules[name].alternatives) if name in self.rules else ()
        declared = self.analysis.names.declared
        acting = {
            name for name in found if getattr(declared.get(name), "type", "") in ("action", "predicate")
        }
        return found - declared.keys() | ({"produce", "&"} if acting else set())

    def reading_first(self, members: Members, known: set[str]) -> Members:
        """With the members that read nothing behind the first that does, if that changes nothing."""
        index = next((n for n, member in enumerate(members) if not self.is_silent(member)), 0)
        if index == 0:
            return members
        silent, reader = members[:index], members[index]
        used = set[str]().union(*map(self._uses, silent))
        entangled = (names_in(silent) - known) & names_in([reader]) or self.stops(reader)
        if (
            entangled
            or used & {"&", "start offset", "end offset", "error"}
            or "produce" in used & self._uses(reader)
        ):
            return members
        return (reader, *silent, *members[index + 1 :])

    def unfolded(self, members: Members, known: set[str]) -> list[Members]:
        """An alternative for each way of its first member."""
        head, rest = members[0], members[1:]
        if isinstance(head, model.Call) and head.name in self.rules:
            bodies = self._inlined(head)
        elif isinstance(head, model.Group | model.Option | model.Repetition):
            bodies = self._opened(head, known, rest)
        else:
            raise CannotError
        if len(bodies) > _MOST_ALTERNATIVES:
            raise CannotError
        return [body if body and self.stops(body[-1]) else body + rest for body in bodies]

    def _opened(
        self, head: model.Group | model.Option | model.Repetition, known: set[str], rest: Members
    ) -> list[Members]:
        own = names_in([head]) - known
        if any(v.collected and v.name in own for v in model.variables(rest)):
            raise CannotError
        inner = head.body if isinstance(head, model.Repetition) else head
        alternatives = (
            inner.alternatives
            if isinstance(inner, model.Group | model.Option)
            else [model.Alternative((inner,))]
        )
        if any(alternative.preferred for alternative in alternatives):
            raise CannotError
        everywhere = (
            set.intersection(*(self.given(a.members) for a in alternatives))
            if isinstance(head, model.Group)
            else set()
        )
        local = {name: self.fresh(model.Variable(name)) for name in sorted(own - everywhere)}
        bodies = [renamed(alternative.members, local) for alternative in alternatives]
        if isinstance(head, model.Repetition):
            return [(*body, evolve(head, at_least_once=False)) for body in bodies] + [()] * (
                not head.at_least_once
            )
        return bodies + [()] * isinstance(head, model.Option)

    def given(self, members: Members) -> set[str]:
        """The variables that have a value after them."""
        given = names_in(m for m in members if isinstance(m, model.Call | model.Equation | model.Peek))
        for group in (member for member in members if isinstance(member, model.Group)):
            given |= set.intersection(
                *(self.given(alternative.members) for alternative in group.alternatives)
            )
        return given

    def _inlined(self, call: model.Call) -> list[Members]:
        rule = self.rules[call.name]
        if any(alternative.preferred for alternative in rule.alternatives):
            raise CannotError
        names: dict[str, model.Variable] = {}
        before: list[model.Member] = []
        after: list[model.Member] = []
        for (formal, direction), actual in zip(self.signature(call.name), call.actuals, strict=True):
            names[formal.name] = (same := self.variable_for(actual, formal)) or self.fresh(formal)
            if not same and isinstance(actual, model.Expression):
                (before if direction is Direction.INHERITED else after).append(
                    model.Equation(names[formal.name], actual)
                )
        names |= {
            name: self.fresh(model.Variable(name))
            for name in sorted(names_in(rule.alternatives) - names.keys())
        }
        bodies = [(*before, *renamed(alternative.members, names)) for alternative in rule.alternatives]
        return [body if body and self.stops(body[-1]) else (*body, *after) for body in bodies]
