"""Pieces of an ALEPH rule: what the flow analysis says of them, and their text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from affixkit import flow
from affixkit.support.stack import recursive

_WIDTH = 110
_INDENT = "   "


class Atom(NamedTuple):
    """A member without inner structure, and the affixes to which it gives a value."""

    text: str
    writes: Sequence[str] = ()
    fails: bool = False
    effect: bool = False
    succeeds: bool = True


class Goto(NamedTuple):
    label: str


class Compound(NamedTuple):
    alternatives: Sequence[Sequence[Piece]]
    label: str = ""


Piece = Atom | Goto | Compound
FAILURE = Atom("-", fails=True, succeeds=False)


def action(*parts: object, writes: Sequence[str] = ()) -> Atom:
    return Atom(called(*parts), writes, effect=True)


def function(*parts: object, writes: Sequence[str] = ()) -> Atom:
    return Atom(called(*parts), writes)


def question(*parts: object, writes: Sequence[str] = ()) -> Atom:
    return Atom(called(*parts), writes, fails=True)


def stop(*parts: object) -> Atom:
    return Atom(called(*parts), succeeds=False)


def called(*parts: object) -> str:
    return "+".join(map(str, parts))


def summary(member: Piece) -> flow.Summary:
    """Of a member that no jump leaves."""
    return flow.analyse(
        flow.Branching(member, flow.Selection.GUARD, flow.Alternative(member, [_flow(member, {})]))
    )


def can_fail(member: Piece) -> bool:
    return member.fails if isinstance(member, Atom) else summary(member).failure is not None


def can_succeed(member: Piece) -> bool:
    return member.succeeds if isinstance(member, Atom) else summary(member).can_succeed


def reachable(members: list[Piece]) -> list[Piece]:
    """Up to the first that cannot succeed."""
    size = next((index + 1 for index, member in enumerate(members) if not can_succeed(member)), None)
    return members[:size]


def joined(members: list[Piece]) -> Piece:
    return members[0] if len(members) == 1 else Compound([members])


def _flow(member: Piece, labels: dict[str, flow.Branching]) -> flow.Construct:
    if isinstance(member, Atom):
        return flow.Step(member, (), (), member.fails, member.succeeds, member.effect)
    if isinstance(member, Goto):
        return flow.Jump(member, labels[member.label])
    return _branching(member, labels)


@recursive
def _branching(member: Compound, labels: dict[str, flow.Branching]) -> flow.Branching:
    choice = labels[member.label] = flow.Branching(member, flow.Selection.GUARD)
    for members in member.alternatives:
        inner = [_flow(each, labels) for each in members or [Atom("+")]]
        choice.alternatives.append(flow.Alternative(member, inner))
    return choice


def _walk(member: Piece) -> Iterator[tuple[Piece, int]]:
    """In the order of the text, each with the number of compound members around it."""
    pending = [(member, 0)]
    while pending:
        member, around = pending.pop()
        yield member, around
        if isinstance(member, Compound):
            pending += [(each, around + 1) for members in member.alternatives for each in members][::-1]


def written(member: Piece) -> Iterator[str]:
    return (name for each, _ in _walk(member) if isinstance(each, Atom) for name in each.writes)


def depth(compound: Compound) -> int:
    return max(around + 1 for each, around in _walk(compound) if isinstance(each, Compound))


# ---- Text


def rule(head: str, body: Compound, formals: Iterable[str] = ()) -> list[str]:
    """Whatever gets a value and is not among the formals is a local affix."""
    skipped = {*formals, "#"}
    head += "".join(f"-{name}" for name in dict.fromkeys(written(body)) if name not in skipped) + ":"
    line = f"{head} {_flat(body)[1:-1]}."
    if len(line) <= _WIDTH and len(body.alternatives) == 1:
        return [line]
    return [head, *_alternatives(body, _INDENT, ".")]


def _flat(member: Piece) -> str:
    if isinstance(member, Compound):
        return _flat_compound(member)
    return member.text if isinstance(member, Atom) else f":{member.label}"


@recursive
def _flat_compound(member: Compound) -> str:
    alternatives = "; ".join(", ".join(map(_flat, members)) or "+" for members in member.alternatives)
    return f"({member.label}: {alternatives})" if member.label else f"({alternatives})"


@recursive
def _alternatives(compound: Compound, indent: str, closing: str) -> list[str]:
    lines: list[str] = []
    for number, members in enumerate(compound.alternatives, 1):
        is_open, margin = False, indent
        ending = ";" if number < len(compound.alternatives) else closing
        for index, member in enumerate(members or [Atom("+")], 1):
            mark = "," if index < len(members) else ending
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
            margin = indent + _INDENT if len(compound.alternatives) > 1 else indent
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


def write(text: str) -> list[Piece]:
    """An ALEPH string cannot hold a control character."""
    steps: list[Piece] = []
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
            tag = " ".join(filter(None, [wish, suffix, str(number) if number > 1 else ""]))
        self._taken.add(tag.replace(" ", ""))
        return tag
