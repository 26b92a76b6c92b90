"""`affixkit fix`: removes left recursion and factors common prefixes; only rules that change are rewritten.

The general parser may go back on a choice, and the LL(1) parser may not. So a repair stays only if it leaves
no choice to a guard, and, in a grammar that has results, none to the order of alternatives either.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections import Counter

import networkx as nx

from affixkit import model
from affixkit.analysis.check import LL1_CODES, Analysis
from affixkit.analysis.names import PRODUCE
from affixkit.analysis.skeleton import Shape
from affixkit.notation._generated import ag_parser
from affixkit.notation.formats import analyse
from affixkit.notation.printing import rule_text
from affixkit.support.source import Source
from affixkit.tools.repair.factoring import factored
from affixkit.tools.repair.recursion import without_left_recursion
from affixkit.tools.repair.workshop import CannotError, Workshop

_Knot = tuple[str, ...]  # rules that are repaired together, or not at all


def repair(analysis: Analysis, guarded: bool = False) -> str:
    """For a well-formed grammar that was read from `.ag` text. With `guarded`, guards excuse no conflict."""
    knots, sets = _knots(analysis, {"first-first", *["guarded-conflict"] * guarded}), analysis.sets
    assert sets.skeleton.root is not None
    has_results = bool(sets.skeleton.root.gives) or any(
        i.meaning is PRODUCE for c in sets.reachable for i in c.items
    )
    recursive = {name for knot in _knots(analysis, set()) for name in knot}
    had_notes = _rules_with(analysis, {"guarded-conflict"})
    conflicts = _rules_with(analysis, {"first-first", "first-follow", *["guarded-conflict"] * guarded})
    plain: set[_Knot] = set()  # in which unfolding did not pay
    while True:
        workshop = Workshop(analysis)
        done = {knot: names for knot in knots if (names := _attempt(workshop, knot, knot not in plain))}
        text = _spliced(analysis, workshop)
        after = analyse(Source(text))
        spoiled = _rules_with(after, {d.code for d in after.diagnostics if d.severity == "error"} - LL1_CODES)
        spoiled += Counter(_rules_with(after, {"guarded-conflict"}).keys() - had_notes.keys())
        spoiled += _rules_with(after, {"left-recursion"})
        left = _rules_with(after, LL1_CODES)
        if has_results:  # which depend on the order in which the parses of a rule's parts are tried
            above = nx.bfs_layers(
                after.sets.uses.reverse(copy=False), [after.skeleton.rules[name] for name in left]
            )
            spoiled += Counter(choice.rule.name for layer in above for choice in layer)
        spoiled += Counter(
            name for name in left if left[name] >= conflicts[name] > 0 and name not in recursive
        )
        failed = {knot for knot, names in done.items() if not names.isdisjoint(spoiled)}
        if not failed:
            return text if after.well_formed else analysis.grammar.span.source.text
        knots, plain = [knot for knot in knots if knot not in failed & plain], plain | failed


def _rules_with(analysis: Analysis, codes: set[str] | frozenset[str]) -> Counter[str]:
    rules = list(analysis.names.rules.values())
    starts = [rule.span.start for rule in rules]
    return Counter(
        rules[bisect_right(starts, d.span.start) - 1].name for d in analysis.diagnostics if d.code in codes
    )


def _knots(analysis: Analysis, codes: set[str]) -> list[_Knot]:
    """Left-recursive cycles, each with the rules that are called from outside last; then other conflicts."""
    sets, knots = analysis.sets, []
    for component in nx.strongly_connected_components(sets.left_corner):
        rules = sorted((c for c in component if c.shape is Shape.RULE), key=lambda rule: -rule.span.start)
        cyclic = len(component) > 1 or any(sets.left_corner.has_edge(rule, rule) for rule in rules)
        if rules and cyclic and rules[0] not in sets.predicates:
            names = {rule.rule.name for rule in rules}
            rules.sort(
                key=lambda r: (
                    r is sets.skeleton.root or any(c.rule.name not in names for c in sets.uses.pred[r])
                )
            )
            knots.append(tuple(rule.rule.name for rule in rules))
    others = _rules_with(analysis, codes).keys() - {name for knot in knots for name in knot}
    return [*sorted(knots), *((name,) for name in analysis.names.rules if name in others)]


def _attempt(workshop: Workshop, knot: _Knot, unfold: bool) -> set[str]:
    """The rules that it changed or added."""
    before = workshop.rules.copy()
    try:
        without_left_recursion(workshop, knot)
        for name in [*knot, *(name for name in workshop.rules if name not in before)]:
            workshop.rules[name] = factored(workshop, workshop.rules[name], unfold)
    except CannotError:
        workshop.rules = before
    return {name for name, rule in workshop.rules.items() if rule != before.get(name)}


def _spliced(analysis: Analysis, workshop: Workshop) -> str:
    """Comments within a rewritten rule move in front of it. A rule that the repair has used up goes."""
    text, root = analysis.grammar.span.source.text, analysis.names.root
    assert root is not None
    calls: nx.DiGraph[str] = nx.DiGraph(
        (r.name, call.name) for r in workshop.rules.values() for call in model.calls(r.alternatives)
    )
    unused = [name for name, rule in analysis.skeleton.rules.items() if rule not in analysis.sets.reachable]
    calls.add_edges_from(("", name) for name in (root.name, *unused))
    needed = nx.descendants(calls, "")
    tokens = ag_parser.SCANNER.scan(text)
    pieces, done = [], 0
    for name, rule in analysis.names.rules.items():
        if workshop.rules[name] == rule and name in needed:
            continue
        first = bisect_left(tokens.starts, rule.span.start)
        last = tokens.kinds.index('"."', first)
        gaps = (text[tokens.ends[index] : tokens.starts[index + 1]] for index in range(first, last))
        lines = [comment.rstrip() for gap in gaps for comment in re.findall(r"\$[^$\n]*\$?", gap)]
        family = [name, *(added for added, origin in workshop.origins.items() if origin == name)]
        lines += [rule_text(workshop.rules[each]) for each in family if each in needed]
        pieces += [text[done : rule.span.start], "\n".join(lines)]
        done = tokens.ends[last]
        ends_line = text[done : done + 1] in "\n"
        pieces += ["\n"] * (bool(lines) and lines[-1][0] == "$" and not ends_line)
        done += not lines and ends_line and text[rule.span.start - 1] == "\n"
    return "".join(pieces) + text[done:]
