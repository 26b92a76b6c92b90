"""Affix flow, or Koster's well-formedness: a variable gets its value once, before it is used.

Each rule body is put in the terms of `affixkit.flow`, which finds the faults.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from affixkit import flow, model
from affixkit.analysis.affixes.bindings import Bindings
from affixkit.analysis.affixes.domains import Domains
from affixkit.analysis.syntax.names import Terminal
from affixkit.analysis.syntax.sets import Sets
from affixkit.analysis.syntax.skeleton import Choice, Item, Shape
from affixkit.support.diagnostics import Findings, Label, did_you_mean
from affixkit.support.stack import recursive


class Affixes:
    """Keeps each rule's body and calls for the traits."""

    def __init__(self, sets: Sets, domains: Domains, findings: Findings) -> None:
        self.sets, self.findings = sets, findings
        self._bindings = Bindings(sets, domains, findings)
        self.formals = self._bindings.formals
        self.bodies: dict[Choice, flow.Branching] = {}
        self.calls: dict[Choice, list[tuple[flow.Step, Item]]] = {}  # the calls of rules, by calling rule
        for rule in sets.skeleton.rules.values():
            self.calls[rule] = []
            self._body(rule, rule)
            if rule not in self._bindings.guessed:
                summary = self.summary(rule)
                for finding in summary.findings:
                    self._report(finding, rule, summary)

    def summary(self, choice: Choice) -> flow.Summary:
        owed = choice.gives if choice.shape is Shape.RULE else ()
        return flow.analyse(self.bodies[choice], choice.known, owed, once=True)

    # ---- A rule body in the terms of the flow analysis

    @recursive
    def _body(self, choice: Choice, rule: Choice) -> flow.Branching:
        body = self.bodies[choice] = flow.Branching(choice, flow.Selection.TRIAL, restores=True)
        body.local = choice.shape not in (Shape.RULE, Shape.GROUP)
        for production in choice.productions:
            # Every round of a repetition starts from the same values, so one round stands for them all.
            items = production.items[:1] if body.local else production.items
            body.alternatives.append(flow.Alternative(production, list(self._members(items, rule))))
        if choice.shape is Shape.PLUS:
            self.bodies[choice.loop] = flow.Branching(
                choice.loop, flow.Selection.TRIAL, flow.Alternative(choice.loop.productions[1], [])
            )
        return body

    def _members(self, items: Iterable[Item], rule: Choice) -> Iterator[flow.Construct]:
        for item in items:
            inner = item.choice
            if inner is None or inner.shape is Shape.RULE:
                yield self._step(item, rule)
                continue
            yield self._body(inner, rule)
            if inner.shape is not Shape.GROUP and inner.gives:
                yield flow.Step(item, after=[flow.Access(name, item.origin, True) for name in inner.gives])

    def _step(self, item: Item, rule: Choice) -> flow.Step:
        step, meaning = flow.Step(item, *self._bindings.accesses[item]), item.meaning
        if isinstance(meaning, Terminal):
            step.can_fail, step.has_effect = True, not item.peeks
        elif isinstance(meaning, Choice):
            step.can_succeed = not self.sets.always_stops(meaning)
            self.calls[rule].append((step, item))
        elif item.stops:
            step.can_succeed = False
        elif meaning is not None:
            step.can_fail = meaning.type in ("question", "predicate")
            step.has_effect = meaning.type in ("action", "predicate")
        else:
            step.can_fail = item.origin.negated if isinstance(item.origin, model.Equation) else True
        step.can_fail |= item.refutable
        return step

    # ---- Findings as diagnostics

    def _report(self, finding: flow.Finding, rule: Choice, summary: flow.Summary) -> None:
        name, span = str(finding.affix), finding.origin.span if hasattr(finding.origin, "span") else rule.span
        if finding.fault is flow.Fault.UNINITIALIZED:
            help = self._source_of(name, rule, summary)
            self.findings.error(
                "uninitialized-affix", f"{name} is used before it has a value", span, help=help
            )
        elif finding.fault is flow.Fault.REDEFINED:
            fresh = f"{model.Variable(name.rstrip('*')).domain}9"
            help = f"derive it into a new variable, say {fresh}; `{name} = {fresh}` then compares the two"
            why = ", as it is inherited" if name in rule.known else ""
            self.findings.error("redefined-affix", f"{name} has a value already{why}", span, help=help)
        elif finding.fault is flow.Fault.UNSET:
            formal = next(f for f in rule.rule.formals if f.variable.name == name)
            why = "derived" if formal.direction else "derived, as it has no > and no call gives it a value"
            self.findings.error(
                "unset-affix",
                f"this alternative of '{rule.rule.name}' gives {name} no value",
                span,
                Label(formal.span, why),
                help=f"add `{name} = ...`; a value given in an option, "
                "a repetition or only some alternatives "
                "of a group does not count",
            )

    def _source_of(self, name: str, rule: Choice, summary: flow.Summary) -> str:
        if name.endswith("*"):
            return f"{name} is the list of the values that {name[:-1]} got in an earlier repetition or option"
        if name in summary.written:
            return (
                "affixes flow from left to right, and a value given in an option, a repetition "
                "or only some alternatives of a group is local to it"
            )
        others = sorted(map(str, summary.written | rule.known))
        return did_you_mean(name, others) or f"derive {name} first, or inherit it as >{name}"
