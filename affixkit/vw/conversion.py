"""A van Wijngaarden grammar as an affix grammar (thesis 3.3.1.3).

From the root down and from left to right, an affix is inherited if its metanotions have values by then, and
derived if not. A handle that is used in two ways becomes two rules.
"""

from __future__ import annotations

import re
from itertools import count, islice, product

from attrs import evolve

from affixkit import model
from affixkit.analysis.names import PREDEFINED
from affixkit.model import Direction
from affixkit.support.source import Span
from affixkit.vw.check import TwoLevelAnalysis
from affixkit.vw.handles import Handle, Handles, Parts, expression, obstacle
from affixkit.vw.reader import Alternative, Notion
from affixkit.vw.references import SYMBOL

_MOST_TERMINALS = 300
_RESERVED = ("INT", "TEXT")


class Conversion:
    """With `guards`, a metanotion that picks a terminal is tested before that is read, rather than after."""

    def __init__(self, analysis: TwoLevelAnalysis, guards: bool) -> None:
        self.guards = guards
        self.analysis, self.metarules, self.handles = analysis, analysis.metarules, Handles(analysis)
        self.names: dict[tuple[Handle, tuple[bool, ...]], str] = {}
        self.taken: set[str] = set()  # the variables of the rule at hand
        root, span = analysis.root, analysis.root.span
        self.taken = {variable.name for variable in root.variables}
        start = self._members(Alternative((root,), span), set(), {}) or []
        plain = len(start) == 1 and isinstance(start[0], model.Call) and not start[0].actuals
        rules = [model.Rule("the text", (), (model.Alternative(tuple(start), span=span),), span=span)] * (
            not plain
        )
        done = 0
        while done < len(self.names):
            rules.append(self._rule(*next(islice(self.names, done, None))))
            done += 1
        domains = [
            model.Domain(
                self._domain(name),
                tuple(self._expression(expression(form).parts, {}) for form in forms),
                span=where,
            )
            for name, (where, forms) in analysis.grammar.metarules.items()
        ]
        self.grammar = model.Grammar((*domains, *rules), span=Span(analysis.grammar.source, 0, 0))

    def _domain(self, name: str) -> str:
        return f"{name}_" if name in _RESERVED or name[-1].isdigit() else name

    def _variable(self, variable: model.Variable, meant: dict[str, model.Variable]) -> model.Variable:
        name = self.metarules.names[self.metarules.type_named(variable)]
        own = model.Variable(self._domain(name) + variable.name.removeprefix(name), span=variable.span)
        return meant.get(own.name, own)

    def _expression(self, parts: Parts, meant: dict[str, model.Variable]) -> model.Expression:
        return model.Expression(
            tuple(self._variable(p, meant) if isinstance(p, model.Variable) else p for p in parts)
        )

    def _fresh(self, type: int) -> model.Variable:
        domain = self._domain(self.metarules.names[type])
        self.taken.add(name := next(name for n in count(1) if (name := f"{domain}{n}") not in self.taken))
        return model.Variable(name)

    def _rule(self, handle: Handle, inherited: tuple[bool, ...]) -> model.Rule:
        rules = [self.analysis.grammar.rules[number] for number in handle.rules]
        self.taken = {
            self._variable(v, {}).name for r in rules for n in (r.left, *r.members) for v in n.variables
        }
        formals = [self._fresh(type) for type in handle.template if isinstance(type, int)]
        alternatives = []
        for rule in rules:
            places = list(
                zip(formals, inherited, self.handles.fits(handle.template, rule.left)[0], strict=True)
            )
            for alternative in rule.alternatives:
                known: set[str] = set()
                meant: dict[str, model.Variable] = {}
                members: list[model.Member] = []
                for formal, _, parts in (place for place in places if place[1]):
                    form = self._expression(parts, meant)
                    known.add(formal.name)
                    if _is_new(form, formal, known):
                        meant[form.variables[0].name] = formal
                    else:
                        members.append(model.Equation(formal, form, span=rule.left.span))
                        known.update(variable.name for variable in form.variables)
                if (body := self._members(alternative, known, meant)) is None:
                    continue
                for formal, _, parts in (place for place in places if not place[1]):
                    form = self._expression(parts, meant)
                    if unknown := [variable for variable in form.variables if variable.name not in known]:
                        raise obstacle(
                            f"nothing gives {unknown[0]} its value in '{rule.left}', from left to right",
                            rule.left,
                            help="put the member that reads or fixes the metanotion "
                            "before those that only use it",
                        )
                    body.append(model.Equation(formal, form, span=rule.left.span))
                alternatives.append(model.Alternative((*members, *body), span=alternative.span))
        if not alternatives:
            raise obstacle(
                f"'{rules[0].left}' leads only to blind alleys", rules[0].left, help="delete it and its uses"
            )
        directions = (Direction.INHERITED if each else Direction.DERIVED for each in inherited)
        head = tuple(map(model.Formal, formals, directions))
        return model.Rule(self.names[handle, inherited], head, tuple(alternatives), span=rules[0].left.span)

    def _members(
        self, alternative: Alternative, known: set[str], meant: dict[str, model.Variable]
    ) -> list[model.Member] | None:
        """None for a blind alley."""
        members: list[model.Member] = []
        for notion in alternative.members:
            meaning = self.analysis.references.of(notion)
            options = (
                [self._call(notion, self.handles.of_rule[meaning.rules[0]], set(known), meant)]
                if meaning.rules
                else []
            )
            if meaning.terminals != [] or meaning.can_be_empty:
                options += self._terminals(notion, known, meant)
            if not options:
                return None
            bodies = tuple(model.Alternative(tuple(option), span=notion.span) for option in options)
            members += options[0] if len(options) == 1 else [model.Group(bodies, span=notion.span)]
            known.update(self._variable(variable, meant).name for variable in notion.variables)
        return members

    def _call(
        self, notion: Notion, handle: Handle, known: set[str], meant: dict[str, model.Variable]
    ) -> list[model.Member]:
        forms = [self._expression(parts, meant) for parts in self.handles.fits(handle.template, notion)[0]]
        inherited = tuple(all(variable.name in known for variable in form.variables) for form in forms)
        if (handle, inherited) not in self.names:
            wish = (
                " ".join(re.findall("[a-z]+", " ".join(p for p in handle.template if isinstance(p, str))))
                or "notion"
            )
            options = (wish if n == 1 else f"{wish} {n}" for n in count(1))
            self.names[handle, inherited] = next(
                o for o in options if o not in (*self.names.values(), *PREDEFINED, "the text")
            )
        actuals, after = [], []
        for form, given, type in zip(
            forms, inherited, (p for p in handle.template if isinstance(p, int)), strict=True
        ):
            if not given and not _is_new(
                form, model.Variable(self._domain(self.metarules.names[type])), known
            ):
                after.append(model.Equation(result := self._fresh(type), form, span=notion.span))
                form = model.Expression((result,))
            known.update(variable.name for variable in form.variables)
            actuals.append(evolve(form, span=notion.span))
        return [model.Call(self.names[handle, inherited], tuple(actuals), span=notion.span), *after]

    def _terminals(
        self, notion: Notion, known: set[str], meant: dict[str, model.Variable]
    ) -> list[list[model.Member]]:
        """An alternative for each value of its metanotions."""
        metarules, variables = self.metarules, list(dict.fromkeys(notion.variables))
        ranges = [
            list(islice(metarules.values(metarules.variable(metarules.type_named(v))), _MOST_TERMINALS + 1))
            for v in variables
        ]
        cases = list(islice(product(*ranges), _MOST_TERMINALS + 1))
        if len(cases) > _MOST_TERMINALS:
            message = f"'{notion}' stands for too many terminals to list"
            raise obstacle(message, notion, help="read a long symbol letter by letter")
        options = []
        for case in (case for case in cases if None not in case):
            values = {variable: value or "" for variable, value in zip(variables, case, strict=True)}
            letters = "".join(part if isinstance(part, str) else values[part] for part in notion.parts)
            declared = self.analysis.grammar.terminals.get(letters)
            if (
                letters
                and not declared
                and (not letters.endswith(SYMBOL) or self.analysis.references.meaning(letters).rules)
            ):
                continue
            string = model.String(
                declared.text if declared else letters.removesuffix(SYMBOL), span=notion.span
            )
            written = model.Call("produce", (model.Expression((string,)),), span=notion.span)
            members: list[model.Member] = [written if declared and declared.is_output else string] * bool(
                string.text
            )
            for variable, value in values.items():
                own, parts = (
                    self._variable(variable, meant),
                    self.handles.derived(metarules.type_named(variable), tuple(value)),
                )
                equation = model.Equation(own, model.Expression(parts or ()), span=notion.span)
                members.insert(
                    0 if own.name in known and (self.guards or members[:1] != [string]) else len(members),
                    equation,
                )
            options.append(members)
        return options


def _is_new(form: model.Expression, position: model.Variable, known: set[str]) -> bool:
    """Whether it is just a variable of the position's domain, without a value yet."""
    return any(
        form.parts == (v,) and v.name not in known and v.domain == position.domain for v in form.variables[:1]
    )
