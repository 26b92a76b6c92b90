"""A rule as a procedure, with its left recursion as a loop.

    sum + INT>: sum + INT1, "-", term + INT2, subtr + INT1 + INT2 + INT; term + INT.

    Enter term into INT                           the seed
    Grow
        on "-":   Match INT with INT1             the results so far are those of its first member
                  Read "-"  ...

An operator rule is the same, but a step is taken only if its level is high enough for the rule's `LEVEL`.
Where several rules call each other so, their variables have the names that they like. So between two steps
the inherited affixes are kept in `Given1`, `Given2` and so on, and the results in `Held1`, `Held2`.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence

from affixkit import model
from affixkit.analysis.syntax.names import EVERY
from affixkit.analysis.syntax.skeleton import Choice, Item, Production
from affixkit.descent import program
from affixkit.descent.lowering.members import MemberLowering, Path
from affixkit.descent.program import BUILT, LEVEL, Block, Branch, Build, Choose, Procedure, Stage, Statement


class LoopLowering(MemberLowering):
    """`component` has the rules of the loop that the procedure's rule is in, if it is in one."""

    component: Sequence[Choice] = ()

    @abstractmethod
    def choose(self, choice: Choice, owner: Choice, item: Item | None, outer: Path) -> Choose:
        """`owner` has the affixes: it is the choice itself, or the repetition of a loop."""

    def seeds(self, start: Path) -> Choose:
        rule = self.rule
        return self.choose(rule, rule, Item(model.Call(rule.rule.name), rule), start)

    @abstractmethod
    def stages(self) -> list[Stage]: ...

    def procedure(self) -> Procedure:
        rule, reads = self.rule, self.rule not in self.sets.predicates
        start = Path(EVERY, reads and not self.returns_failure(rule), not reads, False)
        inherited = self.inherited(rule)
        if rule in self.operators.climbing or self.component:
            statements = (*self._opening(), self.seeds(start), program.Grow(tuple(self.stages())))
            branch = Branch(EVERY, False, False, (), None, statements)
            body = Choose((branch,), None, None, rule.known, (), rule.gives)
        else:
            body = self.choose(rule, rule, None, start)
        if rule in self.operators.climbing:
            inherited.append(LEVEL)
        return Procedure(rule, tuple(inherited), reads, body, tuple(self.calls))

    def inherited(self, rule: Choice) -> list[str]:
        return [formal.variable.name for formal in rule.rule.formals if formal.variable.name in rule.known]

    # ---- Between the rules of a component

    @property
    def is_shared(self) -> bool:
        return len(self.component) > 1

    @property
    def given(self) -> list[str]:
        return _numbered("Given", len(self.rule.known))

    @property
    def held(self) -> list[str]:
        return _numbered("Held", max(len(rule.gives) for rule in self.component))

    def _opening(self) -> list[Statement]:
        return _copies(self.given, self.inherited(self.rule)) if self.is_shared else []

    def alternative(self, rule: Choice, production: Production, is_step: bool, path: Path) -> Block:
        """Of any rule of the component."""
        own, self.rule = self.rule, rule
        if self.is_shared:
            path.statements += _copies(self.inherited(rule), self.given)
        if is_step:
            self._left_operand(production, path)
        self.sequence(production.items[1:] if is_step else production.items, path)
        if self.is_shared and program.goes_on(path.statements):
            path.statements += _copies(self.held, rule.gives)
            path.statements += [_set(name, 0) for name in self.held[len(rule.gives) :]]
            path.add(_set(BUILT, self.component.index(rule)))
        self.rule = own
        return tuple(path.statements)

    def _left_operand(self, production: Production, path: Path) -> None:
        item, operator = production.items[0], self.operators.of.get(production)
        assert item.choice is not None
        if operator and not self.trusted and self.is_barring(operator.level):
            otherwise = program.Fail(program.Chained(), True)
            path.add(program.NotBarred(self.grammar.bar(self.rule, operator.level), otherwise))
        results = list(item.choice.gives)
        if self.is_shared:
            results = self.held
        elif not set(results).isdisjoint(variable.name for variable in model.variables([item.origin])):
            results = _numbered("Held", len(results))
            path.statements += _copies(results, item.choice.gives)
        pairs = tuple((model.Variable(r), p) for r, p in zip(results, item.outputs, strict=False) if p)
        if pairs:
            path.add(program.Match(pairs, item.known, self.unmet(item, path) if item.refutable else None))

    def is_barring(self, level: int) -> bool:
        operators = (self.operators.of.get(production) for production in self.rule.productions)
        return any(operator and operator.excludes == level for operator in operators)

    def stage(
        self, rule: Choice, steps: list[Branch], decision: int | None, leaving: list[Statement]
    ) -> Stage:
        names = [formal.variable.name for formal in rule.rule.formals]
        if self.is_shared:
            kept = dict(zip(self.inherited(rule), self.given, strict=True))
            kept |= zip(rule.gives, self.held, strict=False)
            names = [kept[name] for name in names]
            leaving = [*leaving, *_copies(rule.gives, self.held)]
        if rule is self.rule:
            return Stage(rule, tuple(names), tuple(steps), decision, tuple(leaving), None)
        return Stage(rule, tuple(names), tuple(steps), decision, (), program.Fail(None, True))


def _numbered(name: str, count: int) -> list[str]:
    return [f"{name}{number}" for number in range(1, count + 1)]


def _copies(targets: Sequence[str], sources: Sequence[str]) -> list[Statement]:
    """As many as the shorter has."""
    return [Build(model.Variable(t), model.Variable(s)) for t, s in zip(targets, sources, strict=False)]


def _set(name: str, value: int) -> Build:
    return Build(model.Variable(name), model.Integer(value))
