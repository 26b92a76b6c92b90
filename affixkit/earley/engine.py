"""One parse by the general parser, from terminals to a derivation or the reason why there is none."""

from __future__ import annotations

from itertools import islice

from affixkit.analysis.check import Analysis
from affixkit.earley.ambiguity import ambiguity
from affixkit.earley.chart import ERROR, Automata, Chart
from affixkit.earley.evaluator import Evaluator, Values
from affixkit.earley.search import Derivation, Search, unfold
from affixkit.runtime.results import Input, Result, Tree
from affixkit.runtime.run import MAX_DEPTH, Rejection, Run, Undisturbed, explain
from affixkit.runtime.scanner import END


class GeneralEngine:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.automata = Automata(analysis)

    def result(
        self, run: Run, input: Input, inherited: Values, tree: bool, unambiguous: bool, most_steps: int
    ) -> Result:
        found = self._derivations(run, inherited, 1 + unambiguous, most_steps)
        if len(found) > 1:
            raise ambiguity([unfold(each, True)[1] for each in found], input)
        output, node = unfold(found[0], tree)
        return Result(found[0].results, output, Tree(node, input) if node else None)

    def _derivations(self, run: Run, inherited: Values, wanted: int, most_steps: int) -> list[Derivation]:
        """One derivation, or up to two if that many are `wanted`."""
        root, evaluator = self.analysis.skeleton.root, Evaluator(self.analysis, run)
        assert root is not None
        with Undisturbed(MAX_DEPTH):
            chart = Chart(self.automata, root, run.tokens.kinds)
            rejection = explain(run.tokens, chart.stop, (kind for kind in chart.expected if kind != ERROR))
            if not chart.accepts and ERROR in chart.expected:  # the grammar has its own words for this
                chart = Chart(
                    self.automata, root, [*run.tokens.kinds[: chart.stop], ERROR, END], open_end=True
                )
            if not chart.accepts:
                raise rejection
            search = Search(chart, evaluator, wanted > 1, most_steps)
            try:
                found = list(islice(search.derivations(inherited), wanted))
            except RecursionError:
                raise Rejection("limit", "a predicate recurs for ever", evaluator.at) from None
        if not found:
            complete = chart.kinds is run.tokens.kinds
            raise search.rejection if search.rejection and (complete or search.furthest[0]) else rejection
        return found
