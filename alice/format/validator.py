"""Checks what the back ends take for granted, so that no file which passes can crash them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from alice.code.externals import BLOCKS, SHIFT
from alice.code.graph import successors
from alice.code.operands import Address, Calculation, Element, Global, Limit, Operand, Slot, Symbol
from alice.code.program import LAST_ADDRESS, MOST_FILLED, Fill, Program, Repeat, filled_size
from alice.code.rules import (
    ADDRESSES,
    FAILURE,
    FILE,
    IN,
    INOUT,
    OUT,
    STACK,
    SUCCESS,
    TABLE,
    Call,
    Classify,
    Node,
    Rule,
    forwardable,
)
from alice.format.data_assembler import Malformed, Where, require

_VALUE, _CONSTANT, _VARIABLE = IN, "c", "v"
_NOUNS = {TABLE: "a list", STACK: "a stack", FILE: "a file", _CONSTANT: "a constant", _VARIABLE: "a variable"}
_NOUNS[_VALUE] = "an affix with a value"
_LARGEST_BLOCK = 2**16


def validate(program: Program) -> Iterator[tuple[Where, str]]:
    """Each fault, with the item or node that has it."""
    validator = _Validator(program)
    for where, check, arguments in validator.checks():
        try:
            check(*arguments)
        except Malformed as problem:
            yield where, str(problem)


class _Validator:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.shapes = dict.fromkeys([*program.constants, *program.pointers], "constant")
        self.shapes |= dict.fromkeys(program.variables, "variable")
        self.shapes |= {
            serial: "datafile" if file.is_data else "charfile" for serial, file in program.files.items()
        }
        for lists in (program.lists, program.unplaced):
            self.shapes |= {
                r: f"{'stack' if each.is_stack else 'table'} {each.calibre}" for r, each in lists.items()
            }
        for rules in (program.rules, program.foreigns):
            self.shapes |= {serial: str(rule.signature) for serial, rule in rules.items()}
        self.shapes |= {serial: link.shape for serial, link in program.imports.items()}
        kinds = {"constant": _CONSTANT, "variable": _VARIABLE, "stack": STACK, "table": TABLE}
        kinds |= {"datafile": FILE, "charfile": FILE}
        self.kinds = {serial: kinds.get(shape.partition(" ")[0]) for serial, shape in self.shapes.items()}

    def checks(self) -> Iterator[tuple[Where, Callable[..., None], tuple[object, ...]]]:
        program = self.program
        yield 0, self.whole, ()
        for serial in self.shapes:
            yield serial, self.data, (serial,)
        for serial, rule in program.rules.items():
            yield serial, self.target, (rule, rule.entry)
            for index, node in enumerate(rule.nodes):
                yield (serial, index), self.node, (rule, node)

    def whole(self) -> None:
        program = self.program
        open_ends = (
            program.constants or program.unplaced or program.fillings or program.imports or program.exports
        )
        require(
            program.is_unit or not open_ends, "only a unit has imports, exports, and data without addresses"
        )
        require(program.is_unit or program.root is not None, "the program has no root")
        for root in program.roots:
            require(
                root in program.rules and not program.rules[root].signature.window.stop,
                f"{root} cannot be a root",
            )
        for left, right in pairwise(program.lists.values()):
            require(left.last < right.first, f"the lists '{left.name}' and '{right.name}' overlap")
        require(
            sum(filled_size(each.fills) for each in program.lists.values()) <= MOST_FILLED,
            "the fillings are too large",
        )
        for serial, export in program.exports.items():
            defined = serial not in program.imports and self.shapes.get(serial) == export.shape
            require(defined, f"the export '{export.tag}' is not a `{export.shape}` of this unit")
        for serial, fills in program.fillings:
            self.item(serial, TABLE)
            self.fills(fills)

    def data(self, serial: int) -> None:
        program = self.program
        if placed := program.lists.get(serial):
            require(
                0 < placed.first <= placed.last + 1 <= LAST_ADDRESS + 1,
                "the list lies outside the address space",
            )
            require(
                filled_size(placed.fills) <= placed.last - placed.first + 1,
                "the fillings do not fit in the list",
            )
        if each := placed or program.unplaced.get(serial):
            require(0 < each.calibre <= _LARGEST_BLOCK, f"a calibre is from 1 to {_LARGEST_BLOCK}")
        if unplaced := program.unplaced.get(serial):
            self.fills([unplaced.size or 0])
        if valued := program.variables.get(serial) or program.constants.get(serial):
            self.fills([valued.value])
        if file := program.files.get(serial):
            self.fills(bound for zone in file.zones for bound in zone)
            for area in file.lists:
                self.item(area, TABLE)

    def fills(self, fills: Iterable[Fill]) -> None:
        for fill in fills:
            if isinstance(fill, Repeat):
                self.fills([fill.times, *fill.fills])
            elif isinstance(fill, Calculation):
                self.fills([fill.left, fill.right])
            elif isinstance(fill, Symbol):
                self.item(fill.serial, _CONSTANT)
            elif isinstance(fill, Limit) and isinstance(fill.list, Address):
                self.item(fill.list.serial, TABLE)

    def item(self, serial: int, wanted: str) -> None:
        require(_fits(self.kinds.get(serial), wanted), f"{serial} is not {_NOUNS[wanted]}")

    def target(self, rule: Rule, label: int) -> None:
        require(
            label != FAILURE or rule.signature.can_fail,
            f"'{rule.name}' fails, but its type does not allow that",
        )
        require(
            label != SUCCESS or rule.signature.type != "exit", f"'{rule.name}' returns, but is an exit rule"
        )

    def node(self, rule: Rule, node: Node) -> None:
        for label in successors(node):
            self.target(rule, label)
        if isinstance(node, Call):
            self.call(rule, node)
        elif isinstance(node, Classify):
            self.operand(rule, node.source, _VALUE)
            self.fills(bound for zone in node.zones for bound in zone[:2])

    def call(self, rule: Rule, call: Call) -> None:
        signature = self.program.signature(call.callee)
        kinds = signature.kinds(call)
        sizes = len(kinds) - kinds.count(OUT), kinds.count(OUT) + kinds.count(INOUT)
        require(sizes == (len(call.inputs), len(call.outputs)), f"the affixes do not fit `{signature}`")
        require(call.forwards or len(kinds) >= signature.window.stop, "a repeat block is missing")
        require(call.callee not in (SHIFT, BLOCKS) or rule.signature.repeat, "this rule has no repeat block")
        if call.forwards:
            own, wanted = rule.signature.repeat, signature.repeat
            require(
                own and len(own) == len(wanted) and all(map(forwardable, own, wanted)),
                "the repeat blocks differ",
            )
        for kind, source, destinations in call.actuals(kinds):
            if source is not None:
                self.operand(rule, source, kind if kind in ADDRESSES else _VALUE)
            for destination in destinations:
                self.operand(rule, destination, _VALUE)
                if isinstance(destination, Element):
                    self.operand(rule, destination.list, STACK)

    def operand(self, rule: Rule, operand: Operand, wanted: str) -> None:
        if isinstance(operand, Slot):
            require(
                0 <= operand.number < rule.slots, f"the rule has no affix at position {operand.number + 1}"
            )
            kind = (rule.signature.fixed + rule.signature.repeat)[operand.number : operand.number + 1]
            kind = kind if kind in ADDRESSES else _VALUE
            require(_fits(kind, wanted), f"position {operand.number + 1} is not {_NOUNS[wanted]}")
        elif isinstance(operand, Address):
            self.item(operand.serial, wanted)
        else:
            require(wanted == _VALUE, f"a value is given for {_NOUNS[wanted]}")
            if isinstance(operand, Global):
                self.item(operand.serial, _VARIABLE)
            elif isinstance(operand, Element):
                require(operand.offset < _LARGEST_BLOCK, "no block is that large")
                self.operand(rule, operand.list, TABLE)
                self.operand(rule, operand.subscript, _VALUE)
            elif isinstance(operand, Limit):
                self.operand(rule, operand.list, TABLE)
            else:
                self.fills([operand])


def _fits(kind: str | None, wanted: str) -> bool:
    return kind == wanted or (kind, wanted) == (STACK, TABLE)
