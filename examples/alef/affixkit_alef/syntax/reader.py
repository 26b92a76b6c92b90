"""Reads a file: preprocesses it, scans the result, and parses that with alef.ag."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from attrs import frozen

import affixkit
from affixkit import AffixkitError, ParseError, Source, Span, Token
from affixkit_alef.syntax import tree
from affixkit_alef.syntax.builders import Builders, Scope
from affixkit_alef.syntax.errors import explained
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
    return affixkit.load_parser(GRAMMAR, builders), builders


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
        raise AffixkitError([explained(error, tokens)]) from None
