"""A program as a Python module, compiled into an image that can be stored and run."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Sequence

from affixkit.support.stack import compiled
from alice.code.constants import Constants
from alice.code.externals import WAIT_FOR
from alice.code.graph import callees, components
from alice.code.program import DUMP_GLOBALS, List, Program
from alice.code.rules import Call, Place
from alice.vm.calls import FILE_NAME, SHORT_CHAIN
from alice.vm.functions import translate_rule
from alice.vm.machine import Image, Mark
from alice.words import ARGUMENTS


def translate(program: Program, owns_process: bool) -> Image:
    """For an optimised program. Its calls are counted, unless the run may raise the recursion limit."""
    if owns_process and not _has_externals(program):
        module = _Module(program, counting=set())
    else:
        module = _Module(program, _long_chains(program))
    rules = [line for number in program.rules for line in translate_rule(module, number)]
    twins = [line for number in sorted(module.counting) for line in translate_rule(module, number, twin=True)]
    text = "\n".join([*module.data(), *rules, ""])
    twin_text = ""
    if twins:  # their line numbers follow the others, so that one table has the marks of both
        twin_text = "\n" * text.count("\n") + "\n".join([*twins, ""])
    marks = module.marks_by_line(text) | module.marks_by_line(twin_text)
    return Image(compiled(text, FILE_NAME), marks, program.error_status, twin_text)


def _has_externals(program: Program) -> bool:
    variables = [each for each in program.variables.values() if each.external is not None]
    lists = [each for each in program.lists.values() if each.external not in (None, ARGUMENTS)]
    return bool(program.foreigns or variables or lists)


def _long_chains(program: Program) -> set[int]:
    """The rules that may start more than a short chain of calls, and all the roots."""
    edges = {number: callees(rule, program) for number, rule in program.rules.items()}
    roots = set(program.roots)
    too_long = SHORT_CHAIN + 1
    lengths = dict.fromkeys(edges, too_long)  # which stays so in a cycle, and for all that call into one
    for component in components(edges, edges.__getitem__):
        for number in component:
            nodes = program.rules[number].nodes
            waits = any(isinstance(node, Call) and node.callee == WAIT_FOR for node in nodes)
            if not waits and number not in roots:
                lengths[number] = 1 + max((lengths[callee] for callee in edges[number]), default=0)
    return {number for number, length in lengths.items() if length >= too_long}


class _Module:
    def __init__(self, program: Program, counting: set[int]) -> None:
        self.program, self.counting = program, counting
        self.constants = Constants(program)
        self.marks: list[Mark] = []
        self.globals: dict[str, str] = {}

    def name(self, rule: int) -> str:
        words = re.findall("[A-Za-z][A-Za-z0-9]*", self.program.rules[rule].name)
        return f"{'_'.join(words)}_{rule}"

    def mark(self, place: Place | None, elements: Sequence[tuple[str, str, int]]) -> str:
        frames = []
        while place:
            frames.append((place.file, place.line, place.rule))
            place = place.caller
        self.marks.append((tuple(frames), tuple(elements)))
        return f" #@{len(self.marks) - 1}"

    def marks_by_line(self, text: str) -> dict[int, Mark]:
        return {
            number: self.marks[int(found[1])]
            for number, line in enumerate(text.split("\n"), 1)
            if "#" in line and (found := re.search(r"#@([0-9]+)$", line))
        }

    def constant(self, expression: str) -> str:
        return self.globals.setdefault(expression, f"k{len(self.globals)}")

    def data(self) -> Iterator[str]:
        program = self.program
        yield from (f"{name} = {expression}" for expression, name in self.globals.items())
        for number, (name, signature, template) in program.foreigns.items():
            yield f"x{number} = machine.externals.rule({name!r}, {template!r}, *{tuple(signature)!r})"
        for number, (name, value, external, _) in program.variables.items():
            if external is None:
                yield f"g{number} = {value}"
            else:
                yield f"x{number} = machine.externals.word({name!r}, {external!r})"
        for number, each in program.lists.items():
            shape = f"{each.name!r}, {each.calibre}, {each.first}, {each.last}"
            yield f"L{number} = machine.new_list({shape}, {_packed(each)!r}, {each.external!r})"
            yield f"c{number} = L{number}.cells"
        for number, file in program.files.items():
            lists = ", ".join(f"L{each}" for each in file.lists)
            yield f"F{number} = machine.new_file(*{file[:6]!r}, [{lists}], {file.zones!r})"
        if program.dump & DUMP_GLOBALS:
            items = [(v.name, f"[g{n}]") for n, v in program.variables.items() if v.external is None]
            items += [(each.name, f"c{n}") for n, each in program.lists.items() if each.is_stack]
            yield f"def dump(): return [{', '.join(f'({n!r}, {v})' for n, v in items if n[:1] != '@')}]"
        assert program.root is not None
        roots = [*program.modules, (None, program.root)]
        yield f"def roots(): return [{', '.join(f'({name!r}, {self.name(root)})' for name, root in roots)}]"


def _packed(placed: List) -> list[tuple[int, bytes]]:
    """CPython compiles bytes much faster than a long display of integers."""
    return [(times, struct.pack(f"<{len(words)}i", *words)) for times, words in placed.runs]
