"""The ways in which a property spreads through a grammar; none goes over the whole graph again and again."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import count
from typing import TypeVar

import networkx as nx

N = TypeVar("N", bound=Hashable)


def components(graph: nx.DiGraph[N]) -> Iterator[set[N]]:
    """The strongly connected components, each after all that it has an edge to."""
    condensed = nx.condensation(graph)
    for component in reversed(list(nx.topological_sort(condensed))):
        yield condensed.nodes[component]["members"]


def cycles(graph: nx.DiGraph[N]) -> Iterator[set[N]]:
    """The strongly connected components that hold a cycle."""
    for component in nx.strongly_connected_components(graph):
        if len(component) > 1 or any(graph.has_edge(node, node) for node in component):
            yield component


def reached(graph: nx.DiGraph[N], nodes: Iterable[N]) -> set[N]:
    """These nodes, and all that they lead to."""
    return {node for layer in nx.bfs_layers(graph, list(nodes)) for node in layer}


def reaching(graph: nx.DiGraph[N], nodes: Iterable[N]) -> set[N]:
    """These nodes, and all that lead to one of them."""
    return reached(graph.reverse(copy=False), nodes)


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
    ready = [head for head, missing in zip(heads, waiting, strict=True) if not missing]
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


def shortest(productions: Iterable[tuple[N, int, Iterable[N]]]) -> dict[N, tuple[int, int]]:
    """For each derivable head: the length of its shortest yield, and the index of the production that has it.

    A production is its head, its number of terminals, and the heads that it needs. This is Knuth's "A
    generalization of Dijkstra's algorithm" (1977): the shortest production that waits for nothing is final.
    """
    heads: list[N] = []
    lengths: list[int] = []
    waiting: list[int] = []
    needed_by: dict[N, list[int]] = {}
    for index, (head, length, needs) in enumerate(productions):
        heads.append(head)
        lengths.append(length)
        waiting.append(0)
        for need in needs:
            needed_by.setdefault(need, []).append(index)
            waiting[index] += 1
    arrival = count()  # of two that are equally short, the one that was ready first wins
    ready = [(lengths[index], next(arrival), index) for index, missing in enumerate(waiting) if not missing]
    heapq.heapify(ready)
    found: dict[N, tuple[int, int]] = {}
    while ready:
        length, _, index = heapq.heappop(ready)
        if heads[index] in found:
            continue
        found[heads[index]] = length, index
        for user in needed_by.get(heads[index], ()):
            waiting[user] -= 1
            lengths[user] += length
            if not waiting[user]:
                heapq.heappush(ready, (lengths[user], next(arrival), user))
    return found
