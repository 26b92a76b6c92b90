"""Affix flow: directions, counts and domains of the affixes, and Koster's well-formedness.

Each rule body is put in the terms of `affixkit.flow`. Rules are walked from the root down, so that the
first call of a rule settles the directions of its formals before its own body is walked.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from functools import partial

from affixkit import flow, model
from affixkit.analysis.affix_trees import AffixTree, Construction, Listing, Splice
from affixkit.analysis.domains import Domains
from affixkit.analysis.names import ERROR, PRODUCE, Terminal
from affixkit.analysis.sets import Sets
from affixkit.analysis.skeleton import Choice, Item, Shape
from affixkit.model import Direction
from affixkit.support.diagnostics import Findings, Label, counted, did_you_mean
from affixkit.support.source import Span

Callee = model.Rule | model.Primitive

_TEXT = model.Variable("TEXT")


class Affixes:
    """Fills in the items of the skeleton, and keeps each rule's body and calls for the traits."""

    def __init__(self, sets: Sets, domains: Domains, findings: Findings) -> None:
        self.sets, self.domains, self.findings = sets, domains, findings
        self.bodies: dict[Choice, flow.Choice] = {}
        self.calls: dict[Choice, list[tuple[flow.Step, Item]]] = {}  # the calls of rules, by calling rule
        self.directions: dict[str, list[Direction]] = {}
        self._first_calls: dict[str, model.Call] = {}
        self._queue: deque[Choice] = deque()
        self._guessing = False
        skeleton = sets.skeleton
        for declaration in skeleton.names.declared.values():
            if not isinstance(declaration, model.Token):
                self._check_formals(declaration)
        rules = list(skeleton.rules.values())
        directed = [rule for rule in rules if all(formal.direction for formal in rule.rule.formals)]
        for rule in [*filter(None, [skeleton.root]), *directed, *rules]:
            if rule.rule.name not in self.directions:
                # Nothing calls it, so there is no telling what a formal without a direction is meant to be.
                self._guessing = rule is not skeleton.root and not all(f.direction for f in rule.rule.formals)
                default = Direction.INHERITED if self._guessing else Direction.DERIVED
                self.directions[rule.rule.name] = [f.direction or default for f in rule.rule.formals]
                self._queue.append(rule)
            while self._queue:
                self._walk(self._queue.popleft())

    def formals(self, callee: Callee, direction: Direction) -> list[model.Variable]:
        declared = [formal.direction for formal in callee.formals]
        directions = self.directions.get(callee.name, declared)
        return [f.variable for f, given in zip(callee.formals, directions, strict=True) if given is direction]

    def summary(self, choice: Choice) -> flow.Summary:
        owed = self.formals(choice.rule, Direction.DERIVED) if choice.shape is Shape.RULE else []
        return flow.analyse(self.bodies[choice], choice.known, [v.name for v in owed], once=True)

    def _check_formals(self, callee: Callee) -> None:
        seen: dict[str, model.Variable] = {}
        for formal in callee.formals:
            variable = formal.variable
            self.domains.resolve(variable)
            if seen.setdefault(variable.name, variable) is not variable:
                help = f"number them: {variable.domain}1, {variable.domain}2"
                message = f"'{callee.name}' has two formals named {variable}"
                self.findings.error("duplicate-name", message, variable.span, help=help)

    # ---- A rule body in the terms of the flow analysis

    def _walk(self, rule: Choice) -> None:
        rule.known = frozenset(v.name for v in self.formals(rule.rule, Direction.INHERITED))
        rule.gives = tuple(v.name for v in self.formals(rule.rule, Direction.DERIVED))
        self.calls[rule] = []
        mentioned = {str(variable) for variable in model.variables(rule.rule.alternatives)}
        self._lower(rule, rule, mentioned)
        summary = self.summary(rule)
        for finding in () if self._guessing else summary.findings:
            self._report(finding, rule, summary)

    def _lower(self, choice: Choice, rule: Choice, mentioned: set[str]) -> flow.Choice:
        body = self.bodies[choice] = flow.Choice(choice, flow.Selection.TRIAL, restores=True)
        if choice.shape in (Shape.RULE, Shape.GROUP):
            for production in choice.productions:
                members = [
                    member for item in production.items for member in self._members(item, rule, mentioned)
                ]
                body.alternatives.append(flow.Alternative(production, members))
            return body
        # Every round starts from the same values, so one round stands for them all.
        once, *rest = choice.productions[0].items
        body.local = True
        body.alternatives.append(
            flow.Alternative(choice.productions[0], self._members(once, rule, mentioned))
        )
        if choice.shape is not Shape.PLUS:
            body.alternatives.append(flow.Alternative(choice.productions[1], []))
        elif loop := rest[0].choice:
            self.bodies[loop] = flow.Choice(
                loop, flow.Selection.TRIAL, flow.Alternative(loop.productions[1], [])
            )
        return body

    def _members(self, item: Item, rule: Choice, mentioned: set[str]) -> list[flow.Member]:
        inner = item.choice
        if inner is None or inner.shape is Shape.RULE:
            return [flow.Late(partial(self._settle, item, rule))]

        def enter(known: flow.Known) -> flow.Step:
            item.known = inner.known = known
            return flow.Step(item)

        def leave(known: flow.Known) -> flow.Step:
            if inner.shape is Shape.GROUP:
                inner.gives = tuple(sorted(known - inner.known))
                return flow.Step(item)
            inner.gives = tuple(f"{name}*" for name in inner.body.gives if f"{name}*" in mentioned)
            return flow.Step(item, after=[flow.Access(name, item.origin, True) for name in inner.gives])

        return [flow.Late(enter), self._lower(inner, rule, mentioned), flow.Late(leave)]

    def _settle(self, item: Item, rule: Choice, known: flow.Known) -> flow.Step:
        item.known = known
        member = item.origin.terminal if isinstance(item.origin, model.Peek) else item.origin
        step = flow.Step(item)
        meaning = item.meaning
        if isinstance(member, model.Equation):
            self._equation(item, member, step)
        elif isinstance(meaning, Terminal):
            if isinstance(member, model.Call) and member.actuals:
                self._pass(
                    item, member, step, [(_TEXT, Direction.DERIVED)], "a terminal has at most its text"
                )
            step.can_fail, step.has_effect = True, not item.peeks
        elif not isinstance(member, model.Call):
            raise AssertionError(member)
        elif meaning is PRODUCE or meaning is ERROR:
            self._texts(item, member, step)
            step.has_effect, step.can_succeed = meaning is PRODUCE, meaning is PRODUCE
        elif meaning is None:
            step.can_fail, step.after = True, _salvage(member.actuals, known)
        else:
            callee = meaning.rule if isinstance(meaning, Choice) else meaning
            positions = self._positions(callee, member, known, meaning)
            head = " + ".join([callee.name, *map(str, callee.formals)])
            self._pass(item, member, step, positions, f"its head is `{head}`")
            if isinstance(meaning, Choice):
                step.can_succeed = not self.sets.always_stops(meaning)
                self.calls[rule].append((step, item))
            else:
                step.can_fail = meaning.type in ("question", "predicate")
                step.has_effect = meaning.type in ("action", "predicate")
        step.can_fail |= item.refutable
        return step

    def _positions(
        self, callee: Callee, call: model.Call, known: flow.Known, meaning: object
    ) -> list[tuple[model.Variable, Direction | None]]:
        """The formals with their directions; with none where this call needs the opposite one."""
        formals = callee.formals
        if len(formals) != len(call.actuals):
            return [(formal.variable, None) for formal in formals]
        needed = [
            f.direction or _needs(actual, known) for f, actual in zip(formals, call.actuals, strict=True)
        ]
        if callee.name not in self.directions:
            self.directions[callee.name] = needed
            self._first_calls[callee.name] = call
            if isinstance(meaning, Choice):
                self._queue.append(meaning)
        positions: list[tuple[model.Variable, Direction | None]] = []
        for formal, actual, need, has in zip(
            formals, call.actuals, needed, self.directions[callee.name], strict=True
        ):
            constant = isinstance(actual, model.Expression) and not actual.variables  # which fits either way
            if need is not has and not constant and not self._guessing:
                first = self._first_calls.get(callee.name)
                self.findings.add(
                    "error",
                    "affix-direction",
                    f"the affix {formal} of '{callee.name}' is {need.value} here, but {has.value} elsewhere",
                    actual.span,
                    Label(first.span, f"this call makes it {has.value}") if first
                    else Label(formal.span, f"the root's affixes are {has.value}"),
                    label="this has a value" if need is Direction.INHERITED else "this has no value yet",
                    help="derive it into a new variable and compare the two with =, or write two rules",
                )  # fmt: skip
            positions.append((formal.variable, has if need is has or constant else None))
        return positions

    def _pass(
        self,
        item: Item,
        call: model.Call,
        step: flow.Step,
        positions: Sequence[tuple[model.Variable, Direction | None]],
        head: str,
    ) -> None:
        if len(positions) != len(call.actuals):
            message = f"'{call.name}' takes {counted(len(positions), 'affix')}, not {len(call.actuals)}"
            self.findings.error("affix-count", message, call.span, help=head)
            step.after = _salvage(call.actuals, item.known)
            return
        before: list[flow.Access] = []
        after: list[flow.Access] = []
        for (formal, direction), actual in zip(positions, call.actuals, strict=True):
            if direction is None:
                after += _salvage([actual], item.known)
            elif isinstance(actual, model.Dummy):
                item.outputs += (None,)
                if direction is Direction.INHERITED:
                    message = f"the inherited affix {formal} of '{call.name}' needs a value, and ? has none"
                    self.findings.error(
                        "uninitialized-affix", message, actual.span, help="? drops a derived affix"
                    )
            elif direction is Direction.INHERITED:
                item.inputs += (self.domains.derive(formal, actual) or formal,)
                before += _accesses(actual.variables, writes=False)
            else:
                self._match(item, formal, actual)
                after += _accesses(actual.variables, writes=True)
        step.before, step.after = before, after

    def _texts(self, item: Item, call: model.Call, step: flow.Step) -> None:
        for actual in call.actuals:
            if isinstance(actual, model.Dummy):
                self.findings.error("uninitialized-affix", f"? has no text for '{call.name}'", actual.span)
                continue
            for variable in actual.variables:
                self.domains.resolve(variable)
            step.before = [*step.before, *_accesses(actual.variables, writes=False)]
            item.inputs += (actual.parts[0] if len(actual.parts) == 1 else Listing(actual.parts),)

    def _equation(self, item: Item, equation: model.Equation, step: flow.Step) -> None:
        variable, expression = equation.variable, equation.expression
        self.domains.resolve(variable)
        if equation.negated:
            item.inputs = (variable, self.domains.derive(variable, expression) or variable)
            step.before = _accesses([variable, *expression.variables], writes=False)
            step.can_fail = True
        elif variable.name in item.known:
            item.inputs = (variable,)
            self._match(item, variable, expression)
            step.after = _salvage([expression], item.known)
        else:
            item.inputs, item.outputs = (self.domains.derive(variable, expression) or variable,), (variable,)
            step.before = _accesses(expression.variables, writes=False)
            step.after = _accesses([variable], writes=variable not in expression.variables)

    def _match(self, item: Item, position: model.Variable, expression: model.Expression) -> None:
        pattern = self.domains.derive(position, expression)
        item.outputs += (pattern,)
        item.refutable |= pattern is None or self._refutable(pattern, set(item.known), expression.span)

    def _refutable(self, pattern: AffixTree | Splice, known: set[str], span: Span) -> bool:
        match pattern:
            case Splice(variable) | (model.Variable() as variable):
                compared = str(variable) in known
                known.add(str(variable))
                return compared
            case Construction(form, children):
                parts = zip(form.parts, children, strict=True)
                inner = [self._refutable(c, known, span) for p, c in parts if isinstance(p, model.Variable)]
                return any(inner) or not form.only
            case Listing(elements):
                splices = sum(isinstance(element, Splice) for element in elements)
                if splices > 1:
                    help = "a pattern can hold one list among its elements"
                    self.findings.error(
                        "affix-domain", "a list fits this in more than one way", span, help=help
                    )
                inner = [self._refutable(element, known, span) for element in elements]
                return any(inner) or not splices == len(elements) == 1
        return True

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


def _needs(actual: model.Actual, known: flow.Known) -> Direction:
    has_value = isinstance(actual, model.Expression) and all(str(v) in known for v in actual.variables)
    return Direction.INHERITED if has_value else Direction.DERIVED


def _accesses(variables: Iterable[model.Variable], writes: bool) -> list[flow.Access]:
    return [flow.Access(str(variable), variable, writes) for variable in variables]


def _salvage(actuals: Iterable[model.Actual], known: flow.Known) -> list[flow.Access]:
    """Give a value to each variable that has none."""
    variables = [v for actual in actuals if isinstance(actual, model.Expression) for v in actual.variables]
    return _accesses({str(v): v for v in variables if str(v) not in known}.values(), writes=True)
