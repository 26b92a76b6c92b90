"""Blanks out the comments and code of an ANTLR file. What a bracket opens depends on where it stands:

    options { ... }     settings, which stay       a : { ... } ;      an action
    A : [ ... ] ;       a set, which stays         a : b[ ... ] ;     arguments

An action may hold brackets, strings and comments of its own.
"""

from __future__ import annotations

import re

from affixkit.notation.importers.blanking import Blanker

_PIECE = re.compile(
    r"""(?P<comment>//.*|/\*[\s\S]*?(?:\*/|\Z))
    | (?P<block>(?:options|tokens|channels)(?=(?>(?:\s|//.*|/\*[\s\S]*?\*/)*)\{))
    | (?P<name>\w+) | '(?:[^'\\\n]|\\.)*' | \\['\\] | [{\[;:]""",
    re.VERBOSE,
)
_REST_OF_SET = re.compile(r"(?:[^\]\\]|\\.)*\]")
_NOT_RULES = {"fragment", "returns", "locals", "throws", "catch", "finally"}


def without_code(text: str) -> str:
    """Comments become blanks, and actions and arguments empty braces."""
    blanker = Blanker(text)
    in_lexer_rule = opens_block = False
    head = ""  # the name of the rule, should a colon follow
    for found in blanker.pieces(_PIECE):
        piece = found[0]
        if found["comment"]:
            blanker.blank_from(found.start())
        elif found["block"]:
            opens_block = True
        elif piece == "{" and opens_block:
            opens_block = False
        elif found["name"]:
            if not head and piece not in _NOT_RULES:
                head = piece
        elif piece == ":":
            in_lexer_rule, head = in_lexer_rule or head[:1].isupper(), ""
        elif piece == ";":
            in_lexer_rule, head = False, ""
        elif piece == "[":
            if in_lexer_rule or _is_set(text, found.start()):
                blanker.pass_over(_REST_OF_SET)
            else:
                blanker.blank_code()
        elif piece == "{" and blanker.blank_code():
            head = ""
    return blanker.result()


def _is_set(text: str, start: int) -> bool:
    """Arguments follow a name in lower case, and a set of characters never does."""
    before = re.search(r"\b(\w+)\s*$", text[max(start - 200, 0) : start])
    return not before or before[1][0].isupper()
