"""Where the lists are that a grammar edits at their ends, as `NAMES TEXT` does.

A parser keeps those in a form of its own, and must turn them into tuples for the host's primitives.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto

from affixkit import model
from affixkit.analysis.affixes.domains import Domains
from affixkit.analysis.syntax.affix_trees import AffixTree, Listing, Splice, subtrees
from affixkit.analysis.syntax.graphs import reaching
from affixkit.analysis.syntax.sets import Sets


class Edited(Enum):
    NOWHERE = auto()
    ITSELF = auto()  # the value is such a list, and holds none
    WITHIN = auto()


class EditedLists:
    def __init__(self, sets: Sets, domains: Domains) -> None:
        self._domains = domains
        edited: set[str | None] = set()
        for item in (item for choice in sets.reachable for item in choice.items):
            built = [each for tree in item.inputs for each in _spliced(tree) if not each.collected]
            cut = [each for pattern in item.outputs if pattern for each in _spliced(pattern)]
            for variable in (*built, *cut):
                edited.update(domains.lists if variable.collected else [domains.resolve(variable)])
        self._holders = reaching(domains.graph, filter(None, edited))

    def of(self, variable: model.Variable) -> Edited:
        domain = self._domains.resolve(variable)
        if domain not in self._holders:
            return Edited.NOWHERE
        is_flat = domain in self._domains.lists and self._domains.lists[domain] not in self._holders
        return Edited.ITSELF if is_flat else Edited.WITHIN


def _spliced(tree: AffixTree) -> Iterator[model.Variable]:
    """The lists that stand beside something else in a list."""
    for part in subtrees(tree):
        if isinstance(part, Listing) and len(part.elements) > 1:
            yield from (element.variable for element in part.elements if isinstance(element, Splice))
