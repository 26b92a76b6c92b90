"""`Grammar` and `Parser` for a `.vw` text. Sets and graphs are those of its context-free skeleton."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any, Literal

import networkx as nx

from affixkit import model
from affixkit.analysis.check import LL1_CODES, Analysis
from affixkit.api import Grammar, GrammarError
from affixkit.notation.formats import analyse
from affixkit.notation.printing import tidy
from affixkit.parsing.parser import Parser
from affixkit.runtime.depth import Room
from affixkit.runtime.results import Input, ParseError, Result, Token, Tree
from affixkit.runtime.run import MAX_DEPTH, MOST_STEPS
from affixkit.support.diagnostics import AffixkitError, Diagnostic, SearchLimitError, UsageError
from affixkit.support.source import Source, Span
from affixkit.tools.repair import repair
from affixkit.vw.check import TwoLevelAnalysis, boundness
from affixkit.vw.conversion import Conversion
from affixkit.vw.derivation import Derivation
from affixkit.vw.search import Search, Tables
from affixkit.vw.unifier import OutOfStepsError

_TRIAL_LENGTH, _TRIAL_STEPS = 7, 150_000  # up to which a conversion is compared with its original


class TwoLevelGrammar(Grammar):
    def _read(self, source: Source, format: str, root: str | None) -> None:
        with Room(100_000):
            self._levels = TwoLevelAnalysis(source, root)
        self._analysis = self._levels.skeleton
        self._diagnostics, self._well_formed = self._levels.diagnostics, self._levels.well_formed

    def __str__(self) -> str:
        return self._levels.grammar.source.text

    def _verdict(self) -> str:
        return "well-formed" if self.well_formed else "not well-formed"

    def domain_graph(self) -> nx.DiGraph[str]:
        metarules = self._levels.metarules
        graph: Any = metarules.graph.subgraph(metarules.forms)
        named: nx.DiGraph[str] = nx.relabel_nodes(graph, metarules.names.__getitem__)
        return named

    def html(self) -> str:
        from affixkit.tools.views import report

        grammar, entries = self._levels.grammar, report.entries(self._analysis)
        shown = [entry for entry in entries if entry.alternatives]
        for index, rule in enumerate(grammar.rules):
            sets = shown[index].sets
            shown[index] = shown[index]._replace(
                text=str(rule), sets=sets and sets._replace(type=boundness(rule))
            )
        shown += [
            report.Entry(name, span, f"{name} :: {'; '.join(map(str, forms))}.")
            for name, (span, forms) in grammar.metarules.items()
        ]
        return report.page(grammar.source.name, self._verdict(), shown, self.diagnostics)

    def parser(self, primitives: object = None, *, tree: bool = False, general: bool = False) -> Parser:
        self._usable()
        return _Parser(Tables(self._levels), tree)

    def sentences(
        self,
        max_length: int,
        *,
        primitives: object = None,
        affixes: Mapping[str, Any] | None = None,
        max_steps: int = MOST_STEPS,
    ) -> Iterator[str]:
        """Each length gets its share of the steps, so that an infinite production path starves no other."""
        self._usable()
        tables, unfinished = Tables(self._levels), []
        for length in range(max_length + 1):
            search, found = (
                Search(tables, max_steps // min(max_length + 1, 10), None, length),
                dict[str, None](),
            )
            try:
                with Room(MAX_DEPTH):
                    for trail in search.trails():
                        size = len(found)
                        found[" ".join(Derivation(tables, trail).tokens.texts)] = None
                        search.unifier.steps += _TRIAL_STEPS // 10 * (len(found) - size)
            except OutOfStepsError:
                unfinished.append(length)
            yield from found
        if unfinished:
            raise SearchLimitError(
                f"undecided: some production of {unfinished[0]} terminals or more did not end, "
                "so there may be other sentences; raise --max-steps to go on longer"
            )

    def random_sentences(
        self,
        *,
        seed: int | None = None,
        size: int = 60,
        primitives: object = None,
        affixes: Mapping[str, Any] | None = None,
    ) -> Iterator[str]:
        self._usable()
        tables, chance, failures = Tables(self._levels), random.Random(seed), 0
        while failures < 300:
            failures += 1
            search = Search(
                tables, _TRIAL_STEPS // 5, None, chance.randint(0, chance.randint(0, size)), chance.shuffle
            )
            try:
                with Room(MAX_DEPTH):
                    found = [
                        " ".join(Derivation(tables, trail).tokens.texts)
                        for trail in islice(search.trails(), 1)
                    ]
            except OutOfStepsError:
                continue
            failures *= not found
            yield from found
        raise SearchLimitError(f"undecided: {failures} attempts gave no sentence")

    def _words(self, primitives: object, affixes: Mapping[str, Any] | None) -> Any:
        raise UsageError("this needs an affix grammar; make one with `convert`")

    def convert(self) -> str:
        """Guards can make the result LL(1); without them it gets the general parser, which can back up."""
        self._usable()
        for guards, factored in ((True, False), (True, True), (False, False)):
            with suppress(GrammarError):
                return self._converted(guards, factored)
        return self._converted(guards=False, factored=True)

    def _converted(self, guards: bool, factored: bool) -> str:
        """An affix grammar may settle on the first of several solutions, so it is tried on our sentences."""
        try:
            with Room(100_000):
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
        text = repair(analyse(Source(tidy(converted))), guarded=True) if factored else tidy(converted)
        theirs = Grammar(text).parser()
        with suppress(SearchLimitError):
            for sentence in islice(self.sentences(_TRIAL_LENGTH, max_steps=_TRIAL_STEPS), 300):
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
        return text

    def fix(self) -> str:
        return Grammar(self.convert()).fix()

    def generate(
        self, language: Literal["python", "aleph"], *, tree: bool = False, primitives: str | None = None
    ) -> str:
        converted = Grammar(Source(self.fix(), f"{self._levels.grammar.source.name} as .ag"))
        return converted.generate(language, tree=tree, primitives=primitives)


def _obstacle(message: str, span: Span) -> Diagnostic:
    return Diagnostic("error", "not-translatable", message, span)


class _Parser(Parser):
    def __init__(self, tables: Tables, tree: bool) -> None:
        self._tables, self._tree = tables, tree

    def scan(self, text: str | Source) -> list[Token]:
        raise UsageError("a van Wijngaarden grammar has no scanner: its terminals are found as it parses")

    def parse(
        self,
        text: str | Source | Iterable[Token],
        *,
        affixes: Mapping[str, Any] | None = None,
        unambiguous: bool = False,
        max_steps: int = MOST_STEPS,
    ) -> Result:
        if affixes or unambiguous or not isinstance(text, str | Source):
            raise UsageError(
                "a van Wijngaarden grammar parses a plain text: it has no affixes, and no test of ambiguity"
            )
        source = text if isinstance(text, Source) else Source(text)
        search = Search(self._tables, max_steps, source.text)
        try:
            with Room(MAX_DEPTH):
                derivations = [
                    Derivation(self._tables, trail, self._tree) for trail in islice(search.trails(), 1)
                ]
        except OutOfStepsError:
            raise SearchLimitError(
                f"undecided: the search gave up after {max_steps:,} steps; raise --max-steps"
            ) from None
        if not derivations:
            start = min(len(source.text) - len(source.text[search.furthest :].lstrip()), search.end)
            message = (
                "no derivation gets past this point" if start < search.end else "the text has no derivation"
            )
            raise ParseError(
                [Diagnostic("error", "syntax", message, Span(source, start, min(start + 1, search.end)))]
            )
        found = derivations[0]
        tree = (
            Tree(found.nodes[0], Input(found.tokens.close(), source)) if self._tree and found.nodes else None
        )
        return Result((), "".join(found.output), tree)
