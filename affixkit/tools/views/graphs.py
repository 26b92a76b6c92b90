"""A grammar's graphs, and a parse tree, as drawings."""

from __future__ import annotations

import networkx as nx

from affixkit.runtime.results import Token, Tree
from affixkit.runtime.values import text_of
from affixkit.tools.views.drawing import BLUE, GREEN, GREY, RED, Drawing


def names(graph: nx.DiGraph[str], root: str | None = None, cycles_are_faults: bool = False) -> Drawing:
    """The root is blue, and what it does not reach is grey."""
    drawing = Drawing("LR")
    reached = nx.descendants(graph, root) | {root} if root in graph and root else set(graph)
    knots = {name: n for n, knot in enumerate(nx.strongly_connected_components(graph)) for name in knot}
    for name in graph:
        style = (
            {"fillcolor": BLUE}
            if name == root
            else {}
            if name in reached
            else {"fontcolor": GREY, "color": GREY}
        )
        drawing.node(name, name, **style)
    for start, end in graph.edges:
        drawing.edge(
            start, end, **({"color": RED} if cycles_are_faults and knots[start] == knots[end] else {})
        )
    return drawing


def affix_flow(graph: nx.DiGraph[int]) -> Drawing:
    drawing = Drawing()
    colours = {"inherited": BLUE, "derived": GREEN}
    for node, data in graph.nodes(data=True):
        if data["kind"] in colours:
            drawing.node(node, data["label"], shape="ellipse", fillcolor=colours[data["kind"]])
        else:
            drawing.node(node, f"{data['alternative']}: {data['label']}")
    for start, end, data in graph.edges(data=True):
        drawing.edge(start, end, ", ".join(data["variables"]))
    return drawing


def parse_tree(tree: Tree) -> Drawing:
    drawing = Drawing()
    drawing.graph.attr(ordering="out")
    nodes: list[Tree | Token] = [tree]
    for number, node in enumerate(nodes):
        if isinstance(node, Token):
            drawing.node(number, node.text, style="filled", fillcolor=GREEN, fontname="Courier")
            continue
        drawing.node(
            number, " + ".join([node.rule, *(text_of(value, 40) or "EMPTY" for value in node.affixes)])
        )
        for child in node.children:
            drawing.edge(number, len(nodes), arrowhead="none")
            nodes.append(child)
    return drawing
