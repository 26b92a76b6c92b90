"""Removes left recursion. Indirect recursion is first made direct, by unfolding rules in order (Paull).

    r + >I + D>: r + I + D1, more; base.

becomes `r + >I + D>: base', r tail + I + D' + D.`, in which the tail inherits the value so far.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from attrs import evolve

from affixkit import model
from affixkit.model import Direction
from affixkit.tools.repair.workshop import CannotError, Members, Workshop, alone, choice_of, names_in, renamed

_MOST_STEPS = 2000


def without_left_recursion(workshop: Workshop, knot: Sequence[str]) -> None:
    for index, name in enumerate(knot):
        rule = workshop.rules[name]
        workshop.take_up(rule)
        known = {
            variable.name
            for variable, direction in workshop.signature(name)
            if direction is Direction.INHERITED
        }
        bodies: list[Members] = []
        pending = [alternative.members for alternative in reversed(rule.alternatives)]
        if not any(_can_begin_with(workshop, members, knot[: index + 1]) for members in pending):
            continue
        longest = 60 + max(map(len, pending))  # a prefix that is itself left-recursive unfolds for ever
        for _ in range(_MOST_STEPS):
            if not pending:
                break
            members = pending.pop()
            if not _can_begin_with(workshop, members, knot[: index + 1]):
                bodies.append(members)
                continue
            members = workshop.reading_first(members, known)
            if _calls(members, name):
                bodies.append(members)
            elif workshop.is_silent(members[0]) or len(members) > longest:
                raise CannotError
            else:
                pending += reversed(workshop.unfolded(members, known))
        if pending or any(alternative.preferred for alternative in rule.alternatives):
            raise CannotError
        workshop.rules[name] = evolve(
            rule, alternatives=tuple(map(model.Alternative, _direct(workshop, rule, bodies)))
        )


def _calls(members: Members, name: str) -> bool:
    return bool(members) and isinstance(members[0], model.Call) and members[0].name == name


def _can_begin_with(workshop: Workshop, members: Iterable[model.Member], names: Sequence[str]) -> bool:
    for member in members:
        inner = member.body if isinstance(member, model.Repetition) else member
        if isinstance(inner, model.Call) and inner.name in names:
            return True
        if any(_can_begin_with(workshop, each.members, names) for each in getattr(inner, "alternatives", ())):
            return True
        if not workshop.first([member])[1]:
            break
    return False


def _direct(workshop: Workshop, rule: model.Rule, bodies: list[Members]) -> list[Members]:
    signature = workshop.signature(rule.name)
    inherited = [variable for variable, direction in signature if direction is Direction.INHERITED]
    derived = [variable for variable, direction in signature if direction is Direction.DERIVED]
    bases = [body for body in bodies if not _calls(body, rule.name)]
    recursive = [body for body in bodies if _calls(body, rule.name) and (len(body) > 1 or derived)]
    if not recursive:
        return bases
    if not bases or any(workshop.first(body[1:])[1] for body in recursive):
        raise CannotError
    so_far, following = ([workshop.fresh(variable) for variable in derived] for _ in range(2))
    results = {variable.name: new for variable, new in zip(derived, following, strict=True)}
    rounds = [renamed(_round(workshop, body, so_far, derived), results) for body in recursive]
    if not derived:
        repeated = choice_of(rounds)
        single = repeated[0] if len(repeated) == 1 else None
        plain = isinstance(single, model.Group | model.String) or (
            isinstance(single, model.Call) and not single.actuals
        )
        loop = model.Repetition(single if plain else model.Group((model.Alternative(repeated),)))  # type: ignore[arg-type]
        clean = [
            renamed(base, {n: workshop.fresh(model.Variable(n)) for n in _locals(base, rounds, inherited)})
            for base in bases
        ]
        return [(*choice_of(clean), loop)]
    formals = [model.Formal(v, Direction.INHERITED) for v in (*inherited, *so_far)]
    first = workshop.first(choice_of(rounds))[0]
    tail = workshop.add(rule.name, [*formals, *(model.Formal(v, Direction.DERIVED) for v in derived)], first)
    go_on = model.Call(tail, tuple(map(alone, (*inherited, *following, *derived))))
    done = tuple(
        model.Equation(variable, alone(value)) for variable, value in zip(derived, so_far, strict=True)
    )
    tails = [*(body if workshop.stops(body[-1]) else (*body, go_on) for body in rounds), done]
    workshop.rules[tail] = evolve(workshop.rules[tail], alternatives=tuple(map(model.Alternative, tails)))
    return [(*choice_of([renamed(base, results) for base in bases]), go_on)]


def _locals(base: Members, rounds: list[Members], inherited: list[model.Variable]) -> list[str]:
    """Those that would still have a value in the repetition."""
    return sorted(names_in(base) & names_in(m for each in rounds for m in each) - {v.name for v in inherited})


def _round(
    workshop: Workshop, body: Members, so_far: list[model.Variable], derived: list[model.Variable]
) -> Members:
    """What follows the recursive call, with its results taken from `so_far`."""
    call, values = body[0], iter(so_far)
    assert isinstance(call, model.Call)
    names, matches = {}, []
    for (formal, direction), actual in zip(workshop.signature(call.name), call.actuals, strict=True):
        variable = workshop.variable_for(actual, formal)
        if direction is Direction.INHERITED:
            if variable != formal:  # each round would need the value that only the next one knows
                raise CannotError
            continue
        value = next(values)
        if variable and variable not in derived:
            names[variable.name] = value
        elif isinstance(actual, model.Expression):
            matches.append(
                model.Equation(variable, alone(value)) if variable else model.Equation(value, actual)
            )
    known = {variable.name for variable in so_far}
    return (
        workshop.reading_first((*matches, *renamed(body[1:], names)), known)
        if matches
        else renamed(body[1:], names)
    )
