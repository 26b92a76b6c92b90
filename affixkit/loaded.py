"""What stands behind a `Grammar`: an `AffixGrammar`, or the `TwoLevelGrammar` of `vw`.

The tools are imported when they are used, so that `check` starts quickly.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx

from affixkit.analysis.check import LL1_CODES, Analysis
from affixkit.notation.formats import analyse, analyse_as
from affixkit.notation.printing import tidy
from affixkit.runtime.trees import TreeKind
from affixkit.support.diagnostics import AffixkitError, Diagnostic, Findings, UsageError
from affixkit.support.source import Source

if TYPE_CHECKING:
    from affixkit.parsing.parser import Parser
    from affixkit.tools.sentences.words import Words


class GrammarError(AffixkitError):
    """The grammar has errors, or cannot do what was asked of it."""


class LoadedGrammar(ABC):
    """The abstract methods are those in which the two kinds differ; `Grammar` documents them."""

    def __init__(self, analysis: Analysis, diagnostics: list[Diagnostic], well_formed: bool) -> None:
        self.analysis, self.diagnostics, self.well_formed = analysis, diagnostics, well_formed

    def readable(self) -> Analysis:
        """Other faults are no reason not to look at a grammar."""
        if faults := [d for d in self.diagnostics if d.code in ("syntax", "limit")]:
            raise GrammarError(faults)
        if self.analysis.skeleton.root is None:
            self.usable()
        return self.analysis

    def usable(self) -> Analysis:
        if not self.well_formed:
            raise GrammarError(
                d for d in self.diagnostics if d.severity == "error" and d.code not in LL1_CODES
            )
        return self.analysis

    @abstractmethod
    def text(self) -> str: ...

    @abstractmethod
    def verdict(self) -> str: ...

    @abstractmethod
    def domain_graph(self) -> nx.DiGraph[str]: ...

    @abstractmethod
    def html(self, diagnostics: list[Diagnostic], verdict: str) -> str: ...

    @abstractmethod
    def convert(self) -> str: ...

    @abstractmethod
    def fix(self, always_factor: bool = False) -> str: ...

    def as_bnf(self, make: Callable[[], str]) -> str:
        """`make` gives `.ag` text: the grammar's own, or that of its repair."""
        from affixkit.tools import to_bnf

        obstacles = Findings()
        to_bnf.check_plain(self.usable().written, obstacles)
        if obstacles:
            raise GrammarError(obstacles)
        return to_bnf.as_bnf(self.analysis.written, analyse(Source(make())))

    @abstractmethod
    def parser(self, primitives: object, tree: TreeKind, general: bool) -> Parser: ...

    @abstractmethod
    def generate(self, language: str, tree: TreeKind, primitives: str | None) -> str: ...

    @abstractmethod
    def words(self, primitives: object, affixes: Mapping[str, Any]) -> Words: ...

    @abstractmethod
    def sentences(
        self, max_length: int, max_steps: int, primitives: object, affixes: Mapping[str, Any]
    ) -> Iterator[str]: ...

    @abstractmethod
    def random_sentences(
        self, seed: int | None, size: int, primitives: object, affixes: Mapping[str, Any]
    ) -> Iterator[str]: ...


class AffixGrammar(LoadedGrammar):
    """From `.ag` text, or imported from another format."""

    def __init__(
        self, source: Source, format: str = "ag", root: str | None = None, lexer: str | None = None
    ) -> None:
        analysis = analyse_as(format, source, root, lexer)
        super().__init__(analysis, analysis.diagnostics, analysis.well_formed)
        self._is_its_text = not analysis.imported and root is None

    def text(self) -> str:
        return tidy(self.analysis.written)

    def verdict(self) -> str:
        if not self.well_formed:
            return "not well-formed"
        return "well-formed and LL(1)" if self.analysis.ll1 else "well-formed, but not LL(1)"

    def domain_graph(self) -> nx.DiGraph[str]:
        return self.analysis.domains.graph.copy()

    def html(self, diagnostics: list[Diagnostic], verdict: str) -> str:
        from affixkit.tools.views import report

        name = self.analysis.grammar.span.source.name
        return report.page(name, verdict, report.entries(self.analysis), diagnostics)

    def convert(self) -> str:
        self.readable()
        return self.text()

    def fix(self, always_factor: bool = False) -> str:
        from affixkit.tools.repair import repair, warn_of_commitment

        analysis = self.usable()
        if not self._is_its_text:
            analysis = AffixGrammar(Source(self.convert(), "<grammar>")).usable()
        text = repair(analysis, always_factor=always_factor)
        warn_of_commitment(analysis, text)
        return text

    def parser(self, primitives: object, tree: TreeKind, general: bool) -> Parser:
        from affixkit.parsing.parser import Parser
        from affixkit.parsing.planning import plan_of

        return Parser(plan_of(self.usable(), tree, general), self.usable, primitives)

    def generate(self, language: str, tree: TreeKind, primitives: str | None) -> str:
        from affixkit.descent.targets.aleph import module as aleph
        from affixkit.parsing import standalone

        self.usable()
        if language == "python" and primitives is None:
            return standalone.generate(self.analysis, tree)
        if language != "aleph" or tree:
            raise UsageError(
                "only a python parser builds a tree, and only an aleph parser includes its primitives"
            )
        obstacles = Findings()
        text = aleph.generate(self.analysis, primitives, obstacles)
        if obstacles:
            raise GrammarError(obstacles.in_order())
        return text

    def words(self, primitives: object, affixes: Mapping[str, Any]) -> Words:
        from affixkit.tools.sentences.words import Words

        return Words(self.usable(), primitives, affixes)

    def sentences(
        self, max_length: int, max_steps: int, primitives: object, affixes: Mapping[str, Any]
    ) -> Iterator[str]:
        from affixkit.tools.sentences.exhaustive import all_sentences

        return all_sentences(self.words(primitives, affixes), max_length, max_steps)

    def random_sentences(
        self, seed: int | None, size: int, primitives: object, affixes: Mapping[str, Any]
    ) -> Iterator[str]:
        from affixkit.tools.sentences.sampling import random_sentences

        yield from random_sentences(self.words(primitives, affixes), seed, size)
