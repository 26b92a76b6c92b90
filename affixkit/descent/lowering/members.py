"""The members of an alternative as statements.

An alternative is passed from left to right, with what is known at that point: which terminals can be next,
and whether anything could still recover from a failure. The parts of a rule are left to the subclasses.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import count

from attrs import Factory, define

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.graphs import reaching
from affixkit.analysis.syntax.names import ERROR, ERROR_BIT, EVERY, PRODUCE, Terminal
from affixkit.analysis.syntax.skeleton import Choice, Item, Shape
from affixkit.descent import program
from affixkit.descent.decisions import Decisions
from affixkit.descent.program import Fail, Statement


class Shared:
    """What the rules share."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.sets = analysis, analysis.sets
        self.decisions = Decisions(analysis.lookahead, analysis.operators)
        producers = (c for c in analysis.skeleton.choices if any(item.meaning is PRODUCE for item in c.items))
        self.producing = reaching(self.sets.uses, producers)
        self.bars: dict[tuple[Choice, int], int] = {}  # a number for each rule and 'nonassoc' level in it

    def bar(self, rule: Choice, level: int) -> int:
        return self.bars.setdefault((rule, level), len(self.bars) + 1)


@define
class Path:
    """An alternative as far as it is lowered, and what is known at that point."""

    possible: int  # the terminals that can be next
    final: bool  # nothing can recover from a failure
    quiet: bool  # it is part of a predicate
    after_reading: bool  # for messages; see `Unmet`
    tentative: bool = False
    statements: list[Statement] = Factory(list)
    fallible: int = 0  # so many statements hold all the failures that are not final
    moved: int | None = None  # the first statement that may have read
    mark: int | None = None
    output: int | None = None  # the first statement that may have produced
    nodes: int | None = None  # the first that may have added to the tree

    def needs_test(self, terminals: int) -> bool:
        return bool(self.possible & ~terminals & ~ERROR_BIT)

    def add(self, statement: Statement) -> None:
        self.statements.append(statement)
        failure = program.failure_of(statement)
        if failure and not failure.final:
            self.fallible = len(self.statements)

    def may_have_read(self, since: int) -> None:
        self.possible = EVERY
        if self.moved is None:
            self.moved = since

    def has_read(self) -> None:
        self.possible, self.final, self.after_reading = EVERY, True, True


class MemberLowering(ABC):
    """For one procedure. If the text is `trusted`, it is known to fit the syntax."""

    def __init__(self, grammar: Shared, rule: Choice, trusted: bool = False) -> None:
        self.grammar, self.sets, self.decisions, self.rule = grammar, grammar.sets, grammar.decisions, rule
        self.operators, self.trusted = grammar.analysis.operators, trusted
        self.numbers = count(1)
        self.calls: dict[Choice, None] = {}

    @abstractmethod
    def returns_failure(self, rule: Choice) -> bool:
        """Whether it leaves a failure before reading to its caller. Any other ends the parse itself."""

    @abstractmethod
    def group(self, item: Item, group: Choice, path: Path) -> None: ...

    @abstractmethod
    def repetition(self, item: Item, choice: Choice, path: Path) -> None:
        """Or an option."""

    # ---- Failures

    def fail(self, reason: program.Reason, path: Path) -> Fail:
        if path.quiet:
            return Fail(None, path.final)
        if path.final or path.moved is None:
            return Fail(reason, path.final)
        if path.mark is None:
            path.mark = next(self.numbers)
        return Fail(reason, False, path.mark)

    def unmet(self, item: Item, path: Path, results: Iterable[program.Temporary] = ()) -> Fail:
        mentioned = dict.fromkeys(map(str, model.variables([item.origin])))
        variables = tuple(name for name in mentioned if name in item.known)
        reason = program.Unmet(
            self.rule.rule.name,
            item.origin,
            variables,
            tuple(results),
            path.after_reading,
            self._follows_operand(item),
        )
        return self.fail(reason, path)

    def _follows_operand(self, item: Item) -> bool:
        """Whether it is an operator's right operand, or stands after that."""
        for production in self.rule.productions:
            operator = self.operators.of.get(production)
            if operator and operator.right is not None:
                rest = model.Alternative(tuple(each.origin for each in production.items[operator.right :]))
                if any(member is item.origin for member in model.members([rest])):
                    return True
        return False

    def failed(self, item: Item, choice: Choice, path: Path) -> Fail:
        """For a rule or a part as a whole."""
        if choice in self.sets.predicates:
            return self.unmet(item, path)
        return self.fail(program.Within(self.first(choice)), path)

    def first(self, choice: Choice) -> int:
        return self.sets.first[choice] & ~ERROR_BIT

    def keep(self, lists: tuple[str, ...], path: Path) -> None:
        if program.goes_on(path.statements):
            path.add(program.Keep(lists))

    # ---- Members

    def sequence(self, items: Iterable[Item], path: Path) -> None:
        for item in items:
            self.note_effects(item, path)
            self.member(item, path)
            if not program.goes_on(path.statements):
                return
            if item.choice and self.sets.always_stops(item.choice):
                path.add(program.Unreachable())
                return

    def note_effects(self, item: Item, path: Path) -> None:
        if path.output is None and (item.meaning is PRODUCE or item.choice in self.grammar.producing):
            path.output = len(path.statements)
        if path.nodes is None and item.choice and item.choice not in self.sets.predicates:
            path.nodes = len(path.statements)

    def member(self, item: Item, path: Path) -> None:
        meaning = item.meaning
        if meaning is None:
            self.equation(item, path)
        elif meaning is PRODUCE:
            path.add(program.Produce(item.inputs))
        elif meaning is ERROR:
            path.add(program.Stop(item.inputs))
        else:
            outputs, start = self.destinations(item), len(path.statements)
            if isinstance(meaning, Terminal):
                self.terminal(item, meaning, outputs, path)
            elif isinstance(meaning, model.Primitive):
                can_fail = meaning.type in ("question", "predicate")
                path.add(
                    program.Compute(
                        meaning, item.inputs, outputs, self.unmet(item, path) if can_fail else None
                    )
                )
            else:
                self.inner(item, meaning, outputs, path)
                if meaning not in self.sets.nullable and meaning not in self.sets.predicates:
                    path.has_read()
                elif meaning not in self.sets.predicates:
                    path.may_have_read(since=start)
            self.match(item, outputs, path)

    def inner(self, item: Item, choice: Choice, outputs: program.Destinations, path: Path) -> None:
        if choice.shape is Shape.GROUP:
            self.group(item, choice, path)
        elif choice.shape is not Shape.RULE:
            self.repetition(item, choice, path)
        else:
            self.enter(item, choice, outputs, path)

    def enter(self, item: Item, rule: Choice, outputs: program.Destinations, path: Path) -> None:
        is_sure = rule in self.decisions.self_testing and not path.needs_test(self.first(rule))
        otherwise = self.failed(item, rule, path) if self.returns_failure(rule) and not is_sure else None
        inputs, operator = item.inputs, self.operators.right_operands.get(item)
        if rule in self.operators.climbing:
            inputs += (model.Integer(operator.least if operator else 0),)
        self.calls[rule] = None
        path.add(program.Enter(rule, inputs, outputs, otherwise))
        if operator and operator.excludes and not self.trusted:
            path.add(program.Bar(self.grammar.bar(rule, operator.excludes)))

    def terminal(self, item: Item, terminal: Terminal, outputs: program.Destinations, path: Path) -> None:
        text, tested = outputs[0] if outputs else None, path.needs_test(terminal.bit)
        if item.peeks:
            path.add(program.Look(terminal.bit, text, self.unmet(item, path) if tested else None))
            path.possible = terminal.bit
        else:
            otherwise = self.fail(program.Missing(terminal), path) if tested and not self.trusted else None
            path.add(program.Read(terminal, text, otherwise))
            path.has_read()

    def equation(self, item: Item, path: Path) -> None:
        assert isinstance(item.origin, model.Equation)
        variable = item.origin.variable
        if item.origin.negated:
            path.add(program.Differ(variable, item.inputs[1], self.unmet(item, path)))
        elif variable.name in item.known:
            (pattern,) = item.outputs
            assert pattern is not None
            otherwise = self.unmet(item, path) if item.refutable else None
            path.add(program.Match(((variable, pattern),), item.known, otherwise))
        else:
            path.add(program.Build(variable, item.inputs[0]))

    def destinations(self, item: Item) -> program.Destinations:
        """A result that may not match is kept with all the others, for the message."""
        return tuple(
            pattern
            if not item.refutable and (pattern is None or isinstance(pattern, model.Variable))
            else program.Temporary(next(self.numbers))
            for pattern in item.outputs
        )

    def match(self, item: Item, outputs: program.Destinations, path: Path) -> None:
        held = [
            (o, p) for o, p in zip(outputs, item.outputs, strict=True) if isinstance(o, program.Temporary)
        ]
        if held:
            otherwise = self.unmet(item, path, (holder for holder, _ in held)) if item.refutable else None
            pairs = tuple((holder, pattern) for holder, pattern in held if pattern is not None)
            path.add(program.Match(pairs, item.known, otherwise))
