"""The operands of one rule as Python expressions.

A slot is a local `aN` and a variable a global `gN`. A list is an object `LN` whose words are the Python
list `cN`; a Python list catches an index that is too high, so only one that is too low needs a test.
"""

from __future__ import annotations

from alice.code.constants import Constants
from alice.code.operands import Address, Bound, Destination, Element, Global, Limit, Operand, Slot, nesting
from alice.code.program import Program
from alice.code.rules import Rule

OUTSIDE = 2**30 - 1  # an index that no list has
_MOST_INLINE = 10  # elements within each other; Python allows only so many brackets


class Operands:
    def __init__(self, program: Program, constants: Constants, rule: Rule) -> None:
        self.program, self.constants = program, constants
        self.window = rule.signature.window
        self.assigned: set[str] = set()  # the globals
        self.formal_lists: dict[str, str] = {}  # locals that stand for a part of one
        self.elements: list[tuple[str, str, int]] = []  # met since this was last cleared: list, index, offset
        self.can_raise = False  # there is an element or an external among them

    def read(self, operand: Operand) -> str:
        match operand:
            case int():
                return str(operand)
            case Slot(number):
                return f"blocks[w + {number - self.window.start}]" if number in self.window else f"a{number}"
            case Global(number):
                if self.program.variables[number].external is None:
                    return f"g{number}"
                self.can_raise = True
                return f"x{number}()"
            case Address(number):
                return f"L{number}" if number in self.program.lists else f"F{number}"
            case Element():
                return self._element(operand)
            case Limit(which, bound):
                return self.limit(which, bound)
        raise AssertionError(operand)

    def store(self, destination: Destination, value: str) -> str:
        if isinstance(destination, Global):
            if self.program.variables[destination.serial].external is not None:
                self.can_raise = True
                return f"x{destination.serial}({value})"
            self.assigned.add(f"g{destination.serial}")
        return f"{self.read(destination)} = {value}"

    def is_plain(self, operand: Operand) -> bool:
        """It can be read twice at no more cost than a copy."""
        return isinstance(operand, int) or (isinstance(operand, Slot) and operand.number not in self.window)

    def cells(self, which: Operand) -> str:
        return f"c{which.serial}" if isinstance(which, Address) else self._part(which, "cells")

    def base(self, which: Operand, plus: int = 0) -> str:
        """The address of the first word, plus a constant."""
        if isinstance(which, Address) and not (
            self.constants.queues and self.program.lists[which.serial].is_stack
        ):
            return str(self.program.lists[which.serial].first + plus)
        base = f"{self.read(which)}.base" if self.constants.queues else self._part(which, "base")
        return f"({base} + {plus})" if plus else base

    def _part(self, which: Operand, name: str) -> str:
        whole = self.read(which)
        if not self.is_plain(which):
            return f"{whole}.{name}"
        self.formal_lists[f"{whole}_{name}"] = f"{whole}.{name}"
        return f"{whole}_{name}"

    def limit(self, which: Operand, bound: Bound) -> str:
        if isinstance(which, Address) and (value := self.constants.limit(which, bound)) is not None:
            return str(value)
        if bound is Bound.UPPER:
            return f"(len({self.cells(which)}) + {self.base(which, -1)})"
        name = {Bound.LOWER: "lower", Bound.CALIBRE: "calibre", Bound.VIRTUAL_LOWER: "lowest"}.get(
            bound, "last"
        )
        return f"{self.read(which)}.{name}"

    def _subscript(self, subscript: Operand) -> str:
        if isinstance(subscript, Element) and nesting(subscript) > _MOST_INLINE:
            index = self._subscript(subscript.subscript)
            return f"{self.read(subscript.list)}.word({index}, {subscript.offset})"
        return self.read(subscript)

    def _element(self, element: Element) -> str:
        which, offset = element.list, element.offset
        index, cells = self._subscript(element.subscript), self.cells(which)
        self.elements.append((self.read(which), index, offset))
        self.can_raise = True
        if element.subscript == Limit(which, Bound.UPPER):
            return f"{cells}[{-1 - offset}]"
        first, again = (index, index) if self.is_plain(element.subscript) else (f"(i := {index})", "i")
        lowest = self.base(which, offset)
        inside = (
            f"{lowest} <= {first} < len({cells}) + {self.base(which)}" if offset else f"{first} >= {lowest}"
        )
        return f"{cells}[{again} - {lowest} if {inside} else {OUTSIDE}]"
