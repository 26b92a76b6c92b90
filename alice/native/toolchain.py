"""Calls the C compiler: `$CC`, or else `cc`. `$CFLAGS` come after our own flags, so they win."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import sys
from typing import NamedTuple

from affixkit.support.diagnostics import UsageError
from affixkit.support.saving import write_atomically

_FLAGS = ["-std=gnu11", "-fwrapv", "-w", "-pthread"]
_LARGE = 250_000  # characters of C. Past this, a third of the time goes to passes that gain next to nothing.
_FOR_LARGE = [
    "-O2",
    "-fno-schedule-insns2",
    "-fno-gcse",
    "-fno-tree-vectorize",
    "-fno-expensive-optimizations",
]
# Flags that name no file, and variables through which gcc and clang find files.
_SELF_CONTAINED_FLAG = (
    r"-[DU].+|-(O|g|m|std=|W)[\w=.+-]*|-w|-s|-pipe|-pedantic|-pthread|-static"
    r"|-f(?!plugin|(auto-)?profile|branch-prob|module)[\w-]+|-f(no-)?sanitize(-recover)?=[\w,-]+"
)
_SEARCH_PATHS = (
    "CPATH", "C_INCLUDE_PATH", "LIBRARY_PATH", "LD_RUN_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX", "SDKROOT",
    "CCC_OVERRIDE_OPTIONS",
)  # fmt: skip


class Compiler(NamedTuple):
    path: str
    arguments: list[str]  # the rest of $CC
    flags: list[str]
    libraries: list[str]

    def key(self) -> object:
        """Equal keys give equal executables, unless it `may_read_users_files`."""
        status = os.stat(self.path)
        return tuple(self), status.st_mtime_ns, status.st_size, self.may_read_users_files()

    def may_read_users_files(self) -> bool:
        if self.libraries or any(map(os.environ.get, _SEARCH_PATHS)):
            return True
        if not all(re.fullmatch(_SELF_CONTAINED_FLAG, word) for word in [*self.arguments, *self.flags]):
            return True
        try:
            with open(self.path, "rb") as file:
                return file.read(2) == b"#!"  # a script can add any flag
        except OSError:
            return True


def find_compiler() -> Compiler:
    try:
        compiler, flags, libraries = (
            shlex.split(os.environ.get(name, "")) for name in ("CC", "CFLAGS", "LDLIBS")
        )
    except ValueError as problem:
        raise UsageError(f"cannot make sense of $CC, $CFLAGS or $LDLIBS: {problem}") from None
    candidates = compiler[:1] or ["cc", "gcc", "clang"]
    found = next(filter(None, map(shutil.which, candidates)), None)
    if found is None:
        raise UsageError(
            f"--native needs a C compiler, and '{candidates[0]}' was not found. Install one "
            "(`apt install gcc`, `dnf install gcc` or `xcode-select --install`), name it in $CC, "
            "or leave out --native to use the VM"
        )
    return Compiler(os.path.abspath(found), compiler[1:], flags, libraries)


def compile_c(text: str, own_c: str | None = None, debug: bool = False) -> bytes:
    """The executable. No name of the user's reaches the command line."""
    import subprocess
    import tempfile
    from pathlib import Path

    from affixkit.support.signals import HeldSignals

    compiler = find_compiler()
    own = _optimisation(text, debug)
    # Linked statically, a program starts sooner; but the C library is not always there in that form.
    plain = sys.platform == "linux" and not (
        debug or own_c or compiler.arguments or compiler.flags or compiler.libraries
    )
    with HeldSignals() as held, tempfile.TemporaryDirectory(prefix="affixkit-") as folder:

        def call(*words: str) -> subprocess.CompletedProcess[bytes]:
            return held.run(
                [compiler.path, *compiler.arguments, *_FLAGS, *words],
                as_group=True,
                cwd=folder,
                env={**os.environ, "TMPDIR": folder},  # so that a compiler that is killed leaves nothing
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
            )

        if plain and call("-print-file-name=libc.a").stdout.startswith(b"/"):
            own = [*own, "-static", "-fno-pie", "-no-pie"]
        sources = {"program.c": text, "externals.c": own_c} if own_c else {"program.c": text}
        for name, source in sources.items():
            write_atomically(Path(folder, name), source.encode(errors="replace"))
        done = call(*own, *compiler.flags, "-o", "program", *sources, *compiler.libraries)
        if done.returncode or not Path(folder, "program").exists():
            said = "\n".join((done.stderr + done.stdout).decode(errors="replace").splitlines()[:30])
            raise UsageError(f"the C compiler {compiler.path} failed:\n{said}".rstrip(":\n"))
        return Path(folder, "program").read_bytes()


def _optimisation(text: str, debug: bool) -> list[str]:
    if debug:
        return ["-g", "-O1"]
    return _FOR_LARGE if len(text) > _LARGE else ["-O3", "-funroll-loops"]
