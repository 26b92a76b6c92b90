"""What the public `read_source` must know of the command that calls it, since a plug-in cannot pass that on.

There is one for as long as a command runs, and a plug-in's threads share it. A program that imports the
toolkit never has one.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Invocation(NamedTuple):
    encoding: str | None  # of files that are not Unicode
    inputs: set[str]  # the files read so far, none of which may be overwritten


_invocations: list[Invocation] = []


@contextmanager
def invoked(encoding: str | None) -> Iterator[None]:
    _invocations.append(Invocation(encoding, set()))
    try:
        yield
    finally:
        _invocations.pop()


def current_invocation() -> Invocation | None:
    return _invocations[-1] if _invocations else None
