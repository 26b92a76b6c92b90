"""The rules of a grammar whose symbols are known, and the style in which it is written."""

from __future__ import annotations

import re

from attrs import evolve

from affixkit import model
from affixkit.notation.importers import building, customs
from affixkit.notation.importers.bnf.asides import drop_remarks, drop_subscripts
from affixkit.notation.importers.bnf.brackets import Brackets
from affixkit.notation.importers.bnf.gluing import cut_words
from affixkit.notation.importers.bnf.lines import QUOTE_IT, Lines, RuleText, not_context_free
from affixkit.notation.importers.bnf.meanings import Meanings
from affixkit.notation.importers.bnf.symbols import Body, Kind, Symbols
from affixkit.notation.importers.building import Importer, Members
from affixkit.notation.importers.syntax import blank_tokens, first_mark, parse_tokens, tokens, trees
from affixkit.runtime.trees import Tree
from affixkit.support.diagnostics import Findings
from affixkit.support.source import Source, Span
from affixkit.support.stack import recursive

_ALPHABET = 26
_KINDS = {Kind.NAME: "name", Kind.PROSE: "prose", Kind.BAR: '"|"', Kind.COUNT: "count"}


def read(source: Source, findings: Findings, text: str) -> model.Grammar:
    """`text` is that of the source without its clutter."""
    return _Bnf(source, findings).grammar(text)


def _check_context_free(symbols: Symbols) -> None:
    """`aS -> b` defines no rule `aS`, nor does `aB -> ab` if only other words have the `B`."""
    rules = symbols.lines.rules
    words = {each.text for each in symbols}
    has_letters = len(rules[0].name) == 1 and rules[0].name.isupper()
    for rule in rules:
        found = re.fullmatch(r"[a-z] ?([A-Z])(?: ?[a-z])?|([A-Z]) [a-zA-Z]", rule.head.text)
        if not found:
            continue
        capital = found[1] or found[2]
        is_in_words = has_letters and rule.name not in words and any(capital in word for word in words)
        if capital in symbols.names or is_in_words:
            raise not_context_free(rule.head)


class _Bnf(Importer):
    def grammar(self, text: str) -> model.Grammar:
        lines = Lines(self, text)
        symbols = Symbols(lines)
        _check_context_free(symbols)
        self._tell_numbers(text)
        drop_remarks(symbols)
        drop_subscripts(symbols)
        cut_words(symbols)
        empty, extended = Meanings(symbols).empty, Brackets(symbols).extended
        for rule, body in symbols.bodies.items():
            self.add_rule(rule.name, self._alternatives(rule, body), rule.head)
        first = lines.rules[0]
        root = self.widest_root() if symbols.is_angled or "=" in lines.arrow else self._textbook_root()
        self.tell_root(root)
        self._tell_hiding_words(symbols)
        written = [each.span.text[0] for each in symbols if each.kind in (Kind.STRING, Kind.MARK, Kind.WORD)]
        quotes = [each for each in written if each in "\"'"]
        style = model.Style(
            arrow=lines.arrow,
            empty=empty or "ε",
            angles=first.head.text[0] + first.head.text.rstrip("'")[-1] if first.is_angled else "",
            quote=quotes[0] if quotes and 2 * len(quotes) >= len(written) else "",
            ending=lines.ending,
            extended=extended,
        )
        return evolve(self.finish(model.Root(root, span=self.rules[root].span)), style=style)

    def _tell_numbers(self, text: str) -> None:
        """Those that were blanked out, though they stand as close to a rule as its symbols do."""
        for found in re.finditer(r"(?<=\S )\([0-9]+\)(?=[ \t]*$)", self.source.text, re.MULTILINE):
            if text[found.start() - 2 : found.start() + 1].strip() == self.source.text[found.start() - 2]:
                span = Span(self.source, *found.span())
                self.assumed("this is taken as the number of a rule", span, help=QUOTE_IT)

    def _tell_hiding_words(self, symbols: Symbols) -> None:
        """In a grammar that spells its names letter by letter, `or` is found within `color`."""
        kinds = Kind.WORD, Kind.STRING
        words = [each for each in symbols if each.kind in kinds]
        letters = {each.text for each in words if len(each.text) == 1 and each.text.isalpha()}
        for word in words if len(letters) >= _ALPHABET else ():
            if len(word.text) > 1 and letters.issuperset(word.text):
                kind = "these are scanned as one terminal wherever their letters stand in a row"
                self.assumed(kind, word.span, word.text)

    def _textbook_root(self) -> str:
        """The first rule; but one that was added to begin with it may have come last."""
        first, widest = next(iter(self.rules)), self.widest_root()
        return widest if widest.rstrip("'0").lower() in (first.lower(), *customs.START_NAMES) else first

    def _alternatives(self, rule: RuleText, body: Body) -> list[model.Alternative]:
        start = rule.body[0].start
        if not body:
            line_end = self.source.text.find("\n", rule.body[-1].end)
            span = Span(self.source, start, line_end if line_end >= 0 else len(self.source.text))
            if customs.has_prose(span.text):
                return [building.alternative([self.prose(rule.name, span)], span)]
        terminals = blank_tokens("bnf")
        for symbol in body:
            kind = f'"{symbol.text}"' if symbol.kind is Kind.NOTATION else _KINDS.get(symbol.kind, "terminal")
            text = "" if symbol.kind is Kind.EMPTY else symbol.text
            terminals.add(kind, text, symbol.span.start, symbol.span.end)
        self._rule = rule.name
        return building.alternatives(parse_tokens("bnf", self.source, terminals.close(start)), self._element)

    @recursive
    def _element(self, element: Tree) -> Members:
        (atom,) = trees(element, "atom")
        first, span = tokens(atom)[0], atom.span
        members: Members
        if choices := trees(atom, "choice"):
            inner = building.group(building.alternatives(choices[0], self._element), span)
            members = building.repeated(
                inner, building.bracket_operator(first.text, first_mark(element)), span
            )
        elif first.kind == "terminal":
            members = building.terminal(first.text, span)
        elif first.kind == "prose":
            members = [self.prose(self._rule, span)]
        else:
            members = [model.Call(first.text, span=span)]
        if counts := tokens(element, "count"):
            return building.so_often(members, counts[0].text, element.span)
        return building.repeated(members, first_mark(element), element.span)
