"""One parse by the general parser, from terminals to a derivation or the reason why there is none."""

from __future__ import annotations

from itertools import islice

from affixkit.analysis.check import Analysis
from affixkit.earley.ambiguity import ambiguity
from affixkit.earley.budget import Budget
from affixkit.earley.chart import ERROR, Chart, Slots
from affixkit.earley.derivations import Derivation, output_and_nodes
from affixkit.earley.evaluator import Evaluator, Semantics
from affixkit.earley.expressions import Values
from affixkit.earley.search import Search
from affixkit.runtime.results import Result, parse_error, result_of
from affixkit.runtime.run import Rejection, Run, explain, too_deep
from affixkit.runtime.scanner import END
from affixkit.runtime.trees import Input, tree_of
from affixkit.support.stack import TooDeepError


class GeneralEngine:
    def __init__(self, analysis: Analysis) -> None:
        assert analysis.skeleton.root is not None
        self.root, self.slots, self.semantics = analysis.skeleton.root, Slots(analysis), Semantics(analysis)

    def result(
        self, run: Run, input: Input, inherited: Values, tree: bool, unambiguous: bool, most_steps: int
    ) -> Result:
        input = input._replace(lists=run.lists)
        try:
            found = self._derivations(run, inherited, unambiguous, Budget(most_steps))
        except Rejection as rejection:
            raise parse_error(rejection, input) from None
        if len(found) > 1:
            raise ambiguity(*(tree_of(output_and_nodes(each, True)[1], input) for each in found))
        return result_of(run.lists.plain(found[0].results), *output_and_nodes(found[0], tree), input)

    def _derivations(self, run: Run, inherited: Values, twice: bool, budget: Budget) -> list[Derivation]:
        """One derivation, or with `twice` up to two."""
        kinds, evaluator = run.tokens.kinds, Evaluator(self.semantics, run)
        run.step = budget.spend
        chart = Chart(self.slots, self.root, kinds, budget)
        rejection = explain(run.tokens, chart.stop, (kind for kind in chart.expected if kind != ERROR))
        is_whole = chart.accepts
        if not is_whole and ERROR in chart.expected:  # the grammar has its own words for this
            chart = Chart(self.slots, self.root, [*kinds[: chart.stop], ERROR, END], budget, open_end=True)
        if not chart.accepts:
            raise rejection
        search = Search(chart, evaluator, budget, twice)
        try:
            found = list(islice(search.derivations(inherited), 2 if twice else 1))
        except TooDeepError:
            raise too_deep(evaluator.at) from None
        if found:
            return found
        if search.rejection and (is_whole or search.furthest.is_error):
            raise search.rejection
        raise rejection
