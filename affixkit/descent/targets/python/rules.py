"""A procedure of the parser program as a Python function, which returns its derived affixes.

A failure is `return fail`, or `raise fail` if it is final. A guard nests its statements in `if`s, so that a
failure falls through to the next branch; in a loop it breaks. A `Choose` that has no place for that becomes a
function of its own, a *part*.

A function that can go deep counts down its `room` on Python's stack. When that is used up, it goes on in its
*twin*: the same code as a generator, which yields its calls for `unwind` to keep on a list.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.affixes.lists import Edited
from affixkit.analysis.syntax.names import OFFSETS, PREDEFINED
from affixkit.descent import program
from affixkit.descent.program import Block, Branch, Choose, Fail, Procedure, Statement
from affixkit.descent.targets.python.tables import Tables, function_name
from affixkit.descent.targets.python.values import Matching, identifier, tupled
from affixkit.runtime.run import Condition
from affixkit.support.stack import recursive

# Python allows 20 nested loops and 100 indents, and its compiler recurs for each `elif`.
_MOST_INDENT = 14
_MOST_BRANCHES = 40
_MOST_NESTED_TESTS = 10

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


class _Test(NamedTuple):
    holds: str
    fails: str


def write_rule(tables: Tables, procedure: Procedure, twin: bool = False) -> list[str]:
    """The function of a rule, and those of its parts."""
    parts: list[list[str]] = []
    function = _Function(tables, procedure, parts, twin, procedure.rule.gives)
    return [*function.of_rule(), *(line for part in parts for line in ["", *part])]


class _Function:
    def __init__(
        self, tables: Tables, procedure: Procedure, parts: list[list[str]], twin: bool, gives: Sequence[str]
    ) -> None:
        self.tables, self.values, self.procedure = tables, tables.values, procedure
        self.parts, self.twin, self.gives = parts, twin, gives
        self.lines: list[str] = []
        self.indent = 1
        self.goes_deep = False  # it calls a function that can
        self.node: str | None = None  # the line that adds the rule to the tree
        self.around: list[Fail] = []  # of each `Choose` that is open in this function, the innermost last
        self.in_guard = False
        self.leaving: list[str] = []  # the lines that leave the guard; without any, a failure falls through
        self.pending: list[list[str]] = []  # for each `if` of the guard: what its `else` does

    def of_rule(self) -> list[str]:
        rule, inherited, reads = self.procedure.rule, self.procedure.inherited, self.procedure.reads
        is_deep = rule in self.tables.deep
        if is_deep and not self.twin:
            with self.block("if room < 0:"):
                self.emit(f"return run.go_deep({', '.join(['twins', repr(rule.rule.name), *inherited])})")
        formals = tupled([formal.variable.name for formal in rule.rule.formals])
        if self.tables.tree and reads:
            self.emit("first, mark = at, len(nodes)")
            self.node = f"nodes.extend(({rule.rule.name!r}, {formals}, first, at, mark))"
        elif self.tables.tree and rule is self.tables.analysis.skeleton.root:
            self.node = f"nodes[:] = {rule.rule.name!r}, {formals}, at, at, 0"
        self.body(self.procedure.body)
        if self.twin and is_deep and not self.goes_deep:
            self.lines.insert(0, "    yield from ()")
        return self.definition(function_name(rule), inherited, is_deep)

    def body(self, choose: Choose) -> None:
        if not any(map(self.tail_call, choose.branches)):
            self.whole(choose)
        elif self.procedure.reads:
            with self.block("while True:"):
                self.whole(choose)
        else:  # which may go on for ever, as the input does not bound it
            with self.block("for _ in run.tail_calls():"):
                self.whole(choose)
            self.emit("raise TooDeepError")

    def definition(self, name: str, given: Sequence[str], is_deep: bool) -> list[str]:
        parameters = [f"{identifier(variable)}: Any" for variable in given]
        if is_deep and not self.twin:
            parameters.append("room: int")
        head = [f"def {name}({', '.join(parameters)}) -> Any:"]
        if self.procedure.reads:
            head.append("    nonlocal at")
        return [*head, *self.lines]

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

    def require(self, test: _Test, otherwise: Fail | None) -> None:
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
            case program.Unmet(member, variables, results, after_reading):
                shown = {name: identifier(name) for name in variables}
                if results:
                    shown["the result"] = tupled(list(map(identifier, results)))
                condition = Condition(self.procedure.rule.rule.name, str(member), tuple(shown), after_reading)
                return f"unmet({', '.join([str(self.tables.condition(condition)), *shown.values()])})"
        return None

    # ---- Choices

    def among(self, terminals: int, subject: str = "kinds[at]") -> _Test:
        kinds = self.tables.analysis.names.kinds(~terminals if terminals < 0 else terminals)
        if len(kinds) == 1:
            test = _Test(f"{subject} == {kinds[0]!r}", f"{subject} != {kinds[0]!r}")
        else:
            listed = f"{{{', '.join(map(repr, kinds))}}}"
            test = _Test(f"{subject} in {listed}", f"{subject} not in {listed}")
        return _Test(test.fails, test.holds) if terminals < 0 else test

    def whole(self, choose: Choose) -> None:
        """The function is this choice, so each branch returns."""
        if isinstance(choose, program.Loop):
            self.loop(choose)
            self.finish()
            return
        subject = "kinds[at]"
        if len([branch for branch in choose.branches if branch.tested]) > 1:
            self.emit("kind = kinds[at]")
            subject = "kind"
        for branch in choose.branches:
            with self.block(f"if {self.among(branch.terminals, subject).holds}:" if branch.tested else None):
                self.returning(branch)
        if choose.no_branch:
            self.fail(choose.no_branch)

    def returning(self, branch: Branch) -> None:
        indent, undo = self.indent, self.prepare_undo(branch.undo)
        breaks = _is_long(branch.guard)
        if breaks:
            self.emit("while True:")
            self.indent += 1
        pending = self.guard(branch.guard, ["break"] if breaks else [])
        if call := self.tail_call(branch):
            self.statements(branch.body[:-1])
            if call.inputs:
                values = ", ".join(map(self.values.build, call.inputs))
                self.emit(f"{', '.join(self.procedure.inherited)} = {values}")
            self.emit("continue")
        else:
            self.statements(branch.body)
            if program.goes_on(branch.body):
                self.finish()
        for lines in reversed(pending):
            self.indent -= 1
            if lines:
                with self.block("else:"):
                    self.emit(*lines)
        self.indent = indent
        self.emit(*undo)

    def tail_call(self, branch: Branch) -> program.Enter | None:
        """A last call of the rule itself, whose results are the rule's own. It can be a jump to the start."""
        call = branch.body[-1] if branch.body else None
        if not isinstance(call, program.Enter) or call.rule is not self.procedure.rule:
            return None
        if call.otherwise and self.procedure.reads:  # only a predicate fails just as its last member does
            return None
        is_of_the_rule = any(branch is each for each in self.procedure.body.branches)
        if not is_of_the_rule or self.node or _is_long(branch.guard):
            return None
        return call if _names(call.outputs) == list(self.gives) else None

    def guard(self, guard: Block, leaving: list[str]) -> list[list[str]]:
        self.in_guard, self.leaving, self.pending = True, leaving, []
        self.statements(guard)
        self.in_guard = False
        return self.pending

    def prepare_undo(self, undo: program.Undo | None) -> list[str]:
        """Note how much there is; the result is the code that drops what is added from here on."""
        lists = []
        if undo and undo.output:
            lists.append(("output", f"kept{undo.number}"))
        if undo and undo.nodes and self.tables.tree:
            lists.append(("nodes", f"kept_nodes{undo.number}"))
        self.emit(*(f"{size} = len({name})" for name, size in lists))
        return [f"del {name}[{size}:]" for name, size in lists]

    def finish(self) -> None:
        if self.node:
            self.emit(self.node)
        self.emit(f"return {', '.join(map(identifier, self.gives)) or None}")

    @recursive
    def choose(self, choose: Choose) -> None:
        is_loop = isinstance(choose, program.Loop)
        has_guards = not is_loop and any(branch.guard for branch in choose.branches)
        if self.in_guard or has_guards or self.indent > _MOST_INDENT or len(choose.branches) > _MOST_BRANCHES:
            self.part(choose)
            return
        around = self.around
        self.around = [*around, choose.otherwise] if choose.otherwise else around
        if is_loop:
            self.loop(choose)
        else:
            self.cascade(choose.branches, choose.no_branch)
        self.around = around

    def cascade(self, branches: Sequence[Branch], no_branch: Fail | None) -> None:
        keyword = "if"
        for branch in branches:
            if branch.tested:
                with self.block(f"{keyword} {self.among(branch.terminals).holds}:"):
                    self.statements(branch.body)
            elif branch.body:
                with self.block("else:" if keyword == "elif" else None):
                    self.statements(branch.body)
            keyword = "elif"
        if no_branch:
            with self.block("else:"):
                self.fail(no_branch)

    def loop(self, loop: Choose) -> None:
        again, *exits = loop.branches
        with self.block(f"while {self.among(again.terminals).holds if again.tested else True}:"):
            self.guard(again.guard, [*self.prepare_undo(again.undo), "break"])
            self.statements(again.body)
        if exits:
            self.cascade(exits, loop.no_branch)

    def part(self, choose: Choose) -> None:
        given = [*sorted(choose.known), *choose.lists]
        lines: list[str] = []
        self.parts.append(lines)
        name = f"{function_name(self.procedure.rule)}__{len(self.parts)}"
        function = _Function(self.tables, self.procedure, self.parts, self.twin, choose.gives)
        function.whole(choose)
        lines += function.definition(name, given, function.goes_deep)
        call = self.call(name, list(map(identifier, given)), function.goes_deep)
        self.receive(call, list(map(identifier, choose.gives)), choose.otherwise)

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
        self.require(_Test(f"{call} is not fail", f"{call} is fail"), otherwise)
        if len(names) > 1:
            self.emit(f"{', '.join(names)} = got")

    def predefined(self, statement: program.Compute, inputs: list[str]) -> None:
        name = statement.primitive.name
        self.tables.uses_offsets |= statement.primitive in OFFSETS
        if name in _TESTED:
            self.require(_Test(*(test.format(*inputs) for test in _TESTED[name])), statement.otherwise)
        if name in _COMPUTED:
            self.receive(_COMPUTED[name].format(*inputs), _names(statement.outputs), None)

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
            self.require(_Test(f"{result} is not None", f"{result} is None"), statement.otherwise)
        else:
            self.require(_Test(call, f"not {call}"), statement.otherwise)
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
                self.receive(call, _names(outputs), otherwise)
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
                self.require(_Test(f"{one} != {other}", f"{one} == {other}"), otherwise)
            case program.Produce(values):
                self.emit(f"output.append({self.values.text(values) or repr('')})")
            case program.Stop(values):
                self.emit(f"run.stop(at, {self.values.text(values) or repr('rejected')})")
            case program.Unreachable():
                self.emit("raise fail")
            case program.Note(terminals):
                self.emit(f"passed[{self.tables.choice(terminals)}] = at")
            case program.MarkPlace(number):
                self.emit(f"start{number} = at")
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
            self.require(_Test(tests, f"not ({tests})"), statement.otherwise)
        elif tests:
            self.emit(tests)  # which only name deep parts
        self.emit(*(f"{name} = {value}" for name, value in matching.bindings.items()))


def _is_long(guard: Block) -> bool:
    return len(list(filter(program.failure_of, guard))) > _MOST_NESTED_TESTS


def _names(outputs: program.Destinations) -> list[str]:
    return [identifier(output) if output else "_" for output in outputs]
