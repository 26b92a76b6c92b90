"""An ALEPH rule for each rule.

ALEPH picks an alternative by its first member, and expects a rule that fails to have changed nothing. So:

- an alternative begins with a test of the next terminal, unless its first member is as good as one;
- if it may give way to the next, all that can fail before it has read anything becomes one compound guard;
- once a failure can lead nowhere else, a member that can fail gets an alternative that rejects the input;
- where it still can after output or input, it gets one that checks the place and takes the output back.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from attrs import Factory, define

from affixkit import flow, model
from affixkit.analysis.check import Analysis
from affixkit.analysis.names import ERROR, ERROR_BIT, PREDEFINED, PRODUCE, Terminal
from affixkit.analysis.skeleton import Choice, Item, Shape
from affixkit.descent.decisions import Branch, Decisions
from affixkit.descent.targets.aleph import code
from affixkit.descent.targets.aleph.code import Compound, Member, Step, action, function, question, stop
from affixkit.descent.targets.aleph.terminals import Terminals
from affixkit.descent.targets.aleph.values import Expressions, Values, identifier

_RUN_TIME = {name: f"checked {name}" for name in ("add", "subtr", "mult", "div")}


class Outcomes(NamedTuple):
    """What a call of a rule can do."""

    succeeds: bool = False
    fails: bool = False
    effect: bool = False

    @classmethod
    def of(cls, summary: flow.Summary) -> Outcomes:
        return cls(summary.can_succeed, summary.failure is not None, summary.effect is not None)

    @property
    def type(self) -> str:
        if self.fails:
            return "predicate" if self.effect else "question"
        return "exit" if not self.succeeds else "action" if self.effect else "function"


class Program:
    """What the rules of one parser share."""

    def __init__(
        self, analysis: Analysis, terminals: Terminals, values: Values, tags: dict[str, str]
    ) -> None:
        self.analysis, self.terminals, self.values, self.tags = analysis, terminals, values, tags
        self.decisions = Decisions(analysis.sets)
        self.outcomes = dict.fromkeys(analysis.skeleton.rules.values(), Outcomes())
        self.decides = cache(self._decides)

    def _decides(self, item: Item) -> bool:
        """It fails if and only if the next terminal is not among its first, and does nothing before."""
        inner = item.choice
        if inner is None or inner.shape not in (Shape.RULE, Shape.GROUP):
            return bool(item.reads)
        built = any(not isinstance(tree, model.Variable) for tree in item.inputs)
        return not built and all(p.items and self.decides(p.items[0]) for p in inner.productions)

    def results(self, rule: Choice, places: list[str], spare: str) -> list[str]:
        """An exit rule has no results, and a function must have one."""
        type = self.outcomes[rule].type
        return [] if type == "exit" else places or [spare] * (type == "function")


@define
class _Line:
    """An alternative as it is written, and what is known at its end."""

    final: bool  # a failure rejects the input,
    recoverable: bool  # or may lead to another alternative
    possible: int  # the terminals that can be next
    committed: bool  # it has surely read input
    tentative: bool = False
    members: list[Member] = Factory(list)
    guard: int = 0  # so many members make the guard
    changed: int | None = None  # the first member that may have read or produced
    checkpoint: tuple[str, str] | None = None
    ended: bool = False


class Body:
    def __init__(self, program: Program, rule: Choice) -> None:
        self.program, self.rule = program, rule
        self.sets, self.terminals = program.analysis.sets, program.terminals
        self.expressions = Expressions(program.values)
        self.loops = 0
        self.compound = self.choice(rule, _Line(False, False, -1, False))

    # ---- Choices

    def choice(self, choice: Choice, outer: _Line, gathered: tuple[str, ...] = ()) -> Compound:
        is_predicate = choice in self.sets.predicates
        final = outer.final and not outer.tentative and not is_predicate
        recoverable = is_predicate or choice in self.program.decisions.tried
        self.loops += choice.shape is Shape.LOOP
        label = f"Loop{self.loops}" if choice.shape is Shape.LOOP else ""
        branches, alternatives = self.program.decisions.branches(choice), []
        for branch in branches:
            line = _Line(
                final, recoverable, -1 if label else outer.possible, outer.committed, branch.tentative
            )
            tested = self.begin(choice, branch, line, branch is branches[-1])
            items = branch.production.items
            for item in items[:1] if label else items:
                self.item(item, line)
            if items and not line.ended:
                line.members += [action("keep", identifier(name[:-1])) for name in gathered]
                line.members += [code.Jump(label)] * bool(label)
            if branch.tentative and line.guard:
                notes = (
                    self.note(choice, branch)
                    if not self.sets.first_of(items)[0]
                    and not (line.ended and line.guard == len(line.members))
                    else []
                )
                guard = line.members[: line.guard]
                line.members[: line.guard] = [guard[0] if len(guard) == 1 else Compound([guard]), *notes]
            alternatives.append(line.members)
            if not (line.guard if branch.tentative else tested and code.can_fail(line.members[0])):
                return Compound(alternatives, label)
        if final:
            alternatives.append([stop("expected", self.terminals.set(self.sets.first[choice]))])
        return Compound(alternatives, label)

    def begin(self, choice: Choice, branch: Branch, line: _Line, is_last: bool) -> bool:
        """Whether the alternative's first member will be a test of the next terminal."""
        items = branch.production.items
        if items and self.program.decides(items[0]) and not (choice.shape is Shape.LOOP and branch.tentative):
            line.tentative = True  # up to the end of that member, which is the guard
            return True
        tested = self.test(branch.terminals, line)
        if tested:
            line.members.append(tested)
            line.guard = 1
        if not branch.tentative:
            for note in self.note(choice, branch):
                self.add(note, line)
        return bool(tested)

    def test(self, terminals: int, line: _Line) -> Step | None:
        needed = line.possible & ~terminals & ~ERROR_BIT
        line.possible &= terminals
        return self.terminals.test(terminals) if needed else None

    def note(self, choice: Choice, branch: Branch) -> list[Member]:
        first = self.sets.first[choice] & ~ERROR_BIT
        passes = first and branch.can_be_empty and len(choice.productions) > 1
        return [action("pass", self.terminals.set(first))] if passes else []

    def nested(self, choice: Choice, item: Item, line: _Line) -> None:
        if choice.shape is Shape.GROUP and len(choice.productions) == 1 and self.needs_no_test(choice, line):
            for inner in choice.productions[0].items:
                self.item(inner, line)
            return
        if choice.shape is Shape.GROUP:
            self.inner(choice, item, line)
            return
        start = self.expressions.temporary() if choice.gives else ""
        loop = choice.productions[0].items[-1].choice if choice.shape is Shape.PLUS else choice
        assert loop is not None
        taken = self.program.decisions.branches(loop)[0]
        line.members += [Step(f">>pending->{start}", [start])] * bool(start)
        if choice.shape is Shape.PLUS and taken.tentative:
            self.item(choice.productions[0].items[0], line)
            for name in choice.gives:
                self.add(action("keep", identifier(name[:-1])), line)
        elif choice.shape is Shape.PLUS and (test := self.test(taken.terminals, line)):
            self.add(test, line, partial(self.rejection, item, line))
        if loop.shape is Shape.LOOP:  # a later round fails after an earlier one has read
            self.change(line)
        self.inner(loop, item, line, choice.gives)
        for number, name in enumerate(map(identifier, choice.gives), 1):
            self.add(action("collect", start, number, len(choice.gives), name, writes=[name]), line)
        if start:
            self.add(action("unstack to", "pending", start), line)

    def needs_no_test(self, group: Choice, line: _Line) -> bool:
        branch = self.program.decisions.branches(group)[0]
        items = branch.production.items
        return not line.possible & ~branch.terminals or bool(items and self.program.decides(items[0]))

    def inner(self, choice: Choice, item: Item, line: _Line, gathered: tuple[str, ...] = ()) -> None:
        if line.ended:
            return
        outer = _Line(line.final, False, line.possible, line.committed, line.tentative)
        outer.final &= not (line.tentative or (self.program.decides(item) and not line.members))
        compound = self.choice(choice, outer, gathered)
        self.add(compound, line, partial(self.rejection, item, line), self.changes(choice))

    def changes(self, choice: Choice) -> bool:
        return self.program.analysis.traits.has_effect(choice) or choice not in self.sets.predicates

    # ---- Members

    def add(
        self, member: Member, line: _Line, rejection: Callable[[], Step] | None = None, changes: bool = False
    ) -> None:
        if line.ended:
            return
        succeeds, fails, effect = Outcomes.of(code.summary(member))
        if fails and rejection and line.final and not line.tentative:
            member = Compound([[member], [rejection()]])
        elif fails and rejection and line.changed is not None:
            place, kept = self.checkpoint(line)
            moved = Compound([[question("not moved", place)], [rejection()]])
            member = Compound([[member], [moved, action("take back", kept), code.FAILURE]])
        if changes:
            self.change(line)
        line.members.append(member)
        if fails and line.tentative:
            line.guard = len(line.members)
        line.final |= effect and not line.recoverable
        line.ended = not succeeds

    def change(self, line: _Line) -> None:
        line.changed = len(line.members) if line.changed is None else line.changed
        line.final |= not line.recoverable

    def checkpoint(self, line: _Line) -> tuple[str, str]:
        if line.checkpoint is None:
            assert line.changed is not None
            line.checkpoint = self.expressions.temporary(), self.expressions.temporary()
            line.members.insert(
                line.changed, function("checkpoint", *line.checkpoint, writes=line.checkpoint)
            )
        return line.checkpoint

    def rejection(self, item: Item, line: _Line) -> Step:
        """For when the member itself fails."""
        if item.reads or (item.choice and item.choice not in self.sets.predicates):
            return stop("expected", self.terminals.set(self.sets.first_of([item])[0]))
        return self.unmet(item, line)

    def unmet(self, item: Item, line: _Line) -> Step:
        condition = code.string(f"`{item.origin}` of '{self.rule.rule.name}'")
        return stop("unmet" if line.committed else "unmet here", condition)

    def item(self, item: Item, line: _Line) -> None:
        if line.ended:
            return
        meaning, known = item.meaning, set(item.known)
        before: list[Member] = []
        after: list[Member] = []
        if isinstance(meaning, Terminal):
            self.terminal(item, meaning, line)
            for pattern in filter(None, item.outputs):
                later: list[Member] = []
                text = self.expressions.receive(pattern, known, later)
                after += [action("next text" if item.peeks else "last text", text, writes=[text]), *later]
        elif isinstance(meaning, Choice) and meaning.shape is not Shape.RULE:
            self.nested(meaning, item, line)
        elif meaning is PRODUCE or meaning is ERROR:
            steps = [step for tree in item.inputs for step in self.expressions.write(tree)]
            if item.stops:
                steps = [action("begin error"), *(steps or code.write("rejected")), stop("give up")]
            for step in steps:
                self.add(step, line, changes=not item.stops)
        elif meaning is None:
            self.equation(item, known, after)
        else:
            given = [self.expressions.build(tree, before) for tree in item.inputs]
            places = [self.expressions.receive(pattern, known, after) for pattern in item.outputs]
            for member in before:
                self.add(member, line)
            self.call(item, meaning, given, places, line)
        if item.reads or (item.choice and item.choice not in self.sets.predicates):
            line.possible = -1
            if not self.sets.can_be_empty(item):
                line.final, line.committed, line.tentative = True, True, False
        for member in after:
            self.add(member, line, partial(self.unmet, item, line))

    def terminal(self, item: Item, terminal: Terminal, line: _Line) -> None:
        constant, test = self.terminals.constants[terminal.kind], self.test(terminal.bit, line)
        if item.peeks:
            if test:
                self.add(test, line, partial(self.unmet, item, line))
        elif not test:
            self.add(action("advance"), line)
        elif line.final and not line.tentative:
            self.add(action("expect", constant), line)
        else:
            self.add(
                Step(f"read+{constant}", fails=True, effect=True), line, partial(self.rejection, item, line)
            )

    def equation(self, item: Item, known: set[str], members: list[Member]) -> None:
        subject, pattern = item.inputs[0], item.outputs[0] if item.outputs else None
        assert isinstance(item.origin, model.Equation)
        name = identifier(item.origin.variable)
        if pattern is None:
            domain, other = (
                self.program.values.domain(item.origin.variable),
                self.expressions.build(item.inputs[1], members),
            )
            same = self.program.values.same(domain, name, other)
            is_word = self.program.values.is_word(domain)
            members.append(question(f"{name}!={other}") if is_word else Compound([[same, code.FAILURE], []]))
        elif str(item.origin.variable) in known:
            self.expressions.match(pattern, name, known, members)
        else:
            self.expressions.build(subject, members, name)

    def call(
        self, item: Item, meaning: Choice | model.Primitive, given: list[str], places: list[str], line: _Line
    ) -> None:
        if isinstance(meaning, Choice):
            callee: model.Rule | model.Primitive = meaning.rule
            outcomes, tag = self.program.outcomes[meaning], self.program.tags[callee.name]
            places, changes = self.program.results(meaning, places, "#"), self.changes(meaning)
        else:
            callee, changes = meaning, meaning.type in ("action", "predicate")
            outcomes = Outcomes(True, meaning.type in ("question", "predicate"), changes)
            predefined = meaning is PREDEFINED.get(meaning.name)
            tag = _RUN_TIME.get(meaning.name, meaning.name) if predefined else self.program.tags[meaning.name]
        text = code.called(tag, *in_order(self.program.analysis, callee, given, places))
        step = Step(text, places, outcomes.fails, outcomes.effect, outcomes.type != "exit")
        self.add(step, line, partial(self.rejection, item, line), changes)
        if not outcomes.succeeds:  # which its type does not show, if it can fail
            self.add(stop("give up"), line)


def in_order(
    analysis: Analysis, callee: model.Rule | model.Primitive, given: list[str], places: list[str]
) -> list[str]:
    """Inherited and derived affixes, in the order of the head."""
    inherited = analysis.affixes.formals(callee, model.Direction.INHERITED)
    given, places = given[::-1], places[::-1]
    sources = (given if formal.variable in inherited else places for formal in callee.formals)
    return [source.pop() for source in sources if source] + places
