"""The choices of an LL(1) grammar, and the predicates of any. For

    item: 'prefer' sign, less + 0 + 1, "x", "y"; "x".      sign: "-"; .

the first alternative is tentative, so all up to the "x" becomes its guard. `sign` may have read, so a
`MarkPlace` goes before it, and the failure of `less` is final if the cursor has moved since. The failure of
"y" is always final.
"""

from __future__ import annotations

from affixkit import model
from affixkit.analysis.syntax.names import ERROR_BIT, EVERY, OFFSETS
from affixkit.analysis.syntax.skeleton import Choice, Item, Shape
from affixkit.descent import program
from affixkit.descent.decisions import Decision
from affixkit.descent.lowering.loops import LoopLowering
from affixkit.descent.lowering.members import Path
from affixkit.descent.program import Branch, Choose, Stage
from affixkit.support.stack import recursive


class LL1Lowering(LoopLowering):
    def returns_failure(self, rule: Choice) -> bool:
        if rule in self.sets.predicates:
            return self.grammar.analysis.traits.can_fail(rule)
        return rule in self.decisions.tried or rule in self.decisions.self_testing

    def stages(self) -> list[Stage]:
        """A terminal belongs to the first operator that can begin with it, whatever its level."""
        steps, left, first = [], EVERY, 0
        barrable: dict[int, int] = {}  # the terminals of each 'nonassoc' level
        for production in filter(self.operators.is_step, self.rule.productions):
            reads, _, stops = self.grammar.analysis.lookahead.opening(production.items[1:])
            level = self.operators.of[production].level
            if terminals := (reads | stops) & left & ~ERROR_BIT:
                body = self.alternative(self.rule, production, True, Path(terminals, True, False, True))
                steps.append(Branch(terminals, True, False, (), None, body, level=level))
            left &= ~terminals
            if self.is_barring(level):
                barrable[level] = barrable.get(level, 0) | reads
            else:
                first |= reads
        notes: list[program.Statement] = [program.Note(first)] if first else []
        for level, terminals in barrable.items():
            notes.append(program.NoteUnbarred(terminals, level, self.grammar.bar(self.rule, level)))
        return [self.stage(self.rule, steps, None, notes)]

    @recursive
    def choose(self, choice: Choice, owner: Choice, item: Item | None, outer: Path) -> Choose:
        decisions = self.decisions_of(choice)
        is_predicate = choice in self.sets.predicates
        entry = Path(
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
        parts = tuple(branches), no_branch, otherwise, owner.known, lists, () if lists else owner.gives
        return program.Loop(*parts, reads=not is_predicate) if choice.shape is Shape.LOOP else Choose(*parts)

    def decisions_of(self, choice: Choice) -> list[Decision]:
        """An only alternative needs no test in front if its members test the next terminal as well."""
        decisions = self.decisions.of(choice)
        if len(decisions) == 1 and not decisions[0].can_be_empty:
            corner = self.sets.corner(decisions[0].production.items)
            if all(not isinstance(i.meaning, model.Primitive) or i.meaning in OFFSETS for i in corner):
                return [decisions[0]._replace(terminals=EVERY)]
        return decisions

    def first_before_operators(self, choice: Choice) -> int:
        """An operator after an empty operand may be barred, so it is the loop that notes it."""
        if choice not in self.operators.climbing:
            return self.first(choice)
        first = 0
        for production in choice.productions:
            if not self.operators.is_step(production):
                first |= self.sets.first_of(production.items).first
        return first & ~ERROR_BIT

    def branch(
        self, choice: Choice, decision: Decision, lists: tuple[str, ...], entry: Path
    ) -> tuple[Branch, bool]:
        """And whether its body can fail without ending the parse."""
        production, terminals, can_be_empty, tentative = decision
        tests_itself = terminals != EVERY and self.decisions.tests_itself(production)
        tentative = tentative and not tests_itself
        path = Path(
            entry.possible & terminals, entry.final and not tentative, entry.quiet, entry.after_reading
        )
        path.tentative = tentative
        if (can_be_empty or terminals == EVERY) and len(choice.productions) > 1:
            is_taken = choice.shape in (Shape.OPTION, Shape.LOOP) and production.items
            if not is_taken and (passed := self.first_before_operators(choice)):
                path.add(program.Note(passed))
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
    def group(self, item: Item, group: Choice, path: Path) -> None:
        decisions = self.decisions_of(group)
        is_blamed = group in self.sets.predicates and path.tentative and not (path.final or path.quiet)
        if len(decisions) == 1 and not path.needs_test(decisions[0].terminals) and not is_blamed:
            self.sequence(decisions[0].production.items, path)
        else:
            path.add(self.choose(group, group, item, path))

    def repetition(self, item: Item, choice: Choice, path: Path) -> None:
        if choice.gives:
            path.add(program.OpenLists(choice.gives))
        if choice.shape is Shape.PLUS:
            self.first_round(choice, path)
        if not program.goes_on(path.statements):
            return
        is_left_out = choice.lazy and choice in self.sets.predicates  # nothing goes back into a predicate
        if choice.shape is Shape.OPTION and not is_left_out:
            path.add(self.choose(choice, choice, item, path))
        elif not is_left_out:
            path.may_have_read(since=len(path.statements))  # in a round before the one that fails
            path.add(self.choose(choice.loop, choice, item, path))
        if choice.gives:
            path.add(program.CloseLists(choice.gives))

    def first_round(self, choice: Choice, path: Path) -> None:
        """It is the loop's own, unless that could give way to the end of the loop."""
        again = self.decisions.of(choice.loop)[0]
        if again.tentative or choice in self.sets.predicates:
            self.sequence(choice.productions[0].items[:1], path)
            if choice.gives:
                self.keep(choice.gives, path)
        elif path.needs_test(again.terminals):
            path.add(
                program.Look(again.terminals, None, self.fail(program.Expected(self.first(choice)), path))
            )
