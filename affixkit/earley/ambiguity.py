"""Shows where two derivations of one text differ."""

from __future__ import annotations

from affixkit.runtime.results import AmbiguityError, Input, Tree
from affixkit.runtime.run import Node
from affixkit.support.diagnostics import Diagnostic

_MOST_LINES = 40


def ambiguity(nodes: list[Node | None], input: Input) -> AmbiguityError:
    one, other = nodes
    assert one and other
    pairs = [(one, other)]
    for left, right in pairs:  # breadth first, so the difference found is not part of a larger one
        one, other = left, right
        if [(n[0], n[2], n[3]) for n in left[4]] != [(n[0], n[2], n[3]) for n in right[4]]:
            break
        pairs += zip(left[4], right[4], strict=True)
    else:
        one, other = next(((a, b) for a, b in reversed(pairs) if a[1] != b[1]), pairs[0])
    trees = Tree(one, input), Tree(other, input)
    outlines = (tree.pretty().splitlines() for tree in trees)
    notes = tuple(
        "\n    ".join([f"{which} derivation is", *_shortened(lines)])
        for which, lines in zip(("the preferred", "another"), outlines, strict=True)
    )
    error = AmbiguityError(
        [Diagnostic("error", "ambiguous", f"this is '{one[0]}' in two ways", trees[0].span, notes=notes)]
    )
    error.trees = trees
    return error


def _shortened(lines: list[str]) -> list[str]:
    return lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "..."]
