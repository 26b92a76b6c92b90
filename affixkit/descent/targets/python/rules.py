"""A Python function for each rule.

A function returns its derived affixes, or `fail`. It does not matter to it whether it had read input by
then: only a tentative alternative asks, before it gives way to the next. A tentative alternative nests
its members in `if`s, so that a failure falls through to the code after it; elsewhere a failure returns.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.names import ERROR, ERROR_BIT, PREDEFINED, PRODUCE, Terminal
from affixkit.analysis.skeleton import Choice, Item, Shape
from affixkit.descent.decisions import Branch, Decisions
from affixkit.descent.targets.python.values import Match, Values, identifier, tupled
from affixkit.runtime.run import Condition

# Python allows 20 nested loops and 100 indents; past these figures, code moves to a function of its own.
_MOST_INDENT = 14
_MOST_BRANCHES = 40

_COMPUTED = {
    "add": "{0} + {1}",
    "subtr": "{0} - {1}",
    "mult": "{0} * {1}",
    "div": "quotient({0}, {1})",
    "to int": "run.to_int(at, {0})",
    "start offset": "starts[at]",
    "end offset": "ends[at - 1] if at else 0",
}
_TESTED = {"div": "{1} != 0", "less": "{0} < {1}"}


class Tables:
    """What the functions of one module share."""

    def __init__(self, analysis: Analysis, tree: bool) -> None:
        self.analysis = analysis
        self.tree = tree
        self.decisions = Decisions(analysis.sets)
        self.values = Values()
        self.choices: dict[tuple[str, ...], int] = {}
        self.conditions: dict[Condition, int] = {}
        self.primitives: dict[str, model.Primitive] = {}
        self.uses_offsets = any(item.meaning in _OFFSETS for c in analysis.sets.reachable for item in c.items)
        self.produces = any(item.meaning is PRODUCE for c in analysis.sets.reachable for item in c.items)


def function_name(rule: model.Rule) -> str:
    """The name of an imported rule may have any character."""
    return "parse_" + re.sub("[^a-zA-Z0-9 ]", lambda c: f"X{ord(c[0]):x}X", rule.name).replace(" ", "_")


def write_rule(tables: Tables, rule: Choice) -> list[str]:
    """The function of a rule, and those of its parts that need their own."""
    parts: list[list[str]] = []
    inherited = [v.name for v in tables.analysis.affixes.formals(rule.rule, model.Direction.INHERITED)]
    writer = _Function(tables, rule, parts, function_name(rule.rule), inherited, rule.gives, whole=True)
    writer.choice(rule)
    comment = [f"# {line}" for line in str(rule.rule).split("\n")]
    return [*comment, *writer.lines, *(line for part in parts for line in ["", *part])]


class _Function:
    def __init__(
        self,
        tables: Tables,
        rule: Choice,
        parts: list[list[str]],
        name: str,
        given: Sequence[str],
        gives: Sequence[str],
        whole: bool = False,
    ) -> None:
        self.tables, self.rule, self.parts, self.gives = tables, rule, parts, gives
        self.sets, self.values = tables.analysis.sets, tables.values
        self.lines = [f"def {name}({', '.join(f'{identifier(v)}: Any' for v in given)}) -> Any:"]
        self.indent = 1
        self.possible = -1  # the terminals that can be next
        self.committed = False  # this alternative has surely read input
        self.tentative = False  # a failure must fall through
        self.quiet = rule in self.sets.predicates  # its failures are answers, not faults
        self.in_tree = whole and tables.tree and not self.quiet
        if not self.quiet:
            self.emit("nonlocal at")
        if self.in_tree:
            self.emit("first, mark = at, len(nodes)")

    def emit(self, line: str) -> None:
        self.lines.append("    " * self.indent + line)

    @contextmanager
    def block(self, head: str | None) -> Iterator[None]:
        """What is learnt inside does not hold after it."""
        saved = self.indent, self.possible, self.committed, self.tentative
        if head:
            self.emit(head)
            self.indent += 1
        size = len(self.lines)
        yield
        if head and len(self.lines) == size:
            self.emit("pass")
        self.indent, self.possible, self.committed, self.tentative = saved

    def finish(self) -> None:
        if self.in_tree:
            formals = tupled([formal.variable.name for formal in self.rule.rule.formals])
            self.emit(f"nodes[mark:] = [({self.rule.rule.name!r}, {formals}, first, at, nodes[mark:])]")
        self.emit(f"return {', '.join(map(identifier, self.gives)) or None}")

    # ---- Choices

    def choice(self, choice: Choice) -> None:
        """The whole function is this choice."""
        if choice.shape not in (Shape.RULE, Shape.GROUP):
            self.inline(choice)
            self.finish()
            return
        branches = self.tables.decisions.branches(choice)
        if len(branches) == 1 and self.decides_itself(branches[0]):
            branches = [branches[0]._replace(terminals=-1)]
        undo = self.checkpoint(choice) if any(branch.tentative for branch in branches) else []
        if sum(branch.terminals != -1 for branch in branches) > 1:
            self.emit("kind = kinds[at]")
            subject = "kind"
        else:
            subject = "kinds[at]"
        for branch in branches:
            test = self.allows(branch.terminals, subject)
            with self.block(test and f"if {test}:"):
                self.enter(choice, branch)
                with self.block(None):
                    self.tentative = branch.tentative
                    self.sequence(branch.production.items, then_finish=True)
                if branch.tentative:
                    self.give_way(undo, choice)
            if not branch.tentative and not test:
                return
        self.emit(f"return {self.miss(choice)}")

    def decides_itself(self, branch: Branch) -> bool:
        """Its first member tests the next terminal as well as a test in front of it would."""
        corner = list(self.sets.corner(branch.production.items))
        harmless = all(not isinstance(i.meaning, model.Primitive) or i.meaning in _OFFSETS for i in corner)
        return branch.terminals == -1 or (harmless and not branch.can_be_empty)

    def checkpoint(self, choice: Choice) -> list[str]:
        """Note the state that a tentative alternative starts from; the result is the code that restores
        it.
        """
        undo = []
        if choice not in self.sets.predicates:
            self.emit("start = at")
            if self.tables.tree:
                self.emit("kept_nodes = len(nodes)")
                undo.append("del nodes[kept_nodes:]")
        if self.tables.produces and self.tables.analysis.traits.has_effect(choice):
            self.emit("kept = len(output)")
            undo.append("del output[kept:]")
        return undo

    def give_way(self, undo: list[str], choice: Choice) -> None:
        if choice not in self.sets.predicates:
            with self.block("if at != start:"):
                self.emit("return fail")
        for line in undo:
            self.emit(line)

    def enter(self, choice: Choice, branch: Branch) -> None:
        self.possible &= branch.terminals
        if (branch.can_be_empty or branch.terminals == -1) and len(choice.productions) > 1:
            self.note_passed(choice)

    def note_passed(self, choice: Choice) -> None:
        if self.sets.first[choice] & ~ERROR_BIT:
            self.emit(f"passed[{self.number(choice)}] = at")

    def number(self, choice: Choice) -> int:
        kinds = tuple(self.tables.analysis.names.kinds(self.sets.first[choice]))
        return self.tables.choices.setdefault(kinds, len(self.tables.choices))

    def miss(self, choice: Choice) -> str:
        return "fail" if choice in self.sets.predicates else f"miss({self.number(choice)})"

    def allows(self, terminals: int, subject: str = "kinds[at]") -> str:
        """The test for a set of terminals; none if it is known to hold."""
        if not self.possible & ~terminals & ~ERROR_BIT:
            return ""
        kinds = self.tables.analysis.names.kinds(~terminals if terminals < 0 else terminals)
        if len(kinds) == 1:
            return f"{subject} {'!=' if terminals < 0 else '=='} {kinds[0]!r}"
        return f"{subject} {'not in' if terminals < 0 else 'in'} {{{', '.join(map(repr, kinds))}}}"

    def nested(self, choice: Choice, item: Item) -> None:
        branches = self.tables.decisions.branches(choice)
        own_function = len(branches) > _MOST_BRANCHES or any(branch.tentative for branch in branches)
        if self.tentative or self.indent > _MOST_INDENT or (choice.shape is Shape.GROUP and own_function):
            self.receive(self.part(choice), choice.gives, item if choice in self.sets.predicates else None)
        else:
            self.inline(choice)
        if choice not in self.sets.predicates:
            self.possible = -1

    def part(self, choice: Choice) -> str:
        """Write a function for a part of the rule; the result is its call."""
        writer, call = self.new_part(sorted(choice.known), choice.gives)
        writer.quiet |= choice in self.sets.predicates
        writer.choice(choice)
        return call

    def new_part(self, given: Sequence[str], gives: Sequence[str]) -> tuple[_Function, str]:
        name = f"{function_name(self.rule.rule)}__{len(self.parts) + 1}"
        writer = _Function(self.tables, self.rule, self.parts, name, given, gives)
        writer.quiet = self.quiet
        self.parts.append(writer.lines)
        return writer, f"{name}({', '.join(map(identifier, given))})"

    def receive(self, call: str, variables: Sequence[str], test: Item | None = None) -> None:
        condition = f"{f'(got := {call})' if variables else call} is not fail"
        self.require(condition, self.unmet(test) if test else None)
        if variables:
            self.emit(f"{', '.join(map(identifier, variables))} = got")

    def inline(self, choice: Choice) -> None:
        if choice.shape is not Shape.GROUP:
            self.repetition(choice)
            return
        branches = self.tables.decisions.branches(choice)
        if len(branches) == 1 and self.decides_itself(branches[0]):
            self.sequence(branches[0].production.items)
            return
        remaining = self.possible
        for index, branch in enumerate(branches):
            with self.block(None):
                self.possible = remaining
                test = self.allows(branch.terminals)
                with self.block(
                    f"{'elif' if index else 'if'} {test}:" if test else "else:" if index else None
                ):
                    self.enter(choice, branch)
                    self.sequence(branch.production.items)
            if not test:
                return
            remaining &= ~branch.terminals
        with self.block("else:"):
            self.emit(f"return {self.miss(choice)}")

    def repetition(self, choice: Choice) -> None:
        """An option, or a loop of either kind."""
        once, *rest = choice.productions[0].items
        loop = rest[0].choice if rest else None
        taken, skipped = self.tables.decisions.branches(loop or choice)
        for name in choice.gives:
            self.emit(f"{identifier(name)} = []")
        collect = [f"{identifier(name)}.append({name[:-1]})" for name in choice.gives]
        if choice.shape is Shape.PLUS:
            self.nested(choice.body, once) if taken.tentative else self.guard_first_round(choice, taken)
            for line in collect if taken.tentative else ():
                self.emit(line)
        if loop:
            self.possible = -1
        with self.block(f"{'while' if loop else 'if'} {self.allows(taken.terminals) or True}:"):
            self.possible &= taken.terminals
            if taken.tentative:
                self.tentative_round(choice, skipped, collect, bool(loop))
            else:
                self.nested(choice.body, once)
                for line in collect:
                    self.emit(line)
        with self.block(None if loop else "else:"):
            self.skip(choice, skipped)
        for name in choice.gives:
            self.emit(f"{identifier(name)} = tuple({identifier(name)})")

    def guard_first_round(self, choice: Choice, taken: Branch) -> None:
        if test := self.allows(taken.terminals):
            self.require(test, self.miss(choice))

    def tentative_round(self, choice: Choice, skipped: Branch, collect: list[str], loops: bool) -> None:
        body = choice.body
        undo = self.checkpoint(body)
        with self.block(f"if (got := {self.part(body)}) is fail:"):
            self.give_way(undo, body)
            self.emit("break") if loops else self.skip(choice, skipped)
        with self.block(None if loops or not collect else "else:"):
            for line in [f"{', '.join(map(identifier, body.gives))} = got", *collect] if collect else ():
                self.emit(line)

    def skip(self, choice: Choice, skipped: Branch) -> None:
        self.note_passed(choice)
        if test := self.allows(skipped.terminals):
            self.require(test)

    # ---- Members

    def sequence(self, items: list[Item], then_finish: bool = False) -> None:
        for index, item in enumerate(items):
            if self.tentative and self.indent > _MOST_INDENT + 20:
                writer, call = self.new_part(sorted(item.known), self.gives)
                writer.sequence(items[index:], then_finish=True)
                self.receive(call, self.gives)
                break
            self.member(item)
            if item.stops or (item.choice and self.sets.always_stops(item.choice) and not self.tentative):
                if not item.stops:
                    self.emit("return fail")
                return
            if not self.sets.can_be_empty(item):
                self.committed, self.tentative = True, False
        if then_finish:
            self.finish()

    def require(self, condition: str, otherwise: str | None = None) -> None:
        """Go on only if the condition holds. `otherwise` notes why not, and gives `fail`."""
        if self.tentative:
            self.emit(f"if {condition}{f' or {otherwise} is not fail' if otherwise else ''}:")
            self.indent += 1
            return
        with self.block(f"if {_negation(condition)}:"):
            self.emit(f"return {otherwise or 'fail'}")

    def unmet(self, item: Item, **found: str) -> str | None:
        """The call that notes a failed test, with the values of its variables."""
        if self.quiet:
            return None
        values = {
            v: identifier(v) for v in map(str, model.variables([item.origin])) if v in item.known
        } | found
        condition = Condition(self.rule.rule.name, str(item.origin), tuple(values), self.committed)
        number = self.tables.conditions.setdefault(condition, len(self.tables.conditions))
        return f"unmet({', '.join([str(number), *values.values()])})"

    def member(self, item: Item) -> None:
        meaning = item.meaning
        if isinstance(meaning, Terminal):
            self.terminal(item, meaning)
        elif isinstance(meaning, Choice):
            self.call(item, meaning) if meaning.shape is Shape.RULE else self.nested(meaning, item)
        elif meaning is PRODUCE or meaning is ERROR:
            text = " + ".join(map(self.values.text, item.inputs))
            self.emit(
                f"run.stop(at, {text or repr('rejected')})"
                if item.stops
                else f"output.append({text or repr('')})"
            )
        else:
            inputs = [self.values.build(tree) for tree in item.inputs]
            if meaning is not None:
                self.primitive(item, meaning, inputs)
            elif item.outputs:
                self.results(item, inputs)
            else:
                self.require(f"{inputs[0]} != {inputs[1]}", self.unmet(item))

    def terminal(self, item: Item, terminal: Terminal) -> None:
        if test := self.allows(terminal.bit):
            self.require(test, self.unmet(item) if item.peeks else f"miss({terminal.kind!r})")
        self.possible = terminal.bit
        if item.peeks or not item.refutable:
            self.results(item, ["texts[at]"])
        if not item.peeks:
            self.emit("at += 1")
            self.possible, self.committed, self.tentative = -1, True, False
            if item.refutable:
                self.results(item, ["texts[at - 1]"])

    def call(self, item: Item, rule: Choice) -> None:
        call = f"{function_name(rule.rule)}({', '.join(map(self.values.build, item.inputs))})"
        predicate = rule in self.sets.predicates
        subjects = ["got"] if len(item.outputs) == 1 else [f"got[{i}]" for i in range(len(item.outputs))]
        if predicate and not self.tables.analysis.traits.can_fail(rule):
            self.computed(item, call, subjects)
            return
        if len(item.outputs) == 1 and isinstance(item.outputs[0], model.Variable):
            subjects = [identifier(item.outputs[0])]
        result = f"({subjects[0].partition('[')[0]} := {call})" if subjects else call
        self.require(f"{result} is not fail", self.unmet(item) if predicate else None)
        if not predicate:
            self.possible = -1
            self.committed |= rule not in self.sets.nullable
        self.results(item, subjects)

    def primitive(self, item: Item, primitive: model.Primitive, inputs: list[str]) -> None:
        name = primitive.name
        if primitive is PREDEFINED.get(name):
            if name in _TESTED:
                self.require(_TESTED[name].format(*inputs), self.unmet(item))
            if name in _COMPUTED:
                self.computed(item, _COMPUTED[name].format(*inputs), ["got"])
            return
        self.tables.primitives[name.replace(" ", "_")] = primitive
        call = f"host_{name.replace(' ', '_')}({', '.join(inputs)})"
        subjects = ["got"] if len(item.outputs) == 1 else [f"got[{i}]" for i in range(len(item.outputs))]
        if primitive.type in ("function", "action"):
            self.computed(item, call, subjects)
        else:
            self.require(f"(got := {call}) is not None" if subjects else call, self.unmet(item))
            self.results(item, subjects)

    def computed(self, item: Item, expression: str, subjects: list[str]) -> None:
        if len(item.outputs) == 1 and isinstance(item.outputs[0], model.Variable):
            self.emit(f"{identifier(item.outputs[0])} = {expression}")
        else:
            self.emit(f"got = {expression}" if any(item.outputs) else expression)
            self.results(item, subjects)

    def results(self, item: Item, subjects: list[str]) -> None:
        match = Match(item.known)
        for pattern, subject in zip(item.outputs, subjects, strict=False):
            if pattern is not None:
                self.values.match(pattern, subject, match)
        if match.tests:
            derived = {} if isinstance(item.origin, model.Equation) else {"the result": tupled(subjects)}
            self.require(" and ".join(match.tests), self.unmet(item, **derived))
        for name, value in match.bindings.items():
            if name != value:
                self.emit(f"{name} = {value}")


_OFFSETS = (PREDEFINED["start offset"], PREDEFINED["end offset"])


def _negation(condition: str) -> str:
    for ending, opposite in ((" is not fail", " is fail"), (" is not None", " is None")):
        if condition.endswith(ending):
            return condition.removesuffix(ending) + opposite
    for start, opposite in (("kinds[at] == ", "kinds[at] != "), ("kinds[at] in ", "kinds[at] not in ")):
        if condition.startswith(start):
            return opposite + condition.removeprefix(start)
    return f"not ({condition})"
