"""A top-down parser that logs each step. A `Picker` makes its decisions.

Its calls are generators that `unwind` keeps on a list, so depth costs no stack. A call gives the values of
the variables after it, or None if it fails; the stack of the log then stays as it was at the failure.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.operators import Operator
from affixkit.analysis.syntax.skeleton import Choice, Item, Production, Shape
from affixkit.earley.evaluator import Evaluator, Semantics
from affixkit.runtime.general.derivations import OPEN, REOPEN, Derivation
from affixkit.runtime.general.expressions import Values
from affixkit.runtime.run import Rejection, Run
from affixkit.runtime.tokens import END
from affixkit.support.stack import Recursion, TooDeepError, unwind
from affixkit.tools.views.trace.picks import Picker
from affixkit.tools.views.trace.steps import Log, is_inline

_Picked = tuple[Production, Values] | None


class _StuckError(Exception):
    """No other alternative may be tried."""


class Machine:
    """With `stop`, it follows the syntax alone, up to the terminal with that index."""

    def __init__(self, analysis: Analysis, run: Run, picker: Picker, log: Log, stop: int | None) -> None:
        self._analysis, self._picker, self._log, self._stop = analysis, picker, log, stop
        self._evaluator, self._tokens = Evaluator(Semantics(analysis), run), run.tokens
        self._events: list[Any] = run.output  # as those of the general parser
        self._barred: dict[tuple[Choice, int], int] = {}  # where a 'nonassoc' level may not come
        self.rejection: Rejection | None = None  # in the grammar's own words

    @property
    def at(self) -> int:
        return self._evaluator.at

    def derivation(self, root: Choice, inherited: Values) -> Derivation | None:
        """None if the text is rejected."""
        try:
            self._halt_at_stop()
            values = unwind(self._rule(root, inherited, None))
        except (_StuckError, TooDeepError):
            return None
        if values is None or self._tokens.kinds[self.at] != END:
            return None
        return Derivation(0, tuple(values[name] for name in root.gives), (None, tuple(self._events)))

    def _halt_at_stop(self) -> None:
        if self.at == self._stop:
            raise _StuckError

    # ---- Choices

    def _rule(self, rule: Choice, given: Values, operand_of: Operator | None) -> Recursion[Values | None]:
        start, climbs = self.at, rule in self._analysis.operators.climbing
        below = [f"<op {operand_of.least}+>" if operand_of else "<op>"] if climbs else []
        self._events.append(OPEN)
        picked: _Picked = yield from self._choose(rule, given, below)
        if picked is None:
            return None
        values = picked[1]
        self._close(rule, values, start)
        while climbs and (step := self._operator(rule, operand_of)):
            self._events.append(REOPEN)
            values = yield from self._operation(rule, step, given, values)
            self._close(rule, values, start)
        return values

    def _close(self, rule: Choice, values: Values, start: int) -> None:
        affixes = tuple(values.get(formal.variable.name) for formal in rule.rule.formals)
        self._events.append((rule.rule.name, affixes, start, self.at))

    def _choose(self, choice: Choice, values: Values, below: Sequence[str] = ()) -> Recursion[_Picked]:
        """Of a repetition it does one round, and leaves the loop on the stack."""
        log, start, kept = self._log, self.at, len(self._events)
        productions = self._picker.alternatives(choice, log.bit(start))
        top, symbol = len(log.stack) - 1, log.stack[-1]
        for production in productions:
            items = production.items
            if not is_inline(choice):
                log.pick(start, choice, production)
                log.stack[top:] = [*below, *log.symbols(items)]
            repeats = choice.shape in (Shape.LOOP, Shape.PLUS)
            reached = yield self._sequence(items[:1] if repeats else items, values)
            if reached is not None:
                return production, reached
            if self.at != start or production is productions[-1]:
                break
            log.give_way(start, choice, production)
            log.stack[top:] = [symbol]
            del self._events[kept:]
        return None

    def _rounds(self, choice: Choice, values: Values) -> Recursion[list[Any] | None]:
        """The lists that an option or repetition collects."""
        rounds, deciding = [], choice
        while picked := (yield from self._choose(deciding, values)):
            production, reached = picked
            if production.items:
                rounds.append([reached.get(name[:-1]) for name in choice.gives])
            if not production.items or choice.shape is Shape.OPTION:
                return [tuple(each[index] for each in rounds) for index in range(len(choice.gives))]
            deciding = choice.loop
        return None

    # ---- Operators

    def _operator(self, rule: Choice, operand_of: Operator | None) -> Production | None:
        """The one that takes the operand which has just been read."""
        step = self._picker.operator(rule, self._log.bit(self.at))
        if step and self._analysis.operators.of[step].level >= (operand_of.least if operand_of else 0):
            self._picker.settle()
            return step
        if operand_of is None:
            self._picker.settle()
        self._log.end_operand(self.at, rule, step)
        self._log.stack.pop()
        return None

    def _operation(self, rule: Choice, step: Production, given: Values, operand: Values) -> Recursion[Values]:
        if self._barred.get((rule, self._analysis.operators.of[step].level)) == self.at:
            raise _StuckError
        self._log.operator(self.at, rule, step)
        left, *rest = step.items
        self._log.stack += self._log.symbols(rest)
        values = self._receive(left, [operand.get(name) for name in rule.gives], given)
        reached: Values | None = None if values is None else (yield self._sequence(rest, values))
        if reached is None:
            raise _StuckError
        return reached

    # ---- Members

    def _sequence(self, items: Sequence[Item], values: Values) -> Recursion[Values | None]:
        for item in items:
            if not self._analysis.sets.is_reading(item):
                reached = self._carry_out(item, values)
            elif item.choice:
                results = yield from self._results(item, item.choice, values)
                reached = None if results is None else self._receive(item, results, values)
            else:
                reached = self._read(item, values)
            if reached is None:
                return None
            values = reached
        return values

    def _results(self, item: Item, choice: Choice, values: Values) -> Recursion[list[Any] | None]:
        if choice.shape is Shape.RULE:
            given = self._evaluator.entering(item, choice, values) if self._stop is None else values
            operators = self._analysis.operators
            operator = operators.right_operands.get(item) if choice in operators.climbing else None
            reached = yield from self._rule(choice, given, operator)
            if operator and operator.excludes:
                self._barred[choice, operator.excludes] = self.at
        elif choice.shape is Shape.GROUP:
            picked = yield from self._choose(choice, values)
            reached = picked[1] if picked else None
        else:
            return (yield from self._rounds(choice, values))
        return None if reached is None else [reached.get(name) for name in choice.gives]

    def _read(self, item: Item, values: Values) -> Values | None:
        assert item.reads is not None
        if self._tokens.kinds[self.at] != item.reads.kind:
            return None
        self._log.match(self.at)
        self._log.stack.pop()
        self._evaluator.at += 1
        self._halt_at_stop()
        return self._receive(item, [self._tokens.texts[self.at - 1]], values)

    def _receive(self, item: Item, results: Sequence[Any], values: Values) -> Values | None:
        if self._stop is not None:
            return values
        reached = self._evaluator.receiving(item, results, values)
        if item.refutable:
            self._log.member(self.at, item, values, reached)
        return reached

    def _carry_out(self, item: Item, values: Values) -> Values | None:
        if self._stop is not None:
            return values
        try:
            reached = self._evaluator.carry_out(item, values)
        except Rejection as rejection:
            self._log.stop(self.at, item, values)
            self.rejection = rejection
            raise _StuckError from None
        self._log.member(self.at, item, values, reached)
        return reached
