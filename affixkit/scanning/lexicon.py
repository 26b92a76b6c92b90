"""A grammar's terminals: what competes for the text, and the tables of a scanner that decides."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from attrs import frozen

from affixkit import model
from affixkit.runtime.scanner import TokenPattern
from affixkit.scanning import regular
from affixkit.scanning.automata import Graph, TooLargeError, automaton
from affixkit.scanning.overruns import Overrun, find_overrun
from affixkit.scanning.portable import portable
from affixkit.scanning.regular import Characters, Regular, Repeat

_MOST_STATES = 300  # of one expression, when it is searched for overruns


@frozen(slots=False)
class Rival:
    """A terminal or, without a kind, a skip."""

    kind: str | None
    spelling: model.Pattern | model.String

    @cached_property
    def tree(self) -> Regular:
        if isinstance(self.spelling, model.String):
            return regular.literal(self.spelling.text)
        return regular.read(self.spelling.text)

    @cached_property
    def initials(self) -> regular.Ranges:
        return regular.initials(self.tree)[0]

    @cached_property
    def is_irregular(self) -> bool:
        return regular.irregularity(self.tree) is not None

    @property
    def longest(self) -> bool:
        return isinstance(self.spelling, model.Pattern) and self.spelling.longest

    def matches_alone(self, character: str) -> bool:
        return 1 in regular.lengths(self.tree, regular.single(character))

    def needs(self, character: str) -> bool:
        """Whether it matches something, but nothing without this character."""
        if isinstance(self.spelling, model.String):
            return character in self.spelling.text
        others = regular.complement(regular.single(character))
        return regular.lengths(self.tree, others) <= {0} and not regular.lengths(self.tree, regular.ANY) <= {
            0
        }


def graph_of(rivals: Iterable[Rival]) -> Graph:
    return Graph([(rival.tree, rival.longest) for rival in rivals])


class Lexicon:
    """`strings` has the kind of each terminal that is spelled so; `used` are the kinds that rules read."""

    def __init__(self, grammar: model.Grammar, strings: Mapping[str, str], used: set[str]) -> None:
        self.used = used
        self.strings: dict[str, str | None] = {}
        self.patterns: list[Rival] = []
        self.skips_space = True
        for declaration in grammar.declarations:
            match declaration:
                case model.Token(name, model.Pattern() as pattern):
                    self.patterns.append(Rival(name, pattern))
                case model.Skip(model.Pattern() as pattern):
                    self.patterns.append(Rival(None, pattern))
                case model.Skip(model.String(text)):
                    self.strings[text] = None
            if isinstance(declaration, model.Skip):
                self.skips_space = False
        self.strings.update(strings)

    @cached_property
    def rivals(self) -> list[Rival]:
        """Of two that match the same text, the earlier wins."""
        return [*(Rival(kind, model.String(text)) for text, kind in self.strings.items()), *self.patterns]

    @cached_property
    def keeps_returns(self) -> bool:
        """Whether the grammar tells line ends apart, so that they must come to it as they were saved."""
        read = [rival for rival in self.rivals if rival.kind in self.used]
        return any(rival.needs("\r") for rival in read) and not any(
            rival.matches_alone("\n") for rival in read
        )

    @cached_property
    def tables(self) -> tuple[Any, ...]:
        """The arguments of a `Scanner`, as plain data."""
        overruns = [_overrun(rival) for rival in self.patterns]
        expressions = list(map(_expression, self.patterns, overruns))
        combined = self._combined(expressions, overruns)
        return self.strings, list(map(tuple, expressions)), self.skips_space, combined, self.keeps_returns

    def _combined(self, expressions: list[TokenPattern], overruns: list[Overrun | None]) -> str | None:
        """One expression for the next terminal, where its first match is sure to be the longest.

        Where an attempt may have overrun, it takes all the rest of the text, which tells the scanner to take
        more care.
        """
        if None in self.strings.values() or not self._have_own_initials():
            return None
        for rival, expression, overrun in zip(self.patterns, expressions, overruns, strict=True):
            if expression.pattern is None or not self._can_join(rival, expression.pattern, overrun):
                return None
        longer = sorted((spelling for spelling in self.strings if len(spelling) > 1), key=len, reverse=True)
        options = [
            *(expression.pattern for expression in expressions if expression.kind),
            *(rf"{overrun.opener}[\s\S]*" for overrun in overruns if overrun),
            *map(re.escape, longer),
            r"[\s\S]",
            r"\Z",
        ]
        # Some option always matches, so `re` never gives back what it has skipped.
        return f"{self._skipped()}({'|'.join(map(str, options))})"

    def _have_own_initials(self) -> bool:
        """No two expressions begin alike, and no terminal begins like white space that is skipped."""
        taken: regular.Ranges = ()
        for rival in self.patterns:
            ranges, empty = regular.initials(rival.tree)
            if empty or regular.overlap(taken, ranges):
                return False
            taken = regular.united([*taken, *ranges])
        taken = regular.united([*taken, *(part for text in self.strings for part in regular.single(text[0]))])
        return not (self.skips_space and regular.overlap(taken, regular.matching(r"\s")))

    def _can_join(self, rival: Rival, pattern: str, overrun: Overrun | None) -> bool:
        compiled = re.compile(pattern)
        if compiled.groups or re.match(r"\(\?[a-zA-Z]+\)", pattern) or compiled.flags != re.UNICODE:
            return False
        if overrun and overrun.after_match:
            return False
        begins = re.compile(regular.as_class(rival.initials)).match
        strings = list(filter(begins, self.strings))
        if rival.is_irregular:
            # The kind of a terminal is told from its text alone, which is not enough if it looks around.
            return rival.kind is None and not strings and not overrun
        for spelling in strings:
            found = compiled.match(spelling)
            if found and (found.end() < len(spelling) or rival.kind is None):
                return False
        return True

    def _skipped(self) -> str:
        if self.skips_space:
            return r"\s*"
        skips = [rival for rival in self.patterns if rival.kind is None]
        match [rival.tree for rival in skips]:
            case [Repeat(Characters(ranges), 1, None, False)] if len(ranges) < 10:
                return f"{regular.as_class(ranges)}*"  # which `re` passes faster than a group
        return f"(?:{'|'.join(portable(rival.spelling.text) for rival in skips)})*"


def _overrun(rival: Rival) -> Overrun | None:
    parts = regular.walk(rival.tree)
    if rival.longest or not any(isinstance(part, Repeat) and part.most is None for part in parts):
        return None
    try:
        graph = graph_of([rival])
    except TooLargeError:
        return None
    try:
        return find_overrun(automaton(graph, _MOST_STATES), is_exact=not rival.is_irregular)
    except TooLargeError:
        return Overrun(r"[\s\S]", after_match=True)


def _expression(rival: Rival, overrun: Overrun | None) -> TokenPattern:
    initials = regular.as_class(rival.initials)
    if not (rival.longest or overrun):
        return TokenPattern(rival.kind, initials, portable(rival.spelling.text))
    vertices = [tuple(vertex) for vertex in graph_of([rival]).vertices]
    if overrun is None:
        return TokenPattern(rival.kind, initials, None, vertices)
    is_regular = not rival.is_irregular
    return TokenPattern(
        rival.kind, initials, portable(rival.spelling.text), vertices, overrun.opener, is_regular
    )
