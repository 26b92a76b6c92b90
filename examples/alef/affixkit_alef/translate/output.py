"""The C file in the making: its types, its names, and its static data.

No C declarator is ever needed. Every pointer and channel is a `void *`, cast where it is followed; an array
is a struct with the one member `e`; and records with one layout share a struct, whose members are numbered.
Every name of the user's ends in a number, so none can be a word of C or of the run time.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count

from affixkit_alef import core, types
from affixkit_alef.toolchain import string_literal
from affixkit_alef.types import Type


class Output:
    def __init__(self) -> None:
        self.types: list[str] = []
        self.declarations: list[str] = []
        self.definitions: list[str] = []
        self._numbers = count(1)
        self._names: dict[object, str] = {}
        self._structs: dict[str, str] = {}
        self._shapes: dict[types.Shape, str] = {}

    def text(self) -> str:
        sections = [
            ['#include "runtime.h"'],
            self.types,
            self.declarations,
            *([each] for each in self.definitions),
        ]
        return "\n\n".join("\n".join(section) for section in sections if section) + "\n"

    def fresh(self, stem: str) -> str:
        return f"{stem.replace('.', '_')}_{next(self._numbers)}_"

    def name(self, thing: core.Global | core.Local | core.Label) -> str:
        if isinstance(thing, core.Global) and thing.in_library:
            return f"alef_library_{thing.name.replace('.', '_')}"
        if thing not in self._names:
            self._names[thing] = self.fresh(thing.name)
        return self._names[thing]

    def type(self, type: Type) -> str:
        match type:
            case types.Void():
                return "void"
            case types.Integer(_, size, signed):
                return f"{'' if signed else 'u'}int{8 * size}_t"
            case types.Float():
                return "double"
            case types.Poly() | types.Bound():
                return "AlefPoly"
            case types.Array(element, length):
                return self._struct("struct", [f"{self.type(element)} e[{length or 0}];"])
            case types.Record(shape):
                if shape not in self._shapes:
                    members = [member.type for member in shape.fields]
                    self._shapes[shape] = self.record(members, "union" if shape.kind == "union" else "struct")
                return self._shapes[shape]
        return "AlefPointer"

    def record(self, members: Sequence[Type], keyword: str = "struct") -> str:
        return self._struct(
            keyword, [f"{self.type(member)} m{index};" for index, member in enumerate(members)]
        )

    def _struct(self, keyword: str, members: list[str]) -> str:
        text = f"{keyword} {{ {' '.join(members)} }}"
        if text not in self._structs:
            self._structs[text] = self.fresh("Layout")
            self.types.append(f"typedef {text} {self._structs[text]};")
        return self._structs[text]

    def function(self, type: types.Function, name: str, parameters: Sequence[str] = ()) -> str:
        """A function's head. What `...` stands for is one more parameter."""
        words = [self.type(each) for each in (*type.parameters, *[types.ADDRESS] * type.variadic)]
        if parameters:
            words = [f"{word} {parameter}" for word, parameter in zip(words, parameters, strict=True)]
        return f"{self.type(type.result)} {name}({', '.join(words) or 'void'})"

    def constant(self, node: core.Constant) -> str:
        value = node.value
        if isinstance(value, float):
            plain = (
                "ALEF_NAN"
                if math.isnan(value)
                else "ALEF_INFINITY"
                if math.isinf(value)
                else abs(value).hex()
            )
            return f"(-{plain})" if math.copysign(1, value) < 0 else plain
        if node.type == types.INT and value >= 0:
            return str(value)
        return f"(({self.type(node.type)}){value}ULL)"

    def static_text(self, node: core.Text) -> str:
        if node not in self._names:
            self._names[node] = self.fresh("text")
            if isinstance(node.units, bytes):
                units = string_literal(node.units[:-1])
            else:
                units = f"{{ {', '.join(map(str, node.units))} }}"
            self.declarations.append(f"static {self.type(node.type)} {self._names[node]} = {{ {units} }};")
        return self._names[node]

    def guard(self, guard: core.Guard) -> str:
        if guard not in self._names:
            self._names[guard] = self.fresh("guard")
            self.declarations.append(f"static AlefGuard {self._names[guard]};")
        return self._names[guard]
