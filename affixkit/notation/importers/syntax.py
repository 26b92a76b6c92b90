"""From the text of a format to its parse tree, and the ways in which the importers look at that."""

from __future__ import annotations

import re
from importlib import import_module

from affixkit.notation.reader import limit_nesting
from affixkit.runtime.results import Input, Token, Tree, parse_error
from affixkit.runtime.run import Rejection, Run
from affixkit.support.source import Source

_IN_CODE = re.compile(r"""[{}\[\]]|\\.|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|//.*|/\*[\s\S]*?\*/""")
_ESCAPE = re.compile(
    r"\\(?:u\{([0-9a-fA-F]{1,6})\}|u([0-9a-fA-F]{4})|U([0-9a-fA-F]{8})|x([0-9a-fA-F]{2})|([0-7]{1,3})|(.))"
)
_CONTROLS = dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True))


def parse(grammar: str, source: Source, text: str | None = None) -> Tree:
    """`text` is that of the source with some parts blanked out."""
    parser = import_module(f"affixkit.notation.importers._generated.{grammar}_parser")
    input = Input(parser.SCANNER.scan(source.text if text is None else text), source)
    run = Run(input.tokens, {})
    try:
        limit_nesting(input.tokens)
        parser.RULES.parse(run)
    except Rejection as rejection:
        raise parse_error(rejection, input) from None
    return Tree(run.nodes[0], input)


def trees(tree: Tree, *rules: str) -> list[Tree]:
    return [child for child in tree.children if isinstance(child, Tree) and child.rule in rules]


def tokens(tree: Tree, *kinds: str) -> list[Token]:
    """Without kinds, all of them."""
    return [c for c in tree.children if isinstance(c, Token) and (c.kind in kinds or not kinds)]


def marks(tree: Tree) -> list[str]:
    """The texts of its keywords and punctuation."""
    return [token.text for token in tokens(tree) if token.kind.startswith('"')]


def blank(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def end_of_code(text: str, start: int) -> int | None:
    """After the bracket that closes the one at `start`, in a language with the strings and comments of C."""
    pair, depth = "{}" if text[start] == "{" else "[]", 0
    for found in _IN_CODE.finditer(text, start):
        depth += (found[0] == pair[0]) - (found[0] == pair[1])
        if not depth:
            return found.end()
    return None


def unescaped(text: str, keep_unknown: bool = False) -> str:
    def character(found: re.Match[str]) -> str:
        if found[6]:
            return _CONTROLS.get(found[6], found[0] if keep_unknown and found[6] not in '\\"' else found[6])
        code = int(found[5], 8) if found[5] else int(found[found.lastindex or 1], 16)
        return chr(min(code, 0x10FFFF))

    return _ESCAPE.sub(character, text)
