"""The affix flow of one rule as a graph."""

from __future__ import annotations

import networkx as nx

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.skeleton import Choice, Shape
from affixkit.support.stack import recursive

_Sources = dict[str, set[int]]  # for each variable that has a value: the nodes that may have given it


def affix_graph(analysis: Analysis, rule: Choice) -> nx.DiGraph[int]:
    """Nodes have a `kind` (inherited, derived or member), a `label`, and for a member its `alternative`."""
    graph: nx.DiGraph[int] = nx.DiGraph()

    def node(kind: str, label: object, **more: int) -> int:
        graph.add_node(len(graph), kind=kind, label=str(label), **more)
        return len(graph) - 1

    def connect(sources: _Sources, name: str, target: int) -> None:
        for source in sources.get(name, ()):
            earlier = graph.get_edge_data(source, target, {"variables": ()})["variables"]
            graph.add_edge(source, target, variables=tuple(dict.fromkeys([*earlier, name])))

    @recursive
    def walk(choice: Choice, before: _Sources, alternative: int) -> _Sources:
        if choice.shape not in (Shape.RULE, Shape.GROUP):
            inside = walk(choice.body, before, alternative)
            return before | {name: inside.get(name[:-1], set()) for name in choice.gives}
        after: _Sources = {name: set() for name in choice.gives}
        for number, production in enumerate(choice.productions, 1):
            sources, number = dict(before), alternative or number
            for item in production.items:
                if item.choice and item.choice.shape is not Shape.RULE:
                    sources = walk(item.choice, sources, number)
                elif names := [str(variable) for variable in model.variables([item.origin])]:
                    member = node("member", item.origin, alternative=number)
                    for name in names:
                        connect({n: s - {member} for n, s in sources.items()}, name, member)
                        sources.setdefault(name, {member})
            for name in after:
                after[name] |= sources.get(name, set())
        return before | after

    inherited = analysis.affixes.formals(rule.rule, model.Direction.INHERITED)
    sources = walk(rule, {variable.name: {node("inherited", f">{variable}")} for variable in inherited}, 0)
    for name in rule.gives:
        connect(sources, name, node("derived", f"{name}>"))
    return graph
