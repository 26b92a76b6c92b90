"""Makes the executable of a translated program, and saves or runs it."""

from __future__ import annotations

import os
import stat
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NoReturn

from affixkit import UsageError
from affixkit_alef import toolchain
from affixkit_alef.compiler import Translation


def default_name(source: str, emit_c: bool) -> str:
    stem = os.path.splitext(source)[0]
    return f"{stem}.c" if emit_c else stem


def build(translation: Translation, output: str, emit_c: bool = False) -> None:
    """Replaces `output` all at once or not at all, and never if it is a source or header of the program."""
    if os.path.exists(output):
        if any(os.path.exists(file) and os.path.samefile(file, output) for file in translation.files):
            raise UsageError(f"{output} is an input of this run; choose another output with -o")
        if not os.path.isfile(output):
            raise UsageError(f"cannot write {output}: it is not a plain file")
    target = Path(os.path.realpath(output))
    try:
        with TemporaryDirectory(prefix=".alef-", dir=target.parent) as folder:
            if emit_c:
                draft = Path(folder, "program.c")
                draft.write_text(translation.text, encoding="ascii")
            else:
                draft = toolchain.compile_program(translation.text, Path(folder))
            if target.exists():
                draft.chmod(_mode_after(target, executable=not emit_c))
            draft.replace(target)
    except OSError as problem:
        raise UsageError(f"cannot write {output}: {problem.strerror}") from None


def _mode_after(old: Path, executable: bool) -> int:
    """That of the file which is replaced. Whoever may read a program may also run it."""
    mode = old.stat().st_mode & 0o777
    if executable and not mode & stat.S_IXUSR:
        mode |= stat.S_IXUSR | (mode & 0o044) >> 2
    return mode


def run(translation: Translation, arguments: Sequence[str]) -> NoReturn:
    """Becomes the program, so that signals and the exit status are its own and no file is left behind."""
    with TemporaryDirectory(prefix="alef-") as folder:
        executable = os.open(toolchain.compile_program(translation.text, Path(folder)), os.O_RDONLY)
    try:
        os.execve(executable, list(arguments), os.environ)
    except OSError as problem:
        raise UsageError(f"cannot run the program from {folder}: {problem.strerror}") from None
