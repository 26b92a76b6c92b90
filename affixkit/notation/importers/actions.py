"""Blanks out the semantic actions that a textbook prints beside its rules. All else keeps its place.

E -> E + T   { print('+') }                   E -> E + T
T -> digit     T.val = digit.lexval           T -> digit
"""

from __future__ import annotations

import re

from affixkit.support.diagnostics import Findings, counted
from affixkit.support.source import Source, Span, spaces

_ASSIGNMENT = r"(?:\w+['\u2019\u2032]?\.[^\W\d]\w+|\$\$)[ \t]*:?=(?!=)"
_OUTPUT = r"(?:print|emit|write|output|gen)\w*\((?![ \t]*\w+[ \t]*\|)"
_ACTION = re.compile(
    rf"(?<![\"'])\{{[ \t]*(?:{_ASSIGNMENT}|{_OUTPUT})[^{{}}\n]*\}}|(?<=\S)[ \t]{{2,80}}{_ASSIGNMENT}.*"
)


def without_actions(source: Source, text: str, findings: Findings) -> str:
    """`text` is that of the source with some parts blanked out."""
    if actions := list(_ACTION.finditer(text)):
        first = actions[0]
        span = Span(source, first.end() - len(first[0].lstrip()), first.end())
        message = f"actions are left out ({counted(len(actions), 'place')})"
        findings.add("warning", "not-imported", message, span)
    return _ACTION.sub(lambda found: spaces(found[0]), text)
