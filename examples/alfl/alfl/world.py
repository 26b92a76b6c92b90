"""What the impure built-ins work on: the terminal, open files and counters."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from itertools import count
from typing import TextIO

from alfl.values import Register

RecursionLimit = Callable[[int], AbstractContextManager[object]]  # may set it for a `with` block


class World:
    def __init__(self, input: TextIO, output: TextIO, recursion_limit: RecursionLimit) -> None:
        self.input, self.output, self.recursion_limit = input, output, recursion_limit
        self.files: dict[TextIO, str] = {}  # those open for reading, with their names
        self.hashes = Register()
        self.serials = count(1)
        self._in_mid_line = False

    def write(self, text: str) -> None:
        if text:
            self._in_mid_line = not text.endswith("\n")
            self.output.write(text)
            self.output.flush()

    def fresh_line(self) -> None:
        if self._in_mid_line:
            self.write("\n")

    def close(self, name: str | None = None) -> None:
        """Close the files of that name, or all."""
        for file in [file for file, known in self.files.items() if name in (None, known)]:
            file.close()
            del self.files[file]
