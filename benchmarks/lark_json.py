"""JSON with Lark. As a script, it prints what `affixkit parse grammars/json.ag` prints for a file."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from typing import Any

STRING = r'/"[^"\\]*(?:\\.[^"\\]*)*"/'
NUMBER = r"/-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?/"

# As Lark's users write it: the tree leaves out punctuation, and the nodes that have only one child.
_GRAMMAR = rf"""
?value: object | array | STRING -> string | NUMBER -> number
    | "true" -> true | "false" -> false | "null" -> null
object: "{{" (pair ("," pair)*)? "}}"
pair: STRING ":" value
array: "[" (value ("," value)*)? "]"
STRING: {STRING}
NUMBER: {NUMBER}
%ignore /\s+/
"""
_PRINTERS: dict[str, Callable[[Any], str]] = {
    "string": lambda children: f"string {children[0]}",
    "number": lambda children: f"number {children[0]}",
    "true": lambda _: "true",
    "false": lambda _: "false",
    "null": lambda _: "null",
    "pair": " : ".join,
    "array": lambda children: " ".join(["[", *children, "]"]),
    "object": lambda children: " ".join(["{", *children, "}"]),
}


def transformer(callbacks: Mapping[str, Callable[[Any], Any]]) -> Any:
    from lark import Transformer

    return type("Callbacks", (Transformer,), {name: staticmethod(f) for name, f in callbacks.items()})()


def parser(parser: str = "lalr", transformer: Any = None) -> Any:
    from lark import Lark

    lexer = "basic" if parser == "earley" else "contextual"  # the faster for Earley, and the default for LALR
    return Lark(_GRAMMAR, start="value", parser=parser, lexer=lexer, transformer=transformer)


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        print(parser(transformer=transformer(_PRINTERS)).parse(file.read()))
