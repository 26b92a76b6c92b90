"""The environment in which files and commands are carried out, one after another."""

from __future__ import annotations

from typing import TextIO

from affixkit import Source, Span, read_source
from alfl import faults, reader, syntax
from alfl.compiler.expressions import compile_definitions, compile_expression
from alfl.printing import ResultPrinter
from alfl.values import Lazy
from alfl.world import World


class Session:
    """An `interactive` one labels its results, and says what it defines."""

    def __init__(self, input: TextIO, output: TextIO, *, interactive: bool = False) -> None:
        self.world = World(input, output)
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
                    faults.run(lambda: printer.print(program), Span(source, *command.place))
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
