"""The few forms of Python that the compiler writes, and the unit that collects and loads them.

A line number in compiled code is the index of a span. So a traceback tells where in the ALFL text an error
is, and a run without errors pays nothing for that.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from itertools import count
from typing import TypeAlias

from affixkit import AffixkitError, Diagnostic, Label, Source, Span
from alfl.faults import SPANS
from alfl.syntax import Place
from alfl.values import Thunk, Value, force
from alfl.world import RecursionLimit

Code: TypeAlias = ast.expr

_NESTING = 10_000  # Python's own compiler recurs on the C stack


def get(name: str) -> Code:
    return ast.Name(name, ast.Load())


def let(name: str, value: Code) -> Code:
    return ast.NamedExpr(ast.Name(name, ast.Store()), value)


def call(function: Code, *arguments: Code) -> Code:
    return ast.Call(function, list(arguments), [])


def lambda_(parameters: Sequence[str], body: Code) -> Code:
    return ast.Lambda(ast.arguments([], [ast.arg(name) for name in parameters], None, [], [], None, []), body)


def curried(parameters: Sequence[str], body: Code) -> Code:
    for name in reversed(parameters):
        body = lambda_([name], body)
    return body


def tuple_(*items: Code) -> Code:
    return ast.Tuple(list(items), ast.Load())


def item(sequence: Code, index: int) -> Code:
    return ast.Subscript(sequence, ast.Constant(index), ast.Load())


def same(first: Code, *others: Code) -> Code:
    return ast.Compare(first, [ast.Is() for _ in others], list(others))


def choose(conditions: Sequence[Code], then: Code, otherwise: Code) -> Code:
    """`then` if all conditions hold."""
    if not conditions:
        return then
    return ast.IfExp(
        ast.BoolOp(ast.And(), list(conditions)) if conditions[1:] else conditions[0], then, otherwise
    )


class Unit:
    """The Python code for one command, in the making: its globals, its spans and its errors."""

    def __init__(self, source: Source, place: Place, recursion_limit: RecursionLimit) -> None:
        self._source, self._place, self._recursion_limit = source, place, recursion_limit
        self._spans = [self.span(place)]
        self._globals: dict[str, object] = {SPANS: self._spans}
        self._serials = count()
        self._errors: list[Diagnostic] = []

    def span(self, place: Place) -> Span:
        return Span(self._source, *place)

    def error(self, code: str, message: str, place: Place, *related: Label, help: str | None = None) -> None:
        self._errors.append(Diagnostic("error", code, message, self.span(place), related=related, help=help))

    def fresh(self, hint: str = "") -> str:
        """Every variable has a Python name of its own, so that none hides another."""
        return f"{hint}_{next(self._serials)}"

    def global_name(self, value: object) -> str:
        name = f"global_{id(value):x}"
        self._globals[name] = value
        return name

    def constant(self, value: object) -> Code:
        return (
            ast.Constant(value)
            if isinstance(value, int | float | str | None)
            else get(self.global_name(value))
        )

    def call(self, function: Callable[..., object], *arguments: Code) -> Code:
        return call(self.constant(function), *arguments)

    def thunk(self, code: Code) -> Code:
        return self.call(Thunk, lambda_([], code))

    def forced(self, name: str) -> Code:
        return ast.IfExp(self.has_type(get(name), Thunk), self.call(force, get(name)), get(name))

    def has_type(self, code: Code, wanted: type) -> Code:
        return same(self.call(type, code), self.constant(wanted))

    def at(self, place: Place, code: Code) -> Code:
        """Blame `place` for what goes wrong in the code, unless a part of it has a place of its own."""
        if not hasattr(code, "lineno"):
            code.lineno = code.end_lineno = len(self._spans)
            code.col_offset = code.end_col_offset = 0
            self._spans.append(self.span(place))
        return code

    def load(self, code: Code) -> Callable[[], Value]:
        """A function that evaluates the code. Raises AffixkitError if there were errors."""
        if self._errors:
            raise AffixkitError(sorted(self._errors, key=lambda error: error.span.start))
        with self._recursion_limit(_NESTING):
            tree = ast.fix_missing_locations(ast.Expression(self.at(self._place, lambda_([], code))))
            function: Callable[[], Value] = eval(compile(tree, self._source.name, "eval"), self._globals)
        return function
