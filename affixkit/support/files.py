"""The one reader of users' texts."""

from __future__ import annotations

import codecs
import errno
import os
import sys
from typing import IO

from affixkit.support.diagnostics import UsageError
from affixkit.support.invocation import current_invocation
from affixkit.support.source import Source
from affixkit.support.streams import read_some
from affixkit.support.visible import visible_name

StrPath = str | os.PathLike[str]

MOST_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_source(path: StrPath, encoding: str | None = None) -> Source:
    """`encoding` is that of the file if it is not UTF-8, UTF-16 or UTF-32."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            return _read_file(file, name, name, encoding)
    except OSError as problem:
        raise UsageError(f"cannot read {visible_name(name)}: {problem.strerror}") from None
    except ValueError:
        raise UsageError(f"cannot read {name!r}: that is no file name") from None


def read_input(path: str) -> Source:
    """The file that a command's argument names; `-` is standard input."""
    if path != "-":
        return read_source(path)
    try:
        if sys.stdin is not None:
            return _read_file(sys.stdin.buffer, "/dev/stdin", "<stdin>", None)
    except OSError as problem:
        if problem.errno != errno.EBADF:
            raise UsageError(f"cannot read <stdin>: {problem.strerror}") from None
    raise UsageError("standard input is closed; name a file")


def _read_file(file: IO[bytes], path: str, name: str, encoding: str | None) -> Source:
    if invocation := current_invocation():
        invocation.inputs.add(path)
        encoding = encoding or invocation.encoding
    data = bytearray()
    while more := read_some(file, 2**16):
        data += more
        if len(data) > MOST_BYTES:  # a device may never end
            raise UsageError(f"cannot read {visible_name(name)}: it is larger than {MOST_BYTES // 2**20} MB")
    return decode(bytes(data), name, encoding)


def decode(data: bytes, name: str, legacy: str | None = None) -> Source:
    """With any line ends, as a source."""
    for encoding in filter(None, [_encoding(data), legacy]):
        try:
            return Source._from_file(data.decode(encoding), name)
        except UnicodeDecodeError as problem:
            line = data[: problem.start].count(b"\n") + 1
            fault = (
                f"byte 0x{problem.object[problem.start]:02x} on line {line} is "
                f"not {encoding.removesuffix('-sig').upper()}"
            )
        except (LookupError, UnicodeError):
            raise UsageError(f"{encoding} is not an encoding of text files; try cp1252 or latin-1") from None
    raise UsageError(
        f"cannot read {visible_name(name)}: {fault}; "
        "if it is in a legacy code page, name that, as in --encoding cp1252"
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
