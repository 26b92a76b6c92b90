"""A procedure of the parser program as the body of an ALEPH rule.

ALEPH picks an alternative by its first member, so the test and the guard of a branch become that member. A
member that fails elsewhere makes its compound member fail. So a failure that is not final needs no words, and
a final one is an alternative that rejects the input:

    Read ")", otherwise Fail(Missing, final)      expect+right parenthesis symbol
    Compute less, otherwise Fail(Unmet, final)    (less+INT+9; unmet+"`less + INT + 9` of 'digit'")
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from affixkit import flow, model
from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.names import ERROR_BIT, PREDEFINED
from affixkit.analysis.syntax.skeleton import Choice
from affixkit.descent import program
from affixkit.descent.program import BUILT, LEVEL, Block, Branch, Choose, Fail, Procedure, Statement
from affixkit.descent.targets.aleph import code
from affixkit.descent.targets.aleph.code import Atom, Compound, Piece, action, question, stop
from affixkit.descent.targets.aleph.expressions import Expressions
from affixkit.descent.targets.aleph.terminals import Terminals
from affixkit.descent.targets.aleph.values import AlephValues, identifier
from affixkit.support.stack import recursive

_PICK, _FURTHER = "Pick", "Further"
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
        if not self.succeeds:
            return "exit"
        return "action" if self.effect else "function"


class Unit:
    """What the rules of one parser share."""

    def __init__(
        self, analysis: Analysis, terminals: Terminals, values: AlephValues, tags: dict[str, str]
    ) -> None:
        self.analysis, self.terminals, self.values, self.tags = analysis, terminals, values, tags
        self.bars: set[str] = set()  # for each 'nonassoc' level: the variable that has where it is barred
        self.outcomes = dict.fromkeys(analysis.skeleton.rules.values(), Outcomes())

    def results(self, rule: Choice, places: list[str], spare: str) -> list[str]:
        """An exit rule has no results, and a function must have one."""
        type = self.outcomes[rule].type
        if type == "exit":
            return []
        return [spare] if type == "function" and not places else places

    def in_order(
        self, callee: model.Rule | model.Primitive, given: list[str], places: list[str]
    ) -> list[str]:
        """Inherited and derived affixes, in the order of the head. Those that were added come last."""
        inherited = self.analysis.affixes.formals(callee, model.Direction.INHERITED)
        given, places = given[::-1], places[::-1]
        sources = (given if formal.variable in inherited else places for formal in callee.formals)
        return [source.pop() for source in sources if source] + given + places


def body_of(unit: Unit, procedure: Procedure) -> Compound:
    return _Body(unit, procedure).choose(procedure.body)


class _Body:
    def __init__(self, unit: Unit, procedure: Procedure) -> None:
        self.unit, self.terminals = unit, unit.terminals
        self.expressions = Expressions(unit.values)
        self.loops = 0
        self.locals: dict[object, str] = {}

    def local(self, purpose: object) -> str:
        if purpose not in self.locals:
            self.locals[purpose] = self.expressions.temporary()
        return self.locals[purpose]

    def holder(self, holder: program.Holder | None) -> str:
        if holder is None:
            return "#"
        return self.local(holder) if isinstance(holder, program.Temporary) else identifier(holder)

    # ---- Failures

    def rejection(self, reason: program.Reason | None) -> Atom:
        match reason:
            case program.Missing(terminal):
                return stop("expected", self.terminals.set(terminal.bit))
            case program.Expected(terminals) | program.Within(terminals):
                return stop("expected", self.terminals.set(terminals))
            case program.Unmet(rule, member, after_operand=True):
                return stop("Unmet last", code.string(f"`{member}` of '{rule}'"))
            case program.Unmet(rule, member, _, _, after_reading):
                return stop(
                    "unmet" if after_reading else "unmet here", code.string(f"`{member}` of '{rule}'")
                )
            case program.Chained() if self.unit.analysis.ll1:
                return stop("Chained")
        return stop("reject")

    def handled(self, piece: Piece, failure: Fail | None) -> Piece:
        if not code.can_fail(piece):
            return piece
        if (
            failure is None or failure.final
        ):  # without one it cannot fail here, but its type does not show that
            return Compound([[piece], [self.rejection(failure.reason if failure else None)]])
        if failure.since is None:
            return piece
        not_moved = question("not moved", self.local(program.MarkPlace(failure.since)))
        return Compound([[piece], [Compound([[not_moved], [self.rejection(failure.reason)]]), code.FAILURE]])

    # ---- Choices

    @recursive
    def choose(self, choose: Choose, as_test: bool = False) -> Compound:
        """`as_test`, it fails on any terminal that none of its branches is for."""
        if isinstance(choose, program.Loop) and choose.at_least_once:
            return self.at_least_once(choose)
        label = self.label() if isinstance(choose, program.Loop) else ""
        return self.after_pick(choose.decision, self.alternatives(choose, label, as_test), label)

    def at_least_once(self, loop: program.Loop) -> Compound:
        label, (again,) = self.label(), loop.branches
        body = code.reachable(self.pieces(again.body))
        if not all(map(code.can_succeed, body)):
            return Compound([body])
        choice = self.after_pick(loop.decision, [[code.joined(self.test(again)), code.Goto(label)], []])
        return Compound([[*body, choice]], label)

    def label(self) -> str:
        self.loops += 1
        return f"Loop{self.loops}"

    def after_pick(self, decision: int | None, alternatives: list[list[Piece]], label: str = "") -> Compound:
        if decision is None:
            return Compound(alternatives, label)
        settle = action("Settle", decision, _PICK, writes=[_PICK])
        return Compound([[settle, Compound(alternatives)]], label)

    def alternatives(self, choose: Choose, label: str, as_test: bool) -> list[list[Piece]]:
        alternatives = []
        for index, branch in enumerate(choose.branches):
            pieces = self.branch(branch, branch.tested or as_test)
            is_open = bool(pieces) and code.can_fail(pieces[0])
            if label and index == 0 and all(map(code.can_succeed, pieces)):
                pieces.append(code.Goto(label))
            alternatives.append(pieces)
            if not is_open:
                return alternatives
        if choose.no_branch and choose.no_branch.final and not as_test:
            alternatives.append([self.rejection(choose.no_branch.reason)])
        return alternatives

    def grow(self, grow: program.Grow) -> Compound:
        label = self.label()
        stages: list[list[Piece]] = []
        for number, stage in enumerate(grow.stages):
            alternatives = []
            for step in stage.steps:
                pieces = self.branch(step, True)
                alternatives.append(
                    [*pieces, code.Goto(label)] if all(map(code.can_succeed, pieces)) else pieces
                )
            alternatives.append([self.rejection(None)] if stage.no_step else self.pieces(stage.leaving))
            if len(grow.stages) == 1:
                return self.after_pick(stage.decision, alternatives, label)
            test = [question(f"{BUILT}={number}")] if stage is not grow.stages[-1] else []
            stages.append([*test, self.after_pick(stage.decision, alternatives)])
        return Compound(stages, label)

    def test(self, branch: Branch) -> list[Piece]:
        test: Piece
        if branch.pick is not None:
            test = question(f"{_PICK}={branch.pick}")
        elif branch.prefixes:
            test = Compound([[code.joined(self.prefix_test(prefix))] for prefix in branch.prefixes])
        else:
            test = self.among(branch.terminals)
        return [test] if branch.level is None else [test, question(f"{LEVEL}<={branch.level}")]

    def prefix_test(self, prefix: tuple[int, ...]) -> list[Piece]:
        pieces: list[Piece] = [self.among(prefix[0])]
        for offset, terminals in enumerate(prefix[1:], 1):
            pieces.append(code.function("addmult", offset, "<>Terminals", "At", _FURTHER, writes=[_FURTHER]))
            pieces.append(self.among(terminals, f"Kind*Terminals[{_FURTHER}]"))
        return pieces

    def among(self, terminals: int, variable: str = "kind") -> Atom:
        """Beyond LL(1), `error` has a terminal, which is put in place of one that cannot come."""
        return self.terminals.test(terminals, stop=not self.unit.analysis.ll1, variable=variable)

    def look(self, terminals: int) -> Atom:
        is_peek = not (self.unit.analysis.ll1 or terminals & ERROR_BIT)
        return self.among(terminals, "True kind" if is_peek else "kind")

    def bar(self, number: int) -> str:
        self.unit.bars.add(f"Barred{number}")
        return f"Barred{number}"

    def branch(self, branch: Branch, tested: bool) -> list[Piece]:
        if tested and branch.tests_itself:
            return code.reachable([*self.as_test(branch.body[0]), *self.pieces(branch.body[1:])])
        guard = code.reachable(self.pieces(branch.guard))
        size = max((index + 1 for index, piece in enumerate(guard) if code.can_fail(piece)), default=0)
        guard, rest = guard[:size], guard[size:]
        if guard and branch.undo and branch.undo.output:
            kept = self.local(branch.undo)
            undoing = Compound([[code.joined(guard)], [action("take back", kept), code.FAILURE]])
            guard = [Atom(f">>output->{kept}", [kept]), undoing]
        if tested:
            guard[:0] = self.test(branch)
        if guard:
            rest.insert(0, code.joined(guard))
        return code.reachable([*rest, *self.pieces(branch.body)])

    def as_test(self, statement: Statement) -> list[Piece]:
        if isinstance(statement, program.Read):
            return [self.read(statement), *self.text("last text", statement.text)]
        if isinstance(statement, program.Enter):
            return self.call(statement)
        assert isinstance(statement, Choose)
        return [self.choose(statement, as_test=True)]

    # ---- Statements

    def pieces(self, block: Block) -> list[Piece]:
        return [
            self.handled(piece, program.failure_of(statement))
            for statement in block
            for piece in self.statement(statement)
        ]

    def statement(self, statement: Statement) -> Iterable[Piece]:
        match statement:
            case program.Look(terminals, text, otherwise):
                test = [self.look(terminals)] if otherwise else []
                return [*test, *self.text("next text", text)]
            case program.Read(_, text, None):
                return [action("advance"), *self.text("last text", text)]
            case program.Read(terminal, text, Fail(final=True)):
                return [
                    action("expect", self.terminals.constants[terminal.kind]),
                    *self.text("last text", text),
                ]
            case program.Read(_, text):
                return [self.read(statement), *self.text("last text", text)]
            case program.Enter() | program.Compute():
                return self.call(statement)
            case program.Build(variable, value):
                return self.expressions.assign(identifier(variable), value)
            case program.Match(pairs, known):
                return self.expressions.match(
                    [(self.holder(held), pattern) for held, pattern in pairs], known
                )
            case program.Differ(variable, value):
                return self.expressions.differ(variable, value)
            case program.Produce(values):
                return self.expressions.write(values)
            case program.Stop(values):
                message = self.expressions.write(values) or code.write("rejected")
                return [action("begin error"), *message, stop("give up")]
            case program.Unreachable():
                return [stop("give up")]
            case program.Note(terminals):
                return [action("pass", self.terminals.set(terminals))]
            case program.NoteUnbarred(terminals, level, number):
                reasons = f"{LEVEL}>{level}", f"{self.terminals.place}={self.bar(number)}"
                noting = action("pass", self.terminals.set(terminals))
                return [Compound([*([question(reason)] for reason in reasons), [noting]])]
            case program.MarkPlace():
                return [Atom(f"{self.terminals.place}->{self.local(statement)}", [self.local(statement)])]
            case program.Bar(number):
                return [Atom(f"{self.terminals.place}->{self.bar(number)}", effect=True)]
            case program.NotBarred(number):
                return [question(f"{self.terminals.place}!={self.bar(number)}")]
            case program.PutBack(decision):
                return [Compound([[question(f"{LEVEL}=0")], [action("Put back", decision)]])]
            case program.Grow():
                return [self.grow(statement)]
            case program.OpenLists(lists):
                return [Atom(f">>pending->{self.local(lists)}", [self.local(lists)])]
            case program.Keep(lists):
                return [action("keep", identifier(name[:-1])) for name in lists]
            case program.CloseLists(lists):
                return self.collect(lists)
            case Choose():
                return [self.choose(statement)]

    def read(self, statement: program.Read) -> Atom:
        return Atom(f"read+{self.terminals.constants[statement.terminal.kind]}", fails=True, effect=True)

    def text(self, rule: str, holder: program.Holder | None) -> list[Piece]:
        return [action(rule, self.holder(holder), writes=[self.holder(holder)])] if holder else []

    def collect(self, lists: tuple[str, ...]) -> list[Piece]:
        start = self.local(lists)
        names = enumerate(map(identifier, lists), 1)
        collected = [
            action("collect", start, number, len(lists), name, writes=[name]) for number, name in names
        ]
        return [*collected, action("unstack to", "pending", start)]

    def call(self, call: program.Enter | program.Compute) -> list[Piece]:
        pieces: list[Piece] = []
        given = [self.expressions.build(tree, pieces) for tree in call.inputs]
        places = list(map(self.holder, call.outputs))
        callee: model.Rule | model.Primitive
        if isinstance(call, program.Enter):
            callee, outcomes = call.rule.rule, self.unit.outcomes[call.rule]
            places = self.unit.results(call.rule, places, "#")
        else:
            callee, type = call.primitive, call.primitive.type
            outcomes = Outcomes(True, type in ("question", "predicate"), type in ("action", "predicate"))
        if callee is PREDEFINED.get(callee.name):
            tag = _RUN_TIME.get(callee.name, callee.name)
        else:
            tag = self.unit.tags[callee.name]
        text = code.called(tag, *self.unit.in_order(callee, given, places))
        pieces.append(Atom(text, places, outcomes.fails, outcomes.effect, outcomes.type != "exit"))
        if not outcomes.succeeds:  # which its type does not show, if it can fail
            pieces.append(stop("give up"))
        return pieces
