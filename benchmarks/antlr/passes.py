"""One side of the race with ANTLR, in a process of its own:  passes.py SIDE FOLDER NAME ENTRY EXAMPLES.json

It parses the examples twice, and walks each tree once. It prints the processor time up to the end of the
first pass, with the import of the parser; that of the second pass; and what the walks have counted.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

Counts = tuple[int, int]  # of rules, and of the characters in terminals


def antlr(name: str, entry: str) -> Callable[[str], Counts]:
    antlr4 = import_module("antlr4")
    sys.setrecursionlimit(10_000)
    lexer, parser = (getattr(import_module(name + part), name + part) for part in ("Lexer", "Parser"))

    def count(text: str) -> Counts:
        rules = characters = 0
        pending = [getattr(parser(antlr4.CommonTokenStream(lexer(antlr4.InputStream(text)))), entry)()]
        while pending:
            node = pending.pop()
            if isinstance(node, antlr4.ParserRuleContext):
                rules += 1
                pending += node.children or ()
            elif node.symbol.type != antlr4.Token.EOF:
                characters += len(node.symbol.text)
        return rules, characters

    return count


def generated(name: str, entry: str) -> Callable[[str], Counts]:
    module = import_module(name)
    return _walking(module.parse, module.Tree)


def loaded(name: str, entry: str) -> Callable[[str], Counts]:
    """`name` is the grammar's file."""
    import affixkit

    return _walking(affixkit.load(name, root=entry).parser(tree=True).parse, affixkit.Tree)


def _walking(parse: Callable[[str], Any], tree: Any) -> Callable[[str], Counts]:
    def count(text: str) -> Counts:
        rules = characters = 0
        for node in parse(text).tree.walk():
            if isinstance(node, tree):
                rules += 1
            else:
                characters += len(node.text)
        return rules, characters

    return count


def main(side: str, folder: str, name: str, entry: str, examples: str) -> None:
    sys.path[0] = folder
    texts = json.loads(Path(examples).read_text())
    start = time.thread_time()  # under a limit on it, the time of the whole process goes in coarse ticks
    count = {"antlr": antlr, "generated": generated, "loaded": loaded}[side](name, entry)
    counts = list(map(count, texts))
    middle = time.thread_time()
    again = list(map(count, texts))
    print(json.dumps([middle - start, time.thread_time() - middle, counts + again]))


if __name__ == "__main__":
    main(*sys.argv[1:])
