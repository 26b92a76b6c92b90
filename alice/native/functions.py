"""A rule as a C function: a label for each node that needs one, and affixes passed by value both ways.

A slot is a local `aN` and a variable a static `gN`. Repeat blocks travel as a pointer to a flat array,
which the callee may change, and its length.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Protocol

from alice.code.constants import Constants
from alice.code.externals import BLOCKS, EXTEND, EXTERNALS, SHIFT
from alice.code.graph import successors
from alice.code.operands import Address, Bound, Destination, Element, Global, Limit, Operand, Slot
from alice.code.program import Program
from alice.code.rules import (
    FAILURE,
    NOWHERE,
    OUT,
    OUTPUTS,
    SUCCESS,
    Call,
    Classify,
    Place,
    Rule,
    Signature,
)
from alice.code.zones import partition

_OPERATIONS = {
    "trp": "{0}", "eql": "{0} == {1}", "ntq": "{0} != {1}", "les": "{0} < {1}", "lsq": "{0} <= {1}",
    "mor": "{0} > {1}", "mrq": "{0} >= {1}", "pls": "{0} + {1}", "min": "{0} - {1}", "tms": "{0} * {1}",
    "adm": "{0} * {1} + {2}", "biv": "~{0}", "bnd": "{0} & {1}", "bor": "{0} | {1}", "xor": "{0} ^ {1}",
}  # fmt: skip
_LIMITS = {
    Bound.LOWER: "lower_limit",
    Bound.UPPER: "upper_limit",
    Bound.CALIBRE: "calibre",
    Bound.VIRTUAL_LOWER: "virtual_lower_limit",
    Bound.VIRTUAL_UPPER: "virtual_upper_limit",
}


class Module(Protocol):
    program: Program
    constants: Constants
    cycles: dict[int, int]  # of the recursive rules
    numbers: dict[int, int]  # of the lists and of the files
    debug: bool

    def place(self, place: Place) -> int: ...


def literal(text: str | bytes) -> str:
    """A C string that no text can end early."""
    data = text.encode(errors="replace") if isinstance(text, str) else text
    return '"' + "".join(chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in data) + '"'


def integer(value: int) -> str:
    return "INT32_MIN" if value == -(2**31) else str(value)


def function_name(serial: int, rule: Rule) -> str:
    return f"r{serial}_{re.sub('[^A-Za-z0-9]', '_', rule.name)[:40]}"


def result_count(signature: Signature) -> int:
    """Whether the rule succeeded comes after its outputs."""
    return len(signature.outputs) + 1 if signature.can_fail else len(signature.outputs)


def result_type(signature: Signature) -> str:
    """Rules with results of one shape share a type, so that the last call of one can be a jump to another."""
    results = result_count(signature)
    if results > 1:
        return f"struct {'maybe' if signature.can_fail else 'sure'}{len(signature.outputs)}"
    return "word" if results else "void"


def head(module: Module, serial: int) -> str:
    rule = module.program.rules[serial]
    signature = rule.signature
    parameters = [f"word a{slot}" for slot in signature.inputs]
    if signature.repeat:
        parameters += ["word *blocks", "int words"]
    if serial in module.cycles:
        parameters.append("int depth")
    kind = "STOPS" if signature.type == "exit" else "static"
    return f"{kind} {result_type(signature)} {function_name(serial, rule)}({', '.join(parameters) or 'void'})"


def translate_rule(module: Module, serial: int) -> Iterator[str]:
    return _Function(module, serial).lines()


class _Function:
    def __init__(self, module: Module, serial: int) -> None:
        self.module, self.serial = module, serial
        self.program = module.program
        self.rule = module.program.rules[serial]
        self.window = self.rule.signature.window
        self.place = Place()

    def lines(self) -> Iterator[str]:
        rule, given = self.rule, self.rule.signature.inputs
        yield f"{head(self.module, self.serial)} {{"
        if locals := [
            f"a{slot} = 0" for slot in range(rule.slots) if slot not in given and slot not in self.window
        ]:
            yield f"    word {', '.join(locals)};"
        if forwarding := [node for node in rule.nodes if isinstance(node, Call) and node.forwards]:
            # One array for all such calls: clang mishandles a jump out of the scope of one whose size varies.
            yield f"    word passed[{max(len(c.inputs) + len(c.outputs) for c in forwarding)} + words];"
        if rule.entry != 0:
            yield f"    {self.goto(rule.entry)}"
        targets = {
            t for label, node in enumerate(rule.nodes) for t in successors(node) if not _falls(node, label, t)
        }
        for label, node in enumerate(rule.nodes):
            if isinstance(node, (Call, Classify)):
                self.place = node.place
                text = self.call(node) if isinstance(node, Call) else self.classification(node)
            else:
                text = ""
            if not isinstance(node, Classify) and node.yes != label + 1:
                text += f" {self.goto(node.yes)}"
            yield f"{f'n{label}:' if label in targets else '':3} {text}"
        yield "}"

    def goto(self, label: int) -> str:
        if label >= 0:
            return f"goto n{label};"
        if label == NOWHERE:
            return "returned();"
        signature = self.rule.signature
        results = [f"a{slot}" if label == SUCCESS else "0" for slot in signature.outputs]
        if signature.can_fail:
            results.append("0" if label == FAILURE else "1")
        if len(results) > 1:
            return f"return ({result_type(signature)}){{{', '.join(results)}}};"
        return f"return {''.join(results)};"

    @property
    def at(self) -> int:
        return self.module.place(self.place)

    # ---- Operands

    def read(self, operand: Operand) -> str:
        match operand:
            case int():
                return integer(operand)
            case Slot(number):
                return f"blocks[{number - self.window.start}]" if number in self.window else f"a{number}"
            case Global(serial):
                return (
                    f"g{serial}"
                    if self.program.variables[serial].external is None
                    else f"aleph_get{serial}()"
                )
            case Address(serial):
                return str(self.module.numbers[serial])
            case Limit(which, bound):
                return f"{_LIMITS[bound]}({self.read(which)})"
            case Element(which, index, offset):
                if self.place.checked or self.module.debug:
                    return f"memory[checked({self.read(which)}, {self.read(index)}, {offset}, {self.at})]"
                top = index == Limit(which, Bound.UPPER)
                position = f"tops[{self.read(which)}]" if top else f"(address){self.read(index)}"
                return f"memory[{position} - {offset}]" if offset else f"memory[{position}]"
        raise AssertionError(operand)

    def arguments(self, sources: Sequence[Operand], before: list[str]) -> list[str]:
        """C leaves the order of arguments open, so those whose order can be seen are read beforehand."""
        texts = [self.read(source) for source in sources]
        seen = [
            i
            for i, s in enumerate(sources)
            if isinstance(s, (Element, Global)) and "(" in texts[i].replace("(address)", "")
        ]
        for index in seen if len(seen) > 1 else ():
            before.append(f"word v{index} = {texts[index]};")
            texts[index] = f"v{index}"
        return texts

    def stores(self, outputs: Sequence[Sequence[Destination]], values: Sequence[str]) -> list[str]:
        return [
            self.store(each, value) for output, value in zip(outputs, values, strict=True) for each in output
        ]

    def store(self, destination: Destination, value: str) -> str:
        if (
            isinstance(destination, Global)
            and self.program.variables[destination.serial].external is not None
        ):
            return f"aleph_set{destination.serial}({value});"
        return f"{self.read(destination)} = {value};"

    def assign(self, output: Sequence[Destination], value: str) -> list[str]:
        if len(output) == 1 and not isinstance(output[0], Element):
            return self.stores([output], [value])
        return [f"word t = {value};", *self.stores([output], ["t"])] if output else [f"(void)({value});"]

    # ---- Calls

    def call(self, call: Call) -> str:
        statements: list[str] = []
        inputs = self.arguments(call.inputs, statements)
        size = len(self.window)
        if call.callee == SHIFT:
            statements += [
                f"if (words == {size}) {self.goto(call.no)}",
                f"blocks += {size}, words -= {size};",
            ]
        elif call.callee == BLOCKS:
            statements += self.assign(call.outputs[0], f"words / {size}")
        elif call.callee == EXTEND:
            statements += [f"word e{index} = {value};" for index, value in enumerate(inputs[1:])]
            statements.append(f"word *block = grown({inputs[0]}, {len(inputs) - 1}, {self.at});")
            statements += [f"block[{index}] = e{index};" for index in range(len(inputs) - 1)]
        elif call.callee == "pst" and (text := self.module.constants.string(*call.inputs[1:])) is not None:
            statements.append(f"put_bytes({inputs[0]}, {literal(text)}, {len(text.encode())}, {self.at});")
        else:
            statements += self.general(call, inputs)
        return (
            statements[0]
            if len(statements) == 1 and not statements[0].startswith(("word", "struct"))
            else f"{{ {' '.join(statements)} }}"
        )

    def general(self, call: Call, inputs: list[str]) -> list[str]:
        signature = self.program.signature(call.callee)
        fixed, results = len(signature.inputs), len(signature.outputs)
        arguments, outputs = inputs[:fixed], call.outputs[:results]
        before: list[str] = []
        after: list[str] = []
        if signature.repeat:
            arguments += self.blocks(call, signature, inputs[fixed:], before, after)
        if isinstance(call.callee, str):
            return before + self.external(call, call.callee, arguments, outputs) + after
        if call.callee in self.program.foreigns:
            return before + self.foreign(call, signature, arguments, outputs) + after
        return before + self.call_rule(call, call.callee, arguments, outputs) + after

    def blocks(
        self, call: Call, signature: Signature, inputs: list[str], before: list[str], after: list[str]
    ) -> list[str]:
        actuals = list(call.actuals(signature.kinds(call)))[len(signature.fixed) :]
        given = iter(inputs)
        if call.forwards:
            count = f"{len(actuals)} + words"
        else:
            count = str(len(actuals))
            before.append(f"word passed[{count}];")
        before += [
            f"passed[{i}] = {'0' if kind == OUT else next(given)};" for i, (kind, _, _) in enumerate(actuals)
        ]
        after += self.stores(
            [each[2] for each in actuals], [f"passed[{index}]" for index in range(len(actuals))]
        )
        if call.forwards:
            before.append(f"for (int i = 0; i < words; i++) passed[{len(actuals)} + i] = blocks[i];")
            after += [
                f"for (int i = {index}; i < words; i += {len(self.window)}) "
                f"blocks[i] = passed[{len(actuals)} + i];"
                for index, kind in enumerate(signature.repeat)
                if kind in OUTPUTS
            ]
        return ["passed", count]

    def external(
        self, call: Call, tag: str, arguments: list[str], outputs: Sequence[Sequence[Destination]]
    ) -> list[str]:
        name, signature, faults = EXTERNALS[tag]
        if tag in _OPERATIONS:
            value = _OPERATIONS[tag].format(*arguments)
            return self.assign(outputs[0], value) if outputs else [f"if (!({value})) {self.goto(call.no)}"]
        place = [str(self.at)] if faults else []
        if len(outputs) == 1 and not signature.can_fail:
            return self.assign(outputs[0], f"x_{name}({', '.join(arguments + place)})")
        results = [f"t{index}" for index in range(len(outputs))]
        value = f"x_{name}({', '.join(arguments + [f'&{result}' for result in results] + place)})"
        statement = f"if (!{value}) {self.goto(call.no)}" if signature.can_fail else f"{value};"
        declarations = [f"word {', '.join(results)};"] if results else []
        return [*declarations, statement, *self.stores(outputs, results)]

    def foreign(
        self, call: Call, signature: Signature, arguments: list[str], outputs: Sequence[Sequence[Destination]]
    ) -> list[str]:
        given = iter(arguments)
        affixes = ["0" if kind == OUT else next(given) for kind in signature.fixed]
        statements = [f"int ok = aleph_rule{call.callee}(affixes, {', '.join(given) or '0, 0'});"]
        if signature.type not in ("function", "question"):  # it may write, or end the process
            statements = ["flush_standard_output();", *statements, f"flush_externals({self.at});"]
        if signature.can_fail:
            statements.append(f"if (!ok) {self.goto(call.no)}")
        results = [f"affixes[{position}]" for position in signature.outputs]
        return [
            f"word affixes[] = {{{', '.join([*affixes, '0'])}}};",
            *statements,
            *self.stores(outputs, results),
        ]

    def call_rule(
        self, call: Call, serial: int, arguments: list[str], outputs: Sequence[Sequence[Destination]]
    ) -> list[str]:
        callee, cycles = self.program.rules[serial], self.module.cycles
        signature = callee.signature
        statements = []
        if serial in cycles and cycles.get(self.serial) == cycles[serial]:
            # A large frame counts as several calls, so that the limit is reached before the stack's end.
            statements.append(f"if (unlikely(depth <= 0)) too_deep({self.at});")
            arguments.append(f"depth - {1 + self.rule.slots // 24}")
        elif serial in cycles:
            arguments.append("MAX_DEPTH - call_count" if self.module.debug else "MAX_DEPTH")
        value, type = f"{function_name(serial, callee)}({', '.join(arguments)})", result_type(signature)
        own = self.rule.signature
        ends = (
            call.yes == SUCCESS and call.no == (FAILURE if own.can_fail else NOWHERE) and not signature.repeat
        )
        if (
            ends
            and type != "void"
            and outputs == tuple((Slot(s),) for s in own.outputs)
            and not self.module.debug
        ):
            return [*statements, f"return {value};"]
        statement = f"{value};" if type == "void" else f"{type} got = {value};"
        statements += [f"ENTER({self.at});", statement, "LEAVE();"] if self.module.debug else [statement]
        results = ["got"] if type == "word" else [f"got.r{index}" for index in range(len(outputs) + 1)]
        if signature.can_fail:
            statements.append(f"if (!{results[len(outputs)]}) {self.goto(call.no)}")
        return [*statements, *self.stores(outputs, results[: len(outputs)])]

    # ---- Classifications

    def classification(self, node: Classify) -> str:
        ranges = partition(node.zones)
        default = max(ranges, key=lambda part: part[1] - part[0])[2]

        def action(target: int) -> str:
            return f"unclassified(k, {self.at});" if target == NOWHERE else self.goto(target)

        cases = [f"{_case(low, high)} {action(target)}" for low, high, target in ranges if target != default]
        switch = f"switch (k) {{ {' '.join(cases)} default: {action(default)} }}"
        return f"{{ word k = {self.read(node.source)}; {switch} }}"


def _case(low: int, high: int) -> str:
    return f"case {integer(low)}:" if low == high else f"case {integer(low)} ... {integer(high)}:"


def _falls(node: object, label: int, target: int) -> bool:
    return isinstance(node, Call) and target == node.yes == label + 1 != node.no
