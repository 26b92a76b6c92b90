"""Pieces of an ALEPH rule: what the flow analysis says of them, and their text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from affixkit import flow

_WIDTH = 110
_INDENT = "   "


class Step(NamedTuple):
    """A member without inner structure, and the affixes to which it gives a value."""

    text: str
    writes: Sequence[str] = ()
    fails: bool = False
    effect: bool = False
    succeeds: bool = True


class Jump(NamedTuple):
    label: str


class Compound(NamedTuple):
    alternatives: Sequence[Sequence[Member]]
    label: str = ""


Member = Step | Jump | Compound
FAILURE = Step("-", fails=True, succeeds=False)


def action(*parts: object, writes: Sequence[str] = ()) -> Step:
    return Step(called(*parts), writes, effect=True)


def function(*parts: object, writes: Sequence[str] = ()) -> Step:
    return Step(called(*parts), writes)


def question(*parts: object, writes: Sequence[str] = ()) -> Step:
    return Step(called(*parts), writes, fails=True)


def stop(*parts: object) -> Step:
    return Step(called(*parts), succeeds=False)


def called(*parts: object) -> str:
    return "+".join(map(str, parts))


def summary(member: Member) -> flow.Summary:
    """Of a member that no jump leaves."""
    return flow.analyse(
        flow.Branching(member, flow.Selection.GUARD, flow.Alternative(member, [_flow(member, {})]))
    )


def can_fail(member: Member) -> bool:
    return member.fails if isinstance(member, Step) else summary(member).failure is not None


def _flow(member: Member, labels: dict[str, flow.Branching]) -> flow.Construct:
    if isinstance(member, Step):
        return flow.Step(member, (), (), member.fails, member.succeeds, member.effect)
    if isinstance(member, Jump):
        return flow.Jump(member, labels[member.label])
    choice = labels[member.label] = flow.Branching(member, flow.Selection.GUARD)
    for members in member.alternatives:
        inner = [_flow(each, labels) for each in members or [Step("+")]]
        choice.alternatives.append(flow.Alternative(member, inner))
    return choice


def written(member: Member) -> Iterator[str]:
    if isinstance(member, Step):
        yield from member.writes
    elif isinstance(member, Compound):
        yield from (name for members in member.alternatives for each in members for name in written(each))


def depth(member: Member) -> int:
    if not isinstance(member, Compound):
        return 0
    return 1 + max((depth(each) for members in member.alternatives for each in members), default=0)


# ---- Text


def rule(head: str, body: Compound, formals: Iterable[str] = ()) -> list[str]:
    """Whatever gets a value and is not among the formals is a local affix."""
    skipped = {*formals, "#"}
    head += "".join(f"-{name}" for name in dict.fromkeys(written(body)) if name not in skipped) + ":"
    line = f"{head} {_flat(body)[1:-1]}."
    if len(line) <= _WIDTH and len(body.alternatives) == 1:
        return [line]
    return [head, *_alternatives(body, _INDENT, ".")]


def _flat(member: Member) -> str:
    if not isinstance(member, Compound):
        return member.text if isinstance(member, Step) else f":{member.label}"
    alternatives = "; ".join(", ".join(map(_flat, members)) or "+" for members in member.alternatives)
    return f"({member.label}: {alternatives})" if member.label else f"({alternatives})"


def _alternatives(compound: Compound, indent: str, closing: str) -> list[str]:
    lines: list[str] = []
    for number, members in enumerate(compound.alternatives, 1):
        is_open, margin = False, indent
        for index, member in enumerate(members or [Step("+")], 1):
            mark = "," if index < len(members) else ";" if number < len(compound.alternatives) else closing
            text = _flat(member) + mark
            if is_open and len(lines[-1]) + len(text) < _WIDTH:
                lines[-1] += f" {text}"
            elif len(margin + text) <= _WIDTH or not isinstance(member, Compound):
                lines.append(margin + text)
                is_open = True
            elif member.label:
                lines += [f"{margin}({member.label}:", *_alternatives(member, margin + _INDENT, f"){mark}")]
                is_open = False
            else:
                first, *rest = _alternatives(member, margin + " ", f"){mark}")
                lines += [f"{margin}({first.lstrip()}", *rest]
                is_open = False
            margin = indent + _INDENT * (len(compound.alternatives) > 1)
    return lines


def wrapped(head: str, items: Iterable[str], closing: str) -> list[str]:
    """A declaration with a long list."""
    lines = [head]
    items = list(items)
    for index, item in enumerate(items, 1):
        text = item + ("," if index < len(items) else closing)
        if index == 1 or len(lines[-1]) + len(text) >= _WIDTH:
            lines.append(_INDENT + text)
        else:
            lines[-1] += f" {text}"
    return lines


def comment(text: str) -> list[str]:
    """A dollar sign would end the comment."""
    return [f"$ {printable(line).replace('$', '<dollar>')}".rstrip() for line in text.split("\n")]


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def string(text: str) -> str:
    return '"' + printable(text).replace('"', '""') + '"'


def character(c: str) -> str:
    return f"/{c}/" if " " <= c <= "~" else str(ord(c))


def write(text: str) -> list[Member]:
    """An ALEPH string cannot hold a control character."""
    steps: list[Member] = []
    for plain, characters in groupby(text, str.isprintable):
        run = "".join(characters)
        steps += [action("write", string(run))] if plain else [action("write char", ord(c)) for c in run]
    return steps


class Tags:
    """Gives each thing a tag of its own. Spaces in a tag mean nothing, so `a b` and `ab` are one."""

    def __init__(self, reserved: str) -> None:
        program = re.sub(r'\$.*|"[^"\n]*"|\'\w+\'', ",", reserved)
        self._taken = {word.replace(" ", "") for word in re.findall(r"[a-zA-Z][a-zA-Z0-9 ]*", program)}

    def new(self, wish: str, suffix: str = "") -> str:
        tag = wish = " ".join(
            re.findall(r"[a-zA-Z0-9]+", wish if re.match("[a-zA-Z]", wish) else f"the {wish}")
        )
        number = 0 if suffix else 1
        while tag.replace(" ", "") in self._taken:
            number += 1
            tag = " ".join([wish, *[suffix] * bool(suffix), *[str(number)] * (number > 1)])
        self._taken.add(tag.replace(" ", ""))
        return tag
