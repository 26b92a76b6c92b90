"""The values and types of numbers, characters and strings."""

from __future__ import annotations

import math
import re

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check.context import Fault
from affixkit_alef.syntax import tree

_ESCAPES = dict(zip("0nrtbfav\\\"'", "\0\n\r\t\b\f\a\v\\\"'", strict=True))
_MOST_DIGITS = 22  # of 2**64 in octal


def literal(node: tree.Literal) -> core.Expression:
    text = node.parts[0]
    match node.kind:
        case "integer":
            return integer(text, node.span)
        case "fraction":
            if math.isinf(float(text)):
                raise Fault("literal", f"{text} is too large for a float", node.span)
            return core.Constant(types.FLOAT, float(text))
        case "character":
            if len(character := _unescaped(text, node.span)) != 1:
                raise Fault("literal", "this is not one character", node.span, help='a string goes in "..."')
            return core.Constant(types.UINT, ord(character))
        case "string":
            return string("".join(_unescaped(part, node.span) for part in node.parts))
        case "runes":
            runes = [*map(ord, _unescaped(text[1:], node.span)), 0]
            return core.Text(types.Array(types.UINT, len(runes)), runes)
    return core.NIL


def string(text: str) -> core.Text:
    data = text.encode() + b"\0"
    return core.Text(types.Array(types.BYTE, len(data)), data)


def integer(text: str, span: Span) -> core.Constant:
    """An int; or, as in C, the first larger type that holds it."""
    base = 16 if text[:2] in ("0x", "0X") else 8 if text[0] == "0" else 10
    if base == 8 and not set(text).isdisjoint("89"):
        raise Fault("literal", f"{text} starts with 0, so it is octal and cannot have an 8 or 9", span)
    if len(text.lstrip("0xX")) <= _MOST_DIGITS:
        value = int(text, base)
        for type in (types.INT, types.UINT, types.LINT, types.ULINT):
            if type.wrap(value) == value and (type is not types.UINT or base != 10):
                return core.Constant(type, value)
    raise Fault("literal", "this integer does not fit in 64 bits", span)


def _unescaped(quoted: str, span: Span) -> str:
    def meaning(escape: re.Match[str]) -> str:
        if escape[1] not in _ESCAPES:
            known = " ".join(f"\\{letter}" for letter in _ESCAPES)
            raise Fault("literal", f"there is no escape {escape[0]}", span, help=f"the escapes are {known}")
        return _ESCAPES[escape[1]]

    return re.sub(r"\\(.)", meaning, quoted[1:-1])
