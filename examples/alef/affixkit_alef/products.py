"""Makes the executable of a translated program, and saves or runs it."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from affixkit import UsageError
from affixkit_alef import toolchain
from affixkit_alef.compiler import Translation


def default_name(source: str, emit_c: bool) -> str:
    return os.path.splitext(source)[0] + ".c" * emit_c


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
            draft.replace(target)
    except OSError as problem:
        raise UsageError(f"cannot write {output}: {problem.strerror}") from None


def run(translation: Translation, arguments: Sequence[str]) -> int:
    """The program's exit status; as in a shell, 128 more than the number of a signal that ended it."""
    with TemporaryDirectory(prefix="alef-") as folder:
        process = subprocess.Popen(
            arguments, executable=toolchain.compile_program(translation.text, Path(folder))
        )
    try:
        status = process.wait()
    finally:
        process.kill()
    return status if status >= 0 else 128 - status
