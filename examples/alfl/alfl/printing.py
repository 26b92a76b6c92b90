"""The printed form of values, and the printing of a result that may never end.

Only its end tells whether a chain of pairs is `[1,2,3]` or `1^2^3`, and what a program prints by itself goes
before its result. So a chain is held back until it is complete, unless it proves long or slow. Then it is
taken for a list, and printed as it is computed.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Event, Lock, Thread

from alfl.values import Pair, Value, force, text_of_atom
from alfl.world import World

LONG = 100_000  # elements of a chain, or chains within each other
SLOW, SLOW_ON_A_TERMINAL = 2.0, 0.3  # seconds

Part = tuple[str, bool]  # a text, and whether it needs parentheses before `^`


def show(value: Value) -> str:
    """Evaluates it completely."""
    return value if type(value) is str else _part(value)[0]


def _part(value: Value) -> Part:
    parts = []
    while type(value) is Pair:
        parts.append(_part(force(value.head)))
        value = force(value.tail)
    return _joined(parts, value)


def _joined(parts: Sequence[Part], end: Value) -> Part:
    if end is None:
        return f"[{','.join(text for text, _ in parts)}]", False
    heads = "".join(f"({text})^" if loose else f"{text}^" for text, loose in parts)
    return heads + text_of_atom(end), bool(parts)


class _Chain:
    """One that is being computed. Once it is `released`, its parts are written instead of kept."""

    def __init__(self) -> None:
        self.parts: list[Part] = []
        self.begun = time.monotonic()
        self.released = False
        self.comma = ""


class ResultPrinter:
    """For one result. A second thread watches the clock, since the next element may never come."""

    def __init__(self, world: World, prefix: str) -> None:
        self._world, self._prefix = world, prefix
        self._chains: list[_Chain] = []  # the outermost first
        self._released = 0  # how many of them
        self._lock, self._done = Lock(), Event()

    def print(self, program: Callable[[], Value]) -> None:
        watch = Thread(target=self._watch, daemon=True)
        watch.start()
        try:
            part = self._walk(program())
        finally:
            self._done.set()
            watch.join()
        if part:
            self._begin(part[0])
        self._world.write("\n")

    def _walk(self, value: Value) -> Part | None:
        """None if it has been written. No variable keeps the start of a chain, so that it can be freed."""
        if type(value) is not Pair:
            return text_of_atom(value) if self._chains else show(value), False
        chain = _Chain()
        with self._lock:
            self._chains.append(chain)
            if len(self._chains) - self._released > LONG:
                self._release()
        while type(value) is Pair:
            if part := self._walk(force(value.head)):
                self._add(chain, part)
            value = force(value.tail)
        with self._lock:
            self._chains.pop()
            if not chain.released:
                return _joined(chain.parts, value)
            self._released -= 1
            self._world.write("]" if value is None else f"]^^{text_of_atom(value)}")
            return None

    def _add(self, chain: _Chain, part: Part) -> None:
        with self._lock:
            if chain.released:
                self._write(chain, part[0])
            else:
                chain.parts.append(part)
                while len(chain.parts) > LONG:
                    self._release()

    def _release(self) -> None:
        """Write what there is of the outermost chain that is still held back."""
        chain = self._chains[self._released]
        text = "[" + ",".join(text for text, _ in chain.parts)
        chain.comma = "," if chain.parts else ""
        chain.released, chain.parts = True, []
        self._released += 1
        if self._released == 1:
            self._begin(text)
        else:
            self._write(self._chains[self._released - 2], text)

    def _begin(self, text: str) -> None:
        self._world.fresh_line()
        self._world.write(self._prefix + text)

    def _write(self, chain: _Chain, text: str) -> None:
        self._world.write(chain.comma + text)
        chain.comma = ","

    def _watch(self) -> None:
        slow = SLOW_ON_A_TERMINAL if self._world.output.isatty() else SLOW
        with suppress(OSError):  # the main thread meets it too, at its next write
            while not self._done.wait(slow / 8):
                with self._lock:
                    due = time.monotonic() - slow
                    for chain in self._chains[self._released :]:
                        while chain.parts and chain.begun < due:
                            self._release()
