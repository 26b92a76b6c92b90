"""The hyper-rules as the search needs them: notions as strings, and each member with what it can read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from affixkit.analysis.syntax.graphs import cycles, reaching, shortest
from affixkit.vw.check import TwoLevelAnalysis
from affixkit.vw.reader import Notion
from affixkit.vw.references import Meaning

_NEVER = 10**9  # the length of what derives no sentence


class EncodedMember(NamedTuple):
    """`length` is the fewest terminals that it reads. It is `finite` if it leads to no recursion."""

    notion: str
    meaning: Meaning
    length: int
    reads: bool
    finite: bool


class EncodedRule(NamedTuple):
    left: str
    alternatives: list[list[EncodedMember]]
    variables: dict[str, str]  # with their names


class EncodedGrammar:
    def __init__(self, analysis: TwoLevelAnalysis) -> None:
        self.analysis, self.metarules = analysis, analysis.metarules
        self.terminals = analysis.grammar.terminals
        rules, of = analysis.grammar.rules, analysis.references.of
        calls: nx.DiGraph[int] = nx.DiGraph()
        calls.add_nodes_from(range(len(rules)))
        readers = set()
        for number, rule in enumerate(rules):
            for meaning in map(of, rule.members):
                calls.add_edges_from((number, callee) for callee in meaning.rules)
                if self._can_be_input(meaning):
                    readers.add(number)
        self._readers = reaching(calls, readers)
        self._endless = reaching(calls, {number for component in cycles(calls) for number in component})
        self._lengths = {head: length for head, (length, _) in shortest(self._productions()).items()}
        self.rules = [self._rule(rule.left, [each.members for each in rule.alternatives]) for rule in rules]
        self.root = self._rule(analysis.root, [[analysis.root]]).alternatives[0][0]

    def _is_output(self, notion: str) -> bool:
        return notion in self.terminals and self.terminals[notion].is_output

    def declared_spellings(self) -> set[str]:
        """Of the terminals with a `'token'` that some member can read."""
        notions: set[str] = set()
        for rule in self.analysis.grammar.rules:
            for meaning in map(self.analysis.references.of, rule.members):
                notions.update(self._listed(meaning))
        return {
            each.text for notion, each in self.terminals.items() if notion in notions and not each.is_output
        }

    def _listed(self, meaning: Meaning) -> Iterable[str]:
        """If it has too many terminals to list, any declared one may be among them."""
        return self.terminals if meaning.terminals is None else meaning.terminals

    def _can_be_input(self, meaning: Meaning) -> bool:
        return meaning.terminals is None or any(not self._is_output(each) for each in meaning.terminals)

    def _productions(self) -> Iterator[tuple[int | str, int, Sequence[int | str]]]:
        """Their heads are the numbers of the hyper-rules, and the hypernotions that are members."""
        members = {self.metarules.encoded(self.analysis.root)}
        for number, rule in enumerate(self.analysis.grammar.rules):
            for alternative in rule.alternatives:
                needs = [self.metarules.encoded(member) for member in alternative.members]
                members.update(needs)
                yield number, 0, needs
        for member in members:
            meaning = self.analysis.references.meaning(member)
            if meaning.can_be_empty or any(map(self._is_output, self._listed(meaning))):
                yield member, 0, ()
            if self._can_be_input(meaning):
                yield member, 1, ()
            for number in meaning.rules:
                yield member, 0, (number,)

    def _rule(self, left: Notion, alternatives: Sequence[Sequence[Notion]]) -> EncodedRule:
        metarules = self.metarules
        notions = (left, *(member for members in alternatives for member in members))
        variables = {variable.name: variable for notion in notions for variable in notion.variables}
        serials = {name: serial for serial, name in enumerate(variables)}
        return EncodedRule(
            metarules.encoded(left, serials),
            [[self._member(member, serials) for member in members] for members in alternatives],
            {
                metarules.variable(metarules.type_named(variable), serials[name]): name
                for name, variable in variables.items()
            },
        )

    def _member(self, notion: Notion, serials: dict[str, int]) -> EncodedMember:
        meaning = self.analysis.references.of(notion)
        return EncodedMember(
            self.metarules.encoded(notion, serials),
            meaning,
            length=self._lengths.get(self.metarules.encoded(notion), _NEVER),
            reads=self._can_be_input(meaning) or not self._readers.isdisjoint(meaning.rules),
            finite=self._endless.isdisjoint(meaning.rules),
        )
