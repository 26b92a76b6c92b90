"""Calls the C compiler: `$CC`, or else `cc`. `$CFLAGS` come after our own flags, so they win."""

from __future__ import annotations

import os
import shlex
import shutil

from affixkit.text.diagnostics import UsageError

_FLAGS = ["-O3", "-std=gnu11", "-w", "-pthread"]


def command(debug: bool = False) -> list[str]:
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
    own = [*_FLAGS, *["-g", "-O1"] * debug]
    return [os.path.abspath(found), *compiler[1:], *own, *flags, "-o", "program", "program.c", *libraries]


def compile_c(text: str, debug: bool = False) -> bytes:
    """The executable. No name of the user's reaches the command line."""
    import subprocess
    import tempfile
    from pathlib import Path

    words = command(debug)
    with tempfile.TemporaryDirectory(prefix="affixkit-") as folder:
        Path(folder, "program.c").write_text(text, "utf-8", "replace")
        done = subprocess.run(words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        if done.returncode or not Path(folder, "program").exists():
            said = "\n".join((done.stderr + done.stdout).decode(errors="replace").splitlines()[:30])
            raise UsageError(f"the C compiler {words[0]} failed:\n{said}".rstrip(":\n"))
        return Path(folder, "program").read_bytes()
