"""Cuts the words of a grammar whose symbols need no spaces between them.

    S -> aSb | ab | id          a  S  b  |  a  b  |  id

A word is cut where it has the name of a rule, or where the grammar shows that its terminals are letters.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from affixkit.notation.importers import customs
from affixkit.notation.importers.bnf.lines import PRIME, QUOTE_IT, name_of
from affixkit.notation.importers.bnf.symbols import Body, Kind, Symbol, Symbols

_WORD_LIKE = re.compile(r"(?=.*[aeiou])(?=.*[i-w])[a-z]{3,}")
_PRIMES = re.compile(f"{PRIME}+")
_LONGEST_LETTERS = 2  # between two names, in a grammar that has spaces elsewhere


def cut_words(symbols: Symbols) -> None:
    if not symbols.is_angled:
        _Cutter(symbols).cut()


class _Cutter:
    def __init__(self, symbols: Symbols) -> None:
        self.symbols, self.names, self.bodies = symbols, symbols.names, symbols.bodies
        self.is_spaced = any(map(_has_spaces, self.bodies.values()))
        self._longest = max(map(len, self.names))

    def cut(self) -> None:
        words = {each.text for each in self.symbols if each.kind is Kind.WORD}
        cuts = {word: self._around_names(word) for word in words}
        has_cuts = any(len(pieces) > 1 for pieces in cuts.values())
        self.symbols.is_glued = has_cuts or (self.symbols.has_short_names and not self.is_spaced)
        letters = {piece for pieces in cuts.values() for piece in pieces if len(piece) == 1}
        for word, pieces in cuts.items():
            cuts[word] = [
                part for piece in pieces for part in self._as_letters(piece, piece == word, letters)
            ]
        for rule, body in self.bodies.items():
            self.bodies[rule] = [new for old in body for new in self._pieces(old, cuts)]

    def _is_name(self, piece: str) -> bool:
        return name_of(piece) in self.names

    def _at_names(self, word: str) -> list[str]:
        """The names in it, and what is between them."""
        pieces: list[str] = []
        at = plain = 0
        while at < len(word):
            if size := self._name_at(word, at):
                pieces += [word[plain:at], word[at : at + size]]
                plain = at = at + size
            else:
                at += 1
        return [piece for piece in [*pieces, word[plain:]] if piece]

    def _name_at(self, word: str, at: int) -> int:
        """The length of the longest one, with any further primes. One in small letters does not count."""
        for size in range(min(self._longest + 1, len(word) - at), 0, -1):
            name = name_of(word[at : at + size])
            if name in self.names and (name != name.lower() or not name.isascii()):
                primes = _PRIMES.match(word, at + size)
                return primes.end() - at if primes else size
        return 0

    def _around_names(self, word: str) -> list[str]:
        """Those pieces, unless it is more likely one word."""
        pieces, is_short = self._at_names(word), self.symbols.has_short_names
        others = [piece for piece in pieces if not self._is_name(piece)]
        if not others:
            return pieces
        if customs.is_customary(word) and (word.isupper() or (word.istitle() and len(word) > 2)):
            return [word]
        if is_short and not self.is_spaced:
            return [word] if word.isupper() and len("".join(others)) > 2 else pieces
        if len(pieces) == len(word) and all(piece.islower() for piece in others):
            return pieces
        most = _LONGEST_LETTERS if is_short else 0
        are_letters = (
            piece == piece.lower() and (len(piece) <= most or customs.is_customary(piece)) for piece in others
        )
        return pieces if all(are_letters) else [word]

    def _as_letters(self, piece: str, is_alone: bool, letters: set[str]) -> list[str]:
        if self._is_name(piece) or customs.is_customary(piece) or not self.symbols.has_short_names:
            return [piece]
        is_word = is_alone and (_WORD_LIKE.fullmatch(piece.lower()) or "_" in piece or not piece.isascii())
        if letters.issuperset(piece) or (self.symbols.is_glued and not is_word and piece == piece.lower()):
            return re.findall(rf"\w{PRIME}*", piece)
        return re.findall(rf"\w{PRIME}*", piece) if not is_alone or self._is_of_names(piece) else [piece]

    def _is_of_names(self, piece: str) -> bool:
        """As `AB` is where neither has a rule yet."""
        return self.symbols.is_glued and not self.is_spaced and len(piece) < 3

    def _pieces(self, symbol: Symbol, cuts: dict[str, list[str]]) -> Iterator[Symbol]:
        if symbol.kind is not Kind.WORD or len(cuts[symbol.text]) == 1:
            self._tell_whole(symbol)
            yield symbol
            return
        pieces, start = cuts[symbol.text], symbol.span.start
        for piece in pieces:
            span = symbol.span._replace(start=start, end=start + len(piece))
            if self._is_name(piece):
                yield Symbol(Kind.NAME, name_of(piece), span)
            else:
                yield Symbol(Kind.EMPTY if piece in customs.EMPTY_SIGNS else Kind.WORD, piece, span)
            start = span.end
        if not all(self._is_name(one) or self._is_name(other) for one, other in pairwise(pieces)):
            kind, help = "these are taken letter by letter", f"{QUOTE_IT} to keep it whole"
            self.symbols.importer.assumed(kind, symbol.span, symbol.text, help)

    def _tell_whole(self, symbol: Symbol) -> None:
        word = symbol.text
        if symbol.kind is not Kind.WORD or len(name_of(word).rstrip("'")) < 2 or customs.is_customary(word):
            return
        if self.symbols.has_short_names and (self.symbols.is_glued or len(self._at_names(word)) > 1):
            kind, help = "each of these is taken as one terminal", "put spaces between its symbols"
            self.symbols.importer.assumed(kind, symbol.span, word, help)


def _has_spaces(body: Body) -> bool:
    operands = (Kind.NAME, Kind.WORD, Kind.MARK, Kind.STRING)
    return any(a.kind in operands and b.kind in operands and not a.touches(b) for a, b in pairwise(body))
