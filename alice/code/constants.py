"""What is fixed about the lists of a linked program: some limits, and the contents of tables."""

from __future__ import annotations

from alice.code.operands import Address, Bound, Operand
from alice.code.program import Program, filled_size
from alice.code.rules import Call
from alice.words import pack, unpack


class Constants:
    def __init__(self, program: Program) -> None:
        self.lists = program.lists
        calls = (node for rule in program.rules.values() for node in rule.nodes if isinstance(node, Call))
        self.queues = any(call.callee in ("unq", "uqt") for call in calls)  # a stack's lower limit can move
        self._words: dict[int, list[int]] = {}

    def limit(self, address: Address, bound: Bound) -> int | None:
        placed = self.lists[address.serial]
        if bound is Bound.CALIBRE:
            return placed.calibre
        if bound is Bound.VIRTUAL_UPPER:
            return placed.last
        if bound is Bound.UPPER:
            return (
                None if placed.is_stack or placed.external else placed.first + filled_size(placed.fills) - 1
            )
        moves = bound is Bound.LOWER and placed.is_stack and self.queues
        return None if moves else placed.first + placed.calibre - 1

    def word(self, table: Operand, index: Operand, offset: int = 0) -> int | None:
        words, position = self._locate(table, index)
        return words[position - offset] if offset <= position < len(words) else None

    def string(self, table: Operand, pointer: Operand) -> str | None:
        words, position = self._locate(table, pointer)
        if not (0 <= position < len(words) and 3 <= words[position] <= position + 1):
            return None
        block = words[position + 1 - words[position] : position + 1]
        text = unpack(block[:-2]).decode(errors="replace")
        return text if pack(text) == block else None

    def _locate(self, table: Operand, index: Operand) -> tuple[list[int], int]:
        if not isinstance(table, Address) or not isinstance(index, int) or self.lists[table.serial].is_stack:
            return [], -1
        if table.serial not in self._words:
            self._words[table.serial] = self.lists[table.serial].words
        return self._words[table.serial], index - self.lists[table.serial].first
