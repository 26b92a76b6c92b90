"""A rule as a Python function.

It takes the affixes that go in and returns those that come back. Failure is None, and success without a
result is True. Repeat blocks travel as one flat list, which the callee may change.
`calls` shows the two forms of a rule that counts its calls.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import Protocol

from alice.code.constants import Constants
from alice.code.externals import BLOCKS, EXTEND, EXTERNALS, SHIFT, TRANSPORT, WAIT_FOR
from alice.code.liveness import live_before
from alice.code.operands import Address, Bound, Destination, Operand
from alice.code.program import Program
from alice.code.rules import ADDRESSES, FAILURE, NOWHERE, OUTPUTS, SUCCESS, Call, Classify, Place
from alice.code.zones import partition
from alice.vm.calls import twin_name
from alice.vm.lists import MOST_WORDS
from alice.vm.operands import Operands
from alice.vm.structure import Step, structure
from alice.words import MAX_INT, MIN_INT

_TESTS = {"eql": "==", "ntq": "!=", "les": "<", "lsq": "<=", "mor": ">", "mrq": ">="}
_EXACT = {TRANSPORT: "{0}", "biv": "~{0}", "bnd": "{0} & {1}", "bor": "{0} | {1}", "xor": "{0} ^ {1}"}
_WRAPPING = {"pls": "{0} + {1}", "min": "{0} - {1}", "tms": "{0} * {1}", "adm": "{0} * {1} + {2}"}
_SMALL = 2**30 - 1  # CPython compares integers up to here much faster
_MOST_TESTS = 5  # classes of a classification that are tested one after another

Outputs = Sequence[Sequence[Destination]]


class Module(Protocol):
    program: Program
    constants: Constants
    counting: set[int]  # the rules that take `room`, and have a twin

    def name(self, rule: int) -> str:
        """That of its function."""

    def mark(self, place: Place, elements: Sequence[tuple[str, str, int]]) -> str:
        """A comment that ties a line to its place in the source."""

    def constant(self, expression: str) -> str:
        """A global with this value."""


def translate_rule(module: Module, number: int, twin: bool = False) -> list[str]:
    return _Function(module, number, twin).lines()


class _Function:
    def __init__(self, module: Module, number: int, is_twin: bool) -> None:
        rule = module.program.rules[number]
        self.module, self.rule, self.is_twin = module, rule, is_twin
        self.name, self.counts = module.name(number), number in module.counting
        self.operands = Operands(module.program, module.constants, rule)
        self.read = self.operands.read
        self.steps: dict[int, Step] = {}
        self.fresh = count(len(rule.nodes))
        self.place = Place()

    def lines(self) -> list[str]:
        for label, node in enumerate(self.rule.nodes):
            if isinstance(node, (Call, Classify)):
                self.place = node.place
                self.steps[label] = self.call(node) if isinstance(node, Call) else self.classification(node)
            else:
                self.steps[label] = Step([], None, node.yes)
        results = ", ".join(f"a{slot}" for slot in self.rule.signature.outputs) or "True"
        ends = {
            SUCCESS: self.returning(results),
            FAILURE: self.returning("None"),
            NOWHERE: ["raise returned()"],
        }
        body = structure(self.steps, self.rule.entry, ends)
        if self.is_twin:
            body.append("yield")  # never reached; it makes a generator even of a root that calls nothing
        return [*self.head(), *(f" {line}" for line in self.prologue() + body)]

    def returning(self, value: str) -> list[str]:
        return [f"result = {value}", "return"] if self.is_twin else [f"return {value}"]

    def head(self) -> list[str]:
        parameters = [f"a{slot}" for slot in self.rule.signature.inputs]
        if self.rule.signature.repeat:
            parameters.append("blocks")
        if self.is_twin:
            return [f"def {twin_name(self.name)}({', '.join(parameters)}):", " global result"]
        if self.counts:
            return [
                f"def {self.name}({', '.join([*parameters, 'room'])}):",
                f" if not room: return unwind({', '.join([self.name, *parameters])})",
            ]
        return [f"def {self.name}({', '.join(parameters)}):"]

    def prologue(self) -> list[str]:
        rule, signature = self.rule, self.rule.signature
        lines = []
        if self.operands.assigned:
            lines.append(f"global {', '.join(sorted(self.operands.assigned))}")
        if signature.repeat:
            lines.append("w = 0")
        live, given = live_before(rule)[rule.entry], {*signature.inputs, *signature.window}
        lines += [f"a{slot} = 0" for slot in range(rule.slots) if live >> slot & 1 and slot not in given]
        return lines + [f"{name} = {value}" for name, value in self.operands.formal_lists.items()]

    def marked(self, line: str) -> str:
        """For a line that can raise an error."""
        line += self.module.mark(self.place, self.operands.elements)
        self.operands.elements, self.operands.can_raise = [], False
        return line

    def careful(self, line: str) -> str:
        return self.marked(line) if self.operands.can_raise else line

    def test(self, test: str, raises: bool = False) -> str:
        """A test may be joined with others, so its comment ends a line of its own."""
        return self.marked(test) + "\n" if raises or self.operands.can_raise else test

    def add(self, step: Step) -> int:
        label = next(self.fresh)
        self.steps[label] = step
        return label

    def stores(self, outputs: Outputs, values: Sequence[str]) -> list[str]:
        pairs = zip(outputs, values, strict=True)
        return [self.careful(self.operands.store(each, value)) for output, value in pairs for each in output]

    def holders(self, outputs: Outputs) -> list[str]:
        """Where each result goes first: its own slot if the order of the stores cannot matter."""
        if all(len(output) < 2 and all(map(self.operands.is_plain, output)) for output in outputs):
            return [self.read(output[0]) if output else "t" for output in outputs]
        return [f"t{index}" for index in range(len(outputs))]

    def assign(self, outputs: Outputs, value: str, raises: bool = False, wrap: str = "") -> list[str]:
        holders = self.holders(outputs)
        line = f"{', '.join(holders)} = {value}" if holders else value
        lines = [self.marked(line) if raises else self.careful(line)]
        if wrap:
            lines.append(f"if {wrap.format(holders[0])}: {holders[0]} = wrap({holders[0]})")
        return lines + (self.stores(outputs, holders) if "t0" in holders else [])

    # ---- Calls

    def call(self, call: Call) -> Step:
        tag, inputs = call.callee, call.inputs
        if isinstance(tag, str):
            if tag in _TESTS:
                return Step(
                    [],
                    self.test(f"{self.read(inputs[0])} {_TESTS[tag]} {self.read(inputs[1])}"),
                    call.yes,
                    call.no,
                )
            if tag == "was":
                lower, pointer = self.operands.limit(inputs[0], Bound.LOWER), self.read(inputs[1])
                end = f"len({self.operands.cells(inputs[0])}) + {self.operands.base(inputs[0])}"
                return Step([], self.test(f"{lower} <= {pointer} < {end}"), call.yes, call.no)
            if tag == SHIFT:
                size = len(self.rule.signature.repeat)
                return Step(
                    [], f"w + {size} < len(blocks)", self.add(Step([f"w += {size}"], None, call.yes)), call.no
                )
            if lines := self.inline(tag, call):
                return Step(lines, None, call.yes)
        return self.general(call)

    def inline(self, tag: str, call: Call) -> list[str] | None:
        inputs, outputs = call.inputs, call.outputs
        if tag in _EXACT:
            value = _EXACT[tag].format(*map(self.read, inputs))
            if len(outputs[0]) == 1 and not self.operands.can_raise:
                return self.stores(outputs, [value])
            return self.assign(outputs, value)
        if tag in _WRAPPING:
            return self.assign(
                outputs, _WRAPPING[tag].format(*map(self.read, inputs)), wrap=_overflow(tag, inputs)
            )
        if tag in ("quo", "rem", "dvr", "div") and isinstance(inputs[1], int) and inputs[1] > 0:
            return self.division(tag, call, inputs[1])
        if tag in ("lcl", "rcl") and isinstance(inputs[1], int) and 0 < inputs[1] <= 32:
            word, places = self.read(inputs[0]), inputs[1]
            if tag == "rcl":
                return self.assign(outputs, f"{word} >> {places} & {2 ** (32 - places) - 1}")
            return self.assign(outputs, f"{word} << {places}", wrap=_overflow(tag, inputs))
        if tag == WAIT_FOR:
            return [self.waiting(inputs[0], inputs[1])]
        if tag == BLOCKS:
            return self.assign(outputs, f"(len(blocks) - w) // {len(self.rule.signature.repeat)}")
        if tag == "lsl":
            return self.assign(outputs, f"len({self.operands.cells(inputs[0])})")
        if tag == "pst" and (text := self.module.constants.string(*inputs[1:])) is not None:
            return [
                self.marked(f"{self.read(inputs[0])}.put_bytes({self.module.constant(repr(text.encode()))})")
            ]
        return self.extension(inputs[0], inputs[1:]) if tag == EXTEND else None

    def division(self, tag: str, call: Call, divisor: int) -> list[str]:
        plain = self.operands.is_plain(call.inputs[0])
        n = self.read(call.inputs[0])
        lines, n = ([], n) if plain else ([self.careful(f"t = {n}")], "t")
        quotient, remainder = f"{n} // {divisor}", f"{n} % {divisor}"
        if tag != "div":
            quotient += f" if {n} >= 0 else -(-{n} // {divisor})"
            remainder += f" if {n} >= 0 else -(-{n} % {divisor})"
        value = {"quo": quotient, "rem": remainder}.get(tag, f"({quotient}), ({remainder})")
        return lines + self.assign(call.outputs, value)

    def extension(self, stack: Operand, sources: Sequence[Operand]) -> list[str]:
        cells, whole = self.operands.cells(stack), self.read(stack)
        room = f"{whole}.room"
        if isinstance(stack, Address) and not self.module.constants.queues:
            placed = self.module.program.lists[stack.serial]
            room = str(min(placed.last - placed.first + 1, MOST_WORDS))
        values = ", ".join(map(self.read, sources))
        return [
            self.careful(f"{cells}.append({values})" if len(sources) == 1 else f"{cells}.extend(({values}))"),
            self.marked(f"if len({cells}) > {room}: raise {whole}.full()"),
        ]

    def waiting(self, table: Operand, pointer: Operand) -> str:
        """The roots are called from here, so that they are counted as other calls are."""
        if self.is_twin:
            call = "yield twin(root)()"
        elif self.counts:
            call = "root(room - 1)"
        else:
            call = "root()"
        return self.marked(f"for root in machine.wait_for({self.read(table)}, {self.read(pointer)}): {call}")

    def invocation(self, callee: int | str, arguments: list[str]) -> str:
        if isinstance(callee, str):
            method = EXTERNALS[callee]
            if method.signature.fixed[:1] in ADDRESSES and callee not in _OF_MACHINE:
                return f"{arguments[0]}.{method.name}({', '.join(arguments[1:])})"
            return f"machine.{method.name}({', '.join(arguments)})"
        if callee not in self.module.program.rules:
            return f"x{callee}({', '.join(arguments)})"
        name = self.module.name(callee)
        if callee not in self.module.counting:
            return f"{name}({', '.join(arguments)})"
        if self.is_twin:
            return f"((yield {twin_name(name)}({', '.join(arguments)})) or result)"
        return f"{name}({', '.join([*arguments, 'room - 1'])})"

    def general(self, call: Call) -> Step:
        signature = self.module.program.signature(call.callee)
        actuals = list(call.actuals(signature.kinds(call)))
        fixed, repeated = actuals[: len(signature.fixed)], actuals[len(signature.fixed) :]
        arguments = [self.read(source) for _, source, _ in fixed if source is not None]
        if signature.repeat:
            words = [self.read(source or 0) for _, source, _ in repeated]
            if call.forwards:
                words.append("*blocks[w:]")
            arguments.append(f"(passed := [{', '.join(words)}])")
        value = self.invocation(call.callee, arguments)
        outputs = [destinations for kind, _, destinations in fixed if kind in OUTPUTS]
        if signature.can_fail:
            test = self.test(f"(got := {value}) is not None" if outputs else value, raises=True)
            lines = self.assign(outputs, "got") if outputs else []
        else:
            lines = self.assign(outputs, value, raises=True)
        lines += self.stores(
            [each[2] for each in repeated], [f"passed[{index}]" for index in range(len(repeated))]
        )
        size = len(signature.repeat)
        for index, kind in enumerate(signature.repeat if call.forwards else ""):
            if kind in OUTPUTS:
                lines.append(f"blocks[w + {index}::{size}] = passed[{len(repeated) + index}::{size}]")
        if not signature.can_fail:
            return Step(lines, None, call.yes)
        return Step([], test, self.add(Step(lines, None, call.yes)) if lines else call.yes, call.no)

    # ---- Classifications

    def classification(self, node: Classify) -> Step:
        plain = self.operands.is_plain(node.source)
        value = self.read(node.source)
        lines, value = ([], value) if plain else ([self.careful(f"k = {value}")], "k")
        ranges = partition(node.zones)
        classes: dict[int, list[tuple[int, int]]] = {zone.target: [] for zone in node.zones}
        for low, high, target in ranges:
            classes.setdefault(target, []).append((low, high))
        classes = {target: parts for target, parts in classes.items() if parts}
        labels = {target: target for target in classes}
        if NOWHERE in classes:
            labels[NOWHERE] = self.add(Step([self.marked(f"raise unclassified({value})")], None, NOWHERE))
        default = max(classes, key=lambda target: sum(high - low for low, high in classes[target]))
        tested = [target for target in classes if target != default]
        if len(tested) <= _MOST_TESTS and len(ranges) <= 40:
            label = labels[default]
            for target in reversed(tested):
                label = self.add(
                    Step(
                        [],
                        " or ".join(_within(value, *part) for part in classes[target]),
                        labels[target],
                        label,
                    )
                )
            return Step(lines, None, label)
        numbers = {target: number for number, target in enumerate([*tested, default])}
        if sum(high - low + 1 for target in tested for low, high in classes[target]) <= 1024:
            table = {v: numbers[t] for t in tested for low, high in classes[t] for v in range(low, high + 1)}
            lines.append(f"j = {self.module.constant(repr(table))}.get({value}, {len(tested)})")
        else:
            starts = self.module.constant(repr([low for low, _, _ in ranges[1:]]))
            lines.append(
                f"j = {tuple(numbers[target] for _, _, target in ranges)}[bisect({starts}, {value})]"
            )
        return Step(lines, None, self.search([labels[target] for target in numbers], 0))

    def search(self, labels: list[int], first: int) -> int:
        if len(labels) == 1:
            return labels[0]
        half = len(labels) // 2
        return self.add(
            Step(
                [],
                f"j < {first + half}",
                self.search(labels[:half], first),
                self.search(labels[half:], first + half),
            )
        )


_OF_MACHINE = ("unl", "err", "trc", "cnt")  # they take a string, but are no business of its list


def _overflow(tag: str, inputs: Sequence[Operand]) -> str:
    """The test for a result that may need wrapping; adding a constant can overflow on one side only."""
    above, below = f"{{0}} > {_SMALL}", f"{{0}} < {-_SMALL}"
    terms = inputs[1:] if tag == "min" else inputs
    step = next((each for each in terms if isinstance(each, int)), None)
    if tag in ("pls", "min") and step is not None:
        return above if (step >= 0) == (tag == "pls") else below
    return f"{above} or {below}"


def _within(value: str, low: int, high: int) -> str:
    if low == high:
        return f"{value} == {low}"
    if low == MIN_INT:
        return f"{value} <= {high}"
    if high == MAX_INT:
        return f"{value} >= {low}"
    return f"{low} <= {value} <= {high}"
