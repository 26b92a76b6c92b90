"""Tells the brackets and suffixes of EBNF from terminals that look like them.

    <list> ::= <item> { , <item> }        a repetition, as it ends in what stands before it
    <block> ::= { <items> }               two terminals, where nothing else shows that the grammar is in EBNF

Where the marks that are terminals have quotes, those without are notation.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import Literal, NamedTuple

from affixkit.notation.importers.bnf.lines import QUOTE_IT, RuleText
from affixkit.notation.importers.bnf.symbols import Body, Kind, Symbol, Symbols, alternatives_of

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_SUFFIXES = ("*", "+", "?")
_OPERANDS = (Kind.NAME, Kind.WORD, Kind.STRING)
_INDEXED = re.compile(r"(?i)\b(?:id|ident|identifier|var|variable|array)\b")
_BLOCK = re.compile(r"(?i)block|compound|object")
_SEPARATORS = (",", ";", ".", "+", "-", "*", "/", "|", "&", "&&", "||", "%", "=", "==")


class _Pair(NamedTuple):
    rule: RuleText
    body: Body
    opening: int
    closing: int

    @property
    def sign(self) -> str:
        return self.body[self.opening].text

    @property
    def inner(self) -> Body:
        return self.body[self.opening + 1 : self.closing]

    @property
    def before(self) -> Symbol | None:
        return _at(self.body, self.opening - 1)

    @property
    def after(self) -> Symbol | None:
        return _at(self.body, self.closing + 1)


def _at(body: Body, index: int) -> Symbol | None:
    """None past the end of the alternative."""
    return body[index] if 0 <= index < len(body) and body[index].kind is not Kind.BAR else None


def _is_index(pair: _Pair) -> bool:
    is_after_name = pair.before is not None and _INDEXED.search(pair.before.text)
    return pair.sign == "[" and bool(is_after_name) and len(pair.inner) == 1


class Brackets:
    """It changes the bodies of `symbols`. `extended` is the form that the writer's repetitions have."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols, self.importer, self.bodies = symbols, symbols.importer, symbols.bodies
        self._all = list(symbols)
        self._quoted = {
            each.text for each in self._all if each.kind is Kind.STRING and each.span.text[0] in "\"'“\u2018`"
        }
        self._with_bar: set[tuple[RuleText, int]] = set()
        pairs = [pair for rule, body in self.bodies.items() for pair in self._pairs(rule, body)]
        self._empty_pairs = {pair.sign for pair in pairs if not pair.inner and pair.sign != "("}
        self._braces_group = any(pair.sign == "{" and self._has_glued_suffix(pair) for pair in pairs)
        is_strict = self._has_only_quoted_terminals()
        sure = [pair for pair in pairs if is_strict or self._is_notation(pair)]
        is_extended = any(pair.sign != "(" for pair in sure) or any(
            map(self._has_suffix, self.bodies.items())
        )
        if is_extended:
            others = (pair for pair in pairs if pair.sign not in ("(", *self._empty_pairs))
            sure += [pair for pair in others if not (_is_index(pair) or self._is_grouping(pair))]
        for pair in sure:
            self._take(pair.body, pair.opening, pair.closing, is_strict)
        for pair in filter(self._is_grouping, sure):
            for index, sign in ((pair.opening, "("), (pair.closing, ")")):
                pair.body[index] = pair.body[index]._replace(text=sign)
        for rule, body in self.bodies.items():
            for index in range(len(body)):
                if self._is_suffix(rule, body, index, is_strict) or (
                    is_strict and body[index].is_mark(*"()[]{}")
                ):
                    self._take(body, index, index, is_strict)
        self._tell_terminals(pairs)
        signs = {each.text for each in symbols if each.kind is Kind.NOTATION}
        self.extended: Literal["", "brackets", "suffixes"] = "brackets" if signs & {"{", "["} else ""
        if "{" not in signs and signs.intersection(_SUFFIXES):
            self.extended = "suffixes"

    def _pairs(self, rule: RuleText, body: Body) -> list[_Pair]:
        pairs, opened = [], list[int]()
        for index, symbol in enumerate(body):
            if symbol.is_mark(*_CLOSING):
                opened.append(index)
            elif symbol.kind is Kind.BAR and opened and _at(body, index - 1) and _at(body, index + 1):
                if index > opened[-1] + 1 and not body[index + 1].is_mark(*_CLOSING.values()):
                    self._with_bar.add((rule, opened[-1]))
            elif symbol.is_mark(*_CLOSING.values()) and opened:
                opening = opened.pop()
                if _CLOSING[body[opening].text] == symbol.text:
                    pairs.append(_Pair(rule, body, opening, index))
        return pairs

    def _has_only_quoted_terminals(self) -> bool:
        """As far as marks go. A suffix between two operands with space on both sides is a bare operator."""
        if self._quoted <= {"|"}:  # which needs its quotes anyway
            return False
        for body in self.bodies.values():
            for index, symbol in enumerate(body):
                if symbol.kind is not Kind.MARK or symbol.text in "()[]{}":
                    continue
                before, after = _at(body, index - 1), _at(body, index + 1)
                if symbol.text not in _SUFFIXES or before is None:
                    return False
                is_infix = after and after.kind in _OPERANDS and before.kind in _OPERANDS
                if is_infix and not before.touches(symbol) and symbol.text not in self._quoted:
                    return False
        return True

    # ---- Evidence

    def _is_notation(self, pair: _Pair) -> bool:
        inner, after = pair.inner, pair.after
        if not inner or (len(inner) == 1 and inner[0].kind is Kind.BAR):
            return False
        if pair.sign in self._quoted or (pair.rule, pair.opening) in self._with_bar:
            return True
        if after and after.kind is Kind.COUNT:
            return True
        if pair.sign in self._empty_pairs:
            return False
        if self._has_glued_suffix(pair):
            return not self._is_only(pair, pair.rule.name)
        if pair.sign == "(" or self._is_grouping(pair) or self._is_only(pair, pair.rule.name):
            return False
        return self._is_repetition(pair) if pair.sign == "{" else self._is_option(pair)

    def _has_glued_suffix(self, pair: _Pair) -> bool:
        is_suffix = pair.after is not None and self._is_glued_suffix(pair.body, pair.closing + 1)
        return is_suffix and not self.symbols.is_glued

    def _is_grouping(self, pair: _Pair) -> bool:
        """Who writes `{x}+` anywhere has braces that do not repeat by themselves."""
        return pair.sign == "{" and self._braces_group

    def _is_only(self, pair: _Pair, name: str) -> bool:
        return [(each.kind, each.text) for each in pair.inner] == [(Kind.NAME, name)]

    def _is_repetition(self, pair: _Pair) -> bool:
        first, last, before = pair.inner[0], pair.inner[-1], pair.before
        if (before and before.text == last.text) or (first.is_mark(*_SEPARATORS) and len(pair.inner) > 1):
            return True
        if len(pair.inner) > 1 and last.is_mark(",", ";") and pair.after and pair.after.text == first.text:
            return True
        if _BLOCK.search(pair.rule.name) and before is None and pair.after is None:
            return False
        is_single = len(pair.inner) == 1 and first.text in self._rules_of_terminals
        return not self.symbols.has_short_names and (is_single or not self._has_recursive_lists)

    def _is_option(self, pair: _Pair) -> bool:
        inner = pair.inner
        if self._is_like_pgen:
            return True
        if len(inner) == 1:
            is_sign = inner[0].kind is Kind.MARK or inner[0].text in self._rules_of_terminals
            return is_sign and (
                inner[0].kind is Kind.MARK or (pair.before is None and pair.after is not None)
            )
        is_range = inner[0].text == inner[-1].text or any(each.is_mark("..", "...", ":") for each in inner)
        is_whole = pair.before is None and pair.after is None
        return inner[0].kind is not Kind.NAME and inner[0].text not in "([{" and not (is_range or is_whole)

    @cached_property
    def _is_like_pgen(self) -> bool:
        """As Python's Grammar.txt is: with a colon, tokens in capitals, and no marks but those of EBNF."""
        bare = [each for each in self._all if each.kind in (Kind.WORD, Kind.MARK)]
        is_plain = all(each.text.isupper() or each.text in "()[]*+" for each in bare)
        return self.symbols.lines.arrow == ":" and is_plain and all(map(str.islower, self.symbols.names))

    @cached_property
    def _rules_of_terminals(self) -> set[str]:
        """Those whose alternatives are all one terminal."""
        others = {
            rule.name
            for rule, body in self.bodies.items()
            if any(len(each) != 1 or each[0].kind is Kind.NAME for each in alternatives_of(body))
        }
        return self.symbols.names - others

    @cached_property
    def _has_recursive_lists(self) -> bool:
        """Who has braces for repetition needs none, nor an empty alternative."""
        for rule, body in self.bodies.items():
            for each in alternatives_of(body):
                if not each or each[0].kind is Kind.EMPTY:
                    return True
                ends = [(one.text, other.kind) for one, other in ((each[0], each[-1]), (each[-1], each[0]))]
                if (rule.name, Kind.NAME) in ends or (len(each) == 2 and each[0].text == rule.name):
                    return True
        return False

    # ---- Suffixes

    def _is_glued_suffix(self, body: Body, index: int) -> bool:
        suffix, after = body[index], _at(body, index + 1)
        if not (index and suffix.is_mark(*_SUFFIXES) and body[index - 1].touches(suffix)):
            return False
        return after is None or not suffix.touches(after) or after.text in ")]}"

    def _has_suffix(self, owned: tuple[RuleText, Body]) -> bool:
        rule, body = owned
        return any(self._is_suffix(rule, body, index, is_strict=False) for index in range(len(body)))

    def _is_suffix(self, rule: RuleText, body: Body, index: int, is_strict: bool) -> bool:
        operand = _at(body, index - 1)
        if operand is None or not body[index].is_mark(*_SUFFIXES):
            return False
        if operand.kind is Kind.NOTATION and operand.text in ")]}":
            return is_strict or self._is_glued_suffix(body, index)
        if operand.kind not in _OPERANDS:
            return False
        is_plain = self.symbols.is_glued or operand.text == rule.name
        return is_strict or (self._is_glued_suffix(body, index) and not is_plain)

    # ---- Telling

    def _take(self, body: Body, first: int, last: int, is_strict: bool) -> None:
        for index in (first, last):
            body[index] = body[index]._replace(kind=Kind.NOTATION)
        if not is_strict and body[first].text not in self._quoted:
            signs = body[first].text if first == last else f"{body[first].text} {body[last].text}"
            span = body[first].span._replace(end=body[last].span.end)
            self.importer.assumed("these are taken as the notation of EBNF", span, signs, QUOTE_IT)

    def _tell_terminals(self, pairs: list[_Pair]) -> None:
        help = "for the notation of EBNF, put all marks that are terminals in quotes"
        for body in self.bodies.values():
            for index, symbol in enumerate(body):
                if self._is_glued_suffix(body, index) and body[index - 1].text not in "|([{":
                    self.importer.assumed(
                        "these marks are taken as terminals", symbol.span, symbol.text, help
                    )
        for pair in pairs:
            opening = pair.body[pair.opening]
            if opening.is_mark("[", "{") and pair.inner:
                span = opening.span._replace(end=pair.body[pair.closing].span.end)
                signs = f"{pair.sign} {_CLOSING[pair.sign]}"
                self.importer.assumed("these brackets are taken as terminals", span, signs, help)
