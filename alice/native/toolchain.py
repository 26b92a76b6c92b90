"""Calls the C compiler: `$CC`, or else `cc`. `$CFLAGS` come after our own flags, so they win."""

from __future__ import annotations

import os
import shlex
import shutil
import sys

from affixkit.support.diagnostics import UsageError

_FLAGS = ["-std=gnu11", "-fwrapv", "-w", "-pthread"]
_LARGE = 250_000  # characters of C. Past this, a third of the time goes to passes that gain next to nothing.
_FOR_LARGE = [
    "-O2",
    "-fno-schedule-insns2",
    "-fno-gcse",
    "-fno-tree-vectorize",
    "-fno-expensive-optimizations",
]


def command() -> tuple[list[str], list[str], list[str]]:
    """The compiler, the user's flags and the user's libraries."""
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
    return [os.path.abspath(found), *compiler[1:], *_FLAGS], flags, libraries


def compile_c(text: str, own_c: str | None = None, debug: bool = False) -> bytes:
    """The executable. No name of the user's reaches the command line."""
    import subprocess
    import tempfile
    from pathlib import Path

    compiler, flags, libraries = command()
    own = ["-g", "-O1"] if debug else _FOR_LARGE if len(text) > _LARGE else ["-O3", "-funroll-loops"]
    # Linked statically, a program starts sooner; but the C library is not always there in that form.
    plain = sys.platform == "linux" and not (
        debug or own_c or flags or libraries or " " in os.environ.get("CC", "")
    )
    with tempfile.TemporaryDirectory(prefix="affixkit-") as folder:

        def call(*words: str) -> subprocess.CompletedProcess[bytes]:
            return subprocess.run(
                [*compiler, *words], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
            )

        if plain and call("-print-file-name=libc.a").stdout.startswith(b"/"):
            own = [*own, "-static", "-fno-pie", "-no-pie"]
        sources = {"program.c": text, "externals.c": own_c} if own_c else {"program.c": text}
        for name, source in sources.items():
            Path(folder, name).write_text(source, "utf-8", "replace")
        done = call(*own, *flags, "-o", "program", *sources, *libraries)
        if done.returncode or not Path(folder, "program").exists():
            said = "\n".join((done.stderr + done.stdout).decode(errors="replace").splitlines()[:30])
            raise UsageError(f"the C compiler {compiler[0]} failed:\n{said}".rstrip(":\n"))
        return Path(folder, "program").read_bytes()
