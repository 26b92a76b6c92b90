"""What a name, string, class or operator means, whichever spelling of EBNF it comes from."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from affixkit.notation.importers import building, expressions
from affixkit.notation.importers.syntax import first_mark, marks, tokens, trees, unescaped
from affixkit.runtime.trees import Token, Tree
from affixkit.scanning import regular
from affixkit.scanning.regular import Ranges
from affixkit.support.source import Source

_NAME = re.compile(r"<(?P<bracketed>[^<>]+)>|(?P<bare>[^\W\d](?:[-\w.\s]*[-\w.])?)\s*(?:::=|:=|=|→)?$")
_IN_SET = re.compile(r"#x[0-9a-fA-F]+|.", re.DOTALL)
_QUOTED_RANGE = r"""(['"])(\w)\1 ?- ?\1(\w)\1"""
_QUOTED_RANGES = re.compile(r"""(?: *['"]\w['"] ?- ?['"]\w['"] *,?)+""")
CONTROL_ESCAPE = re.compile(r"\\[nrt]")
_LINK = re.compile(r"\[(?:https?|ftp)://")


class Page(NamedTuple):
    """`text` is that of the source, with plain quotes and letters. Rules after `tokens_from` are tokens."""

    source: Source
    text: str
    has_escapes: bool
    tokens_from: int | None

    def text_in(self, string: Token) -> str:
        quote, inner = string.span.text[0], string.span.text[1:-1]
        if self.has_escapes:
            return unescaped(inner)
        return inner.replace('""', '"') if quote == '"' else inner

    def class_in(self, atom: Tree) -> Ranges | None:
        """Of `"a".."z"`, `[^a-z]` or `#x41`; None for any other atom."""
        first, *rest = tokens(atom)
        written = first.span.text
        if first.kind == "string" and rest:
            return expressions.between(self.text_in(first), self.text_in(rest[-1]))
        if first.kind != "set" or is_link(first):
            return None
        if written.startswith("[^") and written != "[^]":
            return regular.complement(_ranges(_plain(written[2:-1])))
        return _ranges(_plain(written[1:-1]) if written[0] == "[" else written)

    def range_in(self, element: Tree) -> Ranges | None:
        """Of `'0' - '9'`, which as an exception would take nothing away."""
        ends = [node for node in element.walk() if isinstance(node, Token)]
        if [each.kind for each in ends] != ["string", '"-"', "string"]:
            return None
        low, high = self.text_in(ends[0]), self.text_in(ends[2])
        return expressions.between(low, high) if len(low) == len(high) == 1 and low < high else None


def _plain(inner: str) -> str:
    """What is in a class, without the quotes or escapes that other notations have there."""
    if _QUOTED_RANGES.fullmatch(inner):
        return "".join(f"{low}-{high}" for _, low, high in re.findall(_QUOTED_RANGE, inner))
    if CONTROL_ESCAPE.search(inner):
        return re.sub(r"\\.", lambda found: unescaped(found[0], keep_unknown=True), inner)
    return inner


def is_link(token: Token) -> bool:
    """The W3C puts the address of a rule elsewhere in brackets too."""
    return token.kind == "set" and bool(_LINK.match(token.text))


def name_in(token: Token) -> Token:
    """A head such as `[12] <a  sum> ::=` has the name `a sum`."""
    found = _NAME.search(token.text)
    assert found is not None
    start, end = found.span("bare") if found["bare"] else found.span()
    written = token.span.text[slice(*found.span("bare" if found["bare"] else "bracketed"))]
    name = unicodedata.normalize("NFC", " ".join(written.split()))
    return Token(
        "name", name, token.span._replace(start=token.span.start + start, end=token.span.start + end)
    )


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


def bracket_of(element: Tree) -> str:
    """The operator that the brackets of its atom stand for. Before a suffix, `{x}+`, braces only group."""
    opening, suffix = first_mark(trees(element, "atom")[0]), operator_of(element)
    return building.bracket_operator(opening, suffix)
