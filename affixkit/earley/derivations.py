"""What the search finds, and the output and the tree that it stands for."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from affixkit.analysis.skeleton import Choice, Shape
from affixkit.earley.expressions import Values
from affixkit.runtime.run import Node

Trace = tuple[Any, Any] | None  # what came before, and then a produced text or a Derivation


class Derivation(NamedTuple):
    end: int
    results: tuple[Any, ...]
    choice: Choice
    start: int
    values: Values
    trace: Trace


def hashable(values: tuple[Any, ...]) -> Hashable:
    """A primitive's values may have no hash; they are then told apart by their identities."""
    try:
        hash(values)
    except TypeError:
        return tuple(map(id, values))
    return values


def output_and_node(derivation: Derivation, tree: bool) -> tuple[str, Node | None]:
    """Traces run backward, so both are made from the end."""
    output: list[str] = []
    top: list[Node] = []
    families = [top]
    pending: list[tuple[Trace, list[Node]]] = [((None, derivation), top)]
    while pending:
        trace, siblings = pending.pop()
        if trace is None:
            continue
        before, event = trace
        pending.append((before, siblings))
        if isinstance(event, str):
            output.append(event)
            continue
        if tree and event.choice.shape is Shape.RULE:
            rule = event.choice.rule
            affixes = tuple([event.values[formal.variable.name] for formal in rule.formals])
            families.append([])
            siblings.append((rule.name, affixes, event.start, event.end, families[-1]))
            siblings = families[-1]
        pending.append((event.trace, siblings))
    for children in families:
        children.reverse()
    return "".join(reversed(output)), top[0] if top else None
