"""The ways in which a property spreads through a grammar; none goes over the whole graph again and again."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

import networkx as nx

N = TypeVar("N", bound=Hashable)


def components(graph: nx.DiGraph[N]) -> Iterator[set[N]]:
    """The strongly connected components, each after all that it has an edge to."""
    condensed = nx.condensation(graph)
    for component in reversed(list(nx.topological_sort(condensed))):
        yield condensed.nodes[component]["members"]


def gather(graph: nx.DiGraph[N], own: Mapping[N, int]) -> dict[N, int]:
    """For each node, the union of the bit sets of all the nodes that it reaches."""
    gathered: dict[N, int] = {}
    for members in components(graph):
        bits = 0
        for member in members:
            bits |= own.get(member, 0)
            for successor in graph.successors(member):
                bits |= gathered.get(successor, 0)
        gathered.update(dict.fromkeys(members, bits))
    return gathered


def settle(calls: nx.DiGraph[N], update: Callable[[N], bool]) -> None:
    """Update each node, callees first; within a cycle, again whenever `update` says that a callee changed."""
    order = {node: index for index, node in enumerate(nx.dfs_postorder_nodes(calls))}
    for component in components(calls):
        stale = component
        while stale:
            changed = [node for node in sorted(stale, key=order.__getitem__) if update(node)]
            stale = {caller for node in changed for caller in calls.predecessors(node)} & component


def derivable(productions: Iterable[tuple[N, Iterable[N]]]) -> set[N]:
    """The heads that have a production all of whose needs are derivable.

    Each production waits for the number of its needs, so every edge is followed once.
    """
    heads: list[N] = []
    waiting: list[int] = []
    needed_by: dict[N, list[int]] = {}
    for head, needs in productions:
        distinct = set(needs)
        for need in distinct:
            needed_by.setdefault(need, []).append(len(heads))
        heads.append(head)
        waiting.append(len(distinct))
    ready = [head for head, count in zip(heads, waiting, strict=True) if not count]
    found: set[N] = set()
    while ready:
        head = ready.pop()
        if head not in found:
            found.add(head)
            for production in needed_by.get(head, ()):
                waiting[production] -= 1
                if not waiting[production]:
                    ready.append(heads[production])
    return found
