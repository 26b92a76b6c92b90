"""One HTML page that needs nothing else: each rule with its diagram, links, sets and diagnostics."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from pathlib import PurePath
from string import Template
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.notation.printing import rule_text
from affixkit.support import console
from affixkit.support.diagnostics import Diagnostic
from affixkit.support.source import Span
from affixkit.tools.views.diagrams import diagram
from affixkit.tools.views.table import RuleSets, rule_sets

_MOST_OPEN = 24  # terminals of a set that are shown before a click
_NO_ENTRY = -1  # where the diagnostics go that belong to the whole grammar


class ReportEntry(NamedTuple):
    """A rule, or another declaration if it has no `alternatives`."""

    name: str
    span: Span
    text: str
    alternatives: Sequence[model.Alternative] = ()
    calls: Sequence[str] = ()
    sets: RuleSets | None = None
    is_token: bool = False


def entries(analysis: Analysis) -> list[ReportEntry]:
    sets, found = {each.name: each for each in rule_sets(analysis)}, []
    for rule in analysis.names.rules.values():
        calls = [call.name for call in model.calls(rule.alternatives)]
        found.append(
            ReportEntry(rule.name, rule.span, rule_text(rule), rule.alternatives, calls, sets[rule.name])
        )
    for other in analysis.grammar.declarations:
        if not isinstance(other, model.Rule | model.Root):
            name = getattr(other, "name", "")
            found.append(ReportEntry(name, other.span, str(other), is_token=isinstance(other, model.Token)))
    return found


def page(file: str, verdict: str, listed: Sequence[ReportEntry], diagnostics: Sequence[Diagnostic]) -> str:
    links = {entry.name: f"#d{number}" for number, entry in reversed(list(enumerate(listed))) if entry.name}
    tokens = {entry.name for entry in listed if entry.is_token}
    users: dict[str, dict[str, None]] = {}
    for entry in listed:
        for name in entry.calls:
            users.setdefault(name, {})[entry.name] = None
    faults = _sorted_out(listed, diagnostics)
    index, rules, others = [], [], []
    for number, entry in enumerate(listed):
        own = faults.get(number, [])
        facts = _facts(entry.sets) + _row("Used by", _linked(users.get(entry.name, ()), links))
        notes = f"{_shown(own)}<dl>{facts}</dl>"
        text = f"<pre>{escape(entry.text[:3000])}</pre>"
        if entry.alternatives:
            index.append(f'<li class="{_worst(own)}"><a href="#d{number}">{escape(entry.name)}</a></li>')
            picture = f'<div class="diagram">{diagram(entry.alternatives, links, tokens)}</div>'
            details = f"<details><summary>Text and table</summary>{text}{_table(entry.sets)}</details>"
            rules.append(f'<section id="d{number}">{_heading(entry)}{picture}{notes}{details}</section>')
        else:
            others.append(f'<div class="other" id="d{number}">{text}{notes}</div>')
    if others:
        others.insert(0, "<h2>Other declarations</h2>")
    return Template(files(__package__).joinpath("report.html").read_text("utf-8")).substitute(
        title=escape(PurePath(file).name),
        verdict=escape(verdict + console.tally(diagnostics)),
        state="error" if console.status(diagnostics) else "sound",
        index="\n".join(index),
        general=_shown(faults.get(_NO_ENTRY, [])),
        rules="\n".join(rules),
        others="\n".join(others),
    )


def _sorted_out(
    listed: Sequence[ReportEntry], diagnostics: Iterable[Diagnostic]
) -> dict[int, list[Diagnostic]]:
    """Each with the last declaration before it, if there is one."""
    places = sorted((entry.span.source.name, entry.span.start, number) for number, entry in enumerate(listed))
    faults: dict[int, list[Diagnostic]] = {}
    for diagnostic in diagnostics:
        file = diagnostic.span.source.name
        index = bisect_right(places, (file, diagnostic.span.start, len(listed))) - 1
        belongs = index >= 0 and places[index][0] == file and diagnostic.code != "syntax"
        faults.setdefault(places[index][2] if belongs else _NO_ENTRY, []).append(diagnostic)
    return faults


def _worst(diagnostics: Iterable[Diagnostic]) -> str:
    severities = {diagnostic.severity for diagnostic in diagnostics}
    return next((severity for severity in ("error", "warning") if severity in severities), "")


def _heading(entry: ReportEntry) -> str:
    kind = f"{entry.sets.kind}, " if entry.sets else ""
    return f"<h3>{escape(entry.name)} <small>{kind}line {entry.span.line}</small></h3>"


def _shown(diagnostics: Iterable[Diagnostic]) -> str:
    return "".join(f'<pre class="diagnostic {d.severity}">{escape(str(d))}</pre>' for d in diagnostics)


def _linked(names: Iterable[str], links: Mapping[str, str]) -> str:
    return ", ".join(f'<a href="{links[name]}">{escape(name)}</a>' for name in names)


def _terminals(kinds: Sequence[str], marked: Sequence[str] = ()) -> str:
    shared = set(marked)
    pieces = [
        f"<mark>{escape(kind)}</mark>" if kind in shared else f"<code>{escape(kind)}</code>" for kind in kinds
    ]
    if len(pieces) <= _MOST_OPEN:
        return " ".join(pieces)
    return f"<details><summary>{len(pieces)} terminals</summary>{escape('  '.join(kinds))}</details>"


def _row(label: str, content: str) -> str:
    return f"<dt>{label}</dt><dd>{content}</dd>" if content else ""


def _facts(sets: RuleSets | None) -> str:
    return _row("First", _terminals(sets.first)) + _row("Follow", _terminals(sets.follow)) if sets else ""


def _table(sets: RuleSets | None) -> str:
    rows = []
    for choice in sets.table if sets else ():
        if choice.within:
            rows.append(f'<tr><th colspan="2">in <code>{escape(choice.within)}</code></th></tr>')
        for row in choice.rows:
            terminals = _terminals(row.terminals, row.shared)
            rows.append(f"<tr><td>{escape(row.alternative)}</td><td>{terminals}</td></tr>")
    if not rows:
        return ""
    return f"<table><tr><th>Alternative</th><th>Taken on</th></tr>{''.join(rows)}</table>"
