"""Reads a file: preprocesses it, scans the result, and parses that with alef.ag."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from attrs import frozen

import affixkit
from affixkit import AffixkitError, Diagnostic, ParseError, Source, Span, Token
from affixkit_alef.syntax import tree
from affixkit_alef.syntax.builders import Builders, Scope
from affixkit_alef.syntax.places import placed_tokens
from affixkit_alef.syntax.preprocessor import Options, preprocess

GRAMMAR = Path(__file__).with_name("alef.ag")


@frozen
class Unit:
    """A source file with its declarations, and the names of all files that went into it."""

    source: Source
    declarations: Sequence[tree.AnyDeclaration]
    files: Sequence[str]


@cache
def _parser() -> tuple[affixkit.Parser, Builders]:
    builders = Builders()
    return affixkit.load(GRAMMAR).parser(builders), builders


def read_unit(source: Source, options: Options) -> Unit:
    expansion = preprocess(source, options)
    parser, builders = _parser()
    tokens = builders.tokens = placed_tokens(expansion, parser.scan)
    # Offsets in several files cannot be told apart, so the parser sees each token at its index instead.
    row = Source(" " * len(tokens))
    numbered = (Token(token.kind, token.text, Span(row, at, at + 1)) for at, token in enumerate(tokens))
    try:
        return Unit(source, parser.parse(numbered, affixes={"SCOPE": Scope()}).affixes[0], expansion.files)
    except ParseError as error:
        raise AffixkitError([_placed(error, tokens)]) from None


def _placed(error: ParseError, tokens: Sequence[Token]) -> Diagnostic:
    at = min(error.span.start, len(tokens) - 1)
    span, found = tokens[at].span, error.diagnostics[0]
    if error.found is None:
        span = span._replace(start=span.end)
    elif at and '";"' in error.expected and tokens[at - 1].span.line != span.line:
        # A missing semicolon is the fault of the line that lacks it.
        span = tokens[at - 1].span
        found = found._replace(label='is a ";" missing after this?')
    if error.rule is not None:  # a guard's affixes mean nothing to an Alef programmer
        what = f'"{error.found.text}"' if error.found else "the end of the input"
        found = found._replace(message=f"{what} cannot come here", notes=())
    elif error.found and not error.found.text.isascii() and len(error.found.text) == 1:
        found = found._replace(help="outside strings, characters and comments only ASCII is allowed")
    return found._replace(code="syntax", span=span)
