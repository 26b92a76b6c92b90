"""Shows on a terminal what a job is doing, once it has taken a second."""

from __future__ import annotations

import os
import sys
import time
from contextlib import suppress
from typing import IO, Self

from affixkit.support.visible import visible_name

_PATIENCE, _TICK = 1.0, 0.1


class Progress:
    def __init__(self, stream: IO[str] | None = None) -> None:
        self.stream = stream or sys.stderr
        self.doing = "starting"
        self._thread = None
        if self.stream and self.stream.isatty() and os.environ.get("TERM") != "dumb":
            import threading

            self._done = threading.Event()
            self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Self:
        if self._thread:
            self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._thread:
            self._done.set()
            self._thread.join()

    def _show(self) -> None:
        start = time.monotonic()
        if self._done.wait(_PATIENCE):
            return
        while not self._done.is_set():
            self._rewrite(f"{time.monotonic() - start:5.1f} s  {visible_name(self.doing)[:70]}")
            self._done.wait(_TICK)
        self._rewrite("")

    def _rewrite(self, line: str) -> None:
        with suppress(OSError):  # the terminal has gone
            print(f"\r{line}\x1b[K", end="", file=self.stream, flush=True)
