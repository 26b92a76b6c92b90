"""Turns what a generated parser rejects into a diagnostic."""

from __future__ import annotations

import unicodedata

from affixkit.runtime.run import Rejection
from affixkit.support.diagnostics import Diagnostic
from affixkit.support.source import Span

_LOOKALIKES = {
    "\u201c": '"', "\u201d": '"', "\u201e": '"', "\u2018": "'", "\u2019": "'",
    "\u2013": "-", "\u2014": "-", "\u2212": "-", "\u00a0": " ", "\u202f": " ",
}  # fmt: skip


def diagnose(rejection: Rejection, span: Span) -> Diagnostic:
    return Diagnostic(
        "error", rejection.code, rejection.message, span, notes=rejection.notes, help=lookalike(span.text)
    )


def lookalike(text: str) -> str | None:
    """A help line for a character that a word processor puts in place of an ASCII one."""
    plain = _LOOKALIKES.get(text[:1])
    if plain is None:
        return None
    return f"this is a {unicodedata.name(text[0]).lower()}; type a plain {'space' if plain == ' ' else plain}"
