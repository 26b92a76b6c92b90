"""A program as a Python module, compiled into an image that can be stored and run."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Sequence

from affixkit.runtime.depth import Room
from alice.code.constants import Constants
from alice.code.program import DUMP_GLOBALS, List, Program
from alice.code.rules import Place
from alice.vm.functions import translate_rule
from alice.vm.machine import Image, Mark


def translate(program: Program) -> Image:
    """For an optimised program."""
    module = _Module(program)
    with Room(100_000):
        rules = [line for repr in program.rules for line in translate_rule(module, repr)]
    text = "\n".join([*module.data(), *rules, ""])
    marks = {
        number: module.marks[int(found[1])]
        for number, line in enumerate(text.split("\n"), 1)
        if (found := re.search(r"#@([0-9]+)$", line) if "#" in line else None)
    }
    return Image(compile(text, "<alice>", "exec"), marks, program.error_status)


class _Module:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.constants = Constants(program)
        self.marks: list[Mark] = []
        self.globals: dict[str, str] = {}

    def mark(self, place: Place | None, elements: Sequence[tuple[str, str, int]]) -> str:
        frames = []
        while place:
            frames.append((place.file, place.line, place.rule))
            place = place.caller
        self.marks.append((tuple(frames), tuple(elements)))
        return f" #@{len(self.marks) - 1}"

    def constant(self, expression: str) -> str:
        return self.globals.setdefault(expression, f"k{len(self.globals)}")

    def data(self) -> Iterator[str]:
        program = self.program
        yield from (f"{name} = {expression}" for expression, name in self.globals.items())
        for repr, (name, signature, template) in program.foreigns.items():
            yield f"x{repr} = machine.externals.rule({name!r}, {template!r}, *{tuple(signature)!r})"
        for repr, (name, value, external, _) in program.variables.items():
            yield (
                f"g{repr} = {value}"
                if external is None
                else f"x{repr} = machine.externals.word({name!r}, {external!r})"
            )
        for repr, each in program.lists.items():
            shape = f"{each.name!r}, {each.calibre}, {each.first}, {each.last}"
            yield (
                f"L{repr} = machine.new_list({shape}, {_packed(each)!r}, "
                f"{each.external!r}); c{repr} = L{repr}.cells"
            )
        for repr, file in program.files.items():
            lists = ", ".join(f"L{each}" for each in file.lists)
            yield f"F{repr} = machine.new_file(*{file[:6]!r}, [{lists}], {file.zones!r})"
        if program.dump & DUMP_GLOBALS:
            items = [(v.name, f"[g{repr}]") for repr, v in program.variables.items() if v.external is None]
            items += [(each.name, f"c{repr}") for repr, each in program.lists.items() if each.is_stack]
            yield f"def dump(): return [{', '.join(f'({n!r}, {v})' for n, v in items if n[:1] != '@')}]"
        roots = "".join(f"({name!r}, r{root}), " for name, root in [*program.modules, (None, program.root)])
        yield f"def roots(): return [{roots}]"


def _packed(placed: List) -> list[tuple[int, bytes]]:
    """CPython compiles bytes much faster than a long display of integers."""
    return [(times, struct.pack(f"<{len(words)}i", *words)) for times, words in placed.runs]
