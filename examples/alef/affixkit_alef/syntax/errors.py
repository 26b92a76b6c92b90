"""Words a parser's rejection in Alef's terms, at the place where the user can mend it."""

from __future__ import annotations

from collections.abc import Sequence

from affixkit import Diagnostic, ParseError, Token

# What a row of expected terminals amounts to, and one terminal that shows it. The first that fits is used.
_PHRASES = (
    ("a statement", '"if"'),
    ("an expression", '"sizeof"'),
    ("an operator", "assignment"),
    ("a declaration", '"typedef"'),
    ("a type", "basic type"),
)
_CLOSERS = ('";"', '","', '":"', '")"', '"]"', '"}"')


def explained(error: ParseError, tokens: Sequence[Token]) -> Diagnostic:
    """The spans in `error` are indices of `tokens`."""
    at = min(error.span.start, len(tokens) - 1)
    span, diagnostic = tokens[at].span, error.diagnostics[0]
    found = _shown(error.found.text) if error.found else "the end of the file"
    phrase = next((phrase for phrase, sign in _PHRASES if sign in error.expected), None)
    if error.expected:
        wanted = (
            [phrase, *(each for each in _CLOSERS if each in error.expected)] if phrase else error.expected
        )
        wanted = [each for each in wanted if (phrase, each) != ("a statement", '";"')]
        choice = f"{', '.join(wanted[:-1])} or {wanted[-1]}" if len(wanted) > 1 else wanted[0]
        diagnostic = diagnostic._replace(message=f"expected {choice}, found {found}", notes=())
    elif error.rule is not None:  # a guard's affixes mean nothing to an Alef programmer
        diagnostic = diagnostic._replace(message=f"{found} cannot come here", notes=())

    if error.found is None:
        span = span._replace(start=span.end)
    elif error.found.text in ('"', "'"):
        diagnostic = diagnostic._replace(message="this quote is not closed on its line")
    elif len(error.found.text) == 1 and not error.found.text.isascii():
        diagnostic = diagnostic._replace(
            help="outside strings, characters and comments only ASCII is allowed"
        )
    elif at and '";"' in error.expected and phrase != "a statement" and tokens[at - 1].span.line != span.line:
        span = tokens[at - 1].span
        diagnostic = diagnostic._replace(label='is a ";" missing after this?')
    return diagnostic._replace(code="limit" if diagnostic.code == "limit" else "syntax", span=span)


def _shown(text: str) -> str:
    if not text.isprintable() and len(text) == 1:
        return f"the character U+{ord(text):04X}"
    return "a string" if len(text) > 1 and text.endswith('"') else f'"{text[:40]}"'
