"""The core language: what the checker makes of a program, and all that the translator sees.

Each expression has its type, each conversion is spelled out, and each jump has its target. An expression
with an effect occurs once, so translating a node is evaluating it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import define, field, frozen

from affixkit import Span
from affixkit_alef import types
from affixkit_alef.types import Type

# ---- Storage


@define(eq=False)
class Frame:
    """The variables of a function, or of one statement of a `par`."""

    locals: list[Local] = field(factory=list)


@frozen(eq=False)
class Local:
    name: str
    type: Type
    frame: Frame


@define(eq=False)
class Global:
    """A function, or a variable of file scope. A method is named `Adt.method`."""

    name: str
    type: Type
    span: Span
    defined: Span | None = None
    first_use: Span | None = None
    initial: Expression | None = None
    body: Body | None = None
    in_library: bool = False


@define(eq=False)
class Body:
    """The code of a function. If that is variadic, the last parameter is what `...` stands for."""

    frame: Frame = field(factory=Frame)
    parameters: list[Local] = field(factory=list)
    statements: list[Statement] = field(factory=list)
    becomes: bool = False


@frozen
class Program:
    globals: Sequence[Global]
    main: Global | None


# ---- Expressions


@frozen(eq=False)
class Expression:
    type: Type


@frozen(eq=False)
class Constant(Expression):
    """A number, or an address that is given as one."""

    value: int | float


@frozen(eq=False)
class Text(Expression):
    """A static array of bytes or runes, with its final zero."""

    units: Sequence[int]


@frozen(eq=False)
class Place(Expression):
    """The string `file:line`, for a message at run time."""

    span: Span


@frozen(eq=False)
class Variable(Expression):
    symbol: Local | Global


@frozen(eq=False)
class Contents(Expression):
    pointer: Expression


@frozen(eq=False)
class Unboxed(Expression):
    """The object that a polymorphic value points to."""

    poly: Expression
    place: Place


@frozen(eq=False)
class Member(Expression):
    record: Expression
    index: int


@frozen(eq=False)
class Address(Expression):
    """That of the object itself if it is stored somewhere, and otherwise that of a copy."""

    object: Expression


@frozen(eq=False)
class Offset(Expression):
    pointer: Expression
    bytes: Expression


@frozen(eq=False)
class Binary(Expression):
    """The operands have one type, except those of a shift, `&&` or `||`."""

    operator: str
    left: Expression
    right: Expression


@frozen(eq=False)
class Convert(Expression):
    """From one scalar to another, or between types with one layout."""

    operand: Expression


@frozen(eq=False)
class Assign(Expression):
    target: Expression
    value: Expression


@frozen(eq=False)
class Series(Expression):
    effects: Sequence[Expression]
    value: Expression


@frozen(eq=False)
class Construct(Expression):
    """A record or array from parts that are evaluated in order; the other parts are zero."""

    parts: Mapping[int, Expression]


@frozen(eq=False)
class Call(Expression):
    """`arguments` beyond the parameters of `signature` are what `...` points to."""

    callee: Expression
    signature: types.Function
    arguments: Sequence[Expression]


@frozen(eq=False)
class Service(Expression):
    """A call of the function `alef_NAME` of runtime.h."""

    name: str
    arguments: Sequence[Expression]


NIL = Constant(types.ADDRESS, 0)


def number(value: int) -> Constant:
    return Constant(types.INT, value)


def place(span: Span) -> Place:
    return Place(types.ADDRESS, span)


def assign(target: Expression, value: Expression) -> Assign:
    return Assign(target.type, target, value)


def after(effects: Sequence[Expression], value: Expression) -> Series:
    return Series(value.type, effects, value)


def address(object: Expression) -> Expression:
    pointer = types.Pointer(object.type)
    return Convert(pointer, object.pointer) if isinstance(object, Contents) else Address(pointer, object)


def is_stored(value: Expression) -> bool:
    """Whether it is an object in memory."""
    while isinstance(value, Member):
        value = value.record
    return isinstance(value, Variable | Contents | Text | Unboxed)


# ---- Statements


@frozen(eq=False)
class Guard:
    """The lock of a `!{ }`."""

    span: Span


@define(eq=False)
class Label:
    """A place to jump to; `guards` are held there."""

    name: str
    guards: tuple[Guard, ...] = ()
    used: bool = False


@frozen
class Jump:
    """`guards` are held where the jump starts."""

    target: Label
    guards: tuple[Guard, ...]


@frozen
class If:
    condition: Expression
    then: Sequence[Statement]
    otherwise: Sequence[Statement] = ()


@frozen
class Loop:
    condition: Expression | None
    step: Expression | None
    body: Sequence[Statement]


@frozen
class Switch:
    """The cases fall through, and the one without a value is the default."""

    subject: Expression
    cases: Sequence[tuple[Constant | None, Sequence[Statement]]]


@frozen
class Guarded:
    guard: Guard
    body: Sequence[Statement]


@frozen
class Return:
    value: Expression | None
    guards: tuple[Guard, ...]


@frozen
class Become:
    call: Call
    guards: tuple[Guard, ...]


@frozen
class Spawn:
    """`kind` is `proc` or `task`."""

    kind: str
    call: Call


@frozen
class Par:
    arms: Sequence[tuple[Frame, Sequence[Statement]]]
    place: Place


Statement = Expression | Label | Jump | If | Loop | Switch | Guarded | Return | Become | Spawn | Par
