"""Sorts the equations of a group into definitions, and reports those that clash."""

from __future__ import annotations

from typing import TypeAlias

from affixkit import Label
from alfl.compiler.patterns import variables
from alfl.compiler.python import Unit
from alfl.syntax import Clause, Destructuring, Equation, Place

Definition: TypeAlias = list[Clause] | Destructuring  # the clauses are all the equations of one name


def definitions(equations: tuple[Equation, ...], unit: Unit) -> list[Definition]:
    found: list[Definition] = []
    places: dict[str, Place] = {}

    def declare(name: str, place: Place, help: str | None = None) -> None:
        if name in places:
            first = Label(unit.span(places[name]), "first defined here")
            unit.error("duplicate-name", f"'{name}' is defined twice in this group", place, first, help=help)
        places.setdefault(name, place)

    for equation in equations:
        above = found[-1] if found and isinstance(found[-1], list) else []
        if isinstance(equation, Destructuring):
            found.append(equation)
            for variable in {name.text: name for name in variables(equation.pattern)}.values():
                declare(variable.text, variable.place)
        elif above and equation.name in ("'", above[0].name) and (equation.patterns or above[0].patterns):
            _same_count(above[0], equation, unit)
            above.append(equation)
        elif equation.name == "'":
            unit.error(
                "no-function", "' continues a function, but no equation of one comes before", equation.place
            )
        else:
            found.append([equation])
            advice = "put the equations of a function next to each other" if equation.patterns else None
            declare(equation.name, equation.place, advice)
    return found


def _same_count(first: Clause, later: Clause, unit: Unit) -> None:
    if len(later.patterns) != len(first.patterns):
        message = f"this equation of '{first.name}' has {_arguments(later)}"
        other = Label(unit.span(first.place), f"the first has {_arguments(first)}")
        advice = "give all equations of a function the same number of arguments"
        unit.error("argument-count", message, later.place, other, help=advice)


def _arguments(clause: Clause) -> str:
    return f"{len(clause.patterns)} argument{'s' * (len(clause.patterns) != 1)}"
