"""The system's C compiler: `cc`, or what the variable CC names."""

from __future__ import annotations

import os
import shlex
import shutil
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from affixkit import UsageError

RUNTIME = Path(__file__).with_name("runtime")

_PREPROCESS = ("-E", "-x", "c", "-std=c99", "-undef", "-nostdinc", "-w")
_COMPILE = (
    "-O2",
    "-std=gnu11",
    "-w",
    "-fwrapv",
    "-fno-strict-aliasing",
    "-fstack-clash-protection",
    "-pthread",
)
_FOREIGN = ("CPATH", "C_INCLUDE_PATH", "DEPENDENCIES_OUTPUT")  # settings that are meant for C programs


def string_literal(data: bytes) -> str:
    """A C string, in which nothing can end the string or form an escape or trigraph."""
    plain = (chr(byte) if 32 <= byte < 127 and byte not in b'"\\?' else f"\\{byte:03o}" for byte in data)
    return f'"{"".join(plain)}"'


def preprocess(text: str, arguments: Sequence[str], folder: str) -> subprocess.CompletedProcess[bytes]:
    return _run([*_PREPROCESS, *arguments, "-"], text, folder)


def compile_program(text: str, folder: Path) -> Path:
    """Build C text with the run time; the result is an executable in `folder`."""
    runtime = sorted(map(str, RUNTIME.glob("*.c")))
    arguments = [*_COMPILE, f"-I{RUNTIME}", "-o", "program", *runtime, "-x", "c", "-"]
    done = _run(arguments, text, str(folder), TMPDIR=str(folder.absolute()))
    if done.returncode:
        raise UsageError(f"the C compiler failed:\n{done.stderr.decode(errors='replace').strip()[:2000]}")
    return folder / "program"


def _run(
    arguments: Sequence[str], text: str, folder: str, **settings: str
) -> subprocess.CompletedProcess[bytes]:
    try:
        name, *flags = shlex.split(os.environ.get("CC", "")) or ["cc"]
    except ValueError as problem:
        raise UsageError(f"cannot make sense of the variable CC: {problem}") from None
    if (compiler := shutil.which(name)) is None:
        raise UsageError(f"Alef needs a C compiler, and '{name}' is not found; install one, or set CC")
    if "clang" in os.path.basename(os.path.realpath(compiler)):
        flags.append("-fbracket-depth=100000")
    environment = {key: value for key, value in os.environ.items() if key not in _FOREIGN} | {"LC_ALL": "C"}
    command = [os.path.abspath(compiler), *flags, *arguments]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=pipe, cwd=folder, env=environment | settings, process_group=0
    ) as process:
        try:
            output, errors = process.communicate(text.encode())
        except BaseException:
            with suppress(ProcessLookupError, PermissionError):  # it has just ended
                os.killpg(process.pid, signal.SIGKILL)  # with the passes that it has started
            raise
    return subprocess.CompletedProcess(command, process.returncode, output, errors)
