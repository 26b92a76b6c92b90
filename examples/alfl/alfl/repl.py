"""The interactive loop: reads lines until they make whole commands, and survives their errors."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from affixkit import AffixkitError, ParseError, Source, UsageError, report
from alfl import reader
from alfl.session import Session


class Loop:
    def __init__(self, session: Session) -> None:
        self._session, self._world = session, session.world
        self._on_terminal = self._world.input.isatty()
        self._text = ""  # of commands that are not complete yet
        self._lines_before = 0
        self._failed = False

    def run(self) -> int:
        """To the end of the input. The status is 1 if a command failed that nobody typed at a terminal."""
        if self._on_terminal:
            with suppress(ImportError):
                import readline  # noqa: F401  (gives `input` editing and a history)
        while True:
            try:
                line = self._next_line()
                self._text += line
                if not line or reader.ends_with_semicolon(self._text):
                    with self._surviving():
                        self._carry_out(more=bool(line))
                if not line:
                    return 1 if self._failed and not self._on_terminal else 0
            except KeyboardInterrupt:
                if not self._on_terminal:
                    raise
                self._take()
                self._world.write("\nInterrupted\n")

    def _next_line(self) -> str:
        try:
            if not self._on_terminal:
                return self._world.input.readline()
            return input("  ... " if reader.parser().scan(self._text) else "ALFL> ") + "\n"
        except EOFError:
            self._world.write("\n")
            return ""
        except UnicodeDecodeError:
            raise UsageError("cannot read the standard input: it is not UTF-8") from None

    def _carry_out(self, more: bool) -> None:
        source = Source("\n" * self._lines_before + self._text, "<input>")
        try:
            commands = reader.read(source, "session")
        except ParseError as error:
            if error.found is None and more:
                return
            self._take()
            raise
        self._take()
        for command in commands:
            with self._surviving():
                self._session.carry_out(command, source)

    def _take(self) -> None:
        self._lines_before += self._text.count("\n")
        self._text = ""

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except (AffixkitError, UsageError) as error:
            self._failed = True
            self._world.fresh_line()
            if isinstance(error, AffixkitError):
                report(error.diagnostics)
            else:
                print(f"affixkit: {error}", file=sys.stderr)
