"""What the search finds, and the output and the tree that it stands for."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

from affixkit.analysis.syntax.skeleton import Choice, Shape
from affixkit.earley.expressions import Values
from affixkit.runtime.trees import Nodes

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


def output_and_nodes(derivation: Derivation, tree: bool) -> tuple[str, Nodes]:
    """A trace runs backward, so its first event is the last to go on the stack."""
    output: list[str] = []
    nodes: Nodes = []
    pending: list[Derivation | str | Nodes] = [derivation]
    while pending:
        event = pending.pop()
        if isinstance(event, str):
            output.append(event)
        elif isinstance(event, list):
            nodes += event
        else:
            if tree and event.choice.shape is Shape.RULE:
                rule = event.choice.rule
                affixes = tuple([event.values[formal.variable.name] for formal in rule.formals])
                pending.append([rule.name, affixes, event.start, event.end, len(nodes)])
            trace = event.trace
            while trace:
                trace, inner = trace
                pending.append(inner)
    return "".join(output), nodes
