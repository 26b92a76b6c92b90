"""What is wrong, where, and the way out; the same for every language."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Literal, NamedTuple

from affixkit.support.source import Span
from affixkit.support.visible import visible

Severity = Literal["error", "warning", "note"]


class Label(NamedTuple):
    """A remark on another place that a diagnostic involves."""

    span: Span
    text: str


class Diagnostic(NamedTuple):
    """One finding. `code` is stable; `label` is the remark under `span`."""

    severity: Severity
    code: str
    message: str
    span: Span
    label: str = ""
    related: tuple[Label, ...] = ()
    notes: tuple[str, ...] = ()
    example: str | None = None
    help: str | None = None

    def __str__(self) -> str:
        from affixkit.support.render import render

        return render(self)


class AffixkitError(Exception):
    """The input has faults, which `diagnostics` lists."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class UsageError(Exception):
    """The request cannot be carried out: a file is unreadable, or a tool or argument is missing."""

    def __str__(self) -> str:
        return visible(super().__str__())


class SearchLimitError(Exception):
    """A search gave up before it had an answer."""


class IncompleteWarning(UserWarning):
    """A result is right as far as it goes, but something is left out."""


class Findings(list[Diagnostic]):
    """The diagnostics of one run, in the making. `helps` has some that replace those of their codes."""

    helps: Mapping[str, str] = MappingProxyType({})

    def add(
        self,
        severity: Severity,
        code: str,
        message: str,
        span: Span,
        *related: Label,
        label: str = "",
        notes: tuple[str, ...] = (),
        example: str | None = None,
        help: str | None = None,
    ) -> None:
        help = self.helps.get(code, help)
        self.append(Diagnostic(severity, code, message, span, label, related, notes, example, help))

    def error(self, code: str, message: str, span: Span, *related: Label, help: str | None = None) -> None:
        self.add("error", code, message, span, *related, help=help)

    def warning(self, code: str, message: str, span: Span, *related: Label, help: str | None = None) -> None:
        self.add("warning", code, message, span, *related, help=help)

    def in_order(self) -> list[Diagnostic]:
        """By file and place, each finding once."""
        distinct: dict[tuple[str, int, str, str], Diagnostic] = {}
        for each in self:
            distinct.setdefault((each.span.source.name, each.span.start, each.code, each.message), each)
        return [distinct[key] for key in sorted(distinct, key=lambda key: key[:2])]


def has_errors(diagnostics: Iterable[Diagnostic]) -> bool:
    return any(diagnostic.severity == "error" for diagnostic in diagnostics)


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A help line that offers the known name nearest to a misspelled one."""
    from difflib import get_close_matches

    folded = {candidate.lower(): candidate for candidate in known if candidate != name}
    nearest = get_close_matches(name.lower(), folded, n=1, cutoff=0.66)
    return f"did you mean '{folded[nearest[0]]}'?" if nearest else None


def cut_short(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."


def counted(number: int, noun: str) -> str:
    """`1 affix`, `2 affixes`."""
    if number == 1:
        return f"1 {noun}"
    return f"{number} {noun}es" if noun.endswith("x") else f"{number} {noun}s"


def listed(words: Sequence[str], last: str = "or", most: int = 12) -> str:
    """`a, b or c`; a long list is cut short."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)
