"""The syntax tree that both dialects share. `start` and `end` are offsets in the file."""

from __future__ import annotations

from typing import NamedTuple

# ---- Sources and expressions


class Tag(NamedTuple):
    """`name` and `qualifier` are without blanks."""

    name: str
    qualifier: str | None
    start: int
    end: int


class Number(NamedTuple):
    value: int
    start: int
    end: int


class Text(NamedTuple):
    """A string; or if `manifest`, the name of one, such as `_rule_`."""

    text: str
    manifest: bool
    start: int
    end: int


class Limit(NamedTuple):
    bound: int
    list: Tag
    start: int
    end: int


class Element(NamedTuple):
    selector: Tag | None
    list: Tag
    subscript: Source | None
    start: int
    end: int


class Dummy(NamedTuple):
    start: int
    end: int


class Anchor(NamedTuple):
    start: int
    end: int


class Binary(NamedTuple):
    operator: str
    left: Source
    right: Source
    start: int
    end: int


Source = Tag | Number | Text | Limit | Element | Dummy | Anchor | Binary

# ---- Members


class Call(NamedTuple):
    rule: Tag
    actuals: tuple[Source, ...]
    start: int
    end: int


class Transport(NamedTuple):
    source: Source
    destinations: tuple[Source, ...]
    start: int
    end: int


class Comparison(NamedTuple):
    relation: str  # the tag of its standard external
    left: Source
    right: Source
    start: int
    end: int


class Extension(NamedTuple):
    fields: tuple[tuple[Source, tuple[Tag, ...]], ...]
    stack: Tag
    outdated: bool  # written without parentheses
    start: int
    end: int


class Verdict(NamedTuple):
    succeeds: bool
    start: int
    end: int


class Jump(NamedTuple):
    label: Tag
    start: int
    end: int


class Exit(NamedTuple):
    status: Source
    start: int
    end: int


class Zone(NamedTuple):
    """A `point` is one value or a list, in `low`."""

    low: Source | None
    high: Source | None
    point: bool


class Alternative(NamedTuple):
    area: tuple[Zone, ...]
    members: tuple[Member, ...]
    start: int
    end: int


class Compound(NamedTuple):
    """Also the body of a rule or root."""

    label: Tag | None
    locals: tuple[Tag, ...]
    classifier: Source | None
    alternatives: tuple[Alternative, ...]
    start: int
    end: int


Member = Call | Transport | Comparison | Extension | Verdict | Jump | Exit | Compound

# ---- Declarations

Pack = tuple[tuple[Tag, ...], ...]  # the selectors of each field


class Formal(NamedTuple):
    kind: str  # one of alice.code.rules.KINDS, or @ for the anchor
    tag: Tag
    packs: tuple[Pack, ...]


class Rule(NamedTuple):
    """With neither a body nor an external string, a prototype."""

    tag: Tag
    kind: str
    formals: tuple[Formal, ...]
    body: Compound | None = None
    external: str | None = None


class Scalar(NamedTuple):
    """A constant or variable."""

    tag: Tag
    kind: str
    value: Source | None
    static: bool = False
    external: str | None = None


class Size(NamedTuple):
    value: Source | None
    relative: bool


class Entry(NamedTuple):
    """A value in a block: for `selectors` (* is all the others), or `times` times, or to fill up."""

    value: Source
    selectors: tuple[Tag, ...] = ()
    repeated: bool = False
    times: Source | None = None


class Unit(NamedTuple):
    """A filling unit: a `word`, which may be a string, or a `block`."""

    word: Source | None
    block: tuple[Entry, ...]
    times: Source | None
    pointers: tuple[Tag, ...]
    start: int
    end: int


class List(NamedTuple):
    """One that is not `declared` is a filling, or without one a prototype."""

    tag: Tag
    kind: str
    packs: tuple[Pack, ...]
    declared: bool
    size: Size | None = None
    filling: tuple[Unit, ...] | None = None
    static: bool = False
    external: str | None = None


class File(NamedTuple):
    tag: Tag
    kind: str
    area: tuple[Zone, ...] = ()
    path: Text | None = None
    reads: bool = False
    writes: bool = False
    external: str | None = None


class Root(NamedTuple):
    body: Compound
    start: int
    end: int


class Pragmat(NamedTuple):
    tag: Tag
    value: Source | None


class Broken(NamedTuple):
    """What is left of a declaration with a syntax error: the names that it may have meant to define."""

    names: tuple[str, ...]
    is_root: bool


Definition = Rule | Scalar | List | File
Declaration = Definition | Root | Pragmat | Broken


def is_prototype(definition: Definition) -> bool:
    if definition.external is not None:
        return False
    if isinstance(definition, List):
        return not definition.declared and definition.filling is None
    if isinstance(definition, Rule):
        return definition.body is None
    return (definition.value if isinstance(definition, Scalar) else definition.path) is None
