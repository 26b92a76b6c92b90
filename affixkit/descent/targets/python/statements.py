"""The statements of the parser program that hold no others, as the lines of a Python function.

A failure is `return fail`, or `raise fail` if it is final. A guard nests its statements in `if`s, so that a
failure falls through to the next branch; in a loop it breaks.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.affixes.lists import Edited
from affixkit.analysis.syntax.names import OFFSETS, PREDEFINED
from affixkit.descent import program
from affixkit.descent.program import LEVEL, Block, Choose, Fail, Statement
from affixkit.descent.targets.python.tables import Tables, function_name
from affixkit.descent.targets.python.values import Matching, identifier, tupled
from affixkit.runtime.run import Condition

_COMPUTED = {
    "add": "{0} + {1}",
    "subtr": "{0} - {1}",
    "mult": "{0} * {1}",
    "div": "quotient({0}, {1})",
    "to int": "run.to_int(at, {0})",
    "start offset": "starts[at]",
    "end offset": "ends[at - 1] if at else 0",
}
_TESTED = {"div": ("{1} != 0", "{1} == 0"), "less": ("{0} < {1}", "{0} >= {1}")}
_FOR_THE_HOST = {Edited.NOWHERE: "{}", Edited.ITSELF: "lists.as_tuple({})", Edited.WITHIN: "lists.plain({})"}


class Test(NamedTuple):
    holds: str
    fails: str


class Statements(ABC):
    """Those of a `twin` yield their calls."""

    def __init__(self, tables: Tables, twin: bool) -> None:
        self.tables, self.values, self.twin = tables, tables.values, twin
        self.lines: list[str] = []
        self.indent = 1
        self.goes_deep = False  # it calls a function that can
        self.around: list[Fail] = []  # of each `Choose` that is open in this function, the innermost last
        self.in_guard = False
        self.leaving: list[str] = []  # the lines that leave the guard; without any, a failure falls through
        self.pending: list[list[str]] = []  # for each `if` of the guard: what its `else` does

    @abstractmethod
    def choose(self, choose: Choose) -> None: ...

    @abstractmethod
    def grow(self, grow: program.Grow) -> None: ...

    def emit(self, *lines: str) -> None:
        self.lines += ["    " * self.indent + line for line in lines]

    @contextmanager
    def block(self, head: str | None) -> Iterator[None]:
        if head is None:
            yield
            return
        self.emit(head)
        self.indent += 1
        size = len(self.lines)
        yield
        if len(self.lines) == size:
            self.emit("pass")
        self.indent -= 1

    # ---- Failures

    def require(self, test: Test, otherwise: Fail | None) -> None:
        """Go on only if the test holds."""
        assert otherwise is not None
        if self.in_guard and not self.leaving:
            self.emit(f"if {test.holds}:")
            self.indent += 1
            self.pending.append(self.on_the_way(otherwise))
        else:
            with self.block(f"if {test.fails}:"):
                self.fail(otherwise)

    def fail(self, failure: Fail) -> None:
        if self.in_guard:
            self.emit(*self.on_the_way(failure), *self.leaving)
            return
        failures = [failure, *reversed(self.around)]
        while not failures[0].final and any(each.final or self.on_the_way(each) for each in failures[1:]):
            self.emit(*self.on_the_way(failures.pop(0)))
        last = failures[0]
        if last.since is None:
            self.emit(f"{'raise' if last.final else 'return'} {self.reason(last) or 'fail'}")
        else:
            self.emit(*self.on_the_way(last), "return fail")

    def on_the_way(self, failure: Fail) -> list[str]:
        """The lines for a failure that is not final, before control goes elsewhere."""
        lines = [reason] if (reason := self.reason(failure)) else []
        if failure.since is not None:
            lines += [f"if at != start{failure.since}:", "    raise fail"]
        return lines

    def reason(self, failure: Fail) -> str | None:
        """The call that notes it, and gives `fail`."""
        match failure.reason:
            case program.Missing(terminal):
                return f"miss({terminal.kind!r})"
            case program.Expected(terminals):
                return f"miss({self.tables.choice(terminals)})"
            case program.Unmet(rule, member, variables, results, after_reading, after_operand):
                shown = {name: identifier(name) for name in variables}
                if results:
                    shown["the result"] = tupled(list(map(identifier, results)))
                condition = Condition(rule, str(member), tuple(shown), after_reading, after_operand)
                return f"unmet({', '.join([str(self.tables.condition(condition)), *shown.values()])})"
            case program.Chained():
                self.tables.uses_bars = True
                return "chained()"
        return None

    def among(self, terminals: int, subject: str = "kinds[at]") -> Test:
        kinds = self.tables.analysis.names.kinds(~terminals if terminals < 0 else terminals)
        if len(kinds) == 1:
            test = Test(f"{subject} == {kinds[0]!r}", f"{subject} != {kinds[0]!r}")
        else:
            listed = f"{{{', '.join(map(repr, kinds))}}}"
            test = Test(f"{subject} in {listed}", f"{subject} not in {listed}")
        return Test(test.fails, test.holds) if terminals < 0 else test

    # ---- Calls

    def call(self, name: str, arguments: list[str], is_deep: bool) -> str:
        if not is_deep:
            return f"{name}({', '.join(arguments)})"
        self.goes_deep = True
        if self.twin:
            return f"(yield {name}({', '.join(arguments)}))"
        return f"{name}({', '.join([*arguments, 'room - 1'])})"

    def receive(self, call: str, names: list[str], otherwise: Fail | None) -> None:
        if all(name == "_" for name in names):
            names = []
        if otherwise is None:
            self.emit(f"{', '.join(names)} = {call}" if names else call)
            return
        if names:
            call = f"({names[0] if len(names) == 1 else 'got'} := {call})"
        self.require(Test(f"{call} is not fail", f"{call} is fail"), otherwise)
        if len(names) > 1:
            self.emit(f"{', '.join(names)} = got")

    def predefined(self, statement: program.Compute, inputs: list[str]) -> None:
        name = statement.primitive.name
        self.tables.uses_offsets |= statement.primitive in OFFSETS
        if name in _TESTED:
            self.require(Test(*(test.format(*inputs) for test in _TESTED[name])), statement.otherwise)
        if name in _COMPUTED:
            self.receive(_COMPUTED[name].format(*inputs), names_of(statement.outputs), None)

    def hosted(self, statement: program.Compute, inputs: list[str]) -> None:
        name, outputs = statement.primitive.name.replace(" ", "_"), statement.outputs
        self.tables.primitives[name] = None
        formals = self.tables.analysis.affixes.formals(statement.primitive, model.Direction.INHERITED)
        for index, formal in enumerate(formals):
            inputs[index] = _FOR_THE_HOST[self.tables.analysis.lists.of(formal)].format(inputs[index])
        call = f"host_{name}({', '.join(inputs)})"
        holder = identifier(outputs[0]) if len(outputs) == 1 and outputs[0] else "got"
        if statement.otherwise is None:
            self.emit(f"{holder} = {call}" if any(outputs) else call)
        elif outputs:
            result = f"({holder} := {call})"
            self.require(Test(f"{result} is not None", f"{result} is None"), statement.otherwise)
        else:
            self.require(Test(call, f"not {call}"), statement.otherwise)
        if len(outputs) > 1:
            self.emit(*(f"{identifier(each)} = got[{index}]" for index, each in enumerate(outputs) if each))

    # ---- Statements

    def statements(self, block: Block) -> None:
        for statement in block:
            self.statement(statement)

    def statement(self, statement: Statement) -> None:
        match statement:
            case program.Look(terminals, text, otherwise):
                self.next_terminal(terminals, text, otherwise)
            case program.Read(terminal, text, otherwise):
                self.next_terminal(terminal.bit, text, otherwise)
                self.emit("at += 1")
            case program.Enter(rule, inputs, outputs, otherwise):
                call = self.call(
                    function_name(rule), list(map(self.values.build, inputs)), rule in self.tables.deep
                )
                self.receive(call, names_of(outputs), otherwise)
            case program.Compute(primitive, inputs) if primitive is PREDEFINED.get(primitive.name):
                self.predefined(statement, list(map(self.values.build, inputs)))
            case program.Compute(_, inputs):
                self.hosted(statement, list(map(self.values.build, inputs)))
            case program.Build(variable, value):
                self.emit(f"{identifier(variable)} = {self.values.build(value)}")
            case program.Match():
                self.match(statement)
            case program.Differ(variable, value, otherwise):
                one, other = identifier(variable), self.values.build(value)
                self.require(Test(f"{one} != {other}", f"{one} == {other}"), otherwise)
            case program.Produce(values):
                self.emit(f"output.append({self.values.text(values) or repr('')})")
            case program.Stop(values):
                self.emit(f"run.stop(at, {self.values.text(values) or repr('rejected')})")
            case program.Unreachable():
                self.emit("raise fail")
            case program.Note(terminals):
                self.emit(f"passed[{self.tables.choice(terminals)}] = at")
            case program.NoteUnbarred(terminals, level, number):
                self.tables.uses_bars = True
                with self.block(f"if {LEVEL} <= {level} and barred.get({number}) != at:"):
                    self.emit(f"passed[{self.tables.choice(terminals)}] = at")
            case program.MarkPlace(number):
                self.emit(f"start{number} = at")
            case program.Bar(number):
                self.tables.uses_bars = True
                self.emit(f"barred[{number}] = at")
            case program.NotBarred(number, otherwise):
                self.require(Test(f"barred.get({number}) != at", f"barred.get({number}) == at"), otherwise)
            case program.PutBack(decision):
                self.emit(f"if {LEVEL} and not verdicts[at][{decision}]:", "    guide.put_back()")
            case program.Grow():
                self.grow(statement)
            case program.OpenLists(lists):
                self.emit(*(f"{identifier(name)} = []" for name in lists))
            case program.Keep(lists):
                self.emit(*(f"{identifier(name)}.append({name[:-1]})" for name in lists))
            case program.CloseLists(lists):
                self.emit(*(f"{identifier(name)} = tuple({identifier(name)})" for name in lists))
            case Choose():
                self.choose(statement)

    def next_terminal(self, terminals: int, text: program.Holder | None, otherwise: Fail | None) -> None:
        if otherwise:
            self.require(self.among(terminals), otherwise)
        if text:
            self.emit(f"{identifier(text)} = texts[at]")

    def match(self, statement: program.Match) -> None:
        matching = Matching(statement.known)
        for subject, pattern in statement.pairs:
            self.values.match(pattern, identifier(subject), matching)
        tests = " and ".join(matching.tests)
        if statement.otherwise:
            self.require(Test(tests, f"not ({tests})"), statement.otherwise)
        elif tests:
            self.emit(tests)  # which only name deep parts
        self.emit(*(f"{name} = {value}" for name, value in matching.bindings.items()))


def names_of(outputs: program.Destinations) -> list[str]:
    return [identifier(output) if output else "_" for output in outputs]
