"""The rows of a trace, with the stack that they show and the words for each action."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.syntax.skeleton import Choice, Item, Production, Shape
from affixkit.runtime.general.expressions import Values
from affixkit.runtime.tokens import Tokens
from affixkit.runtime.values import text_of
from affixkit.support.diagnostics import cut_short
from affixkit.tools.views.notation import Notation
from affixkit.tools.views.table import operator_text

_STACK_WIDTH = 44  # characters of its top that a row shows
_LONGEST_SYMBOL = 32
_LONGEST_VALUE = 20
_LONGEST_LINE = 80


class Action(StrEnum):
    PICK = "pick"
    MATCH = "match"
    TEST = "test"
    DO = "do"
    GIVE_WAY = "give way"
    OPERATOR = "operator"
    END_OPERAND = "end operand"
    ACCEPT = "accept"
    ERROR = "error"


class Step(NamedTuple):
    stack: tuple[str, ...]  # its top symbols, the topmost first
    depth: int  # of the whole stack, with the end at its bottom
    at: int  # the index of the next terminal
    action: Action
    text: str
    settled: bool = True  # by the next terminal alone
    holds: bool | None = None  # of a test


class Log:
    """The `stack` has its top last. Only what reads is on it."""

    def __init__(self, notation: Notation, tokens: Tokens) -> None:
        self._notation, self._analysis, self._tokens = notation, notation.analysis, tokens
        self._bits = {terminal.kind: terminal.bit for terminal in self._analysis.names.terminals}
        self._symbol, self._line = cache(self._symbol_of), cache(self._line_of)
        self._allowed = cache(self._allowed_in)
        self.stack = [notation.end]
        self.steps: list[Step] = []

    def bit(self, at: int) -> int:
        """A stray character gets one that no terminal has."""
        return self._bits.get(self._tokens.kinds[at], 1 << len(self._analysis.names.terminals))

    # ---- The stack

    def symbols(self, items: Iterable[Item]) -> list[str]:
        """In the order of the stack. A group without a choice to make stands there as its members."""
        symbols, pending = [], list(items)
        while pending:
            item = pending.pop()
            if not self._analysis.sets.is_reading(item):
                continue
            if item.choice and is_inline(item.choice):
                pending += item.choice.items
            else:
                symbols.append(self._symbol(item))
        return symbols

    def _symbol_of(self, item: Item) -> str:
        return cut_short(self._notation.symbol(item), _LONGEST_SYMBOL)

    def _top(self) -> Iterator[str]:
        width = 0
        for symbol in reversed(self.stack):
            if width and width + len(symbol) > _STACK_WIDTH:
                return
            width += len(symbol) + len(self._notation.separator)
            yield symbol

    # ---- Rows

    def add(
        self, at: int, action: Action, text: str, settled: bool = True, holds: bool | None = None
    ) -> None:
        self.steps.append(Step(tuple(self._top()), len(self.stack), at, action, text, settled, holds))

    def pick(self, at: int, choice: Choice, production: Production) -> None:
        allowed = [each for each, bits in self._allowed(choice, False).items() if bits & self.bit(at)]
        remarks = [operator_text(self._analysis, production)]
        if production not in allowed and choice not in self._analysis.sets.predicates:
            remarks.append(f"by default: the table has nothing for {self._next(at)}")
        if len(allowed) > 1:
            remarks.append(f"not settled: {self._next(at)} allows {len(allowed)} alternatives")
        self.add(at, Action.PICK, _remarked(self._line(choice, production), remarks), len(allowed) < 2)

    def give_way(self, at: int, choice: Choice, production: Production) -> None:
        text = f"give way: {self._line(choice, production)} has failed before reading"
        self.add(at, Action.GIVE_WAY, text)

    def match(self, at: int) -> None:
        self.add(at, Action.MATCH, f"match {self._next(at)}")

    def member(self, at: int, item: Item, before: Values, after: Values | None) -> None:
        """One that reads nothing, or the results of one that has read. `after` is None if it has failed."""
        shown = _variables(item, before if after is None else after)
        member = cut_short(self._notation.member(item.origin), _LONGEST_LINE)
        if after is None or self._analysis.traits.is_test(item):
            text = f"test {member}: {'fails' if after is None else 'holds'}"
            self.add(at, Action.TEST, _remarked(text, [shown]), holds=after is not None)
        else:
            self.add(at, Action.DO, _remarked(f"do {member}", [shown]))

    def stop(self, at: int, item: Item, values: Values) -> None:
        """A member that has rejected the text."""
        member = cut_short(self._notation.member(item.origin), _LONGEST_LINE)
        self.add(at, Action.DO, _remarked(f"do {member}", [_variables(item, values)]))

    def operator(self, at: int, rule: Choice, production: Production) -> None:
        doubt = self._doubt(at, rule)
        text = _remarked(self._line(rule, production), [operator_text(self._analysis, production), doubt])
        self.add(at, Action.OPERATOR, f"operator {text}", doubt is None)

    def end_operand(self, at: int, rule: Choice, loose: Production | None) -> None:
        """`loose` is the next operator, if its level is too low for this operand."""
        text = f"end {self._notation.choice(rule)}"
        if loose:
            level = self._analysis.operators.of[loose].level
            self.add(at, Action.END_OPERAND, f"{text}: {self._next(at)} has only level {level}")
        else:
            doubt = self._doubt(at, rule)
            self.add(at, Action.END_OPERAND, _remarked(text, [doubt]), doubt is None)

    # ---- Words

    def _next(self, at: int) -> str:
        return self._notation.kind(self._tokens.kinds[at])

    def _line_of(self, choice: Choice, production: Production) -> str:
        return cut_short(self._notation.production(choice, production), _LONGEST_LINE)

    def _doubt(self, at: int, rule: Choice) -> str | None:
        ways = [bits for bits in self._allowed(rule, True).values() if bits & self.bit(at)]
        return f"not settled: {self._next(at)} allows {len(ways)} ways on" if len(ways) > 1 else None

    def _allowed_in(self, choice: Choice, after_operand: bool) -> dict[Production | None, int]:
        """A row of the LL(1) table. After an operand, None is for the end of the rule."""
        analysis, lookahead = self._analysis, self._analysis.lookahead
        climbs = choice in analysis.operators.climbing
        steps = [each for each in choice.productions if climbs and analysis.operators.is_step(each)]
        row: dict[Production | None, int] = {}
        if after_operand:
            row |= {step: lookahead.opening(step.items[1:]).reads for step in steps}
            row[None] = reduce(or_, analysis.followers(choice).values(), 0)
        else:
            row |= {each: lookahead.allowed(choice, each) for each in choice.productions if each not in steps}
        return row


def is_inline(choice: Choice) -> bool:
    return choice.shape is Shape.GROUP and len(choice.productions) == 1


def quoted(text: str) -> str:
    return json.dumps(cut_short(text, _LONGEST_VALUE), ensure_ascii=False)


def _variables(item: Item, values: Values) -> str:
    names = dict.fromkeys(map(str, model.variables([item.origin])))
    return ", ".join(f"{name} is {_value(values[name])}" for name in names if name in values)


def _value(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    return text_of(value, _LONGEST_VALUE).replace("\n", "\\n") or "EMPTY"


def _remarked(text: str, remarks: Iterable[str | None]) -> str:
    remark = "; ".join(filter(None, remarks))
    return f"{text}  ({remark})" if remark else text
