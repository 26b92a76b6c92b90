"""What the bare words and marks of a grammar stand for.

    S -> a S / e            `/` is a bar, and `e` is the empty text
    D -> 0 | ... | 9        ten terminals
    L -> any letter         prose

A word without a rule is a terminal, unless it looks like a name whose rule was forgotten.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from itertools import pairwise

from affixkit.notation.importers import building, customs
from affixkit.notation.importers.bnf.empties import join_empties
from affixkit.notation.importers.bnf.lines import QUOTE_IT, name_of
from affixkit.notation.importers.bnf.symbols import Body, Kind, Symbol, Symbols, alternatives_of

# For the empty text, where it has no other sign.
_STAND_INS = ("e", "#", "^", "@", "&", "$", "∅", "Ø", "ϕ", "Φ", "_")
_NULLS = ("null", "NULL", "Null", "nil", "NIL", "none", "NONE", "None")
_TERMINALS = (Kind.WORD, Kind.MARK, Kind.STRING)
_MOST_IN_RANGE = 1000
_MOST_COMPARED = 200_000  # pairs of a word and a name


class Meanings:
    """It changes the bodies of `symbols`. `empty` is how the writer spells the empty text."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols, self.importer, self.bodies = symbols, symbols.importer, symbols.bodies
        self._has_sign = False
        self._take_slashes()
        self._take_commas()
        join_empties(symbols)
        self._has_sign = any(each.kind is Kind.EMPTY for each in self.symbols)
        self._change_alone(self._empty)
        self._take_stand_in()
        self.empty = next((each.span.text for each in self.symbols if each.kind is Kind.EMPTY), "")
        for rule, body in self.bodies.items():
            self.bodies[rule] = list(self._with_ranges(_with_prose(body)))
        self._take_names()

    def _change(self, change: Callable[[Symbol], Symbol]) -> None:
        for rule, body in self.bodies.items():
            self.bodies[rule] = list(map(change, body))

    def _alone(self) -> set[Symbol]:
        """Those that are a whole alternative."""
        return {each[0] for body in self.bodies.values() for each in alternatives_of(body) if len(each) == 1}

    def _change_alone(self, change: Callable[[Symbol], Symbol]) -> None:
        alone = self._alone()
        self._change(lambda symbol: change(symbol) if symbol in alone else symbol)

    # ---- Bars and the empty text

    def _take_slashes(self) -> None:
        """Without them no rule would have a choice."""
        if any(each.kind is Kind.BAR for each in self.symbols):
            return
        pairs = (pair for body in self.bodies.values() for pair in pairwise(body))
        before_empty = any(one.is_mark("/") and self._empty(other).kind is Kind.EMPTY for one, other in pairs)
        if before_empty or len(self.symbols.names) == len(self.bodies):
            for slash in (each for each in self.symbols if each.is_mark("/")):
                self.importer.assumed("/ is taken to part alternatives", slash.span, help=QUOTE_IT)
            self._change(lambda each: each._replace(kind=Kind.BAR) if each.is_mark("/") else each)

    def _take_commas(self) -> None:
        """They only part the members, if all other terminals have quotes and no two members lack one."""
        symbols = list(self.symbols)
        is_quoted = all(each.text in ",()[]{}*+?" for each in symbols if each.kind in (Kind.WORD, Kind.MARK))
        if not is_quoted or all(each.kind is not Kind.STRING for each in symbols):
            return
        members = (Kind.NAME, Kind.STRING)
        pairs = (pair for body in self.bodies.values() for pair in pairwise(body))
        if any(one.kind in members and other.kind in members for one, other in pairs):
            return
        for comma in (each for each in symbols if each.is_mark(",")):
            self.importer.assumed("commas are taken to part the members", comma.span, help=QUOTE_IT)
        for rule, body in self.bodies.items():
            self.bodies[rule] = [each for each in body if not each.is_mark(",")]

    def _empty(self, symbol: Symbol) -> Symbol:
        is_unknown = symbol.kind is Kind.NAME and symbol.text not in self.symbols.names
        if not ((symbol.kind is Kind.WORD or is_unknown) and customs.spells_empty(symbol.text)):
            return symbol
        is_word = symbol.text.lower() in customs.EMPTY_WORDS
        if is_word and symbol.text.isupper() and not is_unknown:  # as a token's name is
            taken = "a terminal" if self._has_sign else "the empty text"
            self.importer.assumed(f"this is taken as {taken}", symbol.span, symbol.text)
            if self._has_sign:
                return symbol
        return symbol._replace(kind=Kind.EMPTY)

    def _take_stand_in(self) -> None:
        alternatives = [alternatives_of(body) for body in self.bodies.values()]
        if any(each.kind is Kind.EMPTY for each in self.symbols) or any([] in each for each in alternatives):
            return
        sign = next(filter(self._stands_in, _STAND_INS + _NULLS), None)

        def emptied(symbol: Symbol) -> Symbol:
            if symbol.text != sign or symbol.kind not in (Kind.WORD, Kind.MARK):
                return symbol
            self.importer.assumed("this is taken as the empty text", symbol.span, sign, QUOTE_IT)
            return symbol._replace(kind=Kind.EMPTY)

        self._change(emptied)

    def _stands_in(self, sign: str) -> bool:
        """It stands only alone, and beside an alternative that is more than a terminal."""
        uses = {each for each in self.symbols if each.text == sign and each.kind in (Kind.WORD, Kind.MARK)}
        if not uses or not uses <= self._alone():
            return False
        if sign == "e" and any(each.kind is Kind.WORD and each.text == "d" for each in self.symbols):
            return False
        if sign == "^" and any(self._is_in_the_middle(uses, body) for body in self.bodies.values()):
            return False
        owners = {rule.name for rule, body in self.bodies.items() if not uses.isdisjoint(body)}
        if sign in _NULLS and not self.symbols.has_short_names:  # as JSON's is none
            ends = (
                (rule.name, each[-1]) for rule, body in self.bodies.items() for each in alternatives_of(body)
            )
            return any(name in owners and (last.kind, last.text) == (Kind.NAME, name) for name, last in ends)
        return any(
            len(alternative) > 1 or alternative[0].kind is Kind.NAME or self.symbols.has_short_names
            for rule, body in self.bodies.items()
            if rule.name in owners
            for alternative in alternatives_of(body)
            if alternative[0].kind is not Kind.MARK or len(alternative) > 1
        )

    def _is_in_the_middle(self, uses: set[Symbol], body: Body) -> bool:
        """The empty text comes first or last."""
        return any(each[0] in uses for each in alternatives_of(body)[1:-1])

    # ---- Ranges

    def _with_ranges(self, body: Body) -> Iterator[Symbol]:
        for index, symbol in enumerate(body):
            if symbol.kind is Kind.CLASS:
                yield from _group([_terminal(each, symbol) for each in _in_class(symbol.text[1:-1])], symbol)
            elif symbol.kind is Kind.DOTS or (symbol.is_mark("-", "\u2013") and _is_tight(body, index)):
                yield from self._range(body, index)
            else:
                yield symbol

    def _range(self, body: Body, index: int) -> Iterator[Symbol]:
        """For the dots: the terminals between their neighbours, with the bars that are missing."""
        dots = body[index]
        before, after = body[max(index - 3, 0) : index][::-1], body[index + 1 : index + 4]
        ends = [_lone_neighbour(side) for side in (before, after)]
        between = _between(ends[0].text, ends[1].text, dots) if ends[0] and ends[1] else None
        if between is None and _is_repeating(body, index):
            self.importer.assumed(
                "dots right after a member are taken to repeat it", dots.span, help=QUOTE_IT
            )
            yield dots._replace(kind=Kind.MARK, text="+")
            return
        if between is None:
            is_alone = all(not side or side[0].kind is Kind.BAR for side in (before, after))
            yield dots._replace(kind=Kind.PROSE if is_alone and dots.kind is Kind.DOTS else Kind.MARK)
            return
        bar = dots._replace(kind=Kind.BAR)
        row = [bar, *(each for text in between for each in (_terminal(text, dots), bar))]
        if before[0].kind is Kind.BAR:
            row = row[1:]
        if after[0].kind is Kind.BAR:
            row = row[:-1] or [dots._replace(kind=Kind.PROSE)]
        yield from row

    # ---- Words without a rule

    def _take_names(self) -> None:
        words = dict.fromkeys(each.text for each in self.symbols if each.kind is Kind.WORD)
        self._may_compare = len(words) * len(self.symbols.names) < _MOST_COMPARED
        forgotten = set() if self.symbols.is_angled else set(filter(self._is_forgotten, words))
        self._change(lambda each: self._settled(each, forgotten))

    def _settled(self, symbol: Symbol, forgotten: set[str]) -> Symbol:
        text, names = symbol.text, self.symbols.names
        if symbol.kind is Kind.WORD and text in forgotten:
            return symbol._replace(kind=Kind.NAME, text=name_of(text))
        if symbol.kind is Kind.NAME and text not in names and customs.is_prose(text):
            return symbol._replace(kind=Kind.PROSE)
        is_token = symbol.kind is Kind.NAME and text not in names and text.lower() in customs.TOKEN_NAMES
        if is_token or (symbol.kind is Kind.WORD and self._looks_like_a_name(text)):
            self.importer.assumed("these have no rule, and are taken as terminals", symbol.span, text)
            return symbol._replace(kind=Kind.WORD)
        return symbol

    def _is_forgotten(self, word: str) -> bool:
        if word != name_of(word) or word.endswith("'"):
            return name_of(word).rstrip("'") in self.symbols.names
        if self.symbols.has_short_names and re.fullmatch(r"[A-Z][0-9]?", word):
            return True
        if customs.is_customary(word) or not self._looks_like_a_name(word) or not self._may_compare:
            return False
        return bool(get_close_matches(word, self.symbols.names, n=1, cutoff=0.85))

    def _looks_like_a_name(self, word: str) -> bool:
        if self.symbols.is_angled or self.symbols.has_short_names or len(word) < 2 or not word[0].isalpha():
            return False
        first = next(iter(self.bodies)).name
        is_alike = (word.isupper(), word[0].isupper()) == (first.isupper(), first[0].isupper())
        return is_alike and word.lower() not in customs.KEYWORDS


def _with_prose(body: Body) -> Body:
    """A rule that is only words, and begins as a sentence would."""
    if len(body) < 2 or any(each.kind not in (Kind.WORD, Kind.MARK, Kind.DOTS, Kind.STRING) for each in body):
        return body
    span = body[0].span._replace(end=body[-1].span.end)
    return [Symbol(Kind.PROSE, span.text, span)] if customs.is_prose(span.text) else body


def _terminal(text: str, origin: Symbol) -> Symbol:
    return Symbol(Kind.WORD if text.islower() or text.isdigit() else Kind.STRING, text, origin.span)


def _group(terminals: list[Symbol], origin: Symbol) -> Iterator[Symbol]:
    yield Symbol(Kind.NOTATION, "(", origin.span)
    for index, terminal in enumerate(terminals):
        if index:
            yield origin._replace(kind=Kind.BAR)
        yield terminal
    yield Symbol(Kind.NOTATION, ")", origin.span)


def _in_class(text: str) -> list[str]:
    found: dict[str, None] = {}
    for low, high, single in re.findall(r"(\w)-(\w)|(.)", text):
        found |= dict.fromkeys(
            single or map(chr, range(ord(low), min(ord(high), ord(low) + _MOST_IN_RANGE) + 1))
        )
    return list(found)


def _is_tight(body: Body, index: int) -> bool:
    """Whether it is the dash of `a-z` or `0-9`, and not that of `a-b`."""
    if not 0 < index < len(body) - 1:
        return False
    low, dash, high = body[index - 1 : index + 2]
    return (
        low.touches(dash)
        and dash.touches(high)
        and low.text + high.text in ("az", "AZ", "09", "19", "af", "AF")
    )


def _is_repeating(body: Body, index: int) -> bool:
    """As the dots of `<digit>...` are in the standard of SQL."""
    dots, after = body[index], body[index + 1 : index + 2]
    if index == 0 or dots.text not in ("...", "…") or not body[index - 1].touches(dots):
        return False
    is_last = not after or not dots.touches(after[0]) or after[0].is_mark("]", "}")
    return is_last and (body[index - 1].kind is Kind.NAME or body[index - 1].is_mark("]", "}"))


def _lone_neighbour(side: Body) -> Symbol | None:
    """The terminal that is next to the dots, if that is all of its alternative."""
    if side and side[0].kind is Kind.BAR:
        side = side[1:]
    is_lone = side and (len(side) == 1 or side[1].kind is Kind.BAR or side[1].text in "(){}[]")
    return side[0] if is_lone and side[0].kind in (*_TERMINALS, Kind.NAME) else None


def _between(low: str, high: str, dots: Symbol) -> list[str] | None:
    spell: Callable[[int], str]
    if low.isdecimal() and high.isdecimal() and len(high) < 10 and len(low) < 10 and int(low) < int(high):
        codes, spell = range(int(low) + 1, int(high)), str
    elif len(low) == len(high) == 1 and low < high and low.isalpha() and low.isupper() == high.isupper():
        codes, spell = range(ord(low) + 1, ord(high)), chr
    else:
        return None
    if len(codes) > _MOST_IN_RANGE:
        raise building.limit(f"a range has at most {_MOST_IN_RANGE:,} terminals", dots.span)
    return list(map(spell, codes))
