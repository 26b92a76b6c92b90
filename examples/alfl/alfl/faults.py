"""Runs compiled code, and turns its errors into diagnostics."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable
from types import TracebackType

from affixkit import AffixkitError, Diagnostic, Label, Span
from alfl.values import Fault
from alfl.world import RecursionLimit

DEPTH = 1_200_000  # Python calls; a call in ALFL takes one, and an evaluation that was put off takes two more
SPANS = "__spans__"  # a global of compiled code: the span that each of its line numbers stands for


class RunError(AffixkitError):
    """The program stopped with a run-time error."""


def run(job: Callable[[], None], whole: Span, recursion_limit: RecursionLimit) -> None:
    """`whole` gets the blame for an error that has no place of its own."""
    with recursion_limit(DEPTH):
        try:
            return job()
        except (Fault, RecursionError, OverflowError, MemoryError) as error:
            code, message = _explained(error)
            span, *callers = _spans(error.__traceback__) or [whole]
    related = tuple(Label(caller, "needed here") for caller in callers)
    raise RunError([Diagnostic("error", code, message, span, related=related)])


def _explained(error: Exception) -> tuple[str, str]:
    match error:
        case Fault():
            return error.code, error.message
        case RecursionError():
            return (
                "endless-recursion",
                f"more than {sys.getrecursionlimit():,} calls are under way; does this recursion ever end?",
            )
        case OverflowError():
            return "arithmetic", "a number is too large for this operation"
    return "memory", "out of memory"


def _spans(traceback: TracebackType | None) -> list[Span]:
    """The innermost place in the program, and the nearest two on other lines that were waiting for it."""
    innermost: deque[TracebackType] = deque(maxlen=100)
    while traceback:
        if SPANS in traceback.tb_frame.f_globals:
            innermost.append(traceback)
        traceback = traceback.tb_next
    by_line: dict[object, Span] = {}
    for entry in reversed(innermost):
        span = entry.tb_frame.f_globals[SPANS][entry.tb_lineno or 0]
        by_line.setdefault((span.source, span.line), span)
    return list(by_line.values())[:3]
