"""Results of earlier builds, in the user's cache folder.

An entry's name is a hash of its key and of the toolkit's own files. It is written atomically and carries
a checksum, so two builds can share the folder, and an entry that is damaged is simply not there.
"""

from __future__ import annotations

import contextlib
import os
import sys
from hashlib import blake2b

import affixkit
from affixkit.support.diagnostics import UsageError
from affixkit.support.files import write_atomically

MOST_BYTES = 500 * 2**20
_SUM = 20  # bytes of a hash


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=_SUM).digest()


def _folder() -> str:
    if chosen := os.environ.get("AFFIXKIT_CACHE"):
        return chosen
    usual = os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
    return os.path.join(
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual, "affixkit"
    )


def _toolkit() -> list[object]:
    """A version number alone would not tell a checkout from the same checkout after an edit."""
    top = os.path.dirname(os.path.dirname(affixkit.__file__))
    stamps: list[object] = [affixkit.__version__, sys.version]
    folders = [os.path.join(top, package) for package in ("affixkit", "aleph", "alice")]
    for folder in folders:
        for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
            if not entry.is_dir():
                stamps.append((entry.name, entry.stat().st_mtime_ns, entry.stat().st_size))
            elif entry.name != "__pycache__":
                folders.append(entry.path)
    return stamps


class Cache:
    """One that is not `enabled` holds nothing."""

    def __init__(self, enabled: bool = True) -> None:
        self.enabled = enabled
        self.folder = _folder()
        self._version = digest(repr(_toolkit()).encode()) if enabled else b""

    def path(self, key: object) -> str:
        return os.path.join(self.folder, digest(self._version + ascii(key).encode()).hex())

    def get(self, key: object) -> bytes | None:
        if not self.enabled:
            return None
        try:
            with open(self.path(key), "rb") as file:
                data = file.read()
        except OSError:
            return None
        return data[:-_SUM] if digest(data[:-_SUM]) == data[-_SUM:] else None

    def put(self, key: object, data: bytes) -> None:
        """A cache that cannot be written only costs time."""
        if self.enabled:
            with contextlib.suppress(OSError, UsageError):
                os.makedirs(self.folder, mode=0o700, exist_ok=True)
                write_atomically(self.path(key), data + digest(data))
                if os.urandom(1)[0] < 4:  # now and then
                    self._trim()

    def _trim(self) -> None:
        own = (
            entry for entry in os.scandir(self.folder) if len(entry.name) == 2 * _SUM and entry.name.isalnum()
        )
        total = 0
        for entry in sorted(own, key=lambda entry: -max(entry.stat().st_atime, entry.stat().st_mtime)):
            total += entry.stat().st_size
            if total > MOST_BYTES:
                os.unlink(entry.path)
