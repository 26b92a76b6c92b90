"""The one reader of users' texts, and the one writer of results."""

from __future__ import annotations

import codecs
import os
import stat
from collections.abc import Iterable
from itertools import islice
from typing import IO, ClassVar

from affixkit.support.diagnostics import UsageError
from affixkit.support.source import Source

StrPath = str | os.PathLike[str]

MOST_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class ThisRun:
    """What holds for a whole run of a command. A program that imports the toolkit leaves it alone."""

    encoding: str | None = None  # of files that are not Unicode
    inputs: ClassVar[set[str] | None] = None  # the files read so far, none of which may be overwritten


def read_source(path: StrPath, encoding: str | None = None) -> Source:
    """`encoding` is that of the file if it is not UTF-8, UTF-16 or UTF-32."""
    try:
        with open(path, "rb") as file:
            if ThisRun.inputs is not None:
                ThisRun.inputs.add(os.fspath(path))
            return decode(read_all(file), os.fspath(path), encoding)
    except OSError as problem:
        raise UsageError(f"cannot read {os.fspath(path)}: {problem.strerror}") from None
    except ValueError:
        raise UsageError(f"cannot read {os.fspath(path)!r}: that is no file name") from None


def read_all(file: IO[bytes]) -> bytes:
    """It stops soon after the limit, as a device may never end."""
    pieces = list(islice(iter(lambda: file.read(2**20), b""), MOST_BYTES // 2**20 + 1))
    if sum(map(len, pieces)) > MOST_BYTES:
        raise UsageError(f"cannot read {file.name}: it is larger than {MOST_BYTES // 2**20} MB")
    return b"".join(pieces)


def decode(data: bytes, name: str, legacy: str | None = None) -> Source:
    """With any line ends, as a source."""
    for encoding in filter(None, [_encoding(data), legacy or ThisRun.encoding]):
        try:
            return Source(data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n"), name)
        except UnicodeDecodeError as problem:
            line = data[: problem.start].count(b"\n") + 1
            fault = (
                f"byte 0x{problem.object[problem.start]:02x} on line {line} is "
                f"not {encoding.removesuffix('-sig').upper()}"
            )
        except (LookupError, UnicodeError):
            raise UsageError(f"{encoding} is not an encoding of text files; try cp1252 or latin-1") from None
    raise UsageError(
        f"cannot read {name}: {fault}; if it is in a legacy code page, name that, as in --encoding cp1252"
    )


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows itself by the zero half of its ASCII characters.
    even, odd = data[0:64:2], data[1:64:2]
    if len(data) % 2 == 0 and len(odd) > 1:
        if odd.count(0) > len(odd) // 2 and 0 not in even:
            return "utf-16-le"
        if even.count(0) > len(even) // 2 and 0 not in odd:
            return "utf-16-be"
    return "utf-8-sig"


def write_atomically(
    path: StrPath, data: bytes, *, inputs: Iterable[StrPath] = (), executable: bool = False
) -> None:
    """Replace a file all at once or not at all, and never one of `inputs`."""
    name, inputs = os.fspath(path), [*inputs, *(ThisRun.inputs or ())]
    try:
        if os.path.exists(name):
            if any(os.path.exists(given) and os.path.samefile(name, given) for given in inputs):
                raise UsageError(f"{name} is an input of this run; choose another output with -o")
            if not stat.S_ISREG(os.stat(name).st_mode):  # such as /dev/stdout, which cannot be replaced
                with open(name, "wb") as device:
                    device.write(data)
                return
        _replace(os.path.realpath(name), data, 0o777 if executable else 0o666)
    except OSError as problem:
        raise UsageError(f"cannot write {name}: {problem.strerror}") from None


def _replace(target: str, data: bytes, mode: int) -> None:
    draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.draft")
    descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), mode)
    try:
        with open(descriptor, "wb") as file:
            file.write(data)
        os.replace(draft, target)
    except BaseException:
        os.unlink(draft)
        raise
