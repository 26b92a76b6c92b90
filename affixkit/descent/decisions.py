"""How an LL(1) parser picks an alternative; the same for every target language.

An alternative that can be empty is allowed by the terminals that can follow its choice. Where a failure
ends the parse anyway, it may as well take every terminal that no later alternative wants: the parser
then stops at the same terminal, having passed every choice that was open there, and so knows exactly
what it expected. Only where a failure leads to another alternative must the FOLLOW set be tested.
"""

from __future__ import annotations

from typing import NamedTuple

import networkx as nx

from affixkit.analysis.names import ERROR_BIT
from affixkit.analysis.sets import Sets
from affixkit.analysis.skeleton import Choice, Production, Shape


class Branch(NamedTuple):
    """`terminals` allow the production; a negative set is one of all but a few, and -1 is all.

    If it is `tentative`, it may fail before it has read anything while a later one is allowed too.
    """

    production: Production
    terminals: int
    can_be_empty: bool
    tentative: bool


class Decisions:
    def __init__(self, sets: Sets) -> None:
        self.sets = sets
        tried = {
            item.choice
            for choice in sets.reachable
            for branch in self._branches(choice, exact=True)
            if branch.tentative
            for item in sets.corner(branch.production.items)
            if item.choice and item.choice is not choice
        }
        # The choices whose failure may lead to another alternative.
        self.tried = {choice for layer in nx.bfs_layers(sets.left_corner, list(tried)) for choice in layer}
        self._exact = set(self.tried)
        # What stands between the start of an alternative and its `error` must let every terminal through.
        for choice in sets.reachable:
            for production in choice.productions:
                self._exact -= {inner for _, inner, bits, _ in sets.contexts(production) if bits == ERROR_BIT}

    def branches(self, choice: Choice) -> list[Branch]:
        return self._branches(choice, choice in self._exact)

    def _branches(self, choice: Choice, exact: bool) -> list[Branch]:
        follow = self.sets.follow[choice] & ~ERROR_BIT
        branches: list[Branch] = []
        wanted = 0  # by later alternatives
        for production in reversed(choice.productions):
            first, empty = self.sets.first_of(production.items)
            allowed = -1 if first & ERROR_BIT or choice in self.sets.predicates else first | follow * empty
            terminals = allowed | ~wanted if empty and not exact else allowed
            tentative = bool(allowed & wanted) and not _reads_at_once(production)
            branches.append(Branch(production, terminals, empty, tentative))
            wanted |= allowed
        return branches[::-1]


def _reads_at_once(production: Production) -> bool:
    if not production.items:
        return False
    inner = production.items[0].choice
    if inner and inner.shape is Shape.GROUP:
        return all(map(_reads_at_once, inner.productions))
    return bool(production.items[0].reads) or production.items[0].stops
