"""A grammar as tidy `.ag` text.

Imported names, which may have any character, get a spelling of the notation:

    ifStatement -> if statement      é -> e      E' -> e prime      NAME, beside a rule `name` -> name token
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from typing import Any

from attrs import evolve

from affixkit import model
from affixkit.analysis.syntax.characters import Pieces
from affixkit.analysis.syntax.names import END_OF_INPUT, PREDEFINED
from affixkit.support.stack import recursive

_NAME = re.compile(r"[a-z][a-z0-9]*(?: [a-z0-9]+)*")
_WORD = re.compile(r"[A-Z]+(?![a-z])[0-9]*|[A-Za-z][a-z]*[0-9]*|[0-9]+")
_WIDTH = 100


def words_of(name: str) -> list[str]:
    """A letter loses its accent; any other character beyond ASCII gives the last word of its name."""
    name = re.sub(r"(?<=\w)'+$", lambda primes: " prime" * len(primes[0]), name)
    bare = (c for c in unicodedata.normalize("NFD", name) if not unicodedata.combining(c))
    plain = "".join(c if c.isascii() else f" {unicodedata.name(c, 'x').split()[-1]} " for c in bare)
    return [word.lower() for word in _WORD.findall(plain)]


def spellings_of(grammar: model.Grammar) -> dict[str, str]:
    named = [d for d in grammar.declarations if isinstance(d, model.Rule | model.Token | model.Primitive)]
    called = [c.name for d in named if isinstance(d, model.Rule) for c in model.calls(d.alternatives)]
    levels = (name for d in grammar.declarations if isinstance(d, model.Level) for name in d.names)
    called += [name.name for name in levels if isinstance(name, model.Call)]
    layouts = [name.name for d in grammar.declarations if isinstance(d, model.Layout) for name in d.names]
    classes = {name for name in called if model.Call(name).is_class}
    names = dict.fromkeys([*(d.name for d in named), *layouts, *(n for n in called if n not in classes)])
    tokens = {d.name for d in named if isinstance(d, model.Token)} | set(layouts)
    taken = {name for name in names if _NAME.fullmatch(name)} | {*PREDEFINED, END_OF_INPUT}
    spellings = {}
    for name in (name for name in names if not _NAME.fullmatch(name)):
        kind = "token" if name in tokens else "rule"
        spellings[name] = next(option for option in _options(name, kind) if option not in taken)
        taken.add(spellings[name])
    return spellings


def _mode_spellings(grammar: model.Grammar) -> dict[str, str]:
    scanned = [d for d in grammar.declarations if isinstance(d, model.Scanned)]
    modes = [mode for d in scanned for mode in (*d.modes, *(change.mode for change in d.changes)) if mode]
    spellings = {mode.name: mode.name for mode in modes if _NAME.fullmatch(mode.name)}
    for name in dict.fromkeys(mode.name for mode in modes if mode.name not in spellings):
        taken = {model.DEFAULT_MODE, *spellings.values()}
        spellings[name] = next(option for option in _options(name, "mode") if option not in taken)
    return spellings


def _options(name: str, kind: str) -> Iterator[str]:
    """The best first. A name that begins with a bracket or slash is the token's own expression.

    A string without letters is named by its signs: `"+"` is `plus sign`.
    """
    words = " ".join(words_of(name)[:8])
    if not words and name.startswith('"'):
        words = " ".join(words_of(" ".join(unicodedata.name(sign, "") for sign in name[1:-1]))[:8])
    if not words[:1].isalpha() or name[0] in "[/":
        words = f"{kind} {words}".strip()
    yield words
    yield f"{words} {kind}"
    for number in count(2):
        yield f"{words} {kind} {number}"


def tidy(grammar: model.Grammar) -> str:
    """An empty line stands between declarations of different kinds, and around each long rule."""
    paragraphs: list[str] = []
    for _, section in groupby(_respelled(grammar), _section):
        texts = [rule_text(each) if isinstance(each, model.Rule) else str(each) for each in section]
        for is_long, run in groupby(texts, lambda text: "\n" in text):
            separator = "\n\n" if is_long else "\n"
            paragraphs.append(separator.join(run))
    return "\n".join(f"{paragraph}\n" for paragraph in paragraphs)


def _section(declaration: model.Declaration) -> type:
    if isinstance(declaration, model.Spelled):
        return model.Token
    return model.Layout if isinstance(declaration, model.Scanning) else type(declaration)


def _respelled(grammar: model.Grammar) -> Iterator[model.Declaration]:
    spellings, modes = spellings_of(grammar), _mode_spellings(grammar)

    def respell(member: Any) -> Any:
        if isinstance(member, model.Call) and member.name in spellings:
            return evolve(member, name=spellings[member.name])
        if isinstance(member, model.Mode):
            return evolve(member, name=modes[member.name])
        return member

    for each in grammar.declarations:
        if isinstance(each, model.Rule):
            alternatives = (
                evolve(a, level=respell(a.level), right_level=respell(a.right_level))
                for a in model.rewritten(each.alternatives, respell)
            )
            each = evolve(each, alternatives=tuple(alternatives))
        if isinstance(each, model.Level | model.Contextual):
            each = evolve(each, names=tuple(map(respell, each.names)))
        if isinstance(each, model.Layout):
            newline, indent, dedent = map(respell, each.names)
            each = evolve(each, newline=newline, indent=indent, dedent=dedent)
        if isinstance(each, model.Called):
            each = evolve(each, wordings=tuple((respell(name), words) for name, words in each.wordings))
        if isinstance(each, model.Spelled):
            changes = tuple(evolve(change, mode=respell(change.mode)) for change in each.changes)
            each = evolve(each, modes=tuple(map(respell, each.modes)), changes=changes)
        if isinstance(each, model.Rule | model.Token | model.Also | model.Root):
            each = evolve(each, name=spellings.get(each.name, each.name))
        yield each


def rule_text(rule: model.Rule) -> str:
    """A long alternative goes over several lines, and a long group has its alternatives below each other."""
    line = str(rule)
    if "\n" not in line:
        return line
    head = line.partition("\n")[0]
    return "\n".join([head, *_alternatives(rule.alternatives, "    ", ".")])


def _alternatives(alternatives: Sequence[model.Alternative], indent: str, closing: str) -> list[str]:
    lines = []
    for number, alternative in enumerate(alternatives, 1):
        lines += _alternative(alternative, indent, ";" if number < len(alternatives) else closing)
    return lines


@recursive
def _alternative(alternative: model.Alternative, indent: str, closing: str) -> list[str]:
    lines: list[str] = []
    line = indent + alternative.opening
    if not alternative.members:
        return [f"{indent}{alternative}{closing}"]
    for number, member in enumerate(alternative.members, 1):
        text = str(member) + ("," if number < len(alternative.members) else closing)
        if number > 1:
            if len(line) + len(text) < _WIDTH:
                line += " "
            else:
                lines.append(line)
                line = f"{indent}    "
        body = member.body if isinstance(member, model.Repetition) else member
        is_class = isinstance(body, Pieces) and body.is_whole
        if len(line) + len(text) > _WIDTH and isinstance(body, model.Group | model.Option) and not is_class:
            start = text.index("(" if isinstance(body, model.Group) else "[")
            opening, after = text[: start + 1], text[text.index(str(body)) + len(str(body)) - 1 :]
            first, *rest = _alternatives(body.alternatives, " " * (len(line) + len(opening)), after)
            lines += [line + opening + first.lstrip(), *rest]
            line = lines.pop()
        else:
            line += text
    return [*lines, line]
