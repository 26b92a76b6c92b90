"""Cuts the body of a rule into symbols. Where names need no brackets, `gluing` may cut its words further.

    +T E' | (E) | id | ε          +  T  E'  |  (  E  )  |  id  |  ε

Nothing is notation yet but the bar.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from affixkit.notation.importers import customs
from affixkit.notation.importers.bnf.lines import BARS, PRIME, Lines, Stretch, name_of
from affixkit.notation.importers.syntax import unescaped
from affixkit.support.source import Span


class Kind(Enum):
    NAME = auto()  # of a rule, or meant as one
    WORD = auto()
    MARK = auto()
    STRING = auto()
    BAR = auto()
    EMPTY = auto()
    DOTS = auto()
    CLASS = auto()
    PROSE = auto()
    COUNT = auto()  # as `{2,3}`, right after what it repeats
    NOTATION = auto()  # a bracket or suffix of EBNF


class Symbol(NamedTuple):
    kind: Kind
    text: str
    span: Span

    def touches(self, following: Symbol) -> bool:
        return self.span.end == following.span.start

    def is_mark(self, *texts: str) -> bool:
        return self.kind is Kind.MARK and self.text in texts


Body = list[Symbol]

_SHORT = re.compile(rf"[^\W\d_](?:_?[0-9₀-₉]+|_[^\W_])?{PRIME}*")
_OPERATORS = r"::=|:=|<=>|[<>=!]=|<>|&&|\+\+|--|\*\*|->|=>|<<|>>|//|::|\$\$"
_IN_QUOTES = r"{0}(?:\\{0}|[^{0}\s](?:[^{0}\n]*[^{0}\s])?| ?){0}"  # with no space at either end
_STRING = "(?:{}|{}|“[^”\\n]*”|\u2018[^\u2019\\n]*\u2019)".format(*map(_IN_QUOTES.format, "\"'"))
_COMMON = [
    rf"(?P<STRING>(?<![\w>⟩])(?<!{PRIME}){_STRING}|(?<=[\w>⟩])\"[^\"\s]+\"|`[^`\s]+`)",
    rf"(?P<EMPTY>\\(?:var)?epsilon\b|\\lambda\b|%empty\b|\(empty\)|[{customs.EMPTY_SIGNS}](?![^\W\x00-\x7f]))",
    r"(?P<DOTS>\.{2,}|…|⋯|\. \. \.|\\[lc]?dots\b)",
    rf"(?P<BAR>\\mid\b|[{BARS}])",
    r"(?P<COUNT>(?<=[\w>)\]\"'])\{[0-9]+(?:,[0-9]*)?\})",
    r"(?P<CLASS>\[(?=[^][\s]*?(?:[a-z]-[a-z]|[A-Z]-[A-Z]|[0-9]-[0-9]))[^][\s^\\]+\])",
]
_ANGLED = rf"(?P<NAME>(?:<[^\W\d][^<>|\n]*>|⟨[^⟨⟩\n]+⟩)(?:{PRIME}+(?!\S*{PRIME}))?)"
_BESIDE_ANGLES = (
    rf"(?P<MARK>[(){{}}\[\]]|[*+?](?=[\s)}}\]{BARS}]|$))"
    rf"|(?P<WORD>(?:(?!\.\.|<[^\W\d][^<>|\n]*>)[^\s⟨(){{}}\[\]{BARS}])+)"
)
_BESIDE_NAMES = rf"(?P<WORD>\w(?:\w|{PRIME}+(?![^\w\s'\u2019]{PRIME}))*)|(?P<MARK>{_OPERATORS}|\S)"


class Symbols:
    """`bodies` has those of each rule. In a grammar that is `glued`, symbols need no spaces between them."""

    def __init__(self, lines: Lines) -> None:
        self.lines, self.importer = lines, lines.importer
        self.names = {rule.name for rule in lines.rules}
        self.is_angled = any(rule.is_angled for rule in lines.rules)
        short = [name for name in self.names if _SHORT.fullmatch(name) and not name[0].islower()]
        self.has_short_names = not self.is_angled and 2 * len(short) > len(self.names)
        self.is_glued = False
        self._bare_names = {rule.name for rule in lines.rules if not rule.is_angled}
        self._pattern = self._expression()
        self.bodies = {rule: [s for part in rule.body for s in self._scanned(part)] for rule in lines.rules}

    def __iter__(self) -> Iterator[Symbol]:
        """Those that the bodies have by now."""
        return (symbol for body in self.bodies.values() for symbol in body)

    def _expression(self) -> re.Pattern[str]:
        """The names that are no plain words come first, as their rules write them."""
        heads = {self.lines.text[rule.head.start : rule.head.end]: rule for rule in self.lines.rules}
        own = [
            re.escape(head) + (f"(?!{PRIME})" if rule.is_angled else rf"(?!\w|{PRIME})")
            for head, rule in sorted(heads.items(), key=lambda pair: -len(pair[0]))
            if not re.fullmatch(rf"\w+{PRIME}*|<[^\W\d][^<>]*>", head)
        ]
        parts = [f"(?P<OWN>{'|'.join(own)})"] if own else []
        parts += [r"(?P<OR>(?<=\S )\|\|(?= \S)|(?<=[\w>])\|\|(?=[\w<]))", *_COMMON]
        parts += [_ANGLED, _BESIDE_ANGLES] if self.is_angled else [_BESIDE_NAMES]
        return re.compile("|".join(parts))

    def _scanned(self, stretch: Stretch) -> Iterator[Symbol]:
        source, at = self.lines.source, stretch.start
        if stretch.fresh:
            yield Symbol(Kind.BAR, "|", Span(source, at, at))
        while found := self._pattern.search(self.lines.text, at, stretch.end):
            span, group = Span(source, *found.span()), str(found.lastgroup)
            if group == "STRING" and self.is_angled and self._has_name(span.text):
                span, group = span._replace(end=span.start + 1), "MARK"
            yield from self._symbols(group, span)
            at = span.end

    def _has_name(self, string: str) -> bool:
        """Then its quotes are terminals."""
        return any(name_of(each) in self.names for each in re.findall("<[^<>]+>", string))

    def _symbols(self, group: str, span: Span) -> Iterator[Symbol]:
        text = span.text
        if group in ("OWN", "NAME"):
            yield Symbol(Kind.NAME, name_of(text), span)
        elif group == "STRING" and len(text) == 2:
            yield Symbol(Kind.EMPTY, text, span)
        elif group == "STRING":
            is_escape = re.fullmatch(r"""\\[ntr\\"']""", text[1:-1])
            yield Symbol(Kind.STRING, unescaped(text[1:-1]) if is_escape else text[1:-1], span)
        elif group == "WORD" and self.is_angled and re.fullmatch(r".*\w[*+?]", text):
            yield Symbol(Kind.WORD, text[:-1], span._replace(end=span.end - 1))
            yield Symbol(Kind.MARK, text[-1], span._replace(start=span.end - 1))
        elif group == "OR" or (group == "WORD" and not re.search(r"\w", text)):
            yield Symbol(Kind.MARK, text, span)
        elif group == "WORD" and name_of(text) in self._bare_names:
            yield Symbol(Kind.NAME, name_of(text), span)
        else:
            yield Symbol(Kind[group], text, span)


def alternatives_of(body: Body) -> list[Body]:
    alternatives: list[Body] = [[]]
    for symbol in body:
        if symbol.kind is Kind.BAR:
            alternatives.append([])
        else:
            alternatives[-1].append(symbol)
    return alternatives
