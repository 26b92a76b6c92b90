"""What both generators of sentences share: spellings for terminals, and the proof that a sentence parses."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.names import Terminal
from affixkit.analysis.skeleton import Item
from affixkit.earley.evaluator import Evaluator, Values
from affixkit.parsing.parser import Parser
from affixkit.parsing.planning import plan_of
from affixkit.runtime.results import ParseError
from affixkit.runtime.run import Rejection, Run
from affixkit.runtime.scanner import END, Tokens
from affixkit.scanning import regular
from affixkit.scanning.samples import Choose, sample
from affixkit.support.diagnostics import UsageError, listed

Word = tuple[str, str]  # a terminal's kind and text
AT_END: Word = END, ""
NEVER = 10**9  # the length of what has no finite yield


class Words:
    def __init__(self, analysis: Analysis, primitives: object, affixes: Mapping[str, Any]) -> None:
        names = analysis.names
        if unspelled := [name for name, token in names.tokens.items() if token.spelling is None]:
            raise UsageError(f"sentences need a spelling for {listed(unspelled, 'and')}")
        assert analysis.skeleton.root is not None
        self.analysis, self.root = analysis, analysis.skeleton.root
        self.parser = Parser(plan_of(analysis, False, False), lambda: analysis, primitives)
        self.inherited, self.scanner = self.parser._inherited(affixes), self.parser._scanner
        self.evaluator = Evaluator(analysis, Run(Tokens(), self.parser._primitives))
        self.peeking = self.evaluator.looks_ahead()
        self.shortest = {choice: length for choice, (length, _) in analysis.sets.shortest.items()}
        items = [item for choice in analysis.sets.reachable for item in choice.items]
        self.spelled = {item.meaning for item in items if isinstance(item.meaning, Terminal) and item.outputs}
        compared = [item for item in items if item.refutable or not item.outputs or item.choice]
        self.literals = sorted({text for item in compared if not item.stops for text in _strings(item)})
        self.fixed = cache(self._fixed)

    def length(self, item: Item) -> int:
        """The fewest terminals that it reads."""
        return (
            self.shortest.get(item.choice, NEVER)
            if item.choice
            else NEVER
            if item.stops
            else bool(item.reads)
        )

    def needs_next(self, item: Item) -> bool:
        return item.peeks or (item.choice in self.peeking and item.choice in self.evaluator.predicates)

    def carry_out(self, item: Item, values: Values, following: Word | None) -> Values | None:
        tokens = self.evaluator.run.tokens = Tokens()
        tokens.add(*(following or AT_END), 0, 0)
        self.evaluator.run.output.clear()
        try:
            return self.evaluator.carry_out(item, values)
        except Rejection:
            return None

    def is_a(self, terminal: Terminal, text: str) -> bool:
        tokens = self.scanner.scan(text)
        return tokens.kinds[:-1] == [terminal.kind] and tokens.texts[0] == text

    def fresh(self, terminal: Terminal, choose: Choose) -> str | None:
        """A random spelling; None if it turns out to be another terminal, such as a keyword."""
        assert terminal.spelling is not None
        if isinstance(terminal.spelling, model.String):
            return terminal.spelling.text
        text = sample(regular.read(terminal.spelling.text), choose)
        return text if self.is_a(terminal, text) else None

    def _fixed(self, terminal: Terminal) -> list[str]:
        """One spelling; or where the text matters, two and those that the grammar compares with."""
        generator = random.Random(0)
        choosers: list[Choose] = [lambda size: 0, lambda size: int(size > 4)]
        texts = {self.fresh(terminal, choose) for choose in [*choosers, *[generator.randrange] * 60]}
        simplest = sorted(
            filter(None, texts),
            key=lambda text: (not text.isprintable(), len(text), not text.islower(), text),
        )
        if terminal not in self.spelled:
            return simplest[:1]
        return list(
            dict.fromkeys([*simplest[:2], *(text for text in self.literals if self.is_a(terminal, text))])
        )

    def followers(self, item: Item) -> list[Word]:
        """What may be next, for a member that looks."""
        terminals = [item.meaning] if isinstance(item.meaning, Terminal) else self.analysis.names.terminals
        spelled = [(each.kind, text) for each in terminals if each.spelling for text in self.fixed(each)]
        return spelled + [AT_END] * (terminals[0].kind == END)

    def sentence(self, words: tuple[Word, ...]) -> str | None:
        """The text, if the parser reads it as these terminals and accepts it."""
        for separator in (" ", "", "\n", "\t"):
            text = separator.join(text for _, text in words)
            tokens = self.scanner.scan(text)
            if tuple(zip(tokens.kinds[:-1], tokens.texts, strict=False)) == words:
                try:
                    self.parser.parse(text, affixes=self.inherited)
                except ParseError:
                    return None
                return text
        return None


def _strings(item: Item) -> Iterator[str]:
    member = item.origin.terminal if isinstance(item.origin, model.Peek) else item.origin
    actuals = (
        member.actuals
        if isinstance(member, model.Call)
        else [member.expression]
        if isinstance(member, model.Equation)
        else []
    )
    for actual in actuals:
        for part in actual.parts if isinstance(actual, model.Expression) else ():
            if isinstance(part, model.String | model.Integer):
                yield part.text if isinstance(part, model.String) else str(part.value)
