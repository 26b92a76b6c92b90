"""Gives the items of all units one numbering, and copies them into one program."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count, groupby

from affixkit.support.diagnostics import Findings, Label, UsageError
from affixkit.support.source import Source
from alice.code.graph import callees, components, with_operands
from alice.code.operands import Address, Bound, Element, Global, Limit, Operand, Slot
from alice.code.program import Link, Program
from alice.code.rules import Call, Classify, Node, Rule, Site, Zone
from alice.code.zones import Coverage
from alice.link.layout import Fillings, Layout
from alice.link.values import Numbering, Reporter, Unknown, Values


def link(
    units: Sequence[Program],
    findings: Findings,
    sources: Mapping[str, Source] | None = None,
    partial: bool = False,
) -> Program:
    """The result is sound only if `findings` gets no error. With `partial`, anything may be missing."""
    mains = [unit for unit in units if unit.root is not None]
    if len(mains) != 1 and not partial:
        raise UsageError(f"a program has one main unit, but these have {len(mains) or 'none'}")
    return _Linker(units, Reporter(findings, sources or {}), partial).program


class _Linker:
    def __init__(self, units: Sequence[Program], reporter: Reporter, partial: bool) -> None:
        self.reporter = reporter
        self.values = Values(reporter)
        self.program = Program()
        self._fresh = count(1)
        self._shared: dict[tuple[str, str], int] = {}
        numbered = [(unit, self._number(unit)) for unit in units]
        self._connect(numbered, partial)
        self._place_lists(numbered)
        self.values.settle_constants()
        for unit, numbering in numbered:
            self._copy(unit, numbering)
        program = self.program
        used = {
            r
            for part in components(program.roots, lambda r: callees(program.rules[r], program))
            for r in part
        }
        program.rules = {number: rule for number, rule in program.rules.items() if number in used}

    def _number(self, unit: Program) -> dict[int, int]:
        numbering = {number: next(self._fresh) for number in unit.defined}
        shared = [(number, (file.name, file.path)) for number, file in unit.files.items() if file.shared]
        shared += [
            (number, (each.name, each.external)) for number, each in unit.unplaced.items() if each.external
        ]
        for number, key in shared:
            numbering[number] = self._shared.setdefault(key, numbering[number])
        self.values.pointers.update(numbering[symbol] for symbol in unit.pointers)
        self.values.constants.update(
            {numbering[number]: (constant, numbering) for number, constant in unit.constants.items()}
        )
        return numbering

    def _connect(self, units: list[tuple[Program, dict[int, int]]], partial: bool) -> None:
        exports: dict[tuple[str, str], tuple[Link, int]] = {}
        for unit, numbering in units:
            for number, export in unit.exports.items():
                first, _ = exports.setdefault((export.module, export.tag), (export, numbering[number]))
                if first is not export:
                    other = Label(self.reporter.span(first.site), "and here")
                    self.reporter.report(
                        "error", "duplicate-name", f"{_name(export)} is exported twice", export.site, other
                    )
        for unit, numbering in units:
            for number, wanted in unit.imports.items():
                offer, target = exports.get((wanted.module, wanted.tag), (None, 0))
                if offer and offer.shape == wanted.shape:
                    numbering[number] = target
                elif partial:
                    continue
                elif offer:
                    message = (
                        f"{_name(wanted)} is imported as `{wanted.shape}` but exported as `{offer.shape}`"
                    )
                    self.reporter.report(
                        "error", "prototype", message, wanted.site, help="compile the units again"
                    )
                else:
                    help = f"link the unit that declares it, which is usually the module {wanted.module}"
                    self.reporter.report(
                        "error", "prototype", f"no unit exports {_name(wanted)}", wanted.site, help=help
                    )

    def _place_lists(self, units: list[tuple[Program, dict[int, int]]]) -> None:
        owners: dict[int, Numbering] = {}
        fillings: dict[int, Fillings] = defaultdict(list)
        for unit, numbering in units:
            for number, unplaced in unit.unplaced.items():
                self.values.unplaced[numbering[number]], owners[numbering[number]] = unplaced, numbering
        for own in (True, False):  # a list starts with what its own unit puts in it
            for unit, numbering in units:
                for number, fills in unit.fillings:
                    if (number in unit.unplaced) is own:
                        fillings[numbering.get(number, 0)].append((fills, numbering))
        self.program.lists = Layout(self.values, owners, fillings).place()
        self.values.pointers.clear()  # any that are still unknown point into a list that is missing

    def _copy(self, unit: Program, numbering: Numbering) -> None:
        program, value = self.program, self.values.or_zero
        if unit.root is not None:
            program.dump = unit.dump
            program.title, program.error_status, program.root = (
                unit.title,
                unit.error_status,
                numbering[unit.root],
            )
        program.modules += [(name, numbering[root]) for name, root in unit.modules]
        program.front_matter += [text for text in unit.front_matter if text not in program.front_matter]
        program.back_matter += [text for text in unit.back_matter if text not in program.back_matter]
        program.foreigns.update({numbering[number]: foreign for number, foreign in unit.foreigns.items()})
        for number, variable in unit.variables.items():
            program.variables[numbering[number]] = variable._replace(
                value=value(variable.value, numbering, variable.site), site=None
            )
        for number, file in unit.files.items():
            zones = tuple((value(low, numbering), value(high, numbering)) for low, high in file.zones)
            lists = tuple(numbering.get(each, 0) for each in file.lists)
            program.files[numbering[number]] = file._replace(lists=lists, zones=zones, shared=False)
        relocation = _Relocation(self.values, numbering)
        program.rules.update(
            {numbering[number]: relocation.rule(rule) for number, rule in unit.rules.items()}
        )


class _Relocation:
    """The rules of one unit in the numbering of the program."""

    def __init__(self, values: Values, numbering: Numbering) -> None:
        self.values, self.numbering = values, numbering
        self.at: Node | None = None

    def rule(self, rule: Rule) -> Rule:
        return rule._replace(nodes=tuple([self.node(node) for node in rule.nodes]))

    def node(self, node: Node) -> Node:
        self.at = node
        node = with_operands(node, self.operand)
        if isinstance(node, Call) and isinstance(node.callee, int):
            return Call(self.numbering.get(node.callee, 0), *node[1:])
        return self.classification(node) if isinstance(node, Classify) else node

    def operand(self, operand: Operand) -> Operand:
        if isinstance(operand, (int, Slot)):
            return operand
        if isinstance(operand, (Global, Address)):
            return type(operand)(self.numbering.get(operand.serial, 0))
        if isinstance(operand, Element):
            return Element(self.list(operand.list), self.operand(operand.subscript), operand.offset)
        if isinstance(operand, Limit) and (isinstance(operand.list, Slot) or operand.bound <= Bound.UPPER):
            return Limit(self.list(operand.list), operand.bound)
        return self.values.or_zero(operand, self.numbering, self.site())

    def list(self, which: Address | Slot) -> Address | Slot:
        return Address(self.numbering.get(which.serial, 0)) if isinstance(which, Address) else which

    def site(self) -> Site | None:
        return (
            Site(self.at.place.file, self.at.place.line, 1) if isinstance(self.at, (Call, Classify)) else None
        )

    def classification(self, node: Classify) -> Classify:
        coverage = Coverage()
        zones = []
        for site, area in groupby(node.zones, lambda zone: zone.site):
            reached = backward = False
            for zone in area:
                try:
                    low, high = (
                        self.values.of(bound, self.numbering, site or self.site()) for bound in zone[:2]
                    )
                except Unknown:
                    reached = True
                    continue
                reached |= bool(coverage.claim(low, high))
                backward |= low > high
                reached |= low > high and isinstance(zone.high, Limit)  # an empty list
                zones.append(Zone(low, high, zone.target))
            if site and not reached:
                why = (
                    "its lower bound is above its upper bound"
                    if backward
                    else "the areas before it cover them all"
                )
                self.values.reporter.report("error", "area", f"no value can reach this class: {why}", site)
        return node._replace(zones=tuple(zones))


def _name(link: Link) -> str:
    return f"'{link.module}::{link.tag}'" if link.module else f"'{link.tag}'"
