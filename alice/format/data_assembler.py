"""Builds a program's values and data from instructions in a valid order: a method for each mnemonic.

Strings arrive as `str`, and tags and characters as `bytes`.
"""

from __future__ import annotations

from functools import partialmethod
from typing import Any

from alice import format
from alice.code.operands import (
    Address,
    Bound,
    Limit,
    Symbol,
    Value,
    calculate,
)
from alice.code.program import (
    EXTERNAL_SIZE,
    FIRST_ADDRESS,
    LAST_ADDRESS,
    Constant,
    File,
    Fill,
    Link,
    List,
    Pointer,
    Program,
    Repeat,
    Unplaced,
    Variable,
    filled_size,
)
from alice.code.rules import (
    Site,
)
from alice.words import MAX_INT, MIN_INT

Where = int | tuple[int, int]  # a serial, or a rule's serial and the index of a node

_MANIFEST = {
    b"mxi": MAX_INT, b"mni": MIN_INT, b"isz": 10, b"wsz": 32, b"mxc": 0x10FFFF, b"msl": EXTERNAL_SIZE,
    b"nln": 10, b"sln": -1, b"npg": 12, b"rln": -2, b"num": 0, b"ptr": 1, b"com": 44, b"spc": 32,
    b"mna": FIRST_ADDRESS, b"mxa": LAST_ADDRESS,
}  # fmt: skip
MOST_NESTED = 100


class Malformed(Exception):
    """The current instruction makes no sense."""


def require(holds: object, problem: str) -> None:
    if not holds:
        raise Malformed(problem)


class DataAssembler:
    """Everything up to the rules."""

    def __init__(self) -> None:
        self.program = Program()
        self.line = 0
        self.lines: dict[Where, int] = {}
        self.values: list[Value] = []
        self.sizes: list[int] = []  # of each value, as a tree
        self.areas: dict[int, tuple[Fill, ...]] = {}
        self.fills: list[list[Fill]] = []  # the open list area or filling, then the open repeats
        self.sited: tuple[Any, Any] = None, None  # where the item is that a `sit` belongs to
        self.current = 0

    def define(self, serial: int) -> int:
        require(
            serial and serial not in self.lines,
            f"the serial {serial} is defined twice" if serial else "0 is no serial",
        )
        self.lines[serial] = self.line
        return serial

    def declare(self, table: dict[int, Any], serial: int, item: object) -> None:
        table[self.define(serial)] = item
        self.sited = table, serial

    def on_pid(self, title: str) -> None:
        self.program.title = title

    def on_sts(self, *status: int) -> None:
        self.program.dump = status[-1]

    def on_uni(self) -> None:
        self.program.is_unit = True

    def on_ers(self, status: int) -> None:
        require(0 < status < 256, "the status of an error is from 1 to 255")
        self.program.error_status = status

    def on_frm(self, text: str) -> None:
        self.program.front_matter.append(text)

    def on_bkm(self, text: str) -> None:
        self.program.back_matter.append(text)

    def on_sit(self, file: str, line: int, column: int, width: int) -> None:
        items, key = self.sited
        items[key] = items[key]._replace(site=Site(file, line, column, width))

    # ---- Values

    def value(self, valref: int) -> Value:
        require(0 < valref <= len(self.values), f"the value {valref} is not defined yet")
        return self.values[valref - 1]

    def number(self, valref: int) -> int:
        value = self.value(valref)
        if not isinstance(value, int):
            raise Malformed(f"the value {valref} is not known before linking")
        return value

    def add_value(self, location: int, value: Value, size: int = 1) -> None:
        require(location == len(self.values) + 1, f"this should be the value {len(self.values) + 1}")
        require(isinstance(value, int) or self.program.is_unit, "only a unit can leave a value to the linker")
        require(size <= 100_000, "this calculation is too large")
        self.values.append(value)
        self.sizes.append(1 if isinstance(value, int) else size)

    def on_int(self, location: int, value: int) -> None:
        require(value <= MAX_INT, f"{value} does not fit in a word")
        self.add_value(location, value)

    def on_chd(self, location: int, character: bytes | int) -> None:
        text = character.decode() if isinstance(character, bytes) else str(character)
        require(len(text) == 1, "this is more than one character")
        self.add_value(location, ord(text))

    def on_mcn(self, location: int, tag: bytes) -> None:
        require(tag in _MANIFEST, f"there is no manifest constant {tag.decode()}")
        self.add_value(location, _MANIFEST[tag])

    def on_sln(self, location: int, characters: int) -> None:
        self.on_int(location, characters // 4 + 3)

    def on_etl(self, location: int, _: str) -> None:
        self.add_value(location, EXTERNAL_SIZE)

    def on_sym(self, location: int, serial: int) -> None:
        self.add_value(location, Symbol(serial))

    def on_lim(self, location: int, serial: int, bound: int) -> None:
        self.add_value(location, Limit(Address(serial), limit_kind(bound)))

    def calculation(self, operator: str, location: int, left: int, right: int) -> None:
        value = calculate(operator, self.value(left), self.value(right))
        require(isinstance(value, int) or self.program.is_unit, "this divides by zero")
        self.add_value(location, value, self.sizes[left - 1] + self.sizes[right - 1])

    on_add = partialmethod(calculation, "add")
    on_sub = partialmethod(calculation, "sub")
    on_mul = partialmethod(calculation, "mul")
    on_dvd = partialmethod(calculation, "dvd")
    on_dvt = partialmethod(calculation, "dvt")
    on_and = partialmethod(calculation, "and")
    on_ior = partialmethod(calculation, "ior")
    on_eor = partialmethod(calculation, "eor")

    # ---- Data

    def on_css(self, _: int, valref: int) -> None:
        self.value(valref)

    def on_ecd(self, serial: int, template: str) -> None:
        self.on_evr(serial, template, template)

    def on_evr(self, serial: int, name: str, template: str) -> None:
        self.declare(self.program.variables, serial, Variable(name, 0, template))

    def on_var(self, serial: int, valref: int, _: int, name: str) -> None:
        self.declare(self.program.variables, serial, Variable(name, self.value(valref)))

    def on_imp(self, serial: int, module: str, tag: str, shape: str) -> None:
        self.declare(self.program.imports, serial, Link(module, tag, shape))

    def on_exp(self, serial: int, module: str, tag: str, shape: str) -> None:
        self.program.exports[serial] = Link(module, tag, shape)
        self.sited = self.program.exports, serial

    def on_con(self, serial: int, valref: int, name: str) -> None:
        self.declare(self.program.constants, serial, Constant(name, self.value(valref)))

    def on_uls(
        self,
        serial: int,
        type: int,
        calibre: int,
        estimate: int,
        valref: int,
        name: str,
        external: str | None = None,
    ) -> None:
        size = None if estimate == format.NO_SIZE else self.value(valref)
        unplaced = Unplaced(
            name, bool(type & format.BREATHING), calibre, size, estimate == format.RELATIVE, external
        )
        self.declare(self.program.unplaced, serial, unplaced)

    def on_ufl(self, serial: int, *_: int) -> None:
        self.current, self.fills = serial, [[]]

    on_lst = on_ufl

    def on_efl(self) -> None:
        self.program.fillings.append((self.current, tuple(self.fills[0])))

    def on_els(self, serial: int, *_: int) -> None:
        require(
            serial == self.current and serial not in self.areas,
            f"this does not end the one area of {self.current}",
        )
        self.areas[serial] = tuple(self.fills[0])

    def on_itf(self, valref: int) -> None:
        self.fills[-1].append(self.value(valref))

    def on_str(self, text: str) -> None:
        require("\0" not in text, "a string cannot hold a zero character")
        self.fills[-1].append(text)

    def on_adr(self, serial: int) -> None:
        self.fills[-1].append(Pointer(self.define(serial)))

    def on_rpt(self, valref: int) -> None:
        require(len(self.fills) < MOST_NESTED, "repeats are nested too deeply")
        require(self.program.is_unit or self.number(valref) > 0, "a filling is repeated at least once")
        self.fills[-1].append(Repeat(self.value(valref), ()))
        self.sited = self.fills[-1], -1
        self.fills.append([])

    def on_erp(self) -> None:
        fills, repeat = self.fills.pop(), self.fills[-1].pop()
        assert isinstance(repeat, Repeat)
        self.fills[-1].append(repeat._replace(fills=tuple(fills)))

    def on_ldm(self, serial: int, type: int, *rest: Any) -> None:
        lower, last, actual_lower, upper, calibre = map(self.number, rest[:5])
        _, name, *external = rest[5:]
        require(not self.program.is_unit, "the lists of a unit have no addresses yet")
        require(external or serial in self.areas, f"the list {serial} has no area")
        fills, first = () if external else self.areas[serial], lower - calibre + 1
        require(
            (actual_lower, upper) == (lower, first + filled_size(fills) - 1),
            "the limits do not fit the fillings",
        )
        placed = List(name, bool(type & format.BREATHING), calibre, first, last, fills, *external)
        self.declare(self.program.lists, serial, placed)

    on_etd = on_ldm

    def on_bfa(self, serial: int, type: int, _: int, path: str) -> None:
        bits = format.DATAFILE, format.INPUT, format.OUTPUT, format.TAPE, format.SHARED
        is_data, reads, writes, tape, shared = (bool(type & bit) for bit in bits)
        self.declare(self.program.files, serial, File(path, path, is_data, reads, writes, tape, shared))
        self.current = serial

    def on_fnm(self, name: str) -> None:
        self.program.files[self.current] = self.program.files[self.current]._replace(name=name)

    def on_ptr(self, serial: int) -> None:
        file = self.program.files[self.current]
        self.program.files[self.current] = file._replace(lists=(*file.lists, serial))

    def on_num(self, low: int, high: int) -> None:
        file = self.program.files[self.current]
        self.program.files[self.current] = file._replace(
            zones=(*file.zones, (self.value(low), self.value(high)))
        )


def limit_kind(number: int) -> Bound:
    require(number < len(Bound), f"there is no limit of kind {number}")
    return Bound(number)
