"""Values at run time, and call by need.

Booleans, numbers and strings are Python's own, `[]` is None, and a function is a Python function of one
argument. Whatever is stored or passed may be a Thunk; whatever is returned is evaluated to its outermost
constructor.

Python recurs without the C stack only through plain calls. So no code that forces a value runs inside a
generator, a constructor, a callback of C code or a call with `*arguments`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from types import FunctionType, NoneType
from typing import Any, NamedTuple, NoReturn, TypeAlias

Value: TypeAlias = Any
Lazy: TypeAlias = Any  # a Value or a Thunk


class Fault(Exception):
    """A run-time error. The traceback tells where in the program it is."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code, self.message = code, message


class Pair:
    __slots__ = ("head", "tail")

    def __init__(self, head: Lazy, tail: Lazy) -> None:
        self.head, self.tail = head, tail


class Thunk:
    """A computation that runs at most once; after that it has no `code`, and a `value`."""

    __slots__ = ("code", "value")
    value: Value

    def __init__(self, code: Callable[[], Value]) -> None:
        self.code: Callable[[], Value] | None = code


def force(lazy: Lazy) -> Value:
    if type(lazy) is not Thunk:
        return lazy
    code = lazy.code
    if code is not None:
        lazy.code = _under_way
        try:
            lazy.value, code = code(), None
        finally:  # after an error, a session may ask again
            lazy.code = code
    return lazy.value


def _under_way() -> NoReturn:
    raise Fault("endless-recursion", "this value is needed to compute itself")


# ---- Types


class Kind(NamedTuple):
    description: str
    types: tuple[type, ...]


BOOLEAN = Kind("true or false", (bool,))
INTEGER = Kind("an integer", (int,))
FLOAT = Kind("a float", (float,))
NUMBER = Kind("a number", (int, float))
STRING = Kind("a string", (str,))
FUNCTION = Kind("a function", (FunctionType,))
PAIR = Kind("a pair", (Pair,))
LIST = Kind("a list", (Pair, NoneType))


def expect(value: Value, kind: Kind, who: str) -> Value:
    if type(value) in kind.types:
        return value
    raise Fault("type", f"{who} needs {kind.description}, not {describe(value)}")


def callee(value: Value) -> Callable[[Lazy], Value]:
    if type(value) is FunctionType:
        return value
    raise Fault("type", f"{describe(value)} is applied to an argument, but is no function")


def text_of_atom(value: Value) -> str:
    """Anything but a pair, as it is printed inside a list."""
    match value:
        case None:
            return "[]"
        case bool():
            return "true" if value else "false"
        case str():
            return '"' + value.replace('"', '""') + '"'
        case int() | float():
            return repr(value)
    return "<function>"


def describe(lazy: Lazy) -> str:
    """A few words for a message. Nothing is evaluated for them."""
    if type(lazy) is Thunk:
        return "an unevaluated expression" if lazy.code else describe(lazy.value)
    if type(lazy) is Pair or type(lazy) is FunctionType:
        return "a pair" if type(lazy) is Pair else "a function"
    text = text_of_atom(lazy)
    return text if len(text) <= 40 else f"{text[:37]}..."


# ---- Lists


def list_of(items: Sequence[Lazy], rest: Lazy = None) -> Lazy:
    for item in reversed(items):
        rest = Pair(item, rest)
    return rest


def cell(items: Lazy, who: str) -> Pair | None:
    """The first pair of a list, or None at its end."""
    value = force(items)
    found: Pair | None = value if type(value) is Pair else expect(value, LIST, who)
    return found


def elements(items: Lazy, who: str) -> list[Lazy]:
    found = []
    while pair := cell(items, who):
        found.append(pair.head)
        items = pair.tail
    return found


# ---- Equality


def predefined(name: str, function: Callable[[Lazy], Value]) -> Value:
    """Each mention of a built-in is a Python function of its own, which this mark makes equal to the rest."""
    vars(function)["builtin"] = name
    return function


def _identity(atom: Value) -> object:
    return type(atom), getattr(atom, "builtin", atom)


def equal(left: Lazy, right: Lazy) -> bool:
    while True:
        left, right = force(left), force(right)
        if left is right:
            return True
        if type(left) is not Pair or type(right) is not Pair:
            return _identity(left) == _identity(right)
        if not equal(left.head, right.head):
            return False
        left, right = left.tail, right.tail


class Register:
    """Numbers values from 0, equal ones alike. Pairs may be infinite, so they are compared, not hashed."""

    def __init__(self) -> None:
        self.values: list[Value] = []
        self._atoms: dict[object, int] = {}
        self._pairs: list[int] = []

    def number(self, value: Value) -> int:
        if type(value) is Pair:
            for known in self._pairs:
                if equal(self.values[known], value):
                    return known
            self._pairs.append(len(self.values))
        elif (known := self._atoms.setdefault(_identity(value), len(self.values))) < len(self.values):
            return known
        self.values.append(value)
        return len(self.values) - 1
