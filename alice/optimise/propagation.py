"""Carries constants and copies forward through a rule, and works out what they decide."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import cast

from alice.code.constants import Constants
from alice.code.externals import TRANSPORT
from alice.code.graph import successors, tidy
from alice.code.operands import Address, Bound, Destination, Element, Limit, Operand, Slot, number
from alice.code.rules import Call, Classify, Goto, Node, Rule
from alice.words import wrap

_TESTS = {
    "eql": operator.eq, "ntq": operator.ne, "les": operator.lt,
    "lsq": operator.le, "mor": operator.gt, "mrq": operator.ge,
}  # fmt: skip
_FUNCTIONS: dict[int | str, Callable[..., int]] = {
    "pls": operator.add, "min": operator.sub, "tms": operator.mul, "biv": operator.invert,
    "bnd": operator.and_, "bor": operator.or_, "xor": operator.xor,
}  # fmt: skip

Facts = dict[int, int | Slot]  # what a slot is known to equal


def propagate(rule: Rule, constants: Constants) -> Rule:
    """One pass over a tidy rule. Nothing is assumed at the head of a loop."""
    heads = {t for label, node in enumerate(rule.nodes) for t in successors(node) if t <= label}
    arriving: dict[int, Facts] = {}
    nodes = list(rule.nodes)
    step = _Step(constants, rule.signature.window)
    for label, node in enumerate(nodes):
        before = arriving.pop(label, {})
        step.facts = before = {} if label in heads else before
        nodes[label] = node = step.node(node)
        for index, target in enumerate(successors(node)):
            facts, earlier = before if index else step.facts, arriving.get(target)
            arriving[target] = facts if earlier is None else dict(facts.items() & earlier.items())
    return tidy(rule, nodes, rule.entry, rule.slots) if step.rerouted else rule._replace(nodes=tuple(nodes))


class _Step:
    """Facts are shared between edges, so they are replaced rather than changed."""

    def __init__(self, constants: Constants, window: range) -> None:
        self.constants, self.window = constants, window
        self.facts: Facts = {}
        self.rerouted = False

    def goto(self, label: int) -> Goto:
        self.rerouted = True
        return Goto(label)

    def node(self, node: Node) -> Node:
        if isinstance(node, Call):
            return self.call(node)
        if isinstance(node, Goto):
            return node
        source = self.operand(node.source)
        for zone in node.zones if isinstance(source, int) else ():
            if number(zone.low) <= cast(int, source) <= number(zone.high):
                return self.goto(zone.target)
        return Classify(source, node.zones, node.place)

    def operand(self, operand: Operand) -> Operand:
        if type(operand) is Slot:
            return self.facts.get(operand.number, operand)
        if type(operand) is Element:
            index = self.operand(operand.subscript)
            word = self.constants.word(operand.list, index, operand.offset)
            return Element(operand.list, index, operand.offset) if word is None else word
        if type(operand) is Limit and isinstance(operand.list, Address):
            value = self.constants.limit(operand.list, operand.bound)
            return operand if value is None else value
        return operand

    def call(self, call: Call) -> Node:
        callee, inputs, outputs = (
            call.callee,
            tuple([self.operand(each) for each in call.inputs]),
            call.outputs,
        )
        if isinstance(callee, str):
            if callee in ("inc", "dec"):
                callee, inputs = "pls" if callee == "inc" else "min", (inputs[0], 1)
            elif callee in ("nxt", "prv"):
                calibre = self.operand(Limit(cast("Address | Slot", inputs[0]), Bound.CALIBRE))
                callee, inputs = "pls" if callee == "nxt" else "min", (inputs[1], calibre)
            if callee in _TESTS and type(inputs[0]) is type(inputs[1]) is int:
                return self.goto(call.yes if _TESTS[callee](*inputs) else call.no)
            if callee in _FUNCTIONS and type(inputs[0]) is type(inputs[-1]) is int:
                callee, inputs = TRANSPORT, (wrap(_FUNCTIONS[callee](*inputs)),)
        if outputs:
            value = inputs[0] if callee == TRANSPORT else None
            outputs = tuple([tuple([self.store(each, value) for each in output]) for output in outputs])
        return Call(callee, inputs, outputs, *call[3:])

    def store(self, destination: Destination, value: Operand | None) -> Destination:
        if isinstance(destination, Element):
            return Element(destination.list, self.operand(destination.subscript), destination.offset)
        if isinstance(destination, Slot) and destination != value:
            slot = destination.number
            self.facts = {
                s: v for s, v in self.facts.items() if s != slot and (type(v) is int or v != destination)
            }
            steady = isinstance(value, int) or (isinstance(value, Slot) and value.number not in self.window)
            if steady and slot not in self.window and len(self.facts) < 32:
                self.facts[slot] = cast("int | Slot", value)
        return destination
