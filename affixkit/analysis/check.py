"""Runs every analysis on a grammar, and keeps the results together."""

from __future__ import annotations

from affixkit.analysis.affixes import Affixes
from affixkit.analysis.conflicts import Conflicts
from affixkit.analysis.domains import Domains
from affixkit.analysis.guards import Guards
from affixkit.analysis.names import Names
from affixkit.analysis.sets import Sets
from affixkit.analysis.skeleton import Skeleton
from affixkit.analysis.structure import LeftRecursion, check_rules
from affixkit.analysis.traits import Traits
from affixkit.grammar.reader import read_grammar
from affixkit.model import Grammar
from affixkit.runtime.depth import Room
from affixkit.text.diagnostics import Findings
from affixkit.text.source import Source

LL1_CODES = frozenset({"left-recursion", "first-first", "first-follow"})


class Analysis:
    def __init__(self, grammar: Grammar, findings: Findings | None = None) -> None:
        findings = Findings() if findings is None else findings
        self.grammar = grammar
        with Room(100_000):
            self.names = Names(grammar, findings)
            self.skeleton = Skeleton(self.names)
            self.sets = Sets(self.skeleton)
            self.domains = Domains(grammar, findings)
            self.affixes = Affixes(self.sets, self.domains, findings)
            self.traits = Traits(self.affixes, findings)
            check_rules(self.sets, findings)
            Conflicts(self.sets, Guards(self.sets, self.traits), LeftRecursion(self.sets, findings), findings)
        self.diagnostics = findings.in_order()
        errors = {diagnostic.code for diagnostic in self.diagnostics if diagnostic.severity == "error"}
        self.well_formed = errors <= LL1_CODES
        self.ll1 = not errors & LL1_CODES


def analyse(source: Source) -> Analysis:
    findings = Findings()
    return Analysis(read_grammar(source, findings), findings)
