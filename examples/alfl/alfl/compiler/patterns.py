"""Turns patterns into conditions, which bind variables as they test a value's shape."""

from __future__ import annotations

import ast
from typing import NamedTuple

from alfl import syntax
from alfl.compiler.python import Code, Unit, get, let, same
from alfl.values import Pair, equal


class Local(NamedTuple):
    """A variable by its Python name. Under the name `direct`, a function takes all its arguments at once."""

    name: str
    evaluated: bool = False
    direct: str = ""
    arity: int = 0


def variables(pattern: syntax.Pattern) -> list[syntax.Name]:
    match pattern:
        case syntax.Name():
            return [pattern]
        case syntax.PairPattern(head, tail):
            return variables(head) + variables(tail)
        case syntax.ListPattern(items):
            return [name for item in items for name in variables(item)]
    return []


class Match:
    """The patterns of one left side. `shape` is tested first, and then `comparisons`.

    A comparison has the Python name of a value, and what that must equal: an earlier occurrence of the same
    variable, or a `#` expression. These wait until all the variables are `bound`.
    """

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self.bound: dict[str, Local] = {}
        self.shape: list[Code] = []
        self.comparisons: list[tuple[str, syntax.Expression]] = []

    def add(self, pattern: syntax.Pattern, subject: str) -> None:
        unit = self._unit
        match pattern:
            case syntax.Name(text) if text not in self.bound:
                self.bound[text] = Local(subject)
            case syntax.Name():
                self.comparisons.append((subject, pattern))
            case syntax.Test(expression):
                self.comparisons.append((subject, expression))
            case syntax.Literal(constant):
                value = self._typed(subject, type(constant))
                self.shape.append(ast.Compare(get(value), [ast.Eq()], [unit.constant(constant)]))
            case syntax.PairPattern(head, tail):
                self.add(tail, self._split(head, subject))
            case syntax.ListPattern(items):
                for item in items:
                    subject = self._split(item, subject)
                self.shape.append(same(unit.forced(subject), unit.constant(None)))

    def compared(self, subject: str, wanted: Code) -> Code:
        return self._unit.call(equal, get(subject), wanted)

    def _typed(self, subject: str, wanted: type) -> str:
        value = self._unit.fresh()
        self.shape.append(self._unit.has_type(let(value, self._unit.forced(subject)), wanted))
        return value

    def _split(self, head: syntax.Pattern, subject: str) -> str:
        """Match a pair and its head, and give the name of its tail."""
        pair = self._typed(subject, Pair)
        names = {half: self._unit.fresh(half) for half in ("head", "tail")}
        for half, name in names.items():  # an assignment, as a condition that always holds
            self.shape.append(same(let(name, ast.Attribute(get(pair), half, ast.Load())), get(name)))
        self.add(head, names["head"])
        return names["tail"]
