"""Expands formatted output whose format is a constant string into plain writes."""

from __future__ import annotations

import re
from collections.abc import Iterator

from alice.code.constants import Constants
from alice.code.externals import TRANSPORT
from alice.code.graph import tidy
from alice.code.operands import Address, Element, Global, Operand, Slot
from alice.code.program import FIRST_ADDRESS, List, Program, filled_size
from alice.code.rules import Call, Goto, Rule

_ROOM = 2**19  # for the pieces of text, which lie above every list of the program
_WRITERS: dict[str, tuple[str, tuple[int, ...]]] = {"%d": ("pdc", (0,)), "%x": ("phx", ()), "%c": ("pch", ())}

_Write = tuple[str, tuple[Operand, ...]]


class Formats:
    def __init__(self, program: Program, constants: Constants) -> None:
        self.program, self.constants = program, constants
        self.table = Address(max(program.lists, default=0) + 2**41)
        self.pointers: dict[str, int] = {}
        self.base = self.last = (
            max((each.last for each in program.lists.values()), default=FIRST_ADDRESS) + 64
        )

    def expand(self, rule: Rule) -> Rule:
        nodes, slots = list(rule.nodes), rule.slots
        for label, call in enumerate(rule.nodes):
            if not isinstance(call, Call) or call.callee != "fpf" or call.forwards:
                continue
            file, table, pointer, *values = call.inputs
            format = self.constants.string(table, pointer)
            if format is None or self.last + 4 * len(format) > self.base + _ROOM:
                continue
            steps = []
            for index, value in enumerate(values):  # all are read before anything is written
                if isinstance(value, Element) or (
                    isinstance(value, Global) and self.program.variables[value.serial].external
                ):
                    values[index] = copy = Slot(slots)
                    steps.append(Call(TRANSPORT, (value,), ((copy,),), call.place))
                    slots += 1
            steps += [Call(tag, (file, *rest), (), call.place) for tag, rest in self._writes(format, values)]
            nodes[label] = Goto(len(nodes))
            nodes += [step._replace(yes=then) for then, step in enumerate(steps, len(nodes) + 1)]
            nodes.append(Goto(call.yes))
        return rule if len(nodes) == len(rule.nodes) else tidy(rule, nodes, rule.entry, slots)

    def finish(self) -> None:
        if self.pointers:
            self.program.lists[self.table.serial] = List(
                "formats", False, 1, self.base + 1, self.last, tuple(self.pointers)
            )

    def _writes(self, format: str, values: list[Operand]) -> Iterator[_Write]:
        text, written = "", False
        for piece in re.findall("(?s)%.?|[^%]+", format):
            if piece not in _WRITERS:
                text += _literal(piece)
                continue
            if not values:
                break
            if text:
                yield self._text(text)
            tag, extra = _WRITERS[piece]
            yield tag, (values.pop(0), *extra)
            text, written = "", True
        if text or not written:
            yield self._text(text)

    def _text(self, text: str) -> _Write:
        if len(text) == 1:
            return "pch", (ord(text),)
        if text not in self.pointers:
            self.pointers[text] = self.last = self.last + filled_size([text])
        return "pst", (self.table, self.pointers[text])


def _literal(piece: str) -> str:
    if piece == "%n":
        return "\n"
    return piece[-1] if piece[0] == "%" else piece
