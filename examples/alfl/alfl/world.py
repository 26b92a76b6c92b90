"""What the impure built-ins work on: the terminal, open files and counters."""

from __future__ import annotations

from itertools import count
from typing import TextIO

from alfl.values import Register


class World:
    def __init__(self, input: TextIO, output: TextIO) -> None:
        self.input, self.output = input, output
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
