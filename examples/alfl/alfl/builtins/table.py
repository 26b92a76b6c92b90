"""The table of built-ins, which tells the compiler how to pass each argument."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple, TypeAlias, TypeVar

from alfl.values import Kind, Thunk, Value

# Makes a thunk whose errors are blamed on the place where the built-in was called.
Later: TypeAlias = Callable[[Callable[[], Value]], Thunk]

_Function = TypeVar("_Function", bound=Callable[..., Value])

_OPERATORS = {
    "add": "+", "plus": "+", "sub": "-", "negate": "-", "mult": "*", "div": "/", "rem": "\\",
    "lt": "<", "le": "<=", "gt": ">", "ge": ">=", "not": "~", "and": "&", "or": "|",
    "append": "^^", "reduce": "//", "layered_apply": "\\\\",
}  # fmt: skip


def title(name: str) -> str:
    """What a message calls a built-in."""
    return f"'{_OPERATORS[name]}' ({name})" if name in _OPERATORS else f"'{name}'"


class Passing(Enum):
    """A parameter is one of these, or a Kind: then its argument is evaluated and checked."""

    ANY = auto()  # evaluated
    LAZY = auto()  # not evaluated
    LATER = auto()  # no argument in ALFL: the call's `Later`
    WORLD = auto()  # no argument in ALFL: the session's `World`


ANY, LAZY, LATER, WORLD = Passing


class Builtin(NamedTuple):
    name: str
    function: Callable[..., Value]
    parameters: tuple[Kind | Passing, ...]

    @property
    def arity(self) -> int:
        return sum(parameter not in (LATER, WORLD) for parameter in self.parameters)


BUILTINS: dict[str, Builtin] = {}


def define(name: str, function: Callable[..., Value], *parameters: Kind | Passing) -> None:
    BUILTINS[name] = Builtin(name, function, parameters)


def builtin(name: str, *parameters: Kind | Passing) -> Callable[[_Function], _Function]:
    def enter(function: _Function) -> _Function:
        define(name, function, *parameters)
        return function

    return enter
