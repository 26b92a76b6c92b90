"""What `Grammar` does with a `.vw` text. Sets and graphs are those of its context-free skeleton."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any, NoReturn

import networkx as nx

from affixkit import model
from affixkit.analysis.check import LL1_CODES, Analysis
from affixkit.loaded import AffixGrammar, GrammarError, LoadedGrammar
from affixkit.notation.formats import analyse
from affixkit.notation.printing import tidy
from affixkit.parsing.parser import Parser
from affixkit.runtime.results import ParseError
from affixkit.runtime.trees import TreeKind
from affixkit.support.diagnostics import AffixkitError, Diagnostic, SearchLimitError, UsageError
from affixkit.support.source import Source, Span
from affixkit.tools.repair import repair
from affixkit.vw.check import TwoLevelAnalysis, boundness
from affixkit.vw.conversion import Conversion
from affixkit.vw.encoded import EncodedGrammar
from affixkit.vw.parser import TwoLevelParser
from affixkit.vw.sentences import all_sentences, random_sentences

# How far a conversion is compared with its original.
_TRIAL_LENGTH, _TRIAL_STEPS, _TRIAL_SENTENCES = 7, 150_000, 300


class TwoLevelGrammar(LoadedGrammar):
    def __init__(self, source: Source, root: str | None) -> None:
        self._levels = TwoLevelAnalysis(source, root)
        super().__init__(self._levels.skeleton, self._levels.diagnostics, self._levels.well_formed)

    def text(self) -> str:
        return self._levels.grammar.source.text

    def verdict(self) -> str:
        return "well-formed" if self.well_formed else "not well-formed"

    def domain_graph(self) -> nx.DiGraph[str]:
        metarules = self._levels.metarules
        graph: Any = metarules.graph.subgraph(metarules.forms)
        named: nx.DiGraph[str] = nx.relabel_nodes(graph, metarules.names.__getitem__)
        return named

    def html(self, diagnostics: list[Diagnostic], verdict: str) -> str:
        from affixkit.tools.views import report

        grammar = self._levels.grammar
        shown = [entry for entry in report.entries(self.analysis) if entry.alternatives]
        for index, rule in enumerate(grammar.rules):
            sets = shown[index].sets
            shown[index] = shown[index]._replace(
                text=str(rule), sets=sets and sets._replace(type=boundness(rule))
            )
        shown += [
            report.ReportEntry(name, metarule.span, f"{name} :: {'; '.join(map(str, metarule.forms))}.")
            for name, metarule in grammar.metarules.items()
        ]
        return report.page(grammar.source.name, verdict, shown, diagnostics)

    # ---- Parsing and sentences

    def _encoded(self) -> EncodedGrammar:
        self.usable()
        return EncodedGrammar(self._levels)

    def parser(self, primitives: object, tree: TreeKind, general: bool) -> Parser:
        return TwoLevelParser(self._encoded(), tree)

    def words(self, primitives: object, affixes: Mapping[str, Any]) -> NoReturn:
        raise UsageError("this needs an affix grammar; make one with `convert`")

    def sentences(
        self, max_length: int, max_steps: int, primitives: object, affixes: Mapping[str, Any]
    ) -> Iterator[str]:
        yield from all_sentences(self._encoded(), max_length, max_steps)

    def random_sentences(
        self, seed: int | None, size: int, primitives: object, affixes: Mapping[str, Any]
    ) -> Iterator[str]:
        yield from random_sentences(self._encoded(), seed, size)

    # ---- As an affix grammar

    def convert(self) -> str:
        """Guards can make the result LL(1); without them it gets the general parser, which can back up."""
        self.usable()
        for guards, factored in ((True, False), (True, True), (False, False)):
            with suppress(GrammarError):
                return self._converted(guards, factored)
        return self._converted(guards=False, factored=True)

    def _converted(self, guards: bool, factored: bool) -> str:
        try:
            converted = Conversion(self._levels, guards).grammar
        except AffixkitError as error:
            raise GrammarError(error.diagnostics) from None
        faults = [
            d for d in Analysis(converted).diagnostics if d.severity == "error" and d.code not in LL1_CODES
        ]
        if faults:
            raise GrammarError(
                _obstacle(f"as an affix grammar, {fault.message}", fault.span) for fault in faults
            )
        text = tidy(converted)
        if factored:
            text = repair(analyse(Source(text)), guarded=True)
        self._try_out(text, converted)
        return text

    def _try_out(self, text: str, converted: model.Grammar) -> None:
        """An affix grammar may settle on the first of several solutions, so it is tried on our sentences."""
        theirs = AffixGrammar(Source(text, "<grammar>")).parser(None, tree=False, general=False)
        sentences = all_sentences(self._encoded(), _TRIAL_LENGTH, _TRIAL_STEPS)
        with suppress(SearchLimitError):
            for sentence in islice(sentences, _TRIAL_SENTENCES):
                try:
                    theirs.parse(sentence)
                except ParseError as error:
                    rules = [d for d in converted.declarations if isinstance(d, model.Rule)]
                    span = next((rule for rule in rules if rule.name == error.rule), rules[0]).span
                    message = (
                        "this has several solutions, and an affix grammar that "
                        f"takes the first rejects `{sentence}`"
                    )
                    raise GrammarError([_obstacle(message, span)]) from None

    def fix(self, always_factor: bool = False) -> str:
        converted = AffixGrammar(Source(self.convert(), "<grammar>"))
        return repair(converted.usable(), always_factor=always_factor)

    def generate(self, language: str, tree: TreeKind, primitives: str | None) -> str:
        converted = AffixGrammar(Source(self.fix(), f"{self._levels.grammar.source.name} as .ag"))
        return converted.generate(language, tree, primitives)


def _obstacle(message: str, span: Span) -> Diagnostic:
    return Diagnostic("error", "not-translatable", message, span)
