"""An ALICE program, or a unit of one. Everything in it has a serial number, the repr of the format."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from alice.code.externals import EXTERNALS
from alice.code.operands import Value, number
from alice.code.rules import Foreign, Rule, Signature, Site
from alice.words import pack

FIRST_ADDRESS = 0x0100_0000  # above every character, so that programs can tell the two apart
LAST_ADDRESS = 2**30 - 2**20  # CPython is quickest with integers below 2 ** 30
EXTERNAL_SIZE = 2**22  # the addresses that an external list gets
MOST_FILLED = 2**26  # words in all the fillings of a program
DUMP_CALLS, DUMP_GLOBALS = 1, 2


class Repeat(NamedTuple):
    times: Value
    fills: tuple[Fill, ...]
    site: Site | None = None


class Pointer(NamedTuple):
    """Defines a symbol as the address of the word before it."""

    symbol: int


Fill = Value | str | Repeat | Pointer


class Constant(NamedTuple):
    name: str
    value: Value
    site: Site | None = None


class Variable(NamedTuple):
    """An external one is reached through its template."""

    name: str
    value: Value = 0
    external: str | None = None
    site: Site | None = None


class List(NamedTuple):
    """A list that has its addresses, from `first` to `last`."""

    name: str
    is_stack: bool
    calibre: int
    first: int
    last: int
    fills: tuple[Fill, ...] = ()
    external: str | None = None

    @property
    def words(self) -> list[int]:
        return _words(self.fills)

    @property
    def runs(self) -> list[tuple[int, list[int]]]:
        """The words as (times, words), so that a long repeated filling stays short."""
        runs: list[tuple[int, list[int]]] = []
        for repeated, fills in groupby(self.fills, lambda fill: isinstance(fill, Repeat)):
            group = list(fills)
            runs += [(number(f.times), _words(f.fills)) for f in group if isinstance(f, Repeat)]
            runs += [] if repeated else [(1, _words(group))]
        return runs


class Unplaced(NamedTuple):
    """A list of a unit. With no `size` it gets the room that its fillings take."""

    name: str
    is_stack: bool
    calibre: int
    size: Value | None = None
    relative: bool = False
    external: str | None = None
    site: Site | None = None


class File(NamedTuple):
    """`reads` and `writes` say how it may be opened implicitly. A `tape` is a file of the 1982 dialect.

    Units that declare a `shared` file of the same name mean the same file.
    """

    name: str
    path: str
    is_data: bool = False
    reads: bool = False
    writes: bool = False
    tape: bool = False
    shared: bool = False
    lists: tuple[int, ...] = ()
    zones: tuple[tuple[Value, Value], ...] = ()


class Link(NamedTuple):
    """An import or export. Both sides must agree on `shape`: a signature, or a kind of data."""

    module: str
    tag: str
    shape: str
    site: Site | None = None


class Program:
    def __init__(self, title: str = "aleph", error_status: int = 70, is_unit: bool = False) -> None:
        self.title, self.error_status, self.is_unit = title, error_status, is_unit
        self.dump = 0  # what a run-time error shows besides its place
        self.variables: dict[int, Variable] = {}
        self.lists: dict[int, List] = {}
        self.files: dict[int, File] = {}
        self.rules: dict[int, Rule] = {}
        self.foreigns: dict[int, Foreign] = {}
        self.modules: list[tuple[str, int]] = []  # each one's name and root; they run before the main root
        self.root: int | None = None
        self.front_matter: list[str] = []
        self.back_matter: list[str] = []

        # Only a unit has these; linking resolves them.
        self.constants: dict[int, Constant] = {}
        self.unplaced: dict[int, Unplaced] = {}
        self.fillings: list[tuple[int, tuple[Fill, ...]]] = []
        self.imports: dict[int, Link] = {}
        self.exports: dict[int, Link] = {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Program) and vars(self) == vars(other)

    def copy(self) -> Program:
        copy = Program()
        vars(copy).update(
            {name: v.copy() if isinstance(v, (dict, list)) else v for name, v in vars(self).items()}
        )
        return copy

    @property
    def roots(self) -> list[int]:
        return [*(root for _, root in self.modules), *([] if self.root is None else [self.root])]

    @property
    def pointers(self) -> list[int]:
        return [fill.symbol for _, fills in self.fillings for fill in fills if isinstance(fill, Pointer)]

    @property
    def defined(self) -> list[int]:
        """The serials of all that it defines."""
        data = [*self.constants, *self.pointers, *self.variables, *self.unplaced, *self.lists, *self.files]
        return [*data, *self.foreigns, *self.rules]

    def signature(self, callee: int | str) -> Signature:
        if isinstance(callee, str):
            return EXTERNALS[callee].signature
        rule = self.rules.get(callee) or self.foreigns.get(callee)
        signature = rule.signature if rule else Signature.parse(self.imports[callee].shape)
        if signature is None:
            raise KeyError(callee)
        return signature


def filled_size(fills: Iterable[Fill]) -> int:
    size = 0
    for fill in fills:
        if isinstance(fill, Repeat):
            size += number(fill.times) * filled_size(fill.fills)
        elif isinstance(fill, str):
            size += len(fill.encode(errors="replace")) // 4 + 3
        elif not isinstance(fill, Pointer):
            size += 1
    return size


def _words(fills: Iterable[Fill]) -> list[int]:
    words: list[int] = []
    for fill in fills:
        if isinstance(fill, Repeat):
            words += _words(fill.fills) * number(fill.times)
        elif isinstance(fill, str):
            words += pack(fill)
        elif isinstance(fill, int):
            words.append(fill)
    return words
