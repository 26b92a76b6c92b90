"""Diagnostics at a length that fits a terminal: the first few in full, and a summary of all.

A real language's grammar can have thousands of conflicts. A file, a pipe and `--all` get every one.
"""

from __future__ import annotations

import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from affixkit.support import console
from affixkit.support.diagnostics import Diagnostic
from affixkit.support.visible import visible

if TYPE_CHECKING:
    from affixkit.model import Declaration

_MOST_IN_FULL = 20
_MOST_RULES = 10
_ABOUT_CONFLICTS = ("left-recursion", "first-first", "first-follow")


def show(diagnostics: Sequence[Diagnostic], declarations: Sequence[Declaration], every: bool) -> None:
    if every or len(diagnostics) <= _MOST_IN_FULL or not sys.stderr.isatty():
        console.show(diagnostics)
        return
    console.show(sorted(diagnostics, key=_urgency)[:_MOST_IN_FULL])
    conflicts = _conflicts_by_rule(diagnostics, declarations)
    print(visible("\n".join(_summary(diagnostics, conflicts))), end="\n\n", file=sys.stderr)


def _urgency(diagnostic: Diagnostic) -> int:
    """Conflicts must not crowd out what an import changes or what makes a grammar useless; nor notes them."""
    from affixkit.notation.formats import IMPORT_CODES

    if diagnostic.code in IMPORT_CODES:
        return 0
    if diagnostic.severity == "error" and diagnostic.code not in _ABOUT_CONFLICTS:
        return 0
    if diagnostic.severity != "note" or diagnostic.code == "ambiguous":
        return 1
    return 2


def _conflicts_by_rule(
    diagnostics: Sequence[Diagnostic], declarations: Sequence[Declaration]
) -> Counter[str]:
    """A conflict belongs to the last rule that begins before it."""
    from affixkit.model import Rule

    names = {
        (d.span.source.name, d.span.start): d.name for d in reversed(declarations) if isinstance(d, Rule)
    }
    starts = sorted(names)
    places = ((d.span.source.name, d.span.start) for d in diagnostics if d.code in _ABOUT_CONFLICTS)
    return Counter(names[starts[bisect_right(starts, place) - 1]] for place in places)


def _summary(diagnostics: Sequence[Diagnostic], conflicts: Counter[str]) -> Iterator[str]:
    width = len(str(len(diagnostics))) + 2
    yield f"These are the first {_MOST_IN_FULL} of {len(diagnostics)}; --all shows every one."
    for (severity, code), count in Counter((d.severity, d.code) for d in diagnostics).most_common():
        yield f"{count:>{width}} {code} ({severity})"
    if conflicts:
        yield "The rules with most conflicts:"
    for rule, count in conflicts.most_common(_MOST_RULES):
        yield f"{count:>{width}} {rule}"
