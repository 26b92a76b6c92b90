"""The tables of the general parser, which `runtime/general/automata.py` unpacks and describes.

They are lists of rows, which hold only dicts, lists, tuples, strings and numbers. A slot's row is its arcs:

    a: "x", b.      [{"kind": '"x"', "to": 2, ...}]      []      [{"inner": 1, "to": 1, ...}]

An operator rule that does not climb has an automaton for each of its variants that can be reached.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.operators import Operator, Variant
from affixkit.analysis.syntax.skeleton import Choice, Item, Production, Shape
from affixkit.earley.members import MemberRows, Row, without_defaults
from affixkit.runtime.general.automata import ERROR_KIND, GeneralTables

_PRIMARY = Operator(None, None, 0, 0, None)


def tables_of(analysis: Analysis) -> GeneralTables:
    """For a well-formed grammar."""
    return Tables(analysis).rows()


class _Hub(NamedTuple):
    """A slot of a rule that climbs, between two alternatives."""

    wants_operand: bool
    barred: frozenset[int]


class Tables:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._sets, self._levels = analysis, analysis.sets, analysis.operators
        self._members = MemberRows(analysis)
        self._choices: dict[tuple[Choice, Variant], int] = {}
        self._pending: list[tuple[Choice, Variant]] = []
        self._slots: list[list[Row]] = []
        self._operators: list[Row] = []
        self._terminal_sets: dict[int, int] = {}

    def rows(self) -> GeneralTables:
        assert self._analysis.skeleton.root is not None
        self._choice(self._analysis.skeleton.root, Variant())
        choices = [self._automaton(choice, variant) for choice, variant in self._pending]
        end, _, *others = (terminal.kind for terminal in self._analysis.names.terminals)
        return {
            "kinds": [end, ERROR_KIND, *others],
            "sets": [f"{terminals:x}" for terminals in self._terminal_sets],
            "members": self._members.rows,
            "operators": self._operators,
            "choices": choices,
            "slots": self._slots,
        }

    def _choice(self, choice: Choice, variant: Variant) -> int:
        if (choice, variant) not in self._choices:
            self._choices[choice, variant] = len(self._pending)
            self._pending.append((choice, variant))
        return self._choices[choice, variant]

    def _slot(self) -> int:
        self._slots.append([])
        return len(self._slots) - 1

    def _set(self, terminals: int) -> int:
        return self._terminal_sets.setdefault(terminals, len(self._terminal_sets))

    # ---- Choices

    def _automaton(self, choice: Choice, variant: Variant) -> Row:
        start, final = self._slot(), self._slot()
        row = without_defaults(shape="group", start=start, final=final, gives=choice.gives)
        if choice.shape is Shape.RULE:
            formals = [formal.variable.name for formal in choice.rule.formals]
            row |= without_defaults(shape="rule", name=choice.rule.name, formals=formals)
        if choice in self._levels.climbing:
            self._flat_sequence(choice, start, final)
            return row | {"shape": "climbing"}
        if choice.shape in (Shape.RULE, Shape.GROUP):
            self._alternatives(choice, variant, start, final)
            return row
        self._rounds(choice, start, final)
        positions = [choice.body.gives.index(name[:-1]) for name in choice.gives]
        return row | without_defaults(shape="collect", positions=positions)

    def _alternatives(self, choice: Choice, variant: Variant, start: int, final: int) -> None:
        for production in choice.productions:
            operator = self._levels.of.get(production, _PRIMARY)
            if operator.fits(variant):
                whole = range(len(production.items))
                arcs = self._arcs(choice, production, whole, final, operator.operands(variant))
                self._slots[start].append(arcs[0])

    def _rounds(self, choice: Choice, start: int, final: int) -> None:
        """An option or repetition. Each round starts with the values that the whole does."""
        body, follow = choice.productions[0].items[:1], self._allowed(choice, [])
        first, can_be_empty = self._sets.first_of(body)
        one_round: Row = {
            "inner": self._choice(choice.body, Variant()),
            "allowed": self._allowed(choice, body),
        }
        one_round |= without_defaults(collects=bool(choice.gives))
        leaving: Row = {"to": final, "allowed": follow, "onward": follow}
        deciding = self._slot() if choice.shape is Shape.PLUS else start
        if choice.shape is Shape.OPTION:
            one_round |= {"to": final, "onward": follow}
        else:
            one_round |= {"to": deciding, "onward": self._set(first | self._sets.follow[choice])}
        self._slots[deciding] = [leaving, one_round] if choice.lazy else [one_round, leaving]
        if choice.shape is Shape.PLUS:
            self._slots[start] = [one_round]
            if can_be_empty:  # a round that reads nothing must be the only one
                leaving["if_empty"] = True

    def _flat_sequence(self, rule: Choice, start: int, final: int) -> None:
        """Any operator is preferred to the end of the rule."""
        operators = {each: self._levels.of.get(each, _PRIMARY) for each in rule.productions}
        numbers = {each: self._operator(rule, each, operators[each]) for each in rule.productions}
        hubs = [_Hub(True, frozenset())]
        slots = {hubs[0]: start}
        first_arcs: dict[tuple[Production, _Hub], Row] = {}  # of the way through an alternative to a hub
        for hub in hubs:
            for production, operator in operators.items():
                if (operator.left is None) != hub.wants_operand or not operator.may_follow(hub.barred):
                    continue
                target = _Hub(operator.right is not None, operator.barred_after(hub.barred))
                if target not in slots:
                    slots[target] = self._slot()
                    hubs.append(target)
                if (production, target) not in first_arcs:
                    arcs = self._arcs(rule, production, _between(production, operator), slots[target], {})
                    arcs[0]["opens"] = arcs[-1]["closes"] = numbers[production]
                    first_arcs[production, target] = arcs[0]
                self._slots[slots[hub]].append(first_arcs[production, target])
            if not hub.wants_operand:
                follow = self._allowed(rule, [])
                self._slots[slots[hub]].append({"to": final, "allowed": follow, "onward": follow})

    def _operator(self, rule: Choice, production: Production, operator: Operator) -> int:
        row: Row = {}
        if operator.left is not None:
            left = self._members.number(production.items[operator.left], rule.rule)
            row |= {"left": left, "level": operator.level}
        if operator.right is not None:
            right, *trailing = self._members.numbers(production.items[operator.right :], rule.rule)
            row |= without_defaults(right=right, least=operator.least, trailing=trailing)
        self._operators.append(row)
        return len(self._operators) - 1

    # ---- Alternatives

    def _arcs(
        self, choice: Choice, production: Production, part: range, end: int, operands: Mapping[int, Variant]
    ) -> list[Row]:
        """The way through a part of the items to the slot `end`. The first arc is in no slot yet."""
        items = production.items
        if part.stop < len(items):  # what comes after a right operand plays no part in reading it
            items = items[: part.stop + 1]
        arcs: list[Row] = []
        begun = part.start  # where the members begin that no arc has yet
        for index in part:
            if self._sets.is_reading(items[index]) or self._stops(items[index]):
                arc = self._arc(choice.rule, items[begun : index + 1], operands.get(index, Variant()))
                arc["allowed"] = self._allowed(choice, items[begun:])
                arcs.append(arc)
                begun = index + 1
        onward = self._allowed(choice, items[begun:])
        if not arcs:
            arcs.append({"allowed": onward})
        after = self._members.numbers(items[begun : part.stop], choice.rule)
        arcs[-1] |= without_defaults(after=after, to=end, onward=onward)
        for arc, following in pairwise(arcs):
            arc |= {"to": self._slot(), "onward": following["allowed"]}
            self._slots[arc["to"]].append(following)
        if part.start == 0 and arcs[0].get("kind") == ERROR_KIND:
            arcs[0]["stops"] = True
        return arcs

    def _arc(self, rule: model.Rule, items: list[Item], variant: Variant) -> Row:
        """For an item that reads or stops, with the members before it."""
        *silent, last = items
        if self._stops(last):
            return {"kind": ERROR_KIND, "before": self._members.numbers(items, rule)}
        arc = without_defaults(before=self._members.numbers(silent, rule))
        if last.reads:
            arc["kind"] = last.reads.kind
        elif last.choice:
            arc["inner"] = self._choice(last.choice, variant)
        if last.choice or last.outputs:
            arc["member"] = self._members.number(last, rule)
        return arc

    def _stops(self, item: Item) -> bool:
        """`error`, and a predicate that cannot end without one, read a terminal that no text has."""
        return not self._sets.is_reading(item) and not self._sets.can_be_empty(item)

    def _allowed(self, choice: Choice, rest: list[Item]) -> int:
        """What can be next before the rest of a production."""
        first, empty = self._sets.first_of(rest)
        return self._set(first | self._sets.follow[choice] if empty else first)


def _between(production: Production, operator: Operator) -> range:
    """The items between its operands."""
    start = 0 if operator.left is None else operator.left + 1
    return range(start, len(production.items) if operator.right is None else operator.right)
