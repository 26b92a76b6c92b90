"""Factors common prefixes.

Where alternatives begin alike only below the surface, their heads are unfolded.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence

import networkx as nx
from attrs import evolve

from affixkit import model
from affixkit.analysis.skeleton import Item
from affixkit.model import Direction
from affixkit.tools.repair.workshop import CannotError, Members, Workshop, alone, choice_of, names_in, renamed

_MOST_UNFOLDS = 24  # in one rule


def factored(workshop: Workshop, rule: model.Rule, unfold: bool) -> model.Rule:
    """Unfolding must lead to the end of the conflict; otherwise only what is plainly common is taken out."""
    inherited = {v.name for v, direction in workshop.signature(rule.name) if direction is Direction.INHERITED}
    formals = {formal.variable.name for formal in rule.formals}
    for unfolds in (_MOST_UNFOLDS, 0) if unfold else (0,):
        workshop.take_up(rule)
        try:
            return evolve(
                rule,
                alternatives=_Factoring(workshop, rule, unfolds).choice(
                    rule.alternatives, inherited, formals
                ),
            )
        except CannotError:
            continue
    return rule


class _Factoring:
    def __init__(self, workshop: Workshop, rule: model.Rule, unfolds: int) -> None:
        self.workshop, self.rule = workshop, rule
        self.may_unfold, self.unfolds = unfolds > 0, unfolds
        self.most_members = 150 + 2 * sum(1 for _ in model.members(rule.alternatives))

    def choice(
        self, alternatives: Sequence[model.Alternative], known: set[str], visible: set[str]
    ) -> tuple[model.Alternative, ...]:
        """`known` has a value before the choice, and `visible` matters after it."""
        if not any(alternative.preferred for alternative in alternatives):
            bodies = self._separated([alternative.members for alternative in alternatives], known, visible)
            alternatives = [model.Alternative(body) for body in bodies]
        return tuple(
            evolve(each, members=self._inside(each.members, known, visible)) for each in alternatives
        )

    def _inside(self, members: Members, known: set[str], visible: set[str]) -> Members:
        done: list[model.Member] = []
        for index, member in enumerate(members):
            inner = member.body if isinstance(member, model.Repetition) else member
            before, after = (
                known | self.workshop.given(members[:index]),
                visible | names_in(members[index + 1 :]),
            )
            if isinstance(inner, model.Group | model.Option):
                inner = evolve(inner, alternatives=self.choice(inner.alternatives, before, after))
            if (
                isinstance(member, model.Group)
                and isinstance(inner, model.Group)
                and len(inner.alternatives) == 1 < len(member.alternatives)
            ):
                done += inner.alternatives[0].members
            else:
                done.append(evolve(member, body=inner) if isinstance(member, model.Repetition) else inner)  # type: ignore[arg-type]
        return tuple(done)

    def _separated(self, bodies: list[Members], known: set[str], visible: set[str]) -> list[Members]:
        workshop, index = self.workshop, 0
        while index < len(bodies):
            first = workshop.first(bodies[index])[0]
            rivals = [n for n in range(index, len(bodies)) if workshop.first(bodies[n])[0] & first]
            turned = {n: workshop.reading_first(bodies[n], known) for n in rivals}
            if len(rivals) < 2 or any(workshop.is_silent(body[0]) for body in turned.values()):
                index += 1
                continue
            keys = {n: self._key(body[0]) for n, body in turned.items()}
            key, size = Counter(keys.values()).most_common(1)[0]
            if size > 1:
                alike = [n for n in rivals if keys[n] == key]
                bodies[alike[0]] = self._joined([turned[n] for n in alike], known, visible)
                bodies = [body for n, body in enumerate(bodies) if n not in alike[1:]]
            elif self.may_unfold:
                widest = max(rivals, key=lambda n: self._width(turned[n][0]))
                self.unfolds -= 1
                size = sum(1 for body in bodies for _ in model.members(body))
                if not self.unfolds or size > self.most_members:
                    raise CannotError
                bodies[widest : widest + 1] = workshop.unfolded(turned[widest], known)
            else:
                index += 1
        return bodies

    def _width(self, head: model.Member) -> tuple[bool, int, int]:
        """A head that can begin with another is wider than that one."""
        corner, pending = set(), [head]
        for member in pending:
            inner = member.body if isinstance(member, model.Repetition) else member
            if inner not in corner:
                corner.add(inner)
                owner = self.workshop.rules.get(inner.name) if isinstance(inner, model.Call) else inner
                pending += [a.members[0] for a in getattr(owner, "alternatives", ()) if a.members]
        bits, empty = self.workshop.first([head])
        return empty, bits.bit_count(), len(pending) + isinstance(head, model.Repetition)

    def _key(self, head: model.Member) -> Hashable:
        """Equal for heads that do the same, whatever becomes of their results."""
        if isinstance(head, model.String) or (
            isinstance(head, model.Call) and head.name not in self.workshop.rules and not head.actuals
        ):
            return self.workshop.first([head])[0]
        if not isinstance(head, model.Call):
            return head
        pairs = zip(self.workshop.signature(head.name), head.actuals, strict=True)
        given = tuple(actual for (_, direction), actual in pairs if direction is Direction.INHERITED)
        return (head.name, given) if head.name in self.workshop.rules else self.workshop.first([head])[0]

    def _joined(self, bodies: list[Members], known: set[str], visible: set[str]) -> Members:
        workshop, rests = self.workshop, [body[1:] for body in bodies]
        head = max((body[0] for body in bodies), key=lambda each: len(getattr(each, "actuals", ())))
        if isinstance(head, model.Call) and head.actuals:
            actuals = list(head.actuals)
            for position, (formal, direction) in enumerate(workshop.signature(head.name)):
                patterns = [(getattr(body[0], "actuals", ()) or [model.Dummy()])[position] for body in bodies]
                if direction is Direction.DERIVED and len(set(patterns)) > 1:
                    actuals[position] = alone(shared := workshop.fresh(formal))
                    rests = [
                        self._taking(rest, p, shared, visible)
                        for rest, p in zip(rests, patterns, strict=True)
                    ]
            head = model.Call(head.name, tuple(actuals))
        rests = list(dict.fromkeys(rests))
        if sum(workshop.first(rest)[1] for rest in rests) > 1 and not self._first_answer_is_final():
            raise CannotError
        return (head, *_plainest(rests, visible & names_in(m for rest in rests for m in rest) - known))

    def _taking(
        self, rest: Members, pattern: model.Actual, shared: model.Variable, visible: set[str]
    ) -> Members:
        variable = self.workshop.variable_for(pattern, shared)
        if variable and variable.name not in visible:
            return renamed(rest, {variable.name: shared})
        if isinstance(pattern, model.Dummy):
            return rest
        return (
            model.Equation(variable, alone(shared)) if variable else model.Equation(shared, pattern),
            *rest,
        )

    def _first_answer_is_final(self) -> bool:
        """A choice that reads nothing is settled by its first success, so no later test may want another."""
        analysis = self.workshop.analysis
        rule = analysis.skeleton.rules.get(self.rule.name)
        if rule is None or not rule.gives:
            return rule is not None
        recursive = any(choice.rule is rule.rule for choice in nx.ancestors(analysis.sets.uses, rule))
        own = nx.descendants(analysis.sets.uses, rule) | {rule}
        users = {caller for choice in own for caller in analysis.sets.uses.pred[choice]} - own
        shared = (
            recursive
            or analysis.sets.uses.has_edge(rule, rule)
            or any(rule not in analysis.sets.uses[u] for u in users)
        )
        others = analysis.sets.reachable - (set() if shared else own)
        return not any(_can_refuse(item) for choice in others for item in choice.items)


def _can_refuse(item: Item) -> bool:
    if isinstance(item.meaning, model.Primitive) and item.meaning.type in ("question", "predicate"):
        return True
    return item.refutable or (isinstance(item.origin, model.Equation) and item.origin.negated)


def _plainest(bodies: list[Members], gives: set[str]) -> Members:
    if len(bodies) > 1 and not bodies[-1] and all(bodies[:-1]) and not gives:
        return (model.Option(tuple(map(model.Alternative, bodies[:-1]))),)
    return choice_of(bodies)
