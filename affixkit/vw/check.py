"""Runs every analysis on a van Wijngaarden grammar, and keeps the results together."""

from __future__ import annotations

import re

from affixkit import model
from affixkit.analysis.check import LL1_CODES, Analysis
from affixkit.support.diagnostics import Findings, Label, counted, has_errors, listed
from affixkit.support.source import Source, Span
from affixkit.vw.metarules import Metarules
from affixkit.vw.reader import HyperRule, Notion, TwoLevel
from affixkit.vw.references import References
from affixkit.vw.skeleton import rule_names, skeleton


def boundness(rule: HyperRule) -> str:
    """Left-bound: the left-hand side fixes every metanotion. Right-bound: each alternative does."""
    left = {variable.name for variable in rule.left.variables}
    rights = [
        {variable.name for member in each.members for variable in member.variables}
        for each in rule.alternatives
    ]
    is_left, is_right = all(right <= left for right in rights), all(left <= right for right in rights)
    if is_left:
        return "left- and right-bound" if is_right else "left-bound"
    return "right-bound" if is_right else "unbound"


class TwoLevelAnalysis:
    def __init__(self, source: Source, root: str | None) -> None:
        findings = Findings()
        self.grammar = grammar = TwoLevel(source, findings)
        self.metarules = Metarules(grammar, findings)
        self.references = References(grammar, self.metarules)
        self.names = rule_names(grammar.rules)
        for rule in grammar.rules:
            self.metarules.encoded(rule.left)  # reports undefined metanotions, in a starred rule too
        self.root = self._root(root, findings)
        if not grammar.damaged:
            self.references.report_blind_alleys(findings)
        self.skeleton = Analysis(skeleton(self.references, self.root), imported=True)
        rules = self.skeleton.skeleton.rules
        for name, rule in zip(self.names, grammar.rules, strict=True):
            if not (rule.starred or grammar.damaged or rules[name] in self.skeleton.sets.reachable):
                message = f"no notion that the root '{self.root}' produces can match '{rule.left}'"
                findings.warning("unreachable-rule", message, rule.left.span, help="use it, or delete it")
        self.well_formed = not has_errors(findings)
        if self.well_formed:
            self._note_boundness(findings)
            self._note_skeleton(findings)
        self.diagnostics = findings.in_order()

    def _root(self, given: str | None, findings: Findings) -> Notion:
        """In the layout of the Report, the general rules come before `program`."""
        grammar, start = self.grammar, Span(self.grammar.source, 0, 0)
        sides = [rule.left for rule in grammar.rules if not rule.starred]
        if re.search(r"(?m)^[a-z]\)", grammar.source.text):
            sides.sort(key=lambda side: str(side) != "program")
        words = re.findall("[a-z()]+|[A-Z]+[0-9]*", given or "")
        parts = tuple(model.Variable(word, span=start) if word[0].isupper() else word for word in words)
        root = Notion(parts, start) if given else grammar.root or next(iter(sides), Notion((), start))
        if not sides and not grammar.damaged:
            findings.error(
                "syntax", "the grammar has no hyper-rule", start, help="the smallest is `text: a symbol.`"
            )
        elif not self.references.of(root).rules and not grammar.damaged:
            findings.error("undefined-name", f"no left-hand side matches the root '{root}'", root.span)
        return root

    def _note_boundness(self, findings: Findings) -> None:
        lines: dict[str, list[str]] = {}
        for rule in self.grammar.rules:
            if not rule.starred:
                lines.setdefault(boundness(rule), []).append(str(rule.left.span.line))
        notes = tuple(
            f"{kind}: {'lines' if len(numbers) > 1 else 'line'} {listed(numbers, 'and', 40)}"
            for kind, numbers in sorted(lines.items())
        )
        left = sum(len(numbers) for kind, numbers in lines.items() if "left" in kind)
        right = sum(len(numbers) for kind, numbers in lines.items() if "right" in kind)
        total = counted(sum(map(len, lines.values())), "hyper-rule")
        findings.add(
            "note",
            "boundness",
            f"of {total}, left-bound: {left}, right-bound: {right}",
            self.root.span,
            notes=notes,
        )

    def _note_skeleton(self, findings: Findings) -> None:
        conflicts = [d for d in self.skeleton.diagnostics if d.code in LL1_CODES]
        if not conflicts:
            findings.add("note", "skeleton", "the context-free skeleton is LL(1)", self.root.span)
            return
        labels = [Label(conflict.span, conflict.message) for conflict in conflicts[:3]]
        message = f"the context-free skeleton is not LL(1): it has {counted(len(conflicts), 'conflict')}"
        findings.add("note", "skeleton", message, self.root.span, *labels, example=conflicts[0].example)
