"""How a command talks to its user: diagnostics, the verdict and the exit status."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum

from affixkit.support.diagnostics import Diagnostic, counted, listed
from affixkit.support.visible import visible, visible_name

DONE, FAULTY, MISUSED, GAVE_UP = 0, 1, 2, 3


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


def show(diagnostics: Sequence[Diagnostic], format: Format = Format.TEXT) -> None:
    """Text goes to stderr, JSON to stdout."""
    if format is Format.JSON:
        import json

        from affixkit.support.render import as_json

        print(json.dumps({"diagnostics": [as_json(diagnostic) for diagnostic in diagnostics]}, indent=2))
    else:
        sys.stderr.write(rendered(diagnostics))


def report(diagnostics: Iterable[Diagnostic], format: str = "text") -> int:
    """Print diagnostics as the `affixkit` command does, as `text` or `json`; the result is the exit
    status.
    """
    found = list(diagnostics)
    show(found, Format(format))
    return status(found)


def complain(message: object) -> None:
    """A message that has no place in a file."""
    print(f"affixkit: {visible(str(message))}", file=sys.stderr)


def show_verdict(line: str) -> None:
    print(visible_name(line), flush=True)


def has_colour() -> bool:
    return sys.stderr.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def rendered(diagnostics: Sequence[Diagnostic]) -> str:
    if not diagnostics:
        return ""
    from affixkit.support.render import render

    return "".join(f"{render(diagnostic, has_colour())}\n\n" for diagnostic in diagnostics)


def tally(diagnostics: Sequence[Diagnostic]) -> str:
    """` (2 errors and 1 note)`, or nothing if there are none."""
    counts = Counter[str](diagnostic.severity for diagnostic in diagnostics)
    parts = [counted(counts[kind], kind) for kind in ("error", "warning", "note") if counts[kind]]
    return f" ({listed(parts, 'and')})" if parts else ""


def status(diagnostics: Sequence[Diagnostic], strict: bool = False) -> int:
    fatal = ("error", "warning") if strict else ("error",)
    return FAULTY if any(diagnostic.severity in fatal for diagnostic in diagnostics) else DONE
