"""What a name, string, class or operator means, whichever spelling of EBNF it comes from."""

from __future__ import annotations

import re

from affixkit.notation.importers import expressions
from affixkit.notation.importers.syntax import marks, tokens
from affixkit.runtime.trees import Token, Tree
from affixkit.scanning import regular
from affixkit.scanning.regular import Ranges

_NAME = re.compile(r"<(?P<bracketed>[^<>]+)>|(?P<bare>[^\W\d](?:[-\w.\s]*[-\w.])?)\s*(?:::=|:=|=|→)?$")
_IN_SET = re.compile(r"#x[0-9a-fA-F]+|.")


def name_in(token: Token) -> Token:
    """A head such as `[12] <a  sum> ::=` has the name `a sum`."""
    found = _NAME.search(token.text)
    assert found is not None
    start, end = found.span("bare") if found["bare"] else found.span()
    name = " ".join((found["bare"] or found["bracketed"]).split())
    return Token(
        "name", name, token.span._replace(start=token.span.start + start, end=token.span.start + end)
    )


def text_in(token: Token) -> str:
    if token.kind == "word":
        return token.text
    if token.text[0] == '"':
        return token.text[1:-1].replace('""', '"')
    return token.text[1:-1]


def class_in(atom: Tree) -> Ranges | None:
    """Of `"a".."z"`, `[^a-z]` or `#x41`; None for any other atom."""
    first, *rest = tokens(atom)
    if first.kind == "string" and rest:
        return expressions.between(text_in(first), text_in(rest[-1]))
    if first.kind != "set":
        return None
    if first.text.startswith("[^"):
        return regular.complement(_ranges(first.text[2:-1]))
    return _ranges(first.text[1:-1] if first.text[0] == "[" else first.text)


def _ranges(text: str) -> Ranges:
    pieces = _IN_SET.findall(text)[::-1]
    ranges: list[tuple[int, int]] = []
    while pieces:
        first = last = pieces.pop()
        if len(pieces) > 1 and pieces[-1] == "-":
            last = pieces[-2]
            del pieces[-2:]
        ranges += expressions.between(_character(first), _character(last))
    return regular.united(ranges)


def _character(piece: str) -> str:
    return chr(min(int(piece[2:], 16), regular.LAST)) if piece.startswith("#x") else piece


def operator_of(element: Tree) -> str:
    """The star of ISO's `3 * x` is none."""
    if tokens(element, "number"):
        return ""
    return next((mark for mark in marks(element) if mark in ("?", "*", "+")), "")
