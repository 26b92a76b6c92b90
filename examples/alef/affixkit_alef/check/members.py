"""Finds members and methods, breadth first through unnamed members, and keeps those of adts hidden."""

from __future__ import annotations

from collections.abc import Iterator

from attrs import frozen

from affixkit import Span, did_you_mean
from affixkit_alef import core, types
from affixkit_alef.check.context import Context, Fault, KnownFault, storable
from affixkit_alef.syntax import tree
from affixkit_alef.types import Record, Type

Path = tuple[int, ...]  # the index of a member, of a member of that, and so on


@frozen
class FoundMethod:
    """`path` leads to the unnamed member, of type `adt`, that has the method."""

    path: Path
    adt: Record
    method: types.Method


def _levels(record: Record) -> Iterator[list[tuple[Path, Record]]]:
    level: list[tuple[Path, Record]] = [((), record)]
    while level:
        yield level
        deeper: dict[Record, list[Path]] = {}
        for path, outer in level:
            for index, (member, type) in enumerate(zip(outer.shape.fields, outer.members, strict=True)):
                if member.name is None and isinstance(type, Record):
                    deeper.setdefault(type, []).append((*path, index))
        # Two ways to one type are enough to show an ambiguity, and there can be exponentially many.
        level = [(path, type) for type, paths in deeper.items() for path in paths[:2]]


def find(context: Context, record: Record, name: tree.Name) -> Path | FoundMethod:
    storable(record, name.span)
    known: list[str] = []
    for level in _levels(record):
        found: list[Path | FoundMethod] = []
        for path, inner in level:
            names = [member.name or member.written or "" for member in inner.shape.fields]
            found += [(*path, index) for index, each in enumerate(names) if each == name.text]
            if method := inner.shape.methods.get(name.text):
                found.append(FoundMethod(path, inner, method))
            known += [*names, *inner.shape.methods]
            if inner.shape.faulty and not found:
                raise KnownFault
        if len(found) > 1:
            message = f"{record} has more than one '{name.text}' among its unnamed members"
            raise Fault("ambiguous-member", message, name.span, help="select the member that holds it first")
        if found:
            return found[0]
    binding = context.scope.get(name.text)
    if (
        binding
        and isinstance(binding.meaning, Record)
        and (inner_path := promotion(record, binding.meaning, name.span))
    ):
        return inner_path
    raise Fault(
        "no-member", f"{record} has no member '{name.text}'", name.span, help=did_you_mean(name.text, known)
    )


def promotion(record: Record, wanted: Record, span: Span) -> Path | None:
    """The way to the nearest unnamed member of a type. Of several, one that was declared so wins."""
    if not types.is_complete(record):
        return None
    for level in _levels(record):
        alike = [(path, inner) for path, inner in level if path and types.same(inner, wanted)]
        paths = [path for path, inner in alike if inner.shape is wanted.shape] or [path for path, _ in alike]
        if len(paths) > 1:
            raise Fault("ambiguous-member", f"{record} has more than one unnamed {wanted}", span)
        if paths:
            return paths[0]
    return None


def member(record: core.Expression, index: int) -> core.Member:
    assert isinstance(record.type, Record)
    return core.Member(record.type.bind(record.type.shape.fields[index].type), record, index)


def follow(context: Context, record: core.Expression, path: Path, span: Span) -> core.Expression:
    """The member at the end of a path, if the innermost adt on that path lets it be seen here."""
    fault = None
    for index in path:
        assert isinstance(record.type, Record)
        shape = record.type.shape
        if shape.kind == "adt":
            field = shape.fields[index]
            visible = not field.hidden or context.is_inside(shape)
            fault = None if visible else hidden(field.name or str(field.type), shape, span)
        record = member(record, index)
    if fault:
        raise fault
    return record


def offset_of(record: Type, path: Path) -> int:
    total = 0
    for index in path:
        assert isinstance(record, Record)
        total, record = total + record.shape.offsets[index], record.shape.fields[index].type
    return total


def hidden(name: str, adt: types.Shape, span: Span) -> Fault:
    message = f"'{name}' is intern to the adt {adt.name or 'that has it'}, so only its methods can use it"
    return Fault("intern-member", message, span, help="declare it extern in the adt")
