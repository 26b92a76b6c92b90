"""Walking and changing the flow graph of a rule, and the graph of calls between rules.

Running a program must not wait for networkx to load, so the few algorithms needed are written out.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import cast

from alice.code.operands import Address, Destination, Element, Limit, Operand, Slot
from alice.code.program import Program
from alice.code.rules import NOWHERE, Call, Classify, Goto, Node, Rule, Zone


def successors(node: Node) -> tuple[int, ...]:
    if isinstance(node, Call):
        return (node.yes,) if node.no == NOWHERE else (node.yes, node.no)
    if isinstance(node, Classify):
        return tuple(dict.fromkeys(zone.target for zone in node.zones))
    return (node.yes,)


def relabelled(node: Node, label: Callable[[int], int]) -> Node:
    if isinstance(node, Call):
        callee, inputs, outputs, place, yes, no, forwards = node
        return Call(callee, inputs, outputs, place, label(yes), label(no), forwards)
    if isinstance(node, Goto):
        return Goto(label(node.yes))
    return node._replace(zones=tuple(Zone(z.low, z.high, label(z.target), z.site) for z in node.zones))


def with_operands(node: Node, change: Callable[[Operand], Operand]) -> Node:
    """`change` must turn a destination into a destination."""
    if isinstance(node, Call):
        callee, inputs, outputs, place, yes, no, forwards = node
        if outputs:
            outputs = cast(
                "tuple[tuple[Destination, ...], ...]", tuple([tuple(map(change, o)) for o in outputs])
            )
        return Call(callee, tuple(map(change, inputs)), outputs, place, yes, no, forwards)
    return node._replace(source=change(node.source)) if isinstance(node, Classify) else node


def substituted(operand: Operand, slots: Mapping[int, Operand] | Sequence[Operand]) -> Operand:
    if type(operand) is Slot:
        return slots[operand.number]
    if type(operand) is Element:
        inner = cast("Address | Slot", substituted(operand.list, slots))
        return Element(inner, substituted(operand.subscript, slots), operand.offset)
    if type(operand) is Limit:
        return Limit(cast("Address | Slot", substituted(operand.list, slots)), operand.bound)
    return operand


def operands(node: Node) -> Iterator[Operand]:
    """All that a node mentions, with the parts of elements and limits."""
    pending: list[Operand] = []
    if isinstance(node, Call):
        pending = [*node.inputs, *(destination for output in node.outputs for destination in output)]
    elif isinstance(node, Classify):
        pending = [node.source]
    for operand in pending:
        yield operand
        if isinstance(operand, Element):
            pending += operand.list, operand.subscript
        elif isinstance(operand, Limit):
            pending.append(operand.list)


def tidy(rule: Rule, nodes: Sequence[Node], entry: int, slots: int) -> Rule:
    """Drop gotos and what cannot be reached, and put the rest in reverse postorder, success first.

    So an edge goes backward only if it closes a loop.
    """
    targets: dict[int, int] = {}

    def target(label: int) -> int:
        passed: dict[int, None] = {}
        while (
            label >= 0 and label not in targets and label not in passed and type(goto := nodes[label]) is Goto
        ):
            passed[label] = None
            label = goto.yes
        label = targets.get(label, label)
        for each in passed:
            targets[each] = label
        return label

    def direct(label: int) -> int:
        return label if label < 0 or type(nodes[label]) is not Goto else target(label)

    entry = direct(entry)
    postorder: list[int] = []
    seen: set[int] = set()
    pending = [entry] if entry >= 0 else []
    while pending:
        label = pending.pop()
        if label < 0:
            postorder.append(~label)
        elif label not in seen:
            seen.add(label)
            pending.append(~label)
            for successor in successors(nodes[label]):
                if (successor := direct(successor)) >= 0 and successor not in seen:
                    pending.append(successor)
    postorder.reverse()
    numbers = {old: new for new, old in enumerate(postorder)}

    def renumbered(label: int) -> int:
        if label in numbers:
            return numbers[label]
        label = direct(label)
        return numbers.get(label, label)

    ordered = tuple([relabelled(nodes[label], renumbered) for label in postorder])
    return Rule(rule.name, rule.signature, slots, renumbered(entry), ordered)


def splice(nodes: list[Node], callee: Rule, slots: Sequence[Operand], ends: Mapping[int, int]) -> int:
    """Append a copy of a rule, with these operands for its slots and labels for its ends; give its entry."""
    start = len(nodes)

    def label(old: int) -> int:
        return old + start if old >= 0 else ends.get(old, old)

    nodes += [
        relabelled(with_operands(node, lambda o: substituted(o, slots)), label) for node in callee.nodes
    ]
    return label(callee.entry)


def callees(rule: Rule, program: Program) -> list[int]:
    calls = (node.callee for node in rule.nodes if type(node) is Call)
    return [callee for callee in calls if type(callee) is int and callee in program.rules]


def components(starts: Iterable[int], edges: Callable[[int], Iterable[int]]) -> Iterator[list[int]]:
    """The strongly connected components that `starts` reach, each after all that it reaches (Gabow)."""
    open_nodes: list[int] = []
    boundaries: list[int] = []
    position: dict[int, int] = {}  # in open_nodes; -1 once its component is done
    path: list[tuple[int | None, Iterator[int]]] = [(None, iter(starts))]
    while path:
        node, rest = path[-1]
        for successor in rest:
            if successor not in position:
                position[successor] = len(open_nodes)
                boundaries.append(len(open_nodes))
                open_nodes.append(successor)
                path.append((successor, iter(edges(successor))))
                break
            while position[successor] >= 0 and position[successor] < boundaries[-1]:
                boundaries.pop()
        else:
            path.pop()
            if node is not None and position[node] == boundaries[-1]:
                component = open_nodes[boundaries.pop() :]
                del open_nodes[-len(component) :]
                position.update(dict.fromkeys(component, -1))
                yield component


def recursion(program: Program) -> dict[int, int]:
    """For each recursive rule, a number that it shares with the others in its cycle."""
    edges = {serial: callees(rule, program) for serial, rule in program.rules.items()}
    return {
        serial: component[0]
        for component in components(edges, edges.__getitem__)
        for serial in component
        if len(component) > 1 or serial in edges[serial]
    }
