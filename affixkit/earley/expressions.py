"""Affix expressions for all that walks a grammar rather than generating code: building and matching."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from affixkit import model
from affixkit.analysis.syntax.affix_trees import AffixTree, Construction, Listing, Splice
from affixkit.runtime.values import Lists, form
from affixkit.support.stack import Recursion, unwind

Values = dict[str, Any]  # of the variables; never changed once it is shared


def build(tree: AffixTree, values: Values, lists: Lists) -> Any:
    if isinstance(tree, model.Variable):
        return values[str(tree)]
    if isinstance(tree, (Construction, Listing)):
        return unwind(_compound(tree, values, lists))
    return _constant(tree)


def _constant(tree: model.Mark | model.String | model.Integer) -> str | int:
    if isinstance(tree, model.Mark):
        return tree.word
    return tree.text if isinstance(tree, model.String) else tree.value


def _compound(tree: Construction | Listing, values: Values, lists: Lists) -> Recursion[Any]:
    children = tree.children if isinstance(tree, Construction) else tree.elements
    parts = []
    for child in children:
        if isinstance(child, model.Variable):
            parts.append(values[str(child)])
        elif isinstance(child, Splice):
            parts.append(values[str(child.variable)])
        elif isinstance(child, (Construction, Listing)):
            parts.append((yield _compound(child, values, lists)))
        else:
            parts.append(_constant(child))
    if isinstance(tree, Construction):
        return form(tree.form.domain, tree.form.text)(parts)
    pairs = zip(children, parts, strict=True)
    return lists.join(*[part if isinstance(child, Splice) else (part,) for child, part in pairs])


def matched(
    patterns: Sequence[AffixTree | None], results: Sequence[Any], values: Values, lists: Lists
) -> Values | None:
    """The values with those of the patterns' new variables; None if a result does not match."""
    values = values.copy()
    if len(patterns) == 1 and isinstance(patterns[0], model.Variable) and str(patterns[0]) not in values:
        values[str(patterns[0])] = results[0]  # by far the most common case
        return values
    pending = list(zip(patterns, results, strict=True))[::-1]
    while pending:
        pattern, value = pending.pop()
        if isinstance(pattern, model.Variable):
            known = values.setdefault(str(pattern), value)
            if not (known is value or known == value):
                return None
        elif isinstance(pattern, Construction):
            if type(value) is not form(pattern.form.domain, pattern.form.text):
                return None
            pending += zip(reversed(pattern.children), reversed(value), strict=True)
        elif isinstance(pattern, Listing):
            if (pairs := _elements(pattern, value, lists)) is None:
                return None
            pending += reversed(pairs)
        elif pattern is not None and _constant(pattern) != value:
            return None
    return values


def _elements(pattern: Listing, items: Any, lists: Lists) -> list[tuple[AffixTree, Any]] | None:
    """Each element of a pattern with its part of the list; None if their lengths do not fit."""
    size = len(pattern.elements)
    middle = next((n for n, element in enumerate(pattern.elements) if isinstance(element, Splice)), size)
    fits = len(items) == size if middle == size else len(items) >= size - 1
    if not fits:
        return None
    pairs: list[tuple[AffixTree, Any]] = []
    for index, element in enumerate(pattern.elements):
        if isinstance(element, Splice):
            pairs.append((element.variable, lists.cut(items, index, size - 1 - index)))
        else:
            pairs.append((element, items[index if index < middle else index - size]))
    return pairs
