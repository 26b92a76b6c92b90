"""The environment in which files and commands are carried out, one after another."""

from __future__ import annotations

from contextlib import nullcontext
from typing import TextIO

from affixkit import Source, Span, read_source
from alfl import faults, reader, syntax
from alfl.compiler.expressions import compile_definitions, compile_expression
from alfl.printing import ResultPrinter
from alfl.values import Lazy
from alfl.world import RecursionLimit, World


class Session:
    """An `interactive` one labels its results, and says what it defines.

    It stays within Python's recursion limit, unless the owner of the process gives it a way to set that.
    """

    def __init__(
        self,
        input: TextIO,
        output: TextIO,
        *,
        interactive: bool = False,
        recursion_limit: RecursionLimit = nullcontext,
    ) -> None:
        self.world = World(input, output, recursion_limit)
        self._interactive = interactive
        self._defined: dict[str, Lazy] = {}

    def load(self, source: Source, *, run: bool = True) -> None:
        """Define what a library holds, or compile a program and `run` it. Raises AffixkitError."""
        (command,) = reader.read(source, "file")
        self.carry_out(command, source, run=run)

    def carry_out(self, command: syntax.Command, source: Source, *, run: bool = True) -> None:
        match command:
            case syntax.Evaluate():
                program = compile_expression(command, source, self._defined, self.world)
                if run:
                    printer = ResultPrinter(self.world, "Result: " if self._interactive else "")
                    whole = Span(source, *command.place)
                    faults.run(lambda: printer.print(program), whole, self.world.recursion_limit)
            case syntax.Define():
                defined = compile_definitions(command, source, self._defined, self.world)
                self._defined |= defined
                if self._interactive:
                    self.world.write("".join(f"Defining {name.upper()}\n" for name in defined))
            case syntax.Load(path):
                self.load(read_source(path))
            case syntax.Reset():
                self._defined.clear()
                self.world.close()
