"""What the checker knows at a point in the program, and how it reports a fault and goes on."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager

from attrs import define, field, frozen

from affixkit import Diagnostic, Label, Span, did_you_mean
from affixkit_alef import core, types
from affixkit_alef.syntax import tree
from affixkit_alef.types import Type


class Fault(Exception):
    """Abandons the construct at hand, for the nearest `Context.recovering`."""

    def __init__(self, code: str, message: str, span: Span, *related: Label, help: str | None = None) -> None:
        self.diagnostic = Diagnostic("error", code, message, span, related=related, help=help)


class KnownFault(Exception):
    """Abandons a construct that depends on something already reported."""


@frozen
class Binding:
    """What a name stands for: a type, a value, or nothing if its declaration was rejected."""

    meaning: Type | core.Expression | None
    span: Span


@define
class Findings:
    """What all files of a program share."""

    diagnostics: list[Diagnostic] = field(factory=list)
    globals: list[core.Global] = field(factory=list)
    externals: dict[str, core.Global] = field(factory=dict)
    tagged: list[Type] = field(factory=list)

    def tag(self, type: Type) -> core.Constant:
        """The number by which a polymorphic value names its type; never 0."""
        for index, known in enumerate(self.tagged):
            if types.same(known, type):
                return core.number(index + 1)
        self.tagged.append(type)
        return core.number(len(self.tagged))


@frozen
class Iteration:
    """A `low::high` of the statement at hand. It is `dependent` if an iterator occurs in its bounds."""

    counter: core.Variable
    low: core.Expression
    high: core.Expression
    explicit: core.Expression | None
    dependent: bool


@frozen
class Offer:
    """The send or receive in a case of an alt. `message` is where the message is, or is to come."""

    channel: core.Expression
    written: tree.Expression
    variant: int
    message: core.Variable
    sent: core.Expression | None


@frozen
class Enclosure:
    """A statement that `break` can leave; a loop also has a place for `continue`."""

    end: core.Label
    again: core.Label | None


@define
class Flow:
    """The variables and jump targets of a function, or of one statement of a `par`."""

    frame: core.Frame
    in_par: bool = False
    guards: tuple[core.Guard, ...] = ()
    enclosures: list[Enclosure] = field(factory=list)
    labels: dict[tuple[str, str], core.Label] = field(factory=dict)  # by "label" or "rescue", and name
    placed: dict[tuple[str, str], Span] = field(factory=dict)
    wanted: list[tuple[str, tree.Name]] = field(factory=list)
    last_rescue: core.Label | None = None

    def label(self, name: str) -> core.Label:
        return core.Label(name, self.guards)

    def jump(self, target: core.Label) -> core.Jump:
        target.used = True
        return core.Jump(target, self.guards)


@frozen
class Routine:
    """The function being checked; `adt` is the one whose method it is."""

    type: types.Function
    body: core.Body
    adt: types.Shape | None


@define
class Context:
    findings: Findings
    scope: ChainMap[str, Binding] = field(factory=ChainMap)
    routine: Routine | None = None
    flow: Flow = field(factory=lambda: Flow(core.Frame()))
    iterations: list[Iteration] | None = None  # None where there can be no iterator
    offers: list[Offer] | None = None  # None outside the head of a case of an alt
    evaluated: bool = True  # False in the operand of sizeof
    open_shapes: tuple[types.Shape, ...] = ()  # those whose members are being declared

    @contextmanager
    def recovering(self) -> Iterator[None]:
        try:
            yield
        except Fault as fault:
            self.report(fault)
        except KnownFault:
            pass

    def report(self, fault: Fault) -> None:
        self.findings.diagnostics.append(fault.diagnostic)

    @contextmanager
    def setting(self, **values: object) -> Iterator[None]:
        before = {name: getattr(self, name) for name in values}
        try:
            for name, value in values.items():
                setattr(self, name, value)
            yield
        finally:
            for name, value in before.items():
                setattr(self, name, value)

    def declare(self, name: tree.Name, meaning: Type | core.Expression | None) -> None:
        if earlier := self.scope.maps[0].get(name.text):
            raise duplicate(f"'{name.text}' is declared twice", name.span, earlier.span)
        self.scope[name.text] = Binding(meaning, name.span)

    @contextmanager
    def declaring(self, name: tree.Name) -> Iterator[None]:
        """Recovers, and then keeps a name whose declaration failed from causing further messages."""
        with self.recovering():
            yield
        self.scope.maps[0].setdefault(name.text, Binding(None, name.span))

    def declared_here(self, name: tree.Name) -> Type | core.Expression | None:
        binding = self.scope.maps[0].get(name.text)
        return binding.meaning if binding else None

    def look_up(self, name: tree.Name) -> Type | core.Expression:
        binding = self.scope.get(name.text)
        if binding is None:
            help = did_you_mean(name.text, list(self.scope))
            raise Fault("undeclared", f"'{name.text}' is not declared", name.span, help=help)
        if binding.meaning is None:
            raise KnownFault
        return binding.meaning

    def local(self, type: Type, name: str = "t") -> core.Variable:
        symbol = core.Local(name, type, self.flow.frame)
        self.flow.frame.locals.append(symbol)
        return core.Variable(type, symbol)

    def kept(self, value: core.Expression, effects: list[core.Expression]) -> core.Expression:
        """Adds the evaluation of a value to `effects`; the result can be used any number of times."""
        if isinstance(value, core.Constant):
            return value
        copy = self.local(value.type)
        effects.append(core.assign(copy, value))
        return copy

    def pinned(self, object: core.Expression, effects: list[core.Expression]) -> core.Expression:
        """As `kept`, for the place of an object instead of its value."""
        if isinstance(object, core.Variable):
            return object
        return core.Contents(object.type, self.kept(core.address(object), effects))

    def is_inside(self, adt: types.Shape) -> bool:
        return self.routine is not None and self.routine.adt is adt


def duplicate(message: str, span: Span, first: Span) -> Fault:
    return Fault("duplicate", message, span, Label(first, "the first is here"))


def mismatch(message: str, span: Span, help: str | None = None) -> Fault:
    return Fault("type-mismatch", message, span, help=help)


_LARGEST = 1 << 30  # bytes in an object, well within what C compilers and linkers take


def storable(type: Type, span: Span) -> Type:
    """The type, if there can be an object of it."""
    if not types.is_complete(type):
        why = {
            types.Void: "void has no values",
            types.Function: f"a function ({type}) is not an object; use a pointer to it",
            types.Array: f"the length of the array {type} is not known",
        }
        raise Fault(
            "incomplete-type", why.get(type.__class__, f"the members of {type} are not known here"), span
        )
    if types.size(type) > _LARGEST:
        raise Fault("limit", f"{type} takes more than the 1 GiB that an object can have", span)
    return type
