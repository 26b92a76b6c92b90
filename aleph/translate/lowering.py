"""A checked rule body as a flow graph. It is built from the end, so every member knows where it leads."""

from __future__ import annotations

from affixkit import flow
from affixkit.support.stack import recursive
from aleph.translate.bodies import Action, Block, Body
from alice.code.externals import TRANSPORT
from alice.code.graph import successors, tidy
from alice.code.liveness import reads_and_writes
from alice.code.operands import Operand, Slot
from alice.code.rules import (
    FAILURE,
    IN,
    INOUT,
    NOWHERE,
    SUCCESS,
    Call,
    Classify,
    Goto,
    Node,
    Place,
    Rule,
    Zone,
)


def lower(body: Body) -> Rule:
    lowering = _Lowering(body)
    signature, settings, place = body.signature, body.context.settings, body.block.place
    entry = lowering.block(body.block, SUCCESS, FAILURE)
    if settings.counting == "rule":
        entry = lowering.note("cnt", body.name, (), place, entry)
    if settings.trace:
        shown = tuple(affix.slot for affix in body.affixes.all if affix.kind in (IN, INOUT))
        entry = lowering.note("trc", body.name, shown, place, entry)
    return tidy(Rule(body.name, signature, 0, 0, ()), lowering.nodes, entry, lowering.slots)


class _Lowering:
    def __init__(self, body: Body) -> None:
        self.body = body
        self.count = body.context.settings.counting
        self.nodes: list[Node] = []
        self.slots = len(body.affixes.all)
        self.starts: dict[flow.Branching, int] = {}

    def add(self, node: Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def note(self, tag: str, name: str, values: tuple[Operand, ...], place: Place, then: int) -> int:
        return self.add(Call(tag, (*self.body.symbols.string(name), *values), (), place, then))

    def member(self, member: flow.Construct, yes: int, no: int) -> int:
        if isinstance(member, Action):
            if member.call is None:
                return yes if member.can_succeed else no
            callee, inputs, outputs, place, _, _, forwards = member.call
            yes, no = yes if member.can_succeed else NOWHERE, no if member.can_fail else NOWHERE
            entry = self.add(Call(callee, inputs, outputs, place, yes, no, forwards))
            if self.count == "member":
                name = f"{self.body.name}, line {place.line}: {self.body.context.text(member.origin)}"
                entry = self.note("cnt", name, (), place, entry)
            return entry
        if isinstance(member, flow.Jump):
            return self.starts[member.target]
        assert isinstance(member, Block)
        return self.restoring(member, yes, no) if member.restores else self.block(member, yes, no)

    def sequence(self, members: list[flow.Construct], yes: int, no: int) -> int:
        for member in reversed(members):
            yes = self.member(member, yes, no)
        return yes

    @recursive
    def block(self, block: Block, yes: int, no: int) -> int:
        start = self.starts[block] = self.add(Goto(NOWHERE))
        if block.classifier is not None:
            targets = [self.sequence(alternative.members, yes, no) for alternative in block.alternatives]
            areas = zip(block.areas, targets, strict=True)
            zones = tuple(Zone(low, high, target, site) for area, target in areas for low, high, site in area)
            entry = self.add(Classify(block.classifier, zones, block.place))
        else:
            entry = no
            for alternative in reversed(block.alternatives):
                entry = self.member(
                    alternative.members[0], self.sequence(alternative.members[1:], yes, no), entry
                )
        if self.count in ("compound", "member"):
            name = (
                self.body.name if block is self.body.block else f"{self.body.name}, line {block.place.line}"
            )
            entry = self.note("cnt", name, (), block.place, entry)
        self.nodes[start] = Goto(entry)
        return start

    def restoring(self, block: Block, yes: int, no: int) -> int:
        """In the 1982 dialect, a compound member that fails gives the affixes their old values back."""
        failure = self.add(Goto(no))
        entry = self.block(block, yes, failure)
        inside, changed = self.nodes[failure + 1 :], 0
        if any(failure in successors(node) for node in inside):
            for node in inside:
                changed |= reads_and_writes(node)[1]
        for slot in (Slot(number) for number in range(block.outer) if changed >> number & 1):
            copy = Slot(self.slots)
            self.slots += 1
            entry = self.add(Call(TRANSPORT, (slot,), ((copy,),), block.place, entry))
            no = self.add(Call(TRANSPORT, (copy,), ((slot,),), block.place, no))
        self.nodes[failure] = Goto(no)
        return entry
