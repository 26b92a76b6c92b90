"""A token's expression as a small tree, read with the parser of Python's `re` so that both agree."""

from __future__ import annotations

import re
import warnings
from array import array
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

LAST = 0x10FFFF
Ranges = tuple[tuple[int, int], ...]  # of code points: rising, and apart
ANY: Ranges = ((0, LAST),)

_ODD_CASES = {"k": "\u212a", "s": "\u017f", "i": "\u0130\u0131"}
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}


class Characters(NamedTuple):
    ranges: Ranges


class Series(NamedTuple):
    parts: tuple[Regular, ...]


class Either(NamedTuple):
    options: tuple[Regular, ...]


class Repeat(NamedTuple):
    body: Regular
    least: int
    most: int | None
    lazy: bool


class Irregular(NamedTuple):
    """What no DFA can do; it reads no more than `body` could."""

    what: str
    body: Regular


Regular = Characters | Series | Either | Repeat | Irregular
_NOTHING, _ANYTHING = Series(()), Repeat(Characters(ANY), 0, None, False)


def united(ranges: Iterable[tuple[int, int]]) -> Ranges:
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            low, high = merged[-1][0], max(high, merged.pop()[1])
        merged.append((low, high))
    return tuple(merged)


def complement(ranges: Ranges) -> Ranges:
    edges = [-1, *(edge for pair in ranges for edge in pair), LAST + 1]
    return tuple(
        (low + 1, high - 1) for low, high in zip(edges[::2], edges[1::2], strict=True) if high - low > 1
    )


def common(left: Ranges, right: Ranges) -> Ranges:
    return complement(united([*complement(left), *complement(right)]))


def as_class(ranges: Ranges) -> str:
    """An expression for one of these characters."""

    def escaped(code: int) -> str:
        if chr(code) in "\t\n\r ":
            return repr(chr(code))[1:-1]
        return (
            re.escape(chr(code))
            if 32 < code < 127
            else f"\\x{code:02x}"
            if code < 256
            else f"\\u{code:04x}"
            if code < 0x10000
            else f"\\U{code:08x}"
        )

    return (
        f"[{''.join(escaped(low) + f'-{escaped(high)}' * (high > low) for low, high in ranges)}]"
        if ranges
        else "(?!)"
    )


@cache
def all_characters(limit: int = LAST + 1) -> str:
    return array("I", range(limit)).tobytes().decode("utf-32", "surrogatepass")


@cache
def matching(pattern: str) -> Ranges:
    """The characters that an expression for one character matches."""
    everything = all_characters(0x3001 if pattern.endswith(r"\s") else LAST + 1)  # no white space comes later
    return tuple((found.start(), found.end() - 1) for found in re.finditer(f"{pattern}+", everything))


def literal(text: str) -> Regular:
    return Series(tuple(Characters(((ord(c), ord(c)),)) for c in text))


@cache
def read(pattern: str) -> Regular:
    with warnings.catch_warnings(action="ignore"):
        parsed = import_module("re._parser").parse(pattern)
    return _series(parsed, parsed.state.flags)


def _series(items: Any, flags: int) -> Regular:
    parts = tuple(_item(operation.name, argument, flags) for operation, argument in items)
    return parts[0] if len(parts) == 1 else Series(parts)


def _item(operation: str, argument: Any, flags: int) -> Regular:
    match operation:
        case "LITERAL" | "NOT_LITERAL":
            ranges = cased(((argument, argument),), flags)
            return Characters(ranges if operation == "LITERAL" else complement(ranges))
        case "ANY":
            return Characters(ANY if flags & re.DOTALL else complement(((10, 10),)))
        case "IN":
            ranges = cased(
                united(part for kind, value in argument for part in _member(kind.name, value, flags)), flags
            )
            return Characters(complement(ranges) if argument[0][0].name == "NEGATE" else ranges)
        case "BRANCH":
            return Either(tuple(_series(option, flags) for option in argument[1]))
        case "SUBPATTERN":
            return _series(argument[3], (flags | argument[1]) & ~argument[2])
        case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
            least, most, body = argument
            repeat = Repeat(
                _series(body, flags), least, most if most < 2**31 else None, operation == "MIN_REPEAT"
            )
            return (
                Irregular("a possessive repetition", repeat) if operation == "POSSESSIVE_REPEAT" else repeat
            )
        case "ATOMIC_GROUP":
            return Irregular("an atomic group", _series(argument, flags))
        case "AT" | "ASSERT" | "ASSERT_NOT" | "FAILURE":
            return Irregular("an anchor" if operation == "AT" else "a look-ahead or look-behind", _NOTHING)
    return Irregular("a reference to a group", _ANYTHING)


def _member(kind: str, value: Any, flags: int) -> Ranges:
    if kind != "CATEGORY":
        return {"LITERAL": ((value, value),), "RANGE": (value,)}.get(kind, ())
    ranges = matching("(?a)" * bool(flags & re.ASCII) + _CATEGORIES[value.name.rpartition("_")[2]])
    return complement(ranges) if "NOT" in value.name else ranges


def cased(ranges: Ranges, flags: int) -> Ranges:
    if not flags & re.IGNORECASE:
        return ranges
    letters = [chr(code) for low, high in ranges for code in range(low, min(high, max(low, 0x24FF)) + 1)]
    others = [
        other
        for c in letters
        for other in (c.lower(), c.upper(), *_ODD_CASES.get(c.lower(), "") * (not flags & re.ASCII))
        if len(other) == 1
    ]
    return united([*ranges, *((ord(other), ord(other)) for other in others)])


def initials(regular: Regular) -> tuple[Ranges, bool]:
    """All that a match can begin with, and whether it can be empty."""
    if isinstance(regular, Characters):
        return regular.ranges, False
    if isinstance(regular, (Repeat, Irregular)):
        ranges, empty = initials(regular.body)
        return ranges, empty or (isinstance(regular, Repeat) and regular.least == 0)
    if isinstance(regular, Either):
        options = [initials(option) for option in regular.options]
        return united(part for ranges, _ in options for part in ranges), any(empty for _, empty in options)
    ranges, empty = (), True
    for part in regular.parts:
        if empty:
            more, empty = initials(part)
            ranges = united([*ranges, *more])
    return ranges, empty


def irregularity(regular: Regular) -> str | None:
    if isinstance(regular, (Characters, Irregular)):
        return regular.what if isinstance(regular, Irregular) else None
    inner = (regular.body,) if isinstance(regular, Repeat) else regular[0]
    return next(filter(None, map(irregularity, inner)), None)
