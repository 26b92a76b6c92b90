"""ALFL, the language in examples/alfl, beside plain Python."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from affixkit import Source
from alfl.session import Session
from benchmarks.measure import AFFIXKIT, Row, Setup, in_turn, ratio, run, timed, verify

_FIB_25 = "75025"
_PYTHON = "def fib(n):\n    return n if n < 2 else fib(n - 1) + fib(n - 2)\nprint(fib(25))\n"
_BY_CONDITION = "{ fib n == n < 2 -> n, fib (n-1) + fib (n-2); result fib 25 }"
_BY_PATTERNS = "{ fib 0 == 0; ' 1 == 1; ' n == fib (n-1) + fib (n-2); result fib 25 }"


def _in_python() -> None:
    exec(_PYTHON, {"print": lambda number: verify(str(number), _FIB_25)})


def _in_alfl(text: str) -> None:
    output = io.StringIO()
    Session(io.StringIO(), output).load(Source(text))
    verify(output.getvalue(), _FIB_25)


def fib(setup: Setup) -> Iterator[Row]:
    """Both sides are timed from their text. Only the last row includes start-up and loading the grammar."""
    _in_alfl(_BY_CONDITION)
    Path("fib.py").write_text(_PYTHON)
    Path("fib.alfl").write_text(_BY_CONDITION)
    python, by_condition, by_patterns, python_command, command = in_turn(
        setup.rounds,
        partial(timed, _in_python),
        partial(timed, partial(_in_alfl, _BY_CONDITION)),
        partial(timed, partial(_in_alfl, _BY_PATTERNS)),
        partial(run, sys.executable, "fib.py", expect=_FIB_25),
        partial(run, AFFIXKIT, "alfl", "run", "fib.alfl", expect=_FIB_25),
    )
    yield ratio("Naive `fib 25`: ALFL against plain Python", by_condition.seconds, python.seconds)
    yield ratio("The same, by pattern matching", by_patterns.seconds, python.seconds)
    yield ratio(
        "As whole commands: `affixkit alfl run` against `python`", command.seconds, python_command.seconds
    )
