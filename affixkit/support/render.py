"""The one renderer of diagnostics: for people, and as JSON."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby

from affixkit.support.diagnostics import Diagnostic, Label
from affixkit.support.source import Span
from affixkit.support.visible import visible, visible_name

Paint = Callable[[str, str], str]

_COLOURS = {"error": "1;31", "warning": "1;33", "note": "1;36", "frame": "1;34", "strong": "1"}
_WINDOW = 140  # the most characters shown of one source line
_TAB = 4


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    def paint(role: str, text: str) -> str:
        return f"\x1b[{_COLOURS[role]}m{text}\x1b[0m" if colour else text

    severity = diagnostic.severity
    heading = paint(severity, f"{severity}[{diagnostic.code}]")
    lines = [
        f"{visible_name(str(diagnostic.span))}: {heading}: {paint('strong', visible(diagnostic.message))}"
    ]
    lines += _excerpts(diagnostic, paint)
    remarks = [("note", note) for note in diagnostic.notes]
    remarks += [("example", diagnostic.example or ""), ("help", diagnostic.help or "")]
    lines += [f"  {paint('strong', kind)}: {visible(text)}" for kind, text in remarks if text]
    return "\n".join(lines)


def as_json(diagnostic: Diagnostic) -> dict[str, object]:
    return {
        **_place(diagnostic.span),
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        "label": diagnostic.label,
        "related": [{**_place(span), "label": text} for span, text in diagnostic.related],
        "notes": list(diagnostic.notes),
        "example": diagnostic.example,
        "help": diagnostic.help,
    }


def _place(span: Span) -> dict[str, object]:
    end_line, end_column = span.source.locate(span.end)
    start = {"file": span.source.name, "line": span.line, "column": span.column}
    return {**start, "end_line": end_line, "end_column": end_column}


def _excerpts(diagnostic: Diagnostic, paint: Paint) -> Iterator[str]:
    primary = Label(diagnostic.span, diagnostic.label)
    home = diagnostic.span.source.name
    labels = [label for label in (*diagnostic.related, primary) if label.span.source.text]
    labels.sort(key=lambda label: (label.span.source.name != home, label.span.source.name, label.span.start))
    gutter = max((len(str(label.span.line)) for label in labels), default=0) + 2
    for name, in_file in groupby(labels, lambda label: label.span.source.name):
        if name != home:
            yield f"  in {visible_name(name)}:"
        for number, on_line in groupby(in_file, lambda label: label.span.line):
            shown = None
            for label in on_line:
                text, indent, width = _underlined(label.span)
                if text != shown:
                    yield f"{paint('frame', f'{number:>{gutter}} |')} {text}".rstrip()
                    shown = text
                role, mark = (diagnostic.severity, "^") if label is primary else ("frame", "-")
                remark = f"{mark * width} {visible(label.text)}".rstrip()
                yield f"{paint('frame', ' ' * gutter + ' |')} {' ' * indent}{paint(role, remark)}"


def _underlined(span: Span) -> tuple[str, int, int]:
    """The first line of a span as it is shown, and the span's indent and width on the screen."""
    line, start = span.source.line(span.line), span.column - 1
    end = min(start + span.end - span.start, len(line))
    left = 0 if len(line) <= _WINDOW else max(0, start - _WINDOW // 3)
    right = left + _WINDOW
    before = ("..." if left else "") + line[left:start]
    through = before + line[start : min(end, right)]
    whole = before + line[start:right] + ("..." if right < len(line) else "")
    indent = _width(before)
    return visible(whole.expandtabs(_TAB)), indent, max(1, _width(through) - indent)


def _width(text: str) -> int:
    return sum(map(_columns, text.expandtabs(_TAB)))


def _columns(character: str) -> int:
    if unicodedata.combining(character):
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
