"""A van Wijngaarden grammar as an affix grammar (thesis 3.3.1.3).

From the root down and from left to right, an affix is inherited if its metanotions have values by then, and
derived if not. A handle that is used in two ways becomes two rules:

    text: row N, row N.        text: row + N, row 2 + N.        with `row + N1>` and `row 2 + >N1`
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count, islice, product
from typing import NamedTuple

from attrs import Factory, define, evolve

from affixkit import model
from affixkit.analysis.syntax.names import PREDEFINED
from affixkit.model import Direction
from affixkit.support.source import Span
from affixkit.vw.check import TwoLevelAnalysis
from affixkit.vw.handles import Handle, Handles, Parts, form_parts, obstacle
from affixkit.vw.reader import HyperAlternative, HyperRule, Notion
from affixkit.vw.references import SYMBOL

_MOST_TERMINALS = 300
_RESERVED = ("INT", "TEXT")
_ROOT = "the text"  # the name of a rule around the root, if that has affixes or several meanings


class _Use(NamedTuple):
    """A handle, with the direction of each of its places: one rule of the affix grammar."""

    handle: Handle
    directions: tuple[Direction, ...]


@define
class _Variables:
    """Those of one alternative: which have a value by now, and which are just other names for a formal."""

    known: set[str] = Factory(set)
    formals: dict[str, model.Variable] = Factory(dict)

    def unknown(self, expression: model.Expression) -> list[model.Variable]:
        return [variable for variable in expression.variables if variable.name not in self.known]

    def learn(self, expression: model.Expression) -> None:
        self.known.update(variable.name for variable in expression.variables)

    def is_new(self, expression: model.Expression, domain: str) -> bool:
        """Whether it is just a variable of the domain, without a value yet."""
        match expression.parts:
            case (model.Variable() as variable,):
                return variable.domain == domain and variable.name not in self.known
        return False

    def copy(self) -> _Variables:
        return _Variables(set(self.known), self.formals)


class Conversion:
    """With `guards`, a metanotion that picks a terminal is tested before that is read, rather than after."""

    def __init__(self, analysis: TwoLevelAnalysis, guards: bool) -> None:
        self.guards = guards
        self.analysis, self.metarules, self.handles = analysis, analysis.metarules, Handles(analysis)
        self.names: dict[_Use, str] = {}
        self._uses: list[_Use] = []  # it grows as the rules are made
        self._taken = {variable.name for variable in analysis.root.variables}  # in the rule at hand
        rules = self._root_rules()
        rules += map(self._rule, self._uses)
        domains = [
            model.Domain(
                self._domain(name),
                tuple(self._expression(form_parts(form), _Variables()) for form in metarule.forms),
                span=metarule.span,
            )
            for name, metarule in analysis.grammar.metarules.items()
        ]
        self.grammar = model.Grammar((*domains, *rules), span=Span(analysis.grammar.source, 0, 0))

    # ---- Names

    def _domain(self, name: str) -> str:
        return f"{name}_" if name in _RESERVED or name[-1].isdigit() else name

    def _variable(self, variable: model.Variable, variables: _Variables) -> model.Variable:
        name = self.metarules.names[self.metarules.type_named(variable)]
        own = model.Variable(self._domain(name) + variable.name.removeprefix(name), span=variable.span)
        return variables.formals.get(own.name, own)

    def _expression(self, parts: Parts, variables: _Variables) -> model.Expression:
        return model.Expression(
            tuple(self._variable(p, variables) if isinstance(p, model.Variable) else p for p in parts)
        )

    def _fresh(self, type: int) -> model.Variable:
        domain = self._domain(self.metarules.names[type])
        names = (f"{domain}{number}" for number in count(1))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        return model.Variable(name)

    def _name(self, use: _Use) -> str:
        if use not in self.names:
            words = " ".join(part for part in use.handle.template if isinstance(part, str))
            wish = " ".join(re.findall("[a-z]+", words)) or "notion"
            taken = {*self.names.values(), *PREDEFINED, _ROOT}
            options = (wish if number == 1 else f"{wish} {number}" for number in count(1))
            self.names[use] = next(name for name in options if name not in taken)
            self._uses.append(use)
        return self.names[use]

    # ---- Rules

    def _root_rules(self) -> list[model.Rule]:
        root, span = self.analysis.root, self.analysis.root.span
        members = self._members(HyperAlternative((root,), span), _Variables()) or []
        if len(members) == 1 and isinstance(members[0], model.Call) and not members[0].actuals:
            return []
        return [model.Rule(_ROOT, (), (model.Alternative(tuple(members), span=span),), span=span)]

    def _rule(self, use: _Use) -> model.Rule:
        rules = [self.analysis.grammar.rules[number] for number in use.handle.rules]
        notions = (notion for rule in rules for notion in (rule.left, *rule.members))
        self._taken = {self._variable(v, _Variables()).name for notion in notions for v in notion.variables}
        head = tuple(map(model.Formal, map(self._fresh, use.handle.types), use.directions))
        alternatives = [each for rule in rules for each in self._alternatives(rule, use.handle, head)]
        if not alternatives:
            raise obstacle(
                f"'{rules[0].left}' leads only to blind alleys", rules[0].left, help="delete it and its uses"
            )
        return model.Rule(self.names[use], head, tuple(alternatives), span=rules[0].left.span)

    def _alternatives(
        self, rule: HyperRule, handle: Handle, head: tuple[model.Formal, ...]
    ) -> Iterator[model.Alternative]:
        """Each matches the inherited affixes, has its members, and builds the derived affixes."""
        places = list(zip(head, self.handles.affixes(handle.template, rule.left), strict=True))
        for alternative in rule.alternatives:
            variables = _Variables()
            members: list[model.Member] = []
            for formal, parts in places:
                if formal.direction is Direction.INHERITED:
                    members += self._matching(formal.variable, parts, variables, rule.left)
            body = self._members(alternative, variables)
            if body is None:
                continue
            for formal, parts in places:
                if formal.direction is Direction.DERIVED:
                    body.append(self._building(formal.variable, parts, variables, rule.left))
            yield model.Alternative((*members, *body), span=alternative.span)

    def _matching(
        self, formal: model.Variable, parts: Parts, variables: _Variables, left: Notion
    ) -> list[model.Member]:
        pattern = self._expression(parts, variables)
        variables.known.add(formal.name)
        if variables.is_new(pattern, formal.domain):
            variables.formals[pattern.variables[0].name] = formal
            return []
        variables.learn(pattern)
        return [model.Equation(formal, pattern, span=left.span)]

    def _building(
        self, formal: model.Variable, parts: Parts, variables: _Variables, left: Notion
    ) -> model.Member:
        value = self._expression(parts, variables)
        if unknown := variables.unknown(value):
            raise obstacle(
                f"nothing gives {unknown[0]} its value in '{left}', from left to right",
                left,
                help="put the member that reads or fixes the metanotion before those that only use it",
            )
        return model.Equation(formal, value, span=left.span)

    # ---- Members

    def _members(self, alternative: HyperAlternative, variables: _Variables) -> list[model.Member] | None:
        """None for a blind alley."""
        members: list[model.Member] = []
        for notion in alternative.members:
            meaning, options = self.analysis.references.of(notion), []
            if meaning.rules:
                options.append(self._call(notion, self.handles.of_rule[meaning.rules[0]], variables.copy()))
            if meaning.can_be_terminal or meaning.can_be_empty:
                options += self._terminals(notion, variables)
            if not options:
                return None
            bodies = tuple(model.Alternative(tuple(option), span=notion.span) for option in options)
            members += options[0] if len(options) == 1 else [model.Group(bodies, span=notion.span)]
            variables.learn(self._expression(tuple(notion.variables), variables))
        return members

    def _call(self, notion: Notion, handle: Handle, variables: _Variables) -> list[model.Member]:
        """A derived affix that is more than a new variable is matched after the call."""
        affixes = [self._expression(p, variables) for p in self.handles.affixes(handle.template, notion)]
        directions = tuple(
            Direction.DERIVED if variables.unknown(affix) else Direction.INHERITED for affix in affixes
        )
        actuals, matches = [], []
        for affix, direction, type in zip(affixes, directions, handle.types, strict=True):
            actual, domain = affix, self._domain(self.metarules.names[type])
            if direction is Direction.DERIVED and not variables.is_new(affix, domain):
                result = self._fresh(type)
                matches.append(model.Equation(result, affix, span=notion.span))
                actual = model.Expression((result,))
            variables.learn(actual)
            actuals.append(evolve(actual, span=notion.span))
        return [model.Call(self._name(_Use(handle, directions)), tuple(actuals), span=notion.span), *matches]

    def _terminals(self, notion: Notion, variables: _Variables) -> Iterator[list[model.Member]]:
        """An alternative for each value of its metanotions."""
        for values in self._cases(notion):
            letters = "".join(part if isinstance(part, str) else values[part] for part in notion.parts)
            members = self._terminal(letters, notion.span)
            if members is None:
                continue
            for variable, value in values.items():
                own = self._variable(variable, variables)
                parts = self.handles.value(self.metarules.type_named(variable), value)
                equation = model.Equation(own, model.Expression(parts), span=notion.span)
                reads_first = bool(members) and isinstance(members[0], model.String)
                if own.name in variables.known and (self.guards or not reads_first):
                    members.insert(0, equation)
                else:
                    members.append(equation)
            yield members

    def _cases(self, notion: Notion) -> Iterator[dict[model.Variable, str]]:
        metarules, variables = self.metarules, list(dict.fromkeys(notion.variables))
        ranges = (metarules.values(metarules.variable(metarules.type_named(each))) for each in variables)
        cases = list(
            islice(product(*(islice(each, _MOST_TERMINALS + 1) for each in ranges)), _MOST_TERMINALS + 1)
        )
        if len(cases) > _MOST_TERMINALS:
            message = f"'{notion}' stands for too many terminals to list"
            raise obstacle(message, notion, help="read a long symbol letter by letter")
        for case in cases:
            values = [value for value in case if value is not None]
            if len(values) == len(variables):
                yield dict(zip(variables, values, strict=True))

    def _terminal(self, letters: str, span: Span) -> list[model.Member] | None:
        """What reads or writes a ground notion; None if that is neither a terminal nor empty."""
        if declared := self.analysis.grammar.terminals.get(letters):
            text = declared.text
        elif not letters or (
            letters.endswith(SYMBOL) and not self.analysis.references.meaning(letters).rules
        ):
            text = letters.removesuffix(SYMBOL)
        else:
            return None
        if not text:
            return []
        string = model.String(text, span=span)
        if declared and declared.is_output:
            return [model.Call("produce", (model.Expression((string,)),), span=span)]
        return [string]
