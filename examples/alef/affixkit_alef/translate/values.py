"""Writes expressions. The steps of one are joined by commas, and use temporaries of the function."""

from __future__ import annotations

import os
from collections.abc import Sequence

from affixkit_alef import core, types
from affixkit_alef.toolchain import string_literal
from affixkit_alef.translate.output import Output
from affixkit_alef.types import Type


class Values:
    """The expressions of one C function, which holds the variables of `frame`."""

    def __init__(self, output: Output, frame: core.Frame) -> None:
        self.output, self.frame = output, frame
        self.temporaries: list[str] = []
        self.borrowed: dict[core.Local, None] = {}  # variables of other frames, reached through pointers

    def temporary(self, c_type: str) -> str:
        name = self.output.fresh("t")
        self.temporaries.append(f"{c_type} {name};")
        return name

    def text(self, node: core.Expression) -> str:
        """C that can be the operand of any operator."""
        match node:
            case core.Constant():
                return self.output.constant(node)
            case core.Text():
                return self.output.static_text(node)
            case core.Place(_, span):
                return string_literal(os.fsencode(f"{span.source.name}:{span.line}"))
            case core.Variable(type, symbol):
                name = self.variable(symbol)
                # Files agree on a global's type, but a record may have had no members yet when they did.
                alike = self.output.type(type) == self.output.type(symbol.type)
                return name if alike else self._at(type, f"&{name}")
            case core.Contents(type, pointer):
                return self._at(type, self.text(pointer))
            case core.Unboxed(type, poly, place):
                return self._at(type, f"alef_unbox({self.text(poly)}, {self.text(place)})")
            case core.Member(_, record, index):
                return f"{self.text(record)}.m{index}"
            case core.Address(_, object):
                return self._address(object)
            case core.Offset(_, pointer, distance):
                return f"((AlefPointer)((char *){self.text(pointer)} + {self.text(distance)}))"
            case core.Binary(_, operator, left, right):
                return f"({self.text(left)} {operator} {self.text(right)})"
            case core.Convert(type, operand):
                return self._converted(operand, type)
            case core.Assign(_, target, value):
                return f"({self.text(target)} = {self.text(value)})"
            case core.Series(_, effects, value):
                return _series([self.text(each) for each in (*effects, value)])
            case core.Construct(type, parts):
                if not parts:
                    return f"(({self.output.type(type)}){{}})"
                whole = self.temporary(self.output.type(type))
                steps = [
                    f"{whole}{selector(type, index)} = {self.text(part)}" for index, part in parts.items()
                ]
                return _series([*steps, whole])
            case core.Call():
                return self.call(node, None, [self.text(argument) for argument in node.arguments])
        assert isinstance(node, core.Service)
        return f"alef_{node.name}({', '.join([self.text(argument) for argument in node.arguments])})"

    def variable(self, symbol: core.Local | core.Global) -> str:
        if isinstance(symbol, core.Local) and symbol.frame is not self.frame:
            self.borrowed[symbol] = None
            return f"(*{self.output.name(symbol)})"
        return self.output.name(symbol)

    def call(self, node: core.Call, callee: str | None, arguments: Sequence[str]) -> str:
        """The call, with the given C for its arguments and, unless that is None, for its callee."""
        signature, steps = node.signature, []
        cast = f"({self.output.function(signature, '(*)')})"
        match node.callee:
            case core.Address(_, core.Variable(_, core.Global(type=types.Function() as type) as symbol)) if (
                cast == f"({self.output.function(type, '(*)')})"
            ):
                function, in_library = self.output.name(symbol), symbol.in_library
            case _:
                pointer = self.temporary("AlefPointer")
                steps.append(f"{pointer} = {callee or self.text(node.callee)}")
                function, in_library = f"({cast}{pointer})", False
        fixed = len(signature.parameters)
        passed = list(arguments[:fixed])
        if sum(not _is_plain(argument) for argument in node.arguments) > 1 or signature.variadic:
            for index, argument in enumerate(node.arguments[:fixed]):  # from left to right
                if not _is_plain(argument):
                    passed[index] = self.temporary(self.output.type(argument.type))
                    steps.append(f"{passed[index]} = {arguments[index]}")
        if signature.variadic:
            rest = [argument.type for argument in node.arguments[fixed:]]
            if in_library:  # print takes 32 bits of any integer
                rest = [types.INT if isinstance(type, types.Integer) else type for type in rest]
            pack = self.temporary(self.output.record(rest))
            steps += [f"{pack}.m{index} = {argument}" for index, argument in enumerate(arguments[fixed:])]
            passed.append(f"&{pack}")
        return _series([*steps, f"{function}({', '.join(passed)})"])

    def _at(self, type: Type, pointer: str) -> str:
        return f"(*({self.output.type(type)} *){pointer})"

    def _address(self, object: core.Expression) -> str:
        if isinstance(object, core.Variable):
            return f"((AlefPointer)&{self.variable(object.symbol)})"
        if core.is_stored(object):
            return f"((AlefPointer)&{self.text(object)})"
        copy = self.temporary(self.output.type(object.type))
        return f"({copy} = {self.text(object)}, (AlefPointer)&{copy})"

    def _converted(self, operand: core.Expression, type: Type) -> str:
        before, after, text = self.output.type(operand.type), self.output.type(type), self.text(operand)
        if before == after:
            return text
        wraps = operand.type == types.FLOAT and type != types.ULINT
        by_way_of = "(int64_t)" if after != "void" and (wraps or "AlefPointer" in (before, after)) else ""
        return f"(({after}){by_way_of}{text})"


def selector(type: Type, index: int) -> str:
    return f".e[{index}]" if isinstance(type, types.Array) else f".m{index}"


def _series(steps: Sequence[str]) -> str:
    return steps[0] if len(steps) == 1 else f"({', '.join(steps)})"


def _is_plain(node: core.Expression) -> bool:
    """Whether its value is the same whenever it is evaluated."""
    while isinstance(node, core.Convert):
        node = node.operand
    return (
        isinstance(node.object, core.Variable | core.Text)
        if isinstance(node, core.Address)
        else isinstance(node, core.Constant)
    )
