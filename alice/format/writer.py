"""Writes a program or unit as ALICE text.

The rules are written first, as they decide what values it needs.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count

from alice import format
from alice.code.externals import EXIT, EXTEND
from alice.code.graph import recursion, successors
from alice.code.operands import (
    Address,
    Calculation,
    Destination,
    Element,
    Global,
    Limit,
    Operand,
    Slot,
    Symbol,
    Value,
)
from alice.code.program import File, Fill, Link, List, Pointer, Program, Repeat, filled_size
from alice.code.rules import (
    ADDRESSES,
    FAILURE,
    NOWHERE,
    OUT,
    OUTPUTS,
    SUCCESS,
    Call,
    Classify,
    Place,
    Rule,
    Site,
)
from alice.words import MIN_INT


def write(program: Program) -> str:
    return "\n".join(_Writer(program).lines())


def _quoted(text: str) -> str:
    printable = (
        text
        if text.isprintable()
        else text.encode(errors="replace").decode().replace("\n", " ").replace("\r", " ")
    )
    return '"' + printable.replace('"', '""') + '"'


def _site(site: Site | None) -> list[str]:
    return [f"sit {_quoted(site.file)},{site.line},{site.column},{site.width}"] if site else []


def _list_type(is_stack: bool) -> int:
    return format.BREATHING if is_stack else 0


def _file_type(file: File) -> int:
    bits = {
        format.DATAFILE: file.is_data,
        format.INPUT: file.reads,
        format.OUTPUT: file.writes,
        format.TAPE: file.tape,
        format.SHARED: file.shared,
    }
    return sum(bit for bit, is_set in bits.items() if is_set)


def _chained(serials: Iterable[int]) -> Iterator[tuple[int, int]]:
    """Each serial with the next one, or 0."""
    serials = list(serials)
    return zip(serials, [*serials[1:], 0], strict=False)


class _Writer:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.fresh = count(max([0, *program.defined, *program.imports]) + 1)
        self.recursive = recursion(program)
        self.values: list[str] = []
        self.valrefs: dict[Value, int] = {}
        self.pairs: dict[Value, str] = {}
        self.externals: dict[str, str] = {}  # a tag: its serial and itself
        self.largest_gate = 0

    def lines(self) -> list[str]:
        program, title = self.program, _quoted(self.program.title)
        rules = [line for serial, rule in program.rules.items() for line in self.rule(serial, rule)]
        rules += [f"mod {_quoted(name)},{root}" for name, root in program.modules]
        if program.root is not None:
            call = Call(program.root, (), (), Place(), 0, 0)
            rules += [f"rut 0,{title}", "srl 0", self.call(call, 0, 0), f"ext {self.pair(0)}"]
        data = [*self.variables(), *self.unit_items(), *self.lists(), *self.files()]
        stacks = sum(each.is_stack for each in program.lists.values())
        counts = (
            len(self.values),
            len(program.variables),
            len(program.files),
            stacks,
            len(program.lists) - stacks,
        )
        status = f"sts {self.largest_gate},{','.join(map(str, counts))},0,{program.dump}"
        firsts = (next(iter(serials), 0) for serials in (program.lists, program.files, program.variables))
        return [
            f"ver {format.VERSION}",
            f"pid {title}",
            *(["uni"] if program.is_unit else []),
            f"ers {program.error_status}",
            *(f"frm {_quoted(text)}" for text in program.front_matter),
            *(f"bkm {_quoted(text)}" for text in program.back_matter),
            status,
            *self.values,
            "eva",
            *(f"css {pair}" for pair in self.pairs.values()),
            *data,
            f"cmm {','.join(map(str, firsts))},{title}",
            status,
            *(f"erl {external}" for external in self.externals.values()),
            *(
                f"erl {serial},{_quoted(each.template)}\naff "
                f"{_quoted(str(each.signature))},{_quoted(each.name)}"
                for serial, each in program.foreigns.items()
            ),
            *rules,
            f"end {title}\n",
        ]

    # ---- Values

    def valref(self, value: Value) -> int:
        if value not in self.valrefs:
            mnemonic, rest = self.definition(value)
            self.valrefs[value] = len(self.values) + 1
            self.values.append(f"{mnemonic} {len(self.values) + 1},{rest}")
        return self.valrefs[value]

    def definition(self, value: Value) -> tuple[str, str]:
        match value:
            case Symbol(serial):
                return "sym", str(serial)
            case Limit(Address(serial), bound):
                return "lim", f"{serial},{bound:d}"
            case Calculation(operator, left, right):
                return operator, f"{self.valref(left)},{self.valref(right)}"
            case int() if value == MIN_INT:
                return "mcn", "mni"
            case int() if value < 0:
                return "sub", f"{self.valref(0)},{self.valref(-value)}"
        return "int", str(value)

    def pair(self, value: Value) -> str:
        if value not in self.pairs:
            self.pairs[value] = f"{next(self.fresh)},{self.valref(value)}"
        return self.pairs[value]

    # ---- Data

    def variables(self) -> Iterator[str]:
        for serial, following in _chained(self.program.variables):
            name, value, external, site = self.program.variables[serial]
            if external is None:
                yield from (f"var {serial},{self.valref(value)},{following},{_quoted(name)}", *_site(site))
            else:
                yield f"evr {serial},{_quoted(name)},{_quoted(external)}"

    def unit_items(self) -> Iterator[str]:
        program = self.program
        links: list[tuple[str, dict[int, Link]]] = [("imp", program.imports), ("exp", program.exports)]
        for mnemonic, items in links:
            for serial, link in items.items():
                yield from (f"{mnemonic} {serial},{','.join(map(_quoted, link[:3]))}", *_site(link.site))
        for serial, constant in program.constants.items():
            yield from (
                f"con {serial},{self.valref(constant.value)},{_quoted(constant.name)}",
                *_site(constant.site),
            )
        for serial, (name, is_stack, calibre, size, relative, external, site) in program.unplaced.items():
            estimate = format.RELATIVE if relative else format.ABSOLUTE
            if size is None:
                estimate = format.NO_SIZE
            strings = ",".join(_quoted(text) for text in (name, external) if text is not None)
            yield (
                f"uls {serial},{_list_type(is_stack)},{calibre},{estimate},{self.valref(size or 0)},{strings}"
            )
            yield from _site(site)
        for serial, fills in program.fillings:
            yield from (f"ufl {serial}", *self.fills(fills), "efl")

    def fills(self, fills: Iterable[Fill]) -> Iterator[str]:
        for fill in fills:
            if isinstance(fill, Repeat):
                yield from (
                    f"rpt {self.valref(fill.times)}",
                    *_site(fill.site),
                    *self.fills(fill.fills),
                    "erp",
                )
            elif isinstance(fill, Pointer):
                yield f"adr {fill.symbol}"
            else:
                yield f"str {_quoted(fill)}" if isinstance(fill, str) else f"itf {self.valref(fill)}"

    def lists(self) -> Iterator[str]:
        lists = self.program.lists
        for serial, each in lists.items():
            if each.external is None:
                area = f"{serial},{_list_type(each.is_stack)},{self.valref(each.last - each.first + 1)}"
                yield from (f"lst {area}", *self.fills(each.fills), f"els {area}")
        infos = [
            (lists[serial], self.list_info(serial, lists[serial], following))
            for serial, following in _chained(lists)
        ]
        yield from (
            f"etd {info},{_quoted(each.external)}" for each, info in infos if each.external is not None
        )
        yield from (f"ldm {info}" for each, info in infos if each.external is None)

    def list_info(self, serial: int, each: List, following: int) -> str:
        lower, upper = each.first + each.calibre - 1, each.first + filled_size(each.fills) - 1
        valrefs = ",".join(
            str(self.valref(value)) for value in (lower, each.last, lower, upper, each.calibre)
        )
        return f"{serial},{_list_type(each.is_stack)},{valrefs},{following},{_quoted(each.name)}"

    def files(self) -> Iterator[str]:
        for serial, following in _chained(self.program.files):
            file = self.program.files[serial]
            info = f"{serial},{_file_type(file)},{following},{_quoted(file.path)}"
            yield from (f"bfa {info}", f"fnm {_quoted(file.name)}", *(f"ptr {each}" for each in file.lists))
            yield from (f"num {self.valref(low)},{self.valref(high)}" for low, high in file.zones)
            yield f"efa {info}"

    # ---- Rules

    def triple(self, serial: int) -> str:
        return f"{serial},{self.program.signature(serial).can_fail:d},{serial in self.recursive:d}"

    def rule(self, serial: int, rule: Rule) -> list[str]:
        signature, triple = rule.signature, self.triple(serial)
        formals = signature.window.stop
        gates = [max(len(node.inputs), len(node.outputs)) for node in rule.nodes if isinstance(node, Call)]
        self.largest_gate = max(self.largest_gate, formals, *gates)
        sizes = f"{formals},{rule.slots - formals},{max(gates, default=0)}"
        labels = {SUCCESS: next(self.fresh), FAILURE: next(self.fresh), NOWHERE: 0}
        for index, node in enumerate(rule.nodes):
            for target in successors(node):
                if target not in labels and (target != index + 1 or not isinstance(node, Call)):
                    labels[target] = next(self.fresh)
        lines = [f"rli {triple},{_quoted(rule.name)}", f"aff {_quoted(str(signature))}", f"sfr {sizes}"]
        lines += [f"cig {gate},{slot + 1}" for gate, slot in enumerate(signature.inputs, 1)]
        if rule.entry != 0:
            lines.append(f"jmp {labels.setdefault(rule.entry, next(self.fresh))}")
        place = Place(line=-1)
        for index, node in enumerate(rule.nodes):
            if index in labels:
                lines.append(f"lab {labels[index]}")
            if not isinstance(node, (Call, Classify)):
                lines.append(f"jmp {labels[node.yes]}")
                continue
            if node.place != place:
                before, place = place, node.place
                if (place.file, place.rule, place.checked) != (before.file, before.rule, before.checked):
                    lines.append(f"src {_quoted(place.file)},{_quoted(place.rule)},{place.checked:d}")
                lines.append(f"srl {place.line}")
            if isinstance(node, Call):
                lines.append(self.call(node, labels.get(node.yes, 0), labels.get(node.no, 0)))
            else:
                lines += self.classification(node, labels)
        lines += [f"sti {labels[SUCCESS]},{triple}", f"ogt {len(signature.outputs)}"]
        lines += [f"rog {gate},{slot + 1}" for gate, slot in enumerate(signature.outputs, 1)]
        lines.append(f"unt {sizes}")
        if signature.can_fail:
            lines += [f"fti {labels[FAILURE]},{triple}", f"unf {sizes}"]
        return lines

    def classification(self, node: Classify, labels: dict[int, int]) -> Iterator[str]:
        box = next(self.fresh)
        yield f"cbi\n{self.load(node.source)}\ncbe {box}\ncsb {box}"
        for low, high, target, site in node.zones:
            bounds = f"znv {self.pair(low)}" if low == high else f"znb {self.pair(low)},{self.pair(high)}"
            yield from (f"{bounds},{labels[target]}", *_site(site))
        yield "cse"

    def call(self, call: Call, yes: int, no: int) -> str:
        callee = call.callee
        if callee == EXTEND:
            return self.extension(call, yes)
        if callee == EXIT and isinstance(call.inputs[0], int):
            return f"ext {self.pair(call.inputs[0])}"
        signature = self.program.signature(callee)
        inputs = [f"igt {len(call.inputs)}"]
        outputs: list[str] = []
        for position, kind in enumerate(signature.kinds(call), 1):
            if kind != OUT:
                gate = len(inputs)
                source = call.inputs[gate - 1]
                if kind in ADDRESSES:
                    inputs.append(f"cad\n{self.address(source)}\ncar {gate},{position}")
                else:
                    inputs.append(f"{self.load(source)}\ncvr {gate},{position}")
            if kind in OUTPUTS:
                stores = "".join(map(self.store, call.outputs[len(outputs)]))
                outputs.append(f"ldw {len(outputs) + 1},{position}\n{stores}frw")
        if call.forwards:
            inputs.append("fwd")
        if isinstance(callee, str):
            which = self.externals.get(callee) or self.externals.setdefault(
                callee, f"{next(self.fresh)},{callee}"
            )
        elif callee in self.program.foreigns:
            which = f"{callee},{_quoted(self.program.foreigns[callee].template)}"
        else:
            transfer = f"fcl {callee},{no}" if signature.can_fail else f"scl {callee}"
            return "\n".join([f"cll {self.triple(callee)}", *inputs, transfer, *outputs, f"cle {yes}"])
        start, transfer = (
            (f"efi {which},{no}", f"efc {which},{no}")
            if signature.can_fail
            else (f"esi {which}", f"esc {which}")
        )
        return "\n".join([start, *inputs, transfer, *outputs, f"ece {yes}"])

    def extension(self, call: Call, yes: int) -> str:
        stack, *sources = call.inputs
        lines = ["exi", self.address(stack), "exs", f"igt {len(sources)}"]
        lines += [f"{self.load(source)}\ncvr {field},{field}" for field, source in enumerate(sources, 1)]
        lines.append("exc")
        lines += [f"ldw {field},{field}\nsws {field}\nfrw" for field in range(len(sources), 0, -1)]
        return "\n".join([*lines, f"exe {yes}"])

    def address(self, operand: Operand) -> str:
        assert isinstance(operand, (Address, Slot))
        return f"lag {operand.serial}" if isinstance(operand, Address) else f"las {operand.number + 1}"

    def load(self, operand: Operand) -> str:
        if isinstance(operand, Slot):
            return f"lvs {operand.number + 1}"
        if isinstance(operand, Global):
            return f"lvv {operand.serial}"
        if isinstance(operand, Element):
            return (
                f"ind\n{self.index(operand.subscript)}\neix\n{self.address(operand.list)}\nlvi "
                f"{operand.offset}"
            )
        if isinstance(operand, Limit):
            return f"{self.address(operand.list)}\nlvl {operand.bound:d}"
        assert not isinstance(operand, Address)
        return f"lvc {self.pair(operand)}"

    def index(self, operand: Operand) -> str:
        if isinstance(operand, Element):
            return f"{self.index(operand.subscript)}\n{self.address(operand.list)}\nlvi {operand.offset}"
        return self.load(operand)

    def store(self, destination: Destination) -> str:
        if isinstance(destination, Element):
            index, address = self.index(destination.subscript), self.address(destination.list)
            return f"ind\n{index}\neix\n{address}\nswi {destination.offset}\n"
        return (
            f"sws {destination.number + 1}\n"
            if isinstance(destination, Slot)
            else f"swv {destination.serial}\n"
        )
