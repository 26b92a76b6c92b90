"""The empty text where it takes several symbols.

A -> a | e (epsilon)          a sign with a gloss
A -> a | {e}                  a sign in brackets
"""

from __future__ import annotations

from affixkit.notation.importers import customs
from affixkit.notation.importers.bnf.lines import QUOTE_IT
from affixkit.notation.importers.bnf.symbols import Body, Kind, Symbol, Symbols, alternatives_of

_CLOSERS = {"(": ")", "{": "}", "[": "]", "<": ">", "⟨": "⟩", "$": "$", "&": ";"}  # LaTeX's and HTML's too


def join_empties(symbols: Symbols) -> None:
    """It changes the bodies of `symbols`."""
    bodies = symbols.bodies
    for rule, body in bodies.items():
        bodies[rule] = _without_glosses(body)
    alternatives = [each for body in bodies.values() for each in alternatives_of(body)]
    bracketed = [each for each in alternatives if _is_bracketed(each)]
    others = [each for each in alternatives if not _is_bracketed(each)]
    elsewhere = {symbol.text for each in others for symbol in each}
    has_sign = any(not each or each[0].kind is Kind.EMPTY for each in others)
    joined: dict[Symbol, Symbol | None] = {}
    for opening, inner, closing in bracketed:
        is_free = elsewhere.isdisjoint([opening.text, inner.text]) and inner.text not in symbols.names
        is_letter = inner.text == "e" or (inner.text == "E" and symbols.is_angled)
        is_word = customs.spells_empty(inner.text)
        if inner.kind is Kind.EMPTY or (is_free and (is_word or (is_letter and not has_sign))):
            span = opening.span._replace(end=closing.span.end)
            symbols.importer.assumed("this is taken as the empty text", span, span.text, QUOTE_IT)
            joined |= {opening: Symbol(Kind.EMPTY, span.text, span), inner: None, closing: None}
    for rule, body in bodies.items():
        bodies[rule] = [kept for symbol in body if (kept := joined.get(symbol, symbol))]


def _is_bracketed(alternative: Body) -> bool:
    if len(alternative) != 3:
        return False
    opening, inner, closing = alternative
    is_pair = opening.is_mark(*_CLOSERS) and closing.is_mark(_CLOSERS[opening.text])
    return (
        is_pair
        and inner.kind in (Kind.WORD, Kind.EMPTY)
        and opening.touches(inner)
        and inner.touches(closing)
    )


def _without_glosses(body: Body) -> Body:
    kept: Body = []
    for symbol in body:
        kept.append(symbol)
        match kept[-4:]:
            case [sign, opening, word, closing] if opening.is_mark("(") and closing.is_mark(")"):
                is_alone = len(kept) == 4 or kept[-5].kind is Kind.BAR
                if is_alone and len(sign.text) == 1 and word.text.lower() in customs.EMPTY_WORDS - {"lambda"}:
                    kept[-4:] = [sign._replace(kind=Kind.EMPTY)]
    return kept
