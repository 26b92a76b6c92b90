"""Which slots hold a value that will still be read. A set of slots is an `int` with a bit for each."""

from __future__ import annotations

from alice.code.graph import successors
from alice.code.operands import Element, Limit, Operand, Slot
from alice.code.rules import FAILURE, NOWHERE, SUCCESS, Call, Classify, Node, Rule


def mentioned(operand: Operand) -> int:
    if type(operand) is Slot:
        return 1 << operand.number
    if type(operand) is Element:
        return mentioned(operand.list) | mentioned(operand.subscript)
    return mentioned(operand.list) if type(operand) is Limit else 0


def reads_and_writes(node: Node) -> tuple[int, int]:
    reads = writes = 0
    if isinstance(node, Call):
        for source in node.inputs:
            reads |= mentioned(source)
        for output in node.outputs:
            for destination in output:
                if type(destination) is Slot:
                    writes |= 1 << destination.number
                else:
                    reads |= mentioned(destination) & ~writes
    elif isinstance(node, Classify):
        reads = mentioned(node.source)
    return reads, writes


def written(rule: Rule) -> int:
    slots = 0
    for node in rule.nodes:
        slots |= reads_and_writes(node)[1]
    return slots


def window(rule: Rule) -> int:
    """The slots of the repeat block. They change when it shifts, so nothing may be assumed of them."""
    return sum(1 << slot for slot in rule.signature.window)


def live_before(rule: Rule) -> dict[int, int]:
    """For each label of a tidy rule."""
    nodes = rule.nodes
    live = dict.fromkeys(range(len(nodes)), 0)
    live |= {SUCCESS: sum(1 << slot for slot in rule.signature.outputs), FAILURE: 0, NOWHERE: 0}
    steps = [(label, *reads_and_writes(node), successors(node)) for label, node in enumerate(nodes)][::-1]
    loops = any(0 <= target <= label for label, _, _, targets in steps for target in targets)
    while True:
        changed = False
        for label, slots, writes, targets in steps:
            slots |= live[targets[0]] & ~writes  # only success stores
            for target in targets[1:]:
                slots |= live[target]
            if slots != live[label]:
                live[label], changed = slots, True
        if not (changed and loops):
            return live
