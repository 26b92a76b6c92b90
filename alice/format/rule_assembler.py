"""Builds a program's rules from instructions in a valid order, by keeping track of the registers and the
gate.
"""

from __future__ import annotations

from functools import partialmethod

from alice.code.externals import EXIT, EXTEND, EXTERNALS
from alice.code.operands import (
    Address,
    Destination,
    Element,
    Global,
    Limit,
    Operand,
    Slot,
)
from alice.code.rules import (
    FAILURE,
    NOWHERE,
    SUCCESS,
    Call,
    Classify,
    Foreign,
    Goto,
    Node,
    Place,
    Rule,
    Signature,
    Zone,
)
from alice.format.data_assembler import MOST_NESTED, DataAssembler, Malformed, limit_kind, require
from alice.words import MAX_INT

_ROOT = 10**10  # a serial that no file can use, for a root that is more than a plain call


class Assembler(DataAssembler):
    """The rules. Until the end of the file, the successors of a node are labels, with 0 for the next node."""

    def __init__(self) -> None:
        super().__init__()
        self.tags: dict[int, str] = {}
        self.labels: dict[int, dict[int, int]] = {}  # for each rule
        self.nodes: list[Node] = []
        self.rule = Rule("", Signature("action"), 0, 0, ())
        self.place = Place()
        self.start = 0  # the line of the current statement
        self.a: Address | Slot = Address(0)
        self.v: Operand = 0
        self.depth = 0
        self.stack: Address | Slot | None = None  # of the current extension
        self.inputs: list[Operand] = []
        self.outputs: list[tuple[int, list[Destination]]] = []
        self.callee: int | str = 0
        self.no, self.forwards, self.gate = 0, False, 0
        self.zones: list[Zone] = []
        self.box: int | None = None

    def on_erl(self, serial: int, stag: bytes | str) -> None:
        if isinstance(stag, bytes):
            require(
                stag.decode() in EXTERNALS.keys() - {EXTEND}, f"there is no standard external {stag.decode()}"
            )
            self.tags[self.define(serial)] = stag.decode()
        else:
            self.declare(self.program.foreigns, serial, Foreign(stag, Signature("action"), stag))
        self.current = serial

    def on_aff(self, text: str, name: str | None = None) -> None:
        signature = Signature.parse(text)
        if signature is None:
            raise Malformed(f"`{text}` is not a rule type with kinds of affixes")
        if foreign := self.program.foreigns.get(self.current):
            self.program.foreigns[self.current] = Foreign(name or foreign.name, signature, foreign.template)
        self.rule = self.rule._replace(signature=signature)

    def on_mod(self, name: str, serial: int) -> None:
        self.program.modules.append((name, serial))

    def on_rut(self, *_: object) -> None:
        require(self.program.root is None, "a program has one root")
        self.on_rli(_ROOT, 0, 0, "root")
        self.program.root = self.current

    def on_rli(self, serial: int, _: int, __: int, name: str) -> None:
        self.current, self.nodes, self.place = self.define(serial), [], Place()
        self.rule = Rule(name, Signature("action"), 0, 0, ())
        self.labels[serial] = {}

    def on_sfr(self, formals: int, locals: int, _: int) -> None:
        require(formals == self.rule.signature.window.stop, "the number of formals is not that of `aff`")
        require(locals < 1_000_000, "too many locals")
        self.rule = self.rule._replace(slots=formals + locals)

    def on_cig(self, gate: int, slot: int) -> None:
        require(self.rule.signature.inputs[gate - 1 : gate] == [slot - 1], "this input is not that of `aff`")

    def on_rog(self, gate: int, slot: int) -> None:
        require(
            self.rule.signature.outputs[gate - 1 : gate] == [slot - 1], "this output is not that of `aff`"
        )

    def on_sti(self, label: int, *_: int) -> None:
        require(self.box is None, "a classifier box must be followed by its zones")
        self.label(label, SUCCESS)
        self.program.rules[self.current] = self.rule._replace(nodes=tuple(self.nodes))

    def on_fti(self, label: int, *_: int) -> None:
        self.label(label, FAILURE)

    def on_lab(self, label: int) -> None:
        self.label(label, len(self.nodes))

    def label(self, label: int, meaning: int) -> None:
        require(label and label not in self.labels[self.current], f"the label {label} is defined twice")
        self.labels[self.current][label] = meaning

    def on_src(self, file: str, rule: str, checked: int) -> None:
        self.place = Place(file, self.place.line, rule, bool(checked))

    def on_srl(self, line: int) -> None:
        require(line <= MAX_INT, "no file has that many lines")
        self.place = self.place._replace(line=line)

    def add(self, node: Node, line: int) -> None:
        require(self.box is None, "a classifier box must be followed by its zones")
        self.lines[self.current, len(self.nodes)] = line
        self.nodes.append(node)

    def on_jmp(self, label: int) -> None:
        self.add(Goto(label), self.line)

    def on_ext(self, _: int, valref: int) -> None:
        self.add(Call(EXIT, (self.value(valref),), (), self.place, 0, 0), self.line)
        if self.current == self.program.root:
            match self.nodes:
                case [Call(int(rule), (), (), _, 0, 0, False), Call(_, (0,))] if (
                    rule not in self.program.foreigns
                ):
                    self.program.root = rule  # it only calls a rule, which can be the root itself
                    self.lines[0] = self.start
                case _:
                    self.program.rules[self.current] = self.rule._replace(nodes=tuple(self.nodes))

    # ---- Classifications

    def on_cbe(self, label: int) -> None:
        require(self.box is None, "a classifier box must be followed by its zones")
        self.box, self.start = label, self.line

    def on_csb(self, label: int) -> None:
        require(label == self.box, "these zones do not follow their classifier box")
        self.box, self.zones = None, []
        self.sited = self.zones, -1

    def on_znb(self, _: int, low: int, __: int, high: int, label: int) -> None:
        self.zones.append(Zone(self.value(low), self.value(high), label))

    def on_znv(self, serial: int, valref: int, label: int) -> None:
        self.on_znb(serial, valref, serial, valref, label)

    def on_cse(self) -> None:
        self.add(Classify(self.v, tuple(self.zones), self.place), self.start)

    # ---- Calls and extensions

    def on_cll(self, *_: object) -> None:
        self.start, self.inputs, self.outputs, self.no, self.forwards = self.line, [], [], 0, False

    on_esi = on_efi = on_exi = on_cll

    def on_igt(self, size: int) -> None:
        self.gate = size

    def on_cvr(self, gate: int, _: int, address: bool = False) -> None:
        require(gate == len(self.inputs) + 1, f"this should fill position {len(self.inputs) + 1} of the gate")
        self.inputs.append(self.a if address else self.v)

    on_car = partialmethod(on_cvr, address=True)

    def on_fwd(self) -> None:
        self.forwards = True

    def on_scl(self, callee: int | str, no: int = 0) -> None:
        require(
            self.gate == len(self.inputs),
            f"the gate has {self.gate} positions, but {len(self.inputs)} are filled",
        )
        self.callee, self.no = callee, no

    on_fcl = on_scl

    def on_esc(self, serial: int, stag: bytes | str, no: int = 0) -> None:
        declared = (
            self.tags.get(serial, "").encode() == stag
            if isinstance(stag, bytes)
            else serial in self.program.foreigns
        )
        require(declared, f"no `erl` declares this external as {serial}")
        self.on_scl(self.tags.get(serial, serial), no)

    on_efc = on_esc

    def on_ldw(self, gate: int, _: int) -> None:
        require(
            self.stack or gate == len(self.outputs) + 1, f"this should take output {len(self.outputs) + 1}"
        )
        self.outputs.append((gate, []))

    def on_cle(self, yes: int) -> None:
        outputs = tuple(tuple(destinations) for _, destinations in self.outputs)
        self.add(
            Call(self.callee, tuple(self.inputs), outputs, self.place, yes, self.no, self.forwards),
            self.start,
        )

    on_ece = on_cle

    def on_exs(self) -> None:
        self.stack = self.a

    def on_exe(self, yes: int) -> None:
        fields: dict[int, Operand] = {}
        for gate, destinations in self.outputs:
            for field in destinations:
                require(
                    isinstance(field, Slot) and 0 < gate <= len(self.inputs),
                    "this is no field of the new block",
                )
                assert isinstance(field, Slot)
                fields[field.number] = self.inputs[gate - 1]
        require(fields and max(fields) - min(fields) == len(fields) - 1, "the new block has a hole")
        assert self.stack is not None
        inputs = (self.stack, *(fields[field] for field in sorted(fields)))
        self.add(Call(EXTEND, inputs, (), self.place, yes, 0), self.start)
        self.stack = None

    # ---- The registers

    def on_lvc(self, _: int, valref: int) -> None:
        self.v = self.value(valref)

    def on_lvv(self, serial: int) -> None:
        self.v = Global(serial)

    def on_lvs(self, position: int) -> None:
        self.v = Slot(position - 1)

    def on_lvl(self, bound: int) -> None:
        self.v = Limit(self.a, limit_kind(bound))

    def on_ind(self) -> None:
        self.depth = 0

    def on_lvi(self, offset: int) -> None:
        self.depth += 1
        require(self.depth <= MOST_NESTED, "indices are nested too deeply")
        self.v = Element(self.a, self.v, offset)

    def on_lag(self, serial: int) -> None:
        self.a = Address(serial)

    def on_las(self, position: int) -> None:
        self.a = Slot(position - 1)

    def on_swv(self, serial: int) -> None:
        self.outputs[-1][1].append(Global(serial))

    def on_sws(self, position: int) -> None:
        self.outputs[-1][1].append(Slot(position - 1))

    def on_swi(self, offset: int) -> None:
        self.outputs[-1][1].append(Element(self.a, self.v, offset))

    # ---- From labels to nodes, now that every rule's type is known

    def on_end(self, _: str) -> None:
        self.program.lists = dict(sorted(self.program.lists.items(), key=lambda item: item[1].first))
        for serial, rule in self.program.rules.items():
            nodes = [
                self.resolved(serial, index, node, len(rule.nodes)) for index, node in enumerate(rule.nodes)
            ]
            if len(nodes) == 1 and isinstance(nodes[0], Goto) and nodes[0].yes < 0:
                self.program.rules[serial] = rule._replace(entry=nodes[0].yes, nodes=())
            else:
                self.program.rules[serial] = rule._replace(entry=0 if nodes else SUCCESS, nodes=tuple(nodes))

    def resolved(self, serial: int, index: int, node: Node, size: int) -> Node:
        self.line = self.lines[serial, index]

        def target(label: int) -> int:
            require(not label or label in self.labels[serial], f"this rule has no label {label}")
            meaning = self.labels[serial][label] if label else index + 1
            return SUCCESS if meaning == size else meaning

        if isinstance(node, Goto):
            return Goto(target(node.yes))
        if isinstance(node, Classify):
            return node._replace(
                zones=tuple(zone._replace(target=target(zone.target)) for zone in node.zones)
            )
        try:
            signature = self.program.signature(node.callee)
        except KeyError:
            raise Malformed(f"there is no rule {node.callee}") from None
        yes = NOWHERE if signature.type == "exit" else target(node.yes)
        return node._replace(yes=yes, no=target(node.no) if signature.can_fail else NOWHERE)
