"""From a text to its commands, by the parser that affixkit makes of alfl.ag."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Literal

import affixkit
from alfl import syntax

GRAMMAR = Path(__file__).with_name("alfl.ag")


def _unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"')


PRIMITIVES: dict[str, Callable[..., object]] = {
    "is let": lambda word: word.lower() == "let",
    "make place": lambda start, end: (start, end),
    "make evaluate": syntax.Evaluate,
    "make define": syntax.Define,
    "make load": lambda text: syntax.Load(_unquoted(text)),
    "make reset": syntax.Reset,
    "make clause": lambda name, patterns, body, place: syntax.Clause(name.lower(), patterns, body, place),
    "make destructuring": syntax.Destructuring,
    "make generator": syntax.Generator,
    "make test": syntax.Test,
    "make list pattern": syntax.ListPattern,
    "make pair pattern": syntax.PairPattern,
    "make name": lambda text, place: syntax.Name(text.lower(), place),
    "make number": lambda text, place: syntax.Literal(float(text) if "." in text else int(text), place),
    "make string": lambda text, place: syntax.Literal(_unquoted(text), place),
    "make list": syntax.List,
    "make operation": syntax.Operation,
    "make application": syntax.Application,
    "make conditional": syntax.Conditional,
    "make lambda": lambda patterns, body, place: syntax.Clause("@", patterns, body, place),
    "make group": syntax.Group,
    "make bag": syntax.Bag,
}

_PUNCTUATION = {";", ",", "!", ")", "]", "}", "*]", "*}"}

# Advice for a terminal that the parser did not expect.
_HELP = {
    '"': 'this string has no closing quote; a quote inside a string is written ""',
    "=": "an equation is written with ==, and comparisons do not chain",
    "==": "a comparison is written with =, and equations are separated by ;",
    "result": "a group has exactly one result, set apart from its equations by ;",
}


@cache
def parser() -> affixkit.Parser:
    return affixkit.load_parser(GRAMMAR, PRIMITIVES)


def read(source: affixkit.Source, mode: Literal["file", "session"]) -> tuple[syntax.Command, ...]:
    """A file is one command. Raises ParseError."""
    try:
        commands: tuple[syntax.Command, ...] = parser().parse(source, affixes={"MODE": mode}).value
    except affixkit.ParseError as error:
        error.diagnostics = (_reworded(error, mode),)
        raise
    return commands


def _reworded(error: affixkit.ParseError, mode: str) -> affixkit.Diagnostic:
    """Some thirty terminals can follow an operand; a word for most of them leaves room for the rest."""
    (diagnostic,), span = error.diagnostics, error.span
    if mode == "file" and not parser().scan(span.source.text[: span.start]):
        form = "a program has the form { equations; result expression }"
        return affixkit.Diagnostic("error", "syntax", 'expected "{" or $library', span, help=form)
    if '"//"' in error.expected or '"{*"' in error.expected:
        words = ["an operator", "an argument"] if '"//"' in error.expected else ["an expression"]
        words += [kind for kind in error.expected if kind.strip('"') in _PUNCTUATION]
        wanted = " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
        found = diagnostic.message.partition(", found ")[2]
        diagnostic = diagnostic._replace(message=f"expected {wanted}, found {found}")
    advice = _HELP.get(error.found.text.lower()) if error.found else None
    return diagnostic._replace(help=advice or diagnostic.help)


def ends_with_semicolon(text: str) -> bool:
    """Whether its last terminal is one, with no string left open."""
    terminals = [token.text for token in parser().scan(text)]
    return terminals[-1:] == [";"] and '"' not in terminals
