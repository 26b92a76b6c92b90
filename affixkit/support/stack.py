"""Deep recursion without raising the recursion limit, which belongs to the whole process and so to the host.

There are two ways. Where the depth follows a user's input without bound, a function is written as a generator
that yields its calls, and `unwind` keeps them on a list:

    def depth(tree):                      unwind(depth(tree))
        return 1 + (yield depth(tree.left)) if tree else 0

Where a limit of ours bounds it, as for nested groups, a plain function is marked `@recursive`. Python counts
the depth for each thread, so the function goes on in a new one when its own is filling up. The host's
functions must never be called from there.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator
from functools import wraps
from types import CodeType
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

Recursion = Generator[Any, Any, T]  # yields another one for each call, is sent its result, and returns a T


class TooDeepError(Exception):
    pass


def unwind(call: Recursion[T], most_depth: int = sys.maxsize, step: Callable[[], None] | None = None) -> T:
    """`step` is called before each inner call. An exception ends all the calls at once: none can catch it."""
    waiting: list[Recursion[Any]] = []
    result: Any = None
    while True:
        try:
            inner = call.send(result)
        except StopIteration as returned:
            result = returned.value
            if not waiting:
                return result  # type: ignore[no-any-return]
            call = waiting.pop()
        else:
            waiting.append(call)
            if len(waiting) > most_depth:
                raise TooDeepError
            if step:
                step()
            call, result = inner, None


def is_deeper_than(frames: int) -> bool:
    try:
        sys._getframe(frames)
    except ValueError:
        return False
    return True


def spare_frames() -> int:
    """So many can be taken with most of the room left for whatever is called from there."""
    return min(sys.getrecursionlimit() // 5, 200)


def recursive(function: Callable[P, T]) -> Callable[P, T]:
    """Each cycle of calls needs one function that is marked so."""

    @wraps(function)
    def with_room(*arguments: P.args, **keywords: P.kwargs) -> T:
        # A frame may count twice, with the C function that called it, and the callee needs room as well.
        if is_deeper_than(max(spare_frames(), 20)):
            return _in_new_thread(lambda: function(*arguments, **keywords))
        return function(*arguments, **keywords)

    return with_room


@recursive
def compiled(text: str, file_name: str) -> CodeType:
    """Python's compiler recurs too, and takes its depth from what the caller leaves."""
    return compile(text, file_name, "exec")


def _in_new_thread(job: Callable[[], T]) -> T:
    import contextvars
    import threading

    results: list[T] = []
    problems: list[BaseException] = []

    def work() -> None:
        try:
            results.append(job())
        except BaseException as problem:
            problems.append(problem)

    thread = threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)
    try:
        thread.start()
    except RuntimeError:
        raise MemoryError("there is no room for another stack") from None
    thread.join()
    if problems:
        raise problems.pop()
    return results[0]
