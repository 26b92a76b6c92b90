"""From the analysis to the parser program. All that a parser does is decided here, once for every target.

Each alternative is passed from left to right, with what is known at that point: which terminals can be next,
and whether anything could still recover from a failure. For

    item: 'prefer' sign, less + 0 + 1, "x", "y"; "x".      sign: "-"; .

the first alternative is tentative, so all up to the "x" becomes its guard. `sign` may have read, so a
`MarkPlace` goes before it, and the failure of `less` is final if the cursor has moved since. The failure of
"y" is always final.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

from attrs import Factory, define

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.graphs import reaching
from affixkit.analysis.syntax.names import ERROR, ERROR_BIT, EVERY, OFFSETS, PRODUCE, Terminal
from affixkit.analysis.syntax.skeleton import Choice, Item, Shape
from affixkit.descent import program
from affixkit.descent.decisions import Decision, Decisions
from affixkit.descent.program import Branch, Choose, Fail, Procedure, Statement
from affixkit.support.stack import recursive


def lower(analysis: Analysis, only_predicates: bool = False) -> list[Procedure]:
    """For a well-formed LL(1) grammar; or just for the predicates of any well-formed one."""
    sets, grammar = analysis.sets, _Shared(analysis)
    wanted = sets.reachable & sets.predicates if only_predicates else sets.reachable
    return [
        _RuleLowering(grammar, rule).procedure()
        for rule in analysis.skeleton.rules.values()
        if rule in wanted
    ]


class _Shared:
    """What the rules share."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.sets = analysis, analysis.sets
        self.decisions = Decisions(analysis.lookahead)
        producers = (c for c in analysis.skeleton.choices if any(item.meaning is PRODUCE for item in c.items))
        self.producing = reaching(self.sets.uses, producers)

    def returns_failure(self, rule: Choice) -> bool:
        """Whether it leaves a failure before reading to its caller. Any other ends the parse itself."""
        if rule in self.sets.predicates:
            return self.analysis.traits.can_fail(rule)
        return rule in self.decisions.tried or rule in self.decisions.self_testing


@define
class _Path:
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


class _RuleLowering:
    def __init__(self, grammar: _Shared, rule: Choice) -> None:
        self.grammar, self.sets, self.decisions, self.rule = grammar, grammar.sets, grammar.decisions, rule
        self.numbers = count(1)

    def procedure(self) -> Procedure:
        reads = self.rule not in self.sets.predicates
        start = _Path(EVERY, reads and not self.grammar.returns_failure(self.rule), not reads, False)
        inherited = self.grammar.analysis.affixes.formals(self.rule.rule, model.Direction.INHERITED)
        body = self.choose(self.rule, self.rule, None, start)
        return Procedure(self.rule, tuple(variable.name for variable in inherited), reads, body)

    # ---- Failures

    def fail(self, reason: program.Reason, path: _Path) -> Fail:
        if path.quiet:
            return Fail(None, path.final)
        if path.final or path.moved is None:
            return Fail(reason, path.final)
        if path.mark is None:
            path.mark = next(self.numbers)
        return Fail(reason, False, path.mark)

    def unmet(self, item: Item, path: _Path, results: Iterable[program.Temporary] = ()) -> Fail:
        mentioned = dict.fromkeys(map(str, model.variables([item.origin])))
        variables = tuple(name for name in mentioned if name in item.known)
        return self.fail(program.Unmet(item.origin, variables, tuple(results), path.after_reading), path)

    def failed(self, item: Item, choice: Choice, path: _Path) -> Fail:
        """For a rule or a part as a whole."""
        if choice in self.sets.predicates:
            return self.unmet(item, path)
        return self.fail(program.Within(self.first(choice)), path)

    def first(self, choice: Choice) -> int:
        return self.sets.first[choice] & ~ERROR_BIT

    # ---- Choices

    @recursive
    def choose(self, choice: Choice, owner: Choice, item: Item | None, outer: _Path) -> Choose:
        """`owner` has the affixes: it is the choice itself, or the repetition of a loop."""
        decisions = self.decisions_of(choice)
        is_predicate = choice in self.sets.predicates
        entry = _Path(
            EVERY if choice.shape is Shape.LOOP else outer.possible,
            outer.final and not is_predicate,
            outer.quiet or is_predicate,
            outer.after_reading and not any(decision.tentative for decision in decisions),
        )
        lists = () if owner.shape in (Shape.RULE, Shape.GROUP) else owner.gives
        branches: list[Branch] = []
        no_branch, can_fail = None, False
        for decision in decisions:
            branch, body_can_fail = self.branch(choice, decision, lists, entry)
            branches.append(branch)
            can_fail |= body_can_fail
            if not branch.guard:
                if not branch.tested:
                    break
                entry.possible &= ~decision.terminals
        else:
            no_branch = self.fail(program.Expected(self.first(choice)), entry)
            can_fail |= not no_branch.final
        otherwise = self.failed(item, choice, outer) if item and can_fail else None
        form = program.Loop if choice.shape is Shape.LOOP else Choose
        return form(tuple(branches), no_branch, otherwise, owner.known, lists, () if lists else owner.gives)

    def decisions_of(self, choice: Choice) -> list[Decision]:
        """An only alternative needs no test in front if its members test the next terminal as well."""
        decisions = self.decisions.of(choice)
        if len(decisions) == 1 and not decisions[0].can_be_empty:
            corner = self.sets.corner(decisions[0].production.items)
            if all(not isinstance(i.meaning, model.Primitive) or i.meaning in OFFSETS for i in corner):
                return [decisions[0]._replace(terminals=EVERY)]
        return decisions

    def branch(
        self, choice: Choice, decision: Decision, lists: tuple[str, ...], entry: _Path
    ) -> tuple[Branch, bool]:
        """And whether its body can fail without ending the parse."""
        production, terminals, can_be_empty, tentative = decision
        tests_itself = terminals != EVERY and self.decisions.tests_itself(production)
        tentative = tentative and not tests_itself
        path = _Path(
            entry.possible & terminals, entry.final and not tentative, entry.quiet, entry.after_reading
        )
        path.tentative = tentative
        if (can_be_empty or terminals == EVERY) and len(choice.productions) > 1 and self.first(choice):
            is_taken = choice.shape in (Shape.OPTION, Shape.LOOP) and production.items
            if not is_taken:
                path.add(program.Note(self.first(choice)))
        self.sequence(production.items[:1] if choice.shape is Shape.LOOP else production.items, path)
        if lists and production.items:
            self.keep(lists, path)
        statements, size = path.statements, path.fallible if tentative else 0
        output, nodes = (index is not None and index < size for index in (path.output, path.nodes))
        undo = program.Undo(next(self.numbers), output, nodes) if output or nodes else None
        if path.mark is not None and path.moved is not None:
            statements.insert(path.moved, program.MarkPlace(path.mark))
            if size:
                size += 1
        guard, body = tuple(statements[:size]), tuple(statements[size:])
        branch = Branch(terminals, entry.needs_test(terminals), tests_itself, guard, undo, body)
        return branch, path.fallible > 0 and not tentative

    @recursive
    def group(self, item: Item, group: Choice, path: _Path) -> None:
        decisions = self.decisions_of(group)
        is_blamed = group in self.sets.predicates and path.tentative and not (path.final or path.quiet)
        if len(decisions) == 1 and not path.needs_test(decisions[0].terminals) and not is_blamed:
            self.sequence(decisions[0].production.items, path)
        else:
            path.add(self.choose(group, group, item, path))

    def repetition(self, item: Item, choice: Choice, path: _Path) -> None:
        """Or an option."""
        if choice.gives:
            path.add(program.OpenLists(choice.gives))
        if choice.shape is Shape.PLUS:
            self.first_round(choice, path)
        if not program.goes_on(path.statements):
            return
        if choice.shape is Shape.OPTION:
            path.add(self.choose(choice, choice, item, path))
        else:
            path.may_have_read(since=len(path.statements))  # in a round before the one that fails
            path.add(self.choose(choice.loop, choice, item, path))
        if choice.gives:
            path.add(program.CloseLists(choice.gives))

    def first_round(self, choice: Choice, path: _Path) -> None:
        """It is the loop's own, unless that could give way to the end of the loop."""
        again = self.decisions.of(choice.loop)[0]
        if again.tentative:
            self.sequence(choice.productions[0].items[:1], path)
            if choice.gives:
                self.keep(choice.gives, path)
        elif path.needs_test(again.terminals):
            path.add(
                program.Look(again.terminals, None, self.fail(program.Expected(self.first(choice)), path))
            )

    def keep(self, lists: tuple[str, ...], path: _Path) -> None:
        if program.goes_on(path.statements):
            path.add(program.Keep(lists))

    # ---- Members

    def sequence(self, items: Iterable[Item], path: _Path) -> None:
        for item in items:
            self.note_effects(item, path)
            self.member(item, path)
            if not program.goes_on(path.statements):
                return
            if item.choice and self.sets.always_stops(item.choice):
                path.add(program.Unreachable())
                return

    def note_effects(self, item: Item, path: _Path) -> None:
        if path.output is None and (item.meaning is PRODUCE or item.choice in self.grammar.producing):
            path.output = len(path.statements)
        if path.nodes is None and item.choice and item.choice not in self.sets.predicates:
            path.nodes = len(path.statements)

    def member(self, item: Item, path: _Path) -> None:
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

    def inner(self, item: Item, choice: Choice, outputs: program.Destinations, path: _Path) -> None:
        if choice.shape is Shape.GROUP:
            self.group(item, choice, path)
        elif choice.shape is not Shape.RULE:
            self.repetition(item, choice, path)
        else:
            is_sure = choice in self.decisions.self_testing and not path.needs_test(self.first(choice))
            can_fail = self.grammar.returns_failure(choice) and not is_sure
            otherwise = self.failed(item, choice, path) if can_fail else None
            path.add(program.Enter(choice, item.inputs, outputs, otherwise))

    def terminal(self, item: Item, terminal: Terminal, outputs: program.Destinations, path: _Path) -> None:
        text, tested = outputs[0] if outputs else None, path.needs_test(terminal.bit)
        if item.peeks:
            path.add(program.Look(terminal.bit, text, self.unmet(item, path) if tested else None))
            path.possible = terminal.bit
        else:
            path.add(
                program.Read(terminal, text, self.fail(program.Missing(terminal), path) if tested else None)
            )
            path.has_read()

    def equation(self, item: Item, path: _Path) -> None:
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

    def match(self, item: Item, outputs: program.Destinations, path: _Path) -> None:
        held = [
            (o, p) for o, p in zip(outputs, item.outputs, strict=True) if isinstance(o, program.Temporary)
        ]
        if held:
            otherwise = self.unmet(item, path, (holder for holder, _ in held)) if item.refutable else None
            pairs = tuple((holder, pattern) for holder, pattern in held if pattern is not None)
            path.add(program.Match(pairs, item.known, otherwise))
