"""Results of earlier builds, in the user's cache folder.

An entry's name is a hash of its key and of the toolkit's own files. It is written atomically and carries
a checksum, so two builds can share the folder, and an entry that is damaged is simply not there.

Entries are code: executables, and marshalled or pickled Python. So a folder or entry that another user
could write or replace is not there either.
"""

from __future__ import annotations

import contextlib
import os
import stat
import sys
from hashlib import blake2b

import affixkit
from affixkit.support.saving import replace

MOST_BYTES = 500 * 2**20
_SUM = 20  # bytes of a hash
_SHARED = stat.S_IWGRP | stat.S_IWOTH
_NO_LINK_OR_WAIT = getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0)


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


def _is_private(status: os.stat_result) -> bool:
    """Only this user and root can write to it. Without user ids, the system's own rules guard the folder."""
    return not hasattr(os, "getuid") or (_has_trusted_owner(status) and not status.st_mode & _SHARED)


def _has_trusted_owner(status: os.stat_result) -> bool:
    return status.st_uid in (0, os.geteuid())


def _is_fixed(path: str) -> bool:
    """No other user can make this absolute path lead elsewhere. Raises OSError if it leads nowhere."""
    if not hasattr(os, "getuid"):
        return True
    parent = os.path.dirname(path)
    if parent == path:
        return _has_trusted_owner(os.stat(path))
    above, status = os.stat(parent), os.lstat(path)
    if above.st_mode & _SHARED and not above.st_mode & stat.S_ISVTX:  # in /tmp only the owner can rename
        return False
    if stat.S_ISLNK(status.st_mode):
        os.stat(path)  # which fails on a circle of links
        if not _is_fixed(os.path.join(parent, os.readlink(path))):
            return False
    return _has_trusted_owner(status) and _is_fixed(parent)


def _make_folder(path: str) -> None:
    """Unlike with `os.makedirs`, the missing parents are private too."""
    if not os.path.exists(path) and (parent := os.path.dirname(path)) != path:
        _make_folder(parent)
        with contextlib.suppress(FileExistsError):
            os.mkdir(path, 0o700)


class Cache:
    """One that is not `enabled` holds nothing."""

    def __init__(self, enabled: bool = True) -> None:
        self.enabled = enabled
        self.folder = _folder()
        self._version = digest(repr(_toolkit()).encode()) if enabled else b""

    def path(self, key: object) -> str:
        return os.path.join(self.folder, digest(self._version + ascii(key).encode()).hex())

    def get(self, key: object) -> bytes | None:
        try:
            if not (self.enabled and self._is_safe()):
                return None
            with open(self.path(key), "rb", opener=_open_entry) as file:
                status = os.fstat(file.fileno())
                if not (stat.S_ISREG(status.st_mode) and _is_private(status)):
                    return None
                data = file.read()
        except OSError:
            return None
        return data[:-_SUM] if digest(data[:-_SUM]) == data[-_SUM:] else None

    def put(self, key: object, data: bytes) -> None:
        """A cache that cannot be written only costs time."""
        if not self.enabled:
            return
        with contextlib.suppress(OSError):
            _make_folder(os.path.abspath(self.folder))
            if self._is_safe():
                replace(self.path(key), data + digest(data), 0o600)
                if os.urandom(1)[0] < 4:  # now and then
                    self._trim()

    def _is_safe(self) -> bool:
        path = self.folder if os.path.isabs(self.folder) else os.path.join(os.getcwd(), self.folder)
        return _is_private(os.stat(path)) and _is_fixed(path)

    def _trim(self) -> None:
        own = (
            entry for entry in os.scandir(self.folder) if len(entry.name) == 2 * _SUM and entry.name.isalnum()
        )
        total = 0
        for entry in sorted(own, key=lambda entry: -max(entry.stat().st_atime, entry.stat().st_mtime)):
            total += entry.stat().st_size
            if total > MOST_BYTES:
                os.unlink(entry.path)


def _open_entry(path: str, flags: int) -> int:
    return os.open(path, flags | _NO_LINK_OR_WAIT)
