"""The public face of an ALICE program."""

from __future__ import annotations

import marshal
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import IO, Any

from affixkit.support.cache import Cache
from affixkit.support.diagnostics import Diagnostic
from affixkit.support.files import StrPath, read_source
from affixkit.support.saving import write_atomically
from alice import runnable
from alice.code import program as code
from alice.vm.machine import Image, execute


class Program:
    """A linked program. It comes from `alice.load`, `aleph.compile_file` or `aleph.compile_text`."""

    def __init__(self, linked: code.Program, warnings: Iterable[Diagnostic] = ()) -> None:
        self._linked = linked
        self._images: dict[bool, Image] = {}
        self.warnings = tuple(warnings)

    def run(
        self,
        arguments: Sequence[str] = (),
        *,
        stdin: IO[Any] | None = None,
        stdout: IO[Any] | None = None,
        stderr: IO[Any] | None = None,
        externals: Mapping[str, Callable[..., Any]] | None = None,
        debug: bool = False,
    ) -> int:
        """Run it afresh on the VM, and return its status. The streams may be text or binary."""
        if debug not in self._images:
            target = runnable.Target(False, debug)
            prepared = runnable.prepare(self._linked, target, Cache(enabled=False), owns_process=False)
            self._images[debug] = Image(*marshal.loads(prepared))
        return execute(self._images[debug], arguments, stdin, stdout, stderr, externals, debug)

    def save(self, path: StrPath) -> None:
        """Write it as an `.alice` file."""
        from alice.format.writer import write

        write_atomically(path, write(self._linked).encode())

    def save_executable(self, path: StrPath, *, debug: bool = False) -> None:
        """Build it with the C compiler."""
        executable = runnable.prepare(self._linked, runnable.Target(True, debug), Cache(enabled=False))
        write_atomically(path, executable, executable=True)


def load(path: StrPath) -> Program:
    """Read and validate an `.alice` file."""
    from alice.format.reader import read

    return Program(read(read_source(path)))
