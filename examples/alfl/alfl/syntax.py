"""The tree that the parser makes of a text."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

Place: TypeAlias = tuple[int, int]  # offsets in the source


class Name(NamedTuple):
    text: str  # in lower case
    place: Place


class Literal(NamedTuple):
    value: int | float | str
    place: Place


class List(NamedTuple):
    items: tuple[Expression, ...]
    place: Place


class Operation(NamedTuple):
    """An operator, by the name of its built-in function, which no equation can take from it."""

    name: str
    operands: tuple[Expression, ...]
    place: Place


class Application(NamedTuple):
    function: Expression
    arguments: tuple[Expression, ...]
    place: Place


class Conditional(NamedTuple):
    condition: Expression
    then: Expression
    otherwise: tuple[Expression, ...]  # one or none
    place: Place


class Group(NamedTuple):
    equations: tuple[Equation, ...]
    result: Expression
    place: Place


class Generator(NamedTuple):
    pattern: Pattern
    items: Expression


class Bag(NamedTuple):
    element: Expression
    generators: tuple[Generator, ...]
    filters: tuple[Expression, ...]
    place: Place


class Clause(NamedTuple):
    """An equation for a name, which may be `'`. As an expression it is an anonymous function, named `@`."""

    name: str
    patterns: tuple[Pattern, ...]
    body: Expression
    place: Place


class Destructuring(NamedTuple):
    pattern: Pattern
    body: Expression
    place: Place


class Test(NamedTuple):
    """The pattern `#expression`."""

    expression: Expression


class PairPattern(NamedTuple):
    head: Pattern
    tail: Pattern


class ListPattern(NamedTuple):
    items: tuple[Pattern, ...]


class Evaluate(NamedTuple):
    """A program, or an expression typed in a session."""

    expression: Expression
    place: Place


class Define(NamedTuple):
    """A `$library` file, or a `let`."""

    equations: tuple[Equation, ...]
    place: Place


class Load(NamedTuple):
    path: str


class Reset(NamedTuple):
    pass


Expression: TypeAlias = Name | Literal | List | Operation | Application | Conditional | Clause | Group | Bag
Pattern: TypeAlias = Name | Literal | Test | PairPattern | ListPattern
Equation: TypeAlias = Clause | Destructuring
Command: TypeAlias = Evaluate | Define | Load | Reset
