"""Strings, and the directives of `format_string`."""

from __future__ import annotations

import operator
import re
import sys
from string import ascii_letters, ascii_lowercase, digits

from alfl.builtins.table import LAZY, WORLD, builtin, define
from alfl.printing import show
from alfl.values import (
    INTEGER,
    LIST,
    NUMBER,
    STRING,
    Fault,
    Lazy,
    Value,
    cell,
    describe,
    elements,
    expect,
    force,
    list_of,
)

_DIRECTIVE = re.compile(r"~(\s+|[0-9]+[rtRT]|[0-9]*.?)")
_RADIXES = {"b": 2, "o": 8, "x": 16}
_FIXED = {"%": "\n", "_": " ", "~": "~"}
_SURROGATES = range(0xD800, 0xE000)


def _filled(text: str, who: str) -> str:
    if not text:
        raise Fault("range", f"{who} needs a string that is not empty")
    return text


define("alphap", lambda text: bool(text) and text[0] in ascii_letters, STRING)
define("digitp", lambda text: bool(text) and text[0] in digits, STRING)
define("str_append", operator.add, STRING, STRING)
define("str_length", len, STRING)
define("str_hd", lambda text: _filled(text, "'str_hd'")[0], STRING)
define("str_tl", lambda text: _filled(text, "'str_tl'")[1:], STRING)
define("str_to_ascii", lambda text: ord(_filled(text, "'str_to_ascii'")[0]), STRING)
define("str_explode", list_of, STRING)
define("gen_str", lambda world, text: f"{text}.{next(world.serials)}", WORLD, STRING)


@builtin("str_nth", INTEGER, STRING)
def character(index: int, text: str) -> str:
    if not 1 <= index <= len(text):
        raise Fault("range", f"a string of length {len(text)} has no character {describe(index)}")
    return text[index - 1]


@builtin("ascii_to_str", INTEGER)
def from_code(code: int) -> str:
    if not 0 <= code <= sys.maxunicode or code in _SURROGATES:
        raise Fault("range", f"no character has the code {describe(code)}")
    return chr(code)


@builtin("str_implode", LIST)
def implode(items: Lazy) -> str:
    who = "'str_implode'"
    return "".join([expect(force(item), STRING, who) for item in elements(items, who)])


@builtin("format_string", STRING, LAZY)
def format_string(template: str, items: Lazy) -> str:
    text, *pieces = _DIRECTIVE.split(template)
    for directive, after in zip(pieces[::2], pieces[1::2], strict=True):
        number, letter = directive[:-1], directive[-1:].lower()
        if directive in _FIXED:
            text += _FIXED[directive]
        elif directive == "&":
            text += "\n" * (text[-1:] not in ("", "\n"))
        elif number and letter == "t":
            text = text.ljust(int(number))
        elif letter == "r" if number else letter in ("a", "p", *_RADIXES):
            if not (pair := cell(items, "a format")):
                raise Fault("format", f"no element is left for the directive ~{directive}")
            text += _inserted(force(pair.head), letter, int(number) if number else _RADIXES.get(letter, 10))
            items = pair.tail
        elif not directive.isspace():
            raise Fault("format", f"~{directive} is no directive; a tilde is written ~~")
        text += after
    return text


def _inserted(value: Value, letter: str, radix: int) -> str:
    if letter == "p":
        return "" if expect(value, NUMBER, "the directive ~p") == 1 else "s"
    if not 2 <= radix <= 36:
        raise Fault("format", f"a radix is from 2 to 36, not {describe(radix)}")
    if type(value) is not int or radix == 10:
        return show(value)
    figures, rest = [], abs(value)
    while rest:
        rest, figure = divmod(rest, radix)
        figures.append((digits + ascii_lowercase)[figure])
    return "-" * (value < 0) + ("".join(reversed(figures)) or "0")
