"""The one writer of results: a file is replaced all at once or not at all."""

from __future__ import annotations

import os
import stat
from contextlib import suppress

from affixkit.support.diagnostics import UsageError
from affixkit.support.files import StrPath
from affixkit.support.invocation import current_invocation
from affixkit.support.visible import visible_name


def write_atomically(path: StrPath, data: bytes, *, executable: bool = False) -> None:
    """A file that is there keeps its mode, and an input of the running command is refused."""
    name = os.fspath(path)
    try:
        if not os.path.exists(name):
            replace(os.path.realpath(name), data, 0o777 if executable else 0o666)
            return
        old = os.stat(name)
        if not stat.S_ISREG(old.st_mode):  # such as /dev/stdout, which cannot be replaced
            with open(name, "wb") as device:
                device.write(data)
            return
        if _is_input(name):
            raise UsageError(f"{visible_name(name)} is an input of this run; choose another output with -o")
        mode = old.st_mode & 0o777
        if executable and not mode & stat.S_IXUSR:
            mode |= stat.S_IXUSR | (mode & 0o044) >> 2  # whoever may read it may run it
        replace(os.path.realpath(name), data, mode, old)
    except OSError as problem:
        raise UsageError(f"cannot write {visible_name(name)}: {problem.strerror}") from None


def _is_input(name: str) -> bool:
    invocation = current_invocation()
    inputs = list(invocation.inputs) if invocation else []
    return any(os.path.exists(each) and os.path.samefile(name, each) for each in inputs)


def replace(target: str, data: bytes, mode: int, old: os.stat_result | None = None) -> None:
    """The umask applies to `mode`, unless the file takes over from an `old` one, whose owner it also gets."""
    from affixkit.support.signals import HeldSignals

    draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.draft")
    with HeldSignals():
        descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), mode)
        try:
            with open(descriptor, "wb") as file:
                if old and os.name == "posix":
                    _take_over(descriptor, mode, old)
                file.write(data)
            os.replace(draft, target)
        except BaseException:
            with suppress(FileNotFoundError):
                os.unlink(draft)
            raise


def _take_over(descriptor: int, mode: int, old: os.stat_result) -> None:
    """As far as the user's rights and the file system allow."""
    with suppress(OSError):
        os.fchmod(descriptor, mode)
    with suppress(OSError):
        os.fchown(descriptor, -1, old.st_gid)
        os.fchown(descriptor, old.st_uid, -1)
