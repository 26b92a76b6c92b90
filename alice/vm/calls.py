"""Calls of any depth within Python's recursion limit, which belongs to the host.

A rule that may start a long chain of calls counts down the `room` that is left on Python's stack. When there
is none, it goes on in its twin: a generator that yields its calls, so that they can wait on a list.

    def depth_6(a0, room):                        def depth_6_twin(a0):
        if not room: return unwind(depth_6, a0)       global result
        ...                                           ...
        a1 = depth_6(a0, room - 1)                    a1 = (yield depth_6_twin(a0)) or result
        return a1                                     result = a1; return

A twin leaves its result in a global, since catching StopIteration for it would take longer than the call.
A command that owns its process and runs no Python externals needs none of this: it raises the limit.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from types import FrameType, GeneratorType
from typing import Any

from affixkit.support.stack import compiled

MAX_DEPTH = 2_500_000
SHORT_CHAIN = 20  # calls that a rule may start without counting them
RESERVE = 200  # Python calls for a short chain, the run time and the methods of the streams
FILE_NAME = "<alice>"  # of translated code

FrameLine = tuple[FrameType, int]


def twin_name(name: str) -> str:
    return f"{name}_twin"


class Calls:
    """The calls under way in one run. `twins` is their source, which is compiled when one is first needed."""

    def __init__(self, namespace: dict[str, Any], twins: str) -> None:
        self.namespace, self.twins = namespace, twins
        self.room = 0
        self.waiting: list[GeneratorType[Any, None, None]] = []  # outermost first

    def start(self, root: Callable[..., object], has_externals: bool) -> None:
        if not self.twins:
            root()
            return
        # A frame may count twice, with the C function that called it.
        free = sys.getrecursionlimit() - 2 * len(live_frames()) - RESERVE
        if has_externals:
            free //= 5  # the rest is theirs
        self.room = min(max(free, 0), MAX_DEPTH)
        root(self.room)

    def twin(self, rule: Callable[..., object]) -> Any:
        name = twin_name(rule.__name__)
        if name not in self.namespace:
            exec(compiled(self.twins, FILE_NAME), self.namespace)
        return self.namespace[name]

    def unwind(self, rule: Callable[..., object], *affixes: object) -> object:
        """Twins call no rule that counts, so this is never under way twice."""
        call = self.twin(rule)(*affixes)
        waiting, most = self.waiting, MAX_DEPTH - self.room
        while True:
            inner = next(call, None)
            if inner is not None:
                waiting.append(call)
                if len(waiting) > most:
                    raise RecursionError
                call = inner
            elif waiting:
                call = waiting.pop()
            else:
                return self.namespace["result"]

    def of_rules(self, frames: Iterable[FrameLine]) -> Iterator[FrameLine]:
        """The frames of rules among these, with the waiting twins in their place; innermost first."""
        for frame, line in frames:
            if frame.f_globals is self.namespace:
                yield frame, line
            elif frame.f_code is Calls.unwind.__code__ and frame.f_locals["self"] is self:
                for call in reversed(self.waiting):
                    assert call.gi_frame is not None
                    yield call.gi_frame, call.gi_frame.f_lineno


def live_frames() -> list[FrameLine]:
    """Innermost first."""
    frames = []
    frame: FrameType | None = sys._getframe(1)
    while frame:
        frames.append((frame, frame.f_lineno))
        frame = frame.f_back
    return frames


def failed_frames(problem: BaseException) -> Iterator[FrameLine]:
    """Innermost first."""
    entries = []
    entry = problem.__traceback__
    while entry:
        entries.append(entry)
        entry = entry.tb_next
    for entry in reversed(entries):
        yield entry.tb_frame, entry.tb_lineno
