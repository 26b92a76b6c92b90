"""Drops stores that nothing reads, and lets a result go straight to where it would only be moved."""

from __future__ import annotations

from collections import Counter

from alice.code.externals import EXTERNALS, TRANSPORT
from alice.code.graph import successors, tidy
from alice.code.liveness import live_before, mentioned, window
from alice.code.operands import Element, Global, Slot
from alice.code.program import Program
from alice.code.rules import Call, Goto, Rule

_PURE = {
    tag
    for tag, external in EXTERNALS.items()
    if external.signature.type == "function" and not external.faults
}


def without_dead_code(rule: Rule, program: Program) -> Rule:
    live, kept = live_before(rule), window(rule)
    nodes = list(rule.nodes)
    arrivals = Counter([rule.entry, *(target for node in nodes for target in successors(node))])
    dropped = False
    for label in reversed(range(len(nodes))):
        call = nodes[label]
        if not isinstance(call, Call) or not call.outputs:
            continue
        after = nodes[call.yes] if call.yes > label and arrivals[call.yes] == 1 else None
        if isinstance(after, Call) and _only_moves(after, call, live[after.yes] | kept):
            nodes[call.yes], dropped = Goto(after.yes), True
            outputs = (*call.outputs[:-1], call.outputs[-1][:-1] + after.outputs[0])
            call = call._replace(outputs=outputs, yes=after.yes)
        call = _without_dead_stores(call, live[call.yes] | kept)
        if _does_nothing(call, program):
            nodes[label], dropped = Goto(call.yes), True
            live[label] = live[call.yes] if call.yes > label or call.yes < 0 else live[label]
        else:
            nodes[label] = call
    return tidy(rule, nodes, rule.entry, rule.slots) if dropped else rule._replace(nodes=tuple(nodes))


def _only_moves(move: Call, call: Call, needed: int) -> bool:
    """`move` takes the last result of `call` elsewhere, and nothing else wants it where it was put."""
    if move.callee != TRANSPORT or call.forwards or call.outputs[-1][-1:] != move.inputs:
        return False
    result = move.inputs[0]
    plain = all(not isinstance(destination, Element) for destination in move.outputs[0])
    return isinstance(result, Slot) and plain and not mentioned(result) & needed


def _without_dead_stores(call: Call, needed: int) -> Call:
    destinations = [destination for output in call.outputs for destination in output]
    for destination in destinations:
        needed |= mentioned(destination) if type(destination) is Element else 0
    if not all(type(each) is not Slot or needed >> each.number & 1 for each in destinations):
        outputs = (tuple(d for d in o if type(d) is not Slot or needed >> d.number & 1) for o in call.outputs)
        call = call._replace(outputs=tuple(outputs))
    if call.callee == "dvr" and not all(call.outputs):
        quotient, remainder = call.outputs
        return call._replace(callee="quo" if quotient else "rem", outputs=(quotient or remainder,))
    return call


def _does_nothing(call: Call, program: Program) -> bool:
    if call.callee not in _PURE:
        return False
    if any(call.outputs) and not (call.callee == TRANSPORT and call.outputs[0] == call.inputs):
        return False
    # Reading an element can be an error, and reading an external can do anything.
    return not any(
        isinstance(source, Element)
        or (isinstance(source, Global) and program.variables[source.serial].external)
        for source in call.inputs
    )
