"""The levels of operators, and the alternatives that they act on.

    'left' "+".  'left' "*".  'right' sign.
    e: e, "+", e; e, "*", e; 'level' sign, "-", e; "x".

The levels are 1, 2 and 3. The right operand of "+" takes operators of level 2 and up, and that of "-" those
of level 3. This is precedence climbing (Richards and Whitby-Strevens, 1979). There are two ways to say it as
a context-free grammar:

- A rule that `climbs` reads `prefix* primary (postfix | infix prefix* primary)*`, and is grouped afterwards.
  Only 'nonassoc' narrows that: `barred_after` keeps track of the levels that may not come next.
- Any other is read from the top down, as a `Variant` for each pair of levels that can stand around it.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.syntax.characters import Piece
from affixkit.analysis.syntax.sets import Sets
from affixkit.analysis.syntax.skeleton import Choice, Item, Production, Shape
from affixkit.support.diagnostics import Findings, Label, did_you_mean
from affixkit.support.stack import recursive


class Level(NamedTuple):
    number: int  # from 1; a higher one binds tighter
    declaration: model.Level


class Variant(NamedTuple):
    """An operand whose own operators have a level of at `least`, in front of one of level `following`."""

    least: int = 0
    following: int = 0


class Operator(NamedTuple):
    """An alternative with a level. `left` and `right` are the indices of the items that are its operands."""

    left: int | None
    right: int | None
    level: int  # at which it takes its left operand
    least: int  # the lowest level that its right operand takes
    excludes: int | None  # the 'nonassoc' level that may not follow its right operand

    def may_follow(self, barred: frozenset[int]) -> bool:
        return self.left is None or self.level not in barred

    def barred_after(self, barred: frozenset[int]) -> frozenset[int]:
        """A level is free again once a looser operator has ended its operand, or would take it instead."""
        if self.left is not None:
            barred = frozenset(level for level in barred if level < self.level)
        if self.right is not None:
            barred = frozenset(level for level in barred if level < self.least)
        return barred if self.excludes is None else barred | {self.excludes}

    def fits(self, variant: Variant) -> bool:
        if self.left is not None and self.level < variant.least:
            return False
        return self.right is None or (self.least > variant.following and self.excludes != variant.following)

    def operands(self, variant: Variant) -> dict[int, Variant]:
        """By the index of the item."""
        operands = {}
        if self.left is not None:
            operands[self.left] = Variant(variant.least, self.level)
        if self.right is not None:
            operands[self.right] = Variant(self.least, variant.following)
        return operands


class Operators:
    """The members' affixes must have been bound.

    `of` has the operators of all `rules`, which are those with an infix or postfix one. Those in `climbing`
    are left-recursive only through such operators, whose first member passes the inherited affixes on.
    """

    def __init__(self, sets: Sets, findings: Findings) -> None:
        self.sets, self.names, self.findings = sets, sets.skeleton.names, findings
        self.of: dict[Production, Operator] = {}
        self.rules: set[Choice] = set()
        self.climbing: set[Choice] = set()
        self._levels: dict[Hashable, Level] = {}
        declarations = (d for d in self.names.grammar.declarations if isinstance(d, model.Level))
        for number, declaration in enumerate(declarations, 1):
            for name in declaration.names:
                self._declare(name, Level(number, declaration))
        for rule in sets.skeleton.rules.values():
            self._check_groups(rule.rule)
            self._add(rule)
        if self.rules:
            alone = (rule for component in sets.left_recursive if len(component) == 1 for rule in component)
            self.climbing = set(filter(self._climbs, self.rules.intersection(alone)))

    @property
    def are_declared(self) -> bool:
        return bool(self._levels)

    @cached_property
    def right_operands(self) -> dict[Item, Operator]:
        return {
            production.items[operator.right]: operator
            for production, operator in self.of.items()
            if operator.right is not None
        }

    def is_step(self, production: Production) -> bool:
        """Whether it is an infix or postfix operator."""
        return production in self.of and self.of[production].left is not None

    # ---- Levels

    def _key(self, name: model.Call | model.String) -> Hashable:
        """One for all the ways to name a terminal."""
        if isinstance(name, Piece):
            name = name.whole
        if isinstance(name, model.String):
            return self.names.same_string(name.text)
        if token := self.names.tokens.get(name.name):
            spelling = token.spelling
            return self._key(spelling) if isinstance(spelling, model.String) else model.Call(name.name)
        if name.name.endswith(" symbol") and name.name not in self.names.declared:
            return self.names.same_string(name.name.removesuffix(" symbol"))
        return model.Call(name.name)

    def _declare(self, name: model.Call | model.String, level: Level) -> None:
        first = self._levels.setdefault(self._key(name), level)
        if first is not level:
            earlier = Label(first.declaration.span, "it has this level already")
            help = "name the second level with a word, and begin its alternative with 'level' and that word"
            self.findings.error("duplicate-name", f"{name} has two levels", name.span, earlier, help=help)

    def _named(self, name: model.Call | model.String) -> Level | None:
        level = self._levels.get(self._key(name))
        if level is None and None not in self.names.grammar.damaged:
            declared = (str(each) for level in self._levels.values() for each in level.declaration.names)
            help = did_you_mean(str(name), dict.fromkeys(declared)) or f"declare it, as in `'left' {name}.`"
            self.findings.error("undefined-name", f"no level is named {name}", name.span, help=help)
        return level

    def _check_groups(self, rule: model.Rule) -> None:
        for member in model.members(rule.alternatives):
            if isinstance(member, model.Group | model.Option):
                for name in (each.level for each in member.alternatives if each.level):
                    message = "only an alternative of a rule has a 'level', and not one of a group"
                    self.findings.error("syntax", message, name.span)

    @recursive
    def _last_level(self, items: list[Item]) -> Level | None:
        last = None
        for item in items:
            if item.reads and isinstance(item.origin, model.Call | model.String):
                last = self._levels.get(self._key(item.origin), last)
            elif item.choice and item.choice.shape is Shape.GROUP:
                last = self._level_of_group(item.choice) or last
            elif item.choice and item.choice.shape is not Shape.RULE:
                last = self._level_of_group(item.choice.body) or last
        return last

    def _level_of_group(self, group: Choice) -> Level | None:
        found = (self._last_level(production.items) for production in group.productions)
        levels = list({level.number: level for level in found if level}.values())
        if len(levels) > 1:
            self.findings.error(
                "mixed-levels",
                f"the terminals of {group.description} have different levels",
                group.span,
                *(Label(level.declaration.span, "one has this level") for level in levels[:2]),
                help="write an alternative for each level, or begin this one with 'level' and a name",
            )
        return levels[-1] if levels else None

    # ---- Alternatives

    def _add(self, rule: Choice) -> None:
        operators = {}
        for production, alternative in zip(rule.productions, rule.rule.alternatives, strict=True):
            level = alternative.level and self._named(alternative.level)
            right_level = alternative.right_level and self._named(alternative.right_level)
            left, right = self._operands(rule, production) if self._levels else (None, None)
            if left is None and right is None:
                continue
            if level := level or self._last_level(production.items):
                operators[production] = _operator(left, right, level, right_level or level)
        if any(operator.left is not None for operator in operators.values()):
            self.rules.add(rule)
            self.of |= operators

    def _operands(self, rule: Choice, production: Production) -> tuple[int | None, int | None]:
        items = production.items
        reading = [index for index, item in enumerate(items) if self.sets.is_reading(item)]
        if len(reading) < 2:
            return None, None
        first, last = reading[0], reading[-1]
        return first if items[first].choice is rule else None, last if items[last].choice is rule else None

    def _climbs(self, rule: Choice) -> bool:
        for production in rule.productions:
            corner = list(self.sets.corner(production.items))
            calls = [item for item in corner if item.choice is rule]
            if not calls:
                continue
            if not self.is_step(production) or calls != corner[:1] or not passes_on(calls[0], rule):
                return False
            if self.sets.first_of(production.items[1:]).empty:
                return False
        return True


def _operator(left: int | None, right: int | None, level: Level, right_level: Level) -> Operator:
    associativity = right_level.declaration.associativity
    least = right_level.number + 1 if associativity in ("left", "nonassoc") else right_level.number
    excludes = right_level.number if associativity == "nonassoc" and right is not None else None
    return Operator(left, right, level.number, least, excludes)


def passes_on(call: Item, caller: Choice) -> bool:
    """Whether the rule that is called inherits just what the caller does, in the same order."""
    inherited = (formal.variable for formal in caller.rule.formals if formal.variable.name in caller.known)
    return call.inputs == tuple(inherited)
