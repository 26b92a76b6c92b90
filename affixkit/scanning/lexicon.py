"""A grammar's terminals as the tables of a scanner."""

from __future__ import annotations

import re
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.names import Names
from affixkit.runtime.scanner import Expression
from affixkit.scanning import regular
from affixkit.scanning.automata import longest_graph


class Lexicon(NamedTuple):
    """The arguments of a `Scanner`."""

    strings: dict[str, str | None]
    expressions: list[Expression]
    skips_space: bool
    combined: str | None


def lexicon(names: Names) -> Lexicon:
    skips = [d for d in names.grammar.declarations if isinstance(d, model.Skip)]
    strings: dict[str, str | None] = {
        d.spelling.text: None for d in skips if isinstance(d.spelling, model.String)
    }
    strings |= {t.spelling.text: t.kind for t in names.terminals if isinstance(t.spelling, model.String)}
    expressions: list[Expression] = []
    for kind, pattern in patterns(names):
        tree = regular.read(pattern.text)
        matcher = [tuple(node) for node in longest_graph(tree)] if pattern.longest else pattern.text
        expressions.append((kind, matcher, regular.as_class(regular.initials(tree)[0])))
    plain = [(kind, text) for kind, text, _ in expressions if isinstance(text, str)]
    combined = _combined(strings, plain, not skips) if len(plain) == len(expressions) else None
    return Lexicon(strings, expressions, not skips, combined)


def patterns(names: Names) -> list[tuple[str | None, model.Pattern]]:
    """In order, each with its kind; that of a skip is None."""
    return [
        (d.name if isinstance(d, model.Token) else None, d.spelling)
        for d in names.grammar.declarations
        if isinstance(d, model.Token | model.Skip) and isinstance(d.spelling, model.Pattern)
    ]


def _combined(
    strings: dict[str, str | None], patterns: list[tuple[str | None, str]], skips_space: bool
) -> str | None:
    """One expression for the next terminal, where the first match is sure to be the longest.

    That holds if no two expressions begin alike, and none matches just a part of a string.
    """
    taken: regular.Ranges = ()
    for kind, text in patterns:
        tree, compiled = regular.read(text), re.compile(text)
        ranges, empty = regular.initials(tree)
        if empty or compiled.groups or compiled.flags != re.UNICODE or re.match(r"\(\?[a-zA-Z]+\)", text):
            return None
        if regular.common(taken, ranges):
            return None
        taken = regular.united([*taken, *ranges])
        begins = re.compile(regular.as_class(ranges)).match
        for spelling in filter(begins, strings):
            found = compiled.match(spelling)
            if regular.irregularity(tree) or (found and (found.end() < len(spelling) or kind is None)):
                return None
    if None in strings.values():
        return None
    skipped = [text for kind, text in patterns if kind is None]
    if skips_space:
        if regular.common(
            regular.united([*taken, *((ord(s[0]), ord(s[0])) for s in strings)]), regular.matching(r"\s")
        ):
            return None
        skipped = [r"\s+"]
    longer = sorted((spelling for spelling in strings if len(spelling) > 1), key=len, reverse=True)
    options = [*(text for kind, text in patterns if kind), *map(re.escape, longer), r"[\s\S]", r"\Z"]
    return f"(?:{'|'.join(skipped)})*+({'|'.join(options)})"
