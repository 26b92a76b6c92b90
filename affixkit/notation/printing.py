"""A grammar as tidy `.ag` text.

Imported names, which may have any character, get a spelling of the notation.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from itertools import groupby

from attrs import evolve

from affixkit import model
from affixkit.analysis.names import END_OF_INPUT, PREDEFINED

_NAME = re.compile(r"[a-z][a-z0-9]*(?: [a-z0-9]+)*")
_WORD = re.compile(r"[A-Z]+(?![a-z])[0-9]*|[A-Za-z][a-z]*[0-9]*|[0-9]+")
_WIDTH = 100


def words_of(name: str) -> list[str]:
    """A letter loses its accent; any other character beyond ASCII gives the last word of its name."""
    bare = (c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c))
    plain = "".join(c if c.isascii() else f" {unicodedata.name(c, 'x').split()[-1]} " for c in bare)
    return [word.lower() for word in _WORD.findall(plain)]


def _spellings(grammar: model.Grammar) -> dict[str, str]:
    named = [d for d in grammar.declarations if isinstance(d, model.Rule | model.Token | model.Primitive)]
    called = [c.name for d in named if isinstance(d, model.Rule) for c in model.calls(d.alternatives)]
    names = dict.fromkeys([*(d.name for d in named), *called])
    tokens = {d.name for d in named if isinstance(d, model.Token)}
    taken = {name for name in names if _NAME.fullmatch(name)} | {*PREDEFINED, END_OF_INPUT}
    spellings = {}
    for name in (name for name in names if not _NAME.fullmatch(name)):
        kind = "token" if name in tokens else "rule"
        wish = " ".join(words_of(name)[:8])
        wish = wish if wish[:1].isalpha() and name[0] not in "[/" else f"{kind} {wish}".strip()
        options = (
            wish,
            f"{wish} {kind}",
            *(f"{wish} {kind} {n}" for n in range(2, 3 + len(taken) * (f"{wish} {kind}" in taken))),
        )
        spellings[name] = next(option for option in options if option not in taken)
        taken.add(spellings[name])
    return spellings


def tidy(grammar: model.Grammar) -> str:
    spellings = _spellings(grammar)

    def respelled(member: model.Member) -> model.Member:
        return (
            evolve(member, name=spellings[member.name])
            if isinstance(member, model.Call) and member.name in spellings
            else member
        )

    declarations: list[model.Declaration] = []
    for each in grammar.declarations:
        if isinstance(each, model.Rule):
            each = evolve(each, alternatives=model.rewritten(each.alternatives, respelled))
        if isinstance(each, model.Rule | model.Token | model.Root):
            each = evolve(each, name=spellings.get(each.name, each.name))
        declarations.append(each)
    sections = []
    for _, run in groupby(declarations, lambda d: model.Token if isinstance(d, model.Skip) else type(d)):
        texts = [rule_text(each) if isinstance(each, model.Rule) else str(each) for each in run]
        sections += [
            "\n".join(lines) if not long else "\n\n".join(lines)
            for long, lines in groupby(texts, lambda t: "\n" in t)
        ]
    return "\n\n".join(sections) + "\n" * bool(sections)


def rule_text(rule: model.Rule) -> str:
    """A long alternative goes over several lines, and a long group has its alternatives below each other."""
    line = str(rule)
    if "\n" not in line:
        return line
    head = line.partition("\n")[0]
    return "\n".join([head, *_alternatives(rule.alternatives, "    ", ".")])


def _alternatives(alternatives: Iterable[model.Alternative], indent: str, closing: str) -> list[str]:
    lines: list[str] = []
    alternatives = list(alternatives)
    for number, alternative in enumerate(alternatives, 1):
        end = ";" if number < len(alternatives) else closing
        lines.append(indent + "'prefer' " * alternative.preferred + end * (not alternative.members))
        for index, member in enumerate(alternative.members, 1):
            mark = "," if index < len(alternative.members) else end
            text = f"{member}{mark}"
            if index > 1 and len(lines[-1]) + len(text) < _WIDTH:
                lines[-1] += " "
            elif index > 1:
                lines.append(f"{indent}    ")
            body = member.body if isinstance(member, model.Repetition) else member
            if len(lines[-1]) + len(text) > _WIDTH and isinstance(body, model.Group | model.Option):
                after = text[len(str(body)) - 1 :]
                first, *rest = _alternatives(body.alternatives, " " * (len(lines[-1]) + 1), after)
                lines[-1:] = [lines[-1] + text[0] + first.lstrip(), *rest]
            else:
                lines[-1] += text
    return lines
