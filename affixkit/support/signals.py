"""Lets a command tidy up before SIGINT, SIGTERM or SIGHUP ends it.

    with HeldSignals() as held, TemporaryDirectory() as folder:
        held.run(["cc", ...], cwd=folder, as_group=True)

A signal ends the compiler at once, and the command only when the folder is gone. Everywhere else signals
keep their usual effect, and so they always do in a program that imports the toolkit.
"""

from __future__ import annotations

import os
import signal
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

from affixkit.support.invocation import current_invocation

if TYPE_CHECKING:
    from subprocess import CompletedProcess, Popen

_ENDING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class HeldSignals:
    def __init__(self) -> None:
        self._usual: dict[int, Any] = {}
        self._received: int | None = None
        self._child: Popen[bytes] | None = None
        self._as_group = False

    def __enter__(self) -> Self:
        if current_invocation():
            with suppress(ValueError):  # only the main thread can
                for number in _ENDING:
                    if signal.getsignal(number) not in (signal.SIG_IGN, None):
                        self._usual[number] = signal.signal(number, self._receive)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._usual.items():
            signal.signal(number, handler)
        if self._received:
            signal.raise_signal(self._received)

    def run(self, words: list[str], *, as_group: bool = False, **options: Any) -> CompletedProcess[bytes]:
        """The child is sent each signal. `as_group`, it is killed instead, with all that it has started."""
        import subprocess

        self._as_group = as_group and os.name == "posix"
        with subprocess.Popen(words, process_group=0 if self._as_group else None, **options) as child:
            self._child = child
            try:
                if self._received:
                    self._stop_child(self._received)
                output, errors = child.communicate()
            except BaseException:
                self._stop_child(signal.SIGTERM)
                raise
            finally:
                self._child = None
        return subprocess.CompletedProcess(words, child.returncode, output, errors)

    def _receive(self, number: int, _: object) -> None:
        self._received = self._received or number
        self._stop_child(number)

    def _stop_child(self, number: int) -> None:
        if self._child is None:
            return
        if self._as_group:
            with suppress(ProcessLookupError, PermissionError):  # it has just ended
                os.killpg(self._child.pid, signal.SIGKILL)
        else:
            self._child.send_signal(number)
