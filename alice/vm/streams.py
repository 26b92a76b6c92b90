"""Buffered bytes, in or out. Several ALEPH files may share one of the standard streams."""

from __future__ import annotations

import errno
import os
import struct
import zlib
from typing import IO, Any

from affixkit.support.streams import read_some, write_all
from alice.vm.faults import Fault

CHUNK = 1 << 16
ITEM = struct.Struct("<iI")  # of a datafile: a value, and what it means
_MAGIC, _VERSION, _LAST = b"ALEPHDAT", 1, 0xFFFFFFFF
_HEADER = struct.Struct("<8sI")


class Stream:
    """Read at `data[at]`; write by appending while `data` is shorter than `limit`.

    A `whole` stream keeps all its bytes: it is read at once and written when it is closed.
    """

    __slots__ = ("at", "data", "device", "dropped", "limit", "name", "whole")

    def __init__(self, name: str, device: IO[Any] | None, whole: bool = False, limit: int = CHUNK) -> None:
        self.name, self.device, self.whole = name, device, whole
        self.data = bytearray()
        self.at = self.dropped = 0
        self.limit = 1 << 62 if whole else limit

    def fill(self) -> bool:
        """Get more bytes; False at the end."""
        if self.device is None:
            return False
        try:
            more = read_some(self.device, CHUNK)
        except OSError as problem:
            raise Fault(f"cannot read '{self.name}': {problem.strerror}") from None
        if more and not self.whole:
            del self.data[: self.at]
            self.at, self.dropped = 0, self.dropped + self.at
        self.data += more.encode() if isinstance(more, str) else more
        return bool(more)

    def seek(self, position: int) -> bool:
        if self.dropped <= position <= self.dropped + len(self.data):
            self.at = position - self.dropped
            return True
        if self.whole or position < 0 or self.device is None or not self.device.seekable():
            return False
        self.device.seek(position)
        self.data.clear()
        self.at, self.dropped = 0, position
        return True

    def flush(self) -> None:
        if not self.data:
            return
        data = bytes(self.data)
        self.data.clear()
        if self.device is None:
            raise self._cannot_write(os.strerror(errno.EBADF))
        try:
            write_all(self.device, data)
        except BrokenPipeError:
            raise
        except OSError as problem:
            raise self._cannot_write(problem.strerror) from None

    def finish_writing(self) -> None:
        """Some file systems report a failed write only when the file is closed."""
        self.flush()
        try:
            if self.device is not None:
                self.device.close()
        except OSError as problem:
            raise self._cannot_write(problem.strerror) from None

    def _cannot_write(self, reason: str | None) -> Fault:
        return Fault(f"cannot write '{self.name}': {reason}")

    def seal(self) -> None:
        """Put the items of a datafile between their header and their checksum."""
        self.data[:] = (
            _HEADER.pack(_MAGIC, _VERSION) + self.data + struct.pack("<II", zlib.crc32(self.data), _LAST)
        )

    def unseal(self) -> str | None:
        """Leave the items of a datafile; the result is what is wrong with it, if anything."""
        while self.fill():
            pass
        data = self.data
        if not data.startswith(_MAGIC):
            return "is not an ALEPH datafile"
        if len(data) >= _HEADER.size and _HEADER.unpack_from(data)[1] != _VERSION:
            return "is a datafile of a newer version; upgrade affixkit"
        items = data[_HEADER.size : -ITEM.size]
        if len(items) % ITEM.size or len(data) < _HEADER.size + ITEM.size or not data.endswith(b"\xff" * 4):
            return "is cut short"
        if struct.unpack_from("<I", data, len(data) - ITEM.size)[0] != zlib.crc32(items):
            return "is damaged"
        data[:] = items
        return None
