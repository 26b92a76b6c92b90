"""Room for deep recursion.

Since Python 3.11 a plain call from Python to Python takes no C stack, so only the limit is in the way.
"""

from __future__ import annotations

import sys
from _thread import allocate_lock

_lock = allocate_lock()
_limits: list[int] = []  # the limit before any Room, then the depth of each open one


class Room:
    """Raises the recursion limit for a `with` block; blocks may overlap across threads."""

    def __init__(self, depth: int) -> None:
        self.depth = depth

    def __enter__(self) -> None:
        with _lock:
            if not _limits:
                _limits.append(sys.getrecursionlimit())
            _limits.append(self.depth)
            sys.setrecursionlimit(max(_limits))

    def __exit__(self, *_: object) -> None:
        with _lock:
            del _limits[_limits.index(self.depth, 1)]
            sys.setrecursionlimit(max(_limits))
            if len(_limits) == 1:
                _limits.clear()
