"""Alef's types: what they are, how large they are, and when two of them are one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import define, evolve, field, frozen

from affixkit import Span

WORD = 8  # the size of a pointer


@frozen
class Void:
    def __str__(self) -> str:
        return "void"


@frozen
class Integer:
    name: str
    size: int
    signed: bool

    def wrap(self, value: int) -> int:
        span = 1 << 8 * self.size
        return (value + span // 2) % span - span // 2 if self.signed else value % span

    def __str__(self) -> str:
        return self.name


@frozen
class Float:
    def __str__(self) -> str:
        return "float"


@frozen
class Pointer:
    target: Type

    def __str__(self) -> str:
        return self.target.spelled("(*)") if isinstance(self.target, Function) else f"{self.target}*"


@frozen
class Array:
    element: Type
    length: int | None

    def __str__(self) -> str:
        element, lengths = self.element, [self.length]
        while isinstance(element, Array):
            lengths.append(element.length)
            element = element.element
        return str(element) + "".join(f"[{length or ''}]" for length in lengths)


@frozen
class Function:
    result: Type
    parameters: tuple[Type, ...]
    variadic: bool = False

    def spelled(self, middle: str) -> str:
        return f"{self.result}{middle}({', '.join([*map(str, self.parameters), *['...'] * self.variadic])})"

    def __str__(self) -> str:
        return self.spelled("")


@frozen
class Channel:
    """`buffer` tells `alloc` what to make, and takes no part in comparisons."""

    variants: tuple[Type, ...]
    buffer: int = 0

    def __str__(self) -> str:
        return f"chan({_listed(self.variants)})"


@frozen
class Poly:
    name: str

    def __str__(self) -> str:
        return self.name


@frozen
class Bound:
    """A parameter of an adt that is bound to `actual`: stored as `poly`, and checked as `actual`."""

    poly: Poly
    actual: Type

    def __str__(self) -> str:
        return f"({self.poly} bound to {self.actual})"


@frozen
class Field:
    """An unnamed member has no `name`; `written` is the name of its type."""

    name: str | None
    type: Type
    hidden: bool = False
    written: str | None = None


@frozen
class Method:
    """`receiver` is `*`, `.` or empty; if there is one, it is the first parameter of `type`."""

    name: str
    type: Function
    receiver: str
    hidden: bool
    span: Span


@define(eq=False)
class Shape:
    """The declaration of an aggr, union or adt, or the members of a tuple. Its `size` is set at its end."""

    kind: str
    name: str | None = None
    parameters: tuple[Poly, ...] = ()
    fields: list[Field] = field(factory=list)
    methods: dict[str, Method] = field(factory=dict)
    offsets: list[int] = field(factory=list)
    size: int | None = None
    alignment: int = 1
    faulty: bool = False  # a member was rejected, so its uses are not reported again

    def lay_out(self) -> None:
        end = 0
        for member in self.fields:
            self.alignment = max(self.alignment, alignment(member.type))
            self.offsets.append(0 if self.kind == "union" else _rounded(end, alignment(member.type)))
            end = max(end, self.offsets[-1] + size(member.type))
        self.size = _rounded(end, self.alignment)


@frozen
class Record:
    """A complex type. `arguments` bind the parameters of an adt."""

    shape: Shape
    arguments: tuple[Type, ...] = ()

    def bind(self, type: Type) -> Type:
        """A type from the adt's declaration, as this instance has it."""
        if not self.arguments:
            return type
        return _substituted(type, dict(zip(self.shape.parameters, self.arguments, strict=True)))

    @property
    def members(self) -> list[Type]:
        return [self.bind(member.type) for member in self.shape.fields]

    def __str__(self) -> str:
        if self.shape.name is None:
            return f"{self.shape.kind}({_listed(self.members)})"
        return f"{self.shape.name}[{_listed(self.arguments)}]" if self.arguments else self.shape.name


Type = Void | Integer | Float | Pointer | Array | Function | Channel | Poly | Bound | Record

VOID, FLOAT = Void(), Float()
BYTE, SINT, USINT = Integer("byte", 1, False), Integer("sint", 2, True), Integer("usint", 2, False)
INT, UINT = Integer("int", 4, True), Integer("uint", 4, False)
LINT, ULINT = Integer("lint", 8, True), Integer("ulint", 8, False)
ADDRESS = Pointer(VOID)
BASIC: dict[str, Type] = {str(t): t for t in (VOID, FLOAT, BYTE, SINT, USINT, INT, UINT, LINT, ULINT)}


def tuple_of(members: Sequence[Type]) -> Record:
    shape = Shape("tuple", fields=[Field(None, member) for member in members])
    shape.lay_out()
    return Record(shape)


def is_complete(type: Type) -> bool:
    """Whether there can be objects of the type."""
    match type:
        case Array(element, length):
            return length is not None and is_complete(element)
        case Record(shape):
            return shape.size is not None
    return not isinstance(type, Void | Function)


def size(type: Type) -> int:
    match type:
        case Integer():
            return type.size
        case Array(element, length):
            return size(element) * (length or 0)
        case Record(shape):
            return shape.size or 0
        case Poly() | Bound():
            return 2 * WORD
    return WORD


def alignment(type: Type) -> int:
    match type:
        case Array(element):
            return alignment(element)
        case Record(shape):
            return shape.alignment
    return min(size(type), WORD)


def promoted(type: Type) -> Type:
    return INT if isinstance(type, Integer) and type.size < INT.size else type


def common(left: Type, right: Type) -> Type:
    """The result of C's usual arithmetic conversions."""
    ranks: list[Type] = [INT, UINT, LINT, ULINT, FLOAT]
    return max(promoted(left), promoted(right), key=ranks.index)


def as_checked(type: Type) -> Type:
    return type.actual if isinstance(type, Bound) else type


def same(one: Type, other: Type) -> bool:
    """Structural equivalence. A pair of shapes is taken to be equal while its members are compared."""
    assumed: set[tuple[Shape, Shape]] = set()
    pending = [(one, other)]
    while pending:
        parts = _parts_to_compare(*pending.pop(), assumed)
        if parts is None or len(parts[0]) != len(parts[1]):
            return False
        pending += zip(*parts, strict=True)
    return True


def _parts_to_compare(
    one: Type, other: Type, assumed: set[tuple[Shape, Shape]]
) -> tuple[Sequence[Type], Sequence[Type]] | None:
    match one, other:
        case Pointer(a), Pointer(b):
            return [a], [b]
        case Array(a, m), Array(b, n) if m == n:
            return [a], [b]
        case Channel(these), Channel(those):
            return these, those
        case Function() as f, Function() as g if f.variadic == g.variadic:
            return [f.result, *f.parameters], [g.result, *g.parameters]
        case Bound(_, a), Bound(_, b):
            return [a], [b]
        case (Bound(a), Poly() as b) | (Poly() as b, Bound(a)):
            return [a], [b]
        case Record(s, these), Record(t, those):
            if not (these and those):  # the unbound form of an adt goes with each bound one
                these = those = ()
            if s is t or (s, t) in assumed:
                return these, those
            if _family(s) != _family(t):
                return None
            if s.size is None or t.size is None:
                return ((), ()) if s.name == t.name else None
            assumed.add((s, t))
            if list(s.methods) == list(t.methods):
                return [*these, *_declared(s)], [*those, *_declared(t)]
            return None
    return ((), ()) if one == other else None


def _family(shape: Shape) -> str:
    return "aggr" if shape.kind == "tuple" else shape.kind


def _declared(shape: Shape) -> list[Type]:
    return [*(member.type for member in shape.fields), *(method.type for method in shape.methods.values())]


def _substituted(type: Type, bindings: Mapping[Poly, Type]) -> Type:
    def inner(part: Type) -> Type:
        return _substituted(part, bindings)

    match type:
        case Poly() if type in bindings:
            return actual if isinstance(actual := bindings[type], Poly) else Bound(type, actual)
        case Bound(poly, actual):
            return _substituted(poly, {poly: as_checked(inner(actual))})
        case Pointer(target):
            return Pointer(inner(target))
        case Array(element, length):
            return Array(inner(element), length)
        case Channel(variants, buffer):
            return Channel(tuple(map(inner, variants)), buffer)
        case Function(result, parameters, variadic):
            return Function(inner(result), tuple(map(inner, parameters)), variadic)
        case Record(shape) if shape.name is None and not shape.parameters:
            return Record(evolve(shape, fields=[evolve(f, type=inner(f.type)) for f in shape.fields]))
        case Record(shape, arguments):
            return Record(shape, tuple(as_checked(inner(argument)) for argument in arguments))
    return type


def _rounded(offset: int, multiple: int) -> int:
    return -(-offset // multiple) * multiple


def _listed(types: Sequence[Type]) -> str:
    return ", ".join(map(str, types))
