"""Lexical rules as regular trees, and those as the spellings of tokens."""

from __future__ import annotations

from collections.abc import Iterable

from affixkit import model
from affixkit.notation.importers.building import NEVER, limit
from affixkit.scanning import regular
from affixkit.scanning.regular import Characters, Either, Irregular, Ranges, Regular, Repeat, Series
from affixkit.support.source import Span

AT_END = Irregular("an anchor", Series(()))
NOTHING = Characters(())

_MOST_PARTS = 20_000
_BOUNDS = {"?": (0, 1), "*": (0, None), "+": (1, None)}


def character(c: str) -> Ranges:
    return ((ord(c), ord(c)),)


def series(parts: Iterable[Regular]) -> Regular:
    flat = tuple(inner for part in parts for inner in (part.parts if isinstance(part, Series) else [part]))
    return flat[0] if len(flat) == 1 else Series(flat)


def either(options: Iterable[Regular]) -> Regular:
    """Single characters are joined in one class."""
    flat = [inner for each in options for inner in (each.options if isinstance(each, Either) else [each])]
    classes = [each for each in flat if isinstance(each, Characters)]
    if len(classes) > 1 and (len(classes) == len(flat) or not any(map(_is_lazy, flat))):
        flat = [each for each in flat if not isinstance(each, Characters)]
        flat.append(Characters(regular.united(part for each in classes for part in each.ranges)))
    return flat[0] if len(flat) == 1 else Either(tuple(flat))


def repeat(body: Regular, operator: str, lazy: bool = False) -> Regular:
    return Repeat(body, *_BOUNDS[operator], lazy) if operator else body


def _inner(tree: Regular) -> tuple[Regular, ...]:
    return (
        ()
        if isinstance(tree, Characters | Irregular)
        else (tree.body,)
        if isinstance(tree, Repeat)
        else tree[0]
    )


def _is_lazy(tree: Regular) -> bool:
    return isinstance(tree, Repeat) and tree.lazy


def check_size(tree: Regular, span: Span) -> Regular:
    """Parts are shared, so a small file can describe a huge tree."""
    parts = [tree]
    for part in parts:
        parts += _inner(part)
        if len(parts) > _MOST_PARTS:
            raise limit(f"written out, this token has more than {_MOST_PARTS:,} parts", span)
    return tree


def spelling(tree: Regular, span: Span) -> model.String | model.Pattern:
    """For the longest match."""
    parts = tree.parts if isinstance(tree, Series) else (tree,)
    classes = [part.ranges for part in parts if isinstance(part, Characters)]
    if len(classes) == len(parts) > 0 and all(len(c) == 1 and c[0][0] == c[0][1] for c in classes):
        return model.String("".join(chr(c[0][0]) for c in classes), span=span)
    last = parts[-1].body if parts and isinstance(parts[-1], Repeat) else parts[-1] if parts else NOTHING
    one_way = isinstance(last, Characters) and all(isinstance(part, Characters) for part in parts[:-1])
    return model.Pattern(text(tree), not one_way and not regular.irregularity(tree), span=span)


def text(tree: Regular, binding: int = 0) -> str:
    """In Python's syntax. What is around it binds like a bar (0), a series (1) or a repetition (2)."""
    if isinstance(tree, Characters):
        return _class(tree.ranges).replace("/", "\\/")
    if isinstance(tree, Irregular):
        written, own = "\\Z", 1
    elif isinstance(tree, Either):
        written, own = "|".join(map(text, tree.options)), 0
    elif isinstance(tree, Series):
        written, own = "".join(text(part, 1) for part in tree.parts), 1 if tree.parts else -1
    else:
        operator = next((o for o, bounds in _BOUNDS.items() if bounds == tree[1:3]), None)
        written = text(tree.body, 2) + (operator or f"{{{tree.least},{tree.most or ''}}}") + "?" * tree.lazy
        own = 1
    return f"(?:{written})" if own < binding else written


def _class(ranges: Ranges) -> str:
    others = regular.complement(ranges)
    if not (ranges and others):
        return "[\\s\\S]" if ranges else NEVER
    if ranges[0][0] == 0 and ranges[-1][1] == regular.LAST:
        return f"[^{regular.as_class(others)[1:]}"
    written = regular.as_class(ranges)
    return written[1:-1] if len(ranges) == 1 and ranges[0][0] == ranges[0][1] else written
