"""Replaces the calls of macros by their bodies, which then work on the actual affixes directly (manual 7.5).

This happens on flow graphs, where tags have been resolved, so no tag can be captured.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from aleph.translate.symbols import Symbols
from aleph.units.scope import Item
from alice.code.externals import BLOCKS, SHIFT
from alice.code.graph import components, splice, tidy
from alice.code.liveness import written
from alice.code.operands import Destination, Operand, Slot
from alice.code.rules import FAILURE, IN, OUT, OUTPUTS, SUCCESS, Call, Goto, Node, Rule

MOST_NODES = 50_000  # in one rule, with its macros expanded


def expand_macros(symbols: Symbols, macros: dict[int, Item]) -> None:
    rules = symbols.program.rules
    macros = {
        repr: item for repr, item in macros.items() if repr in rules and _is_fit(symbols, item, rules[repr])
    }
    calls = {
        repr: [n.callee for n in rule.nodes if type(n) is Call and n.callee in macros]
        for repr, rule in rules.items()
    }
    for component in components(rules, calls.__getitem__):
        repr = component[0]
        if len(component) > 1 or repr in calls[repr]:
            for each in component:
                _refuse(
                    symbols,
                    macros.pop(each),
                    "calls itself, so it cannot be substituted",
                    "use a jump, or an ordinary rule",
                )
        elif called := [callee for callee in calls[repr] if callee in macros]:
            if sum(len(rules[callee].nodes) for callee in called) > MOST_NODES:
                largest = max(called, key=lambda callee: len(rules[callee].nodes))
                _refuse(
                    symbols,
                    macros.pop(largest),
                    f"makes '{rules[repr].name}' longer than {MOST_NODES:,} members",
                    "use an ordinary rule",
                )
            else:
                rules[repr] = _expanded(symbols, rules[repr], macros)


def _refuse(symbols: Symbols, item: Item, problem: str, help: str) -> None:
    symbols.findings.error("macro", f"the macro '{item.name}' {problem}", item.span, help=help)


def _is_fit(symbols: Symbols, item: Item, rule: Rule) -> bool:
    changes = written(rule)
    if any(
        kind == IN and changes >> slot & 1
        for slot, kind in enumerate(rule.signature.fixed + rule.signature.repeat)
    ):
        _refuse(
            symbols,
            item,
            "changes an in affix, whose actual may be a constant",
            "work on a copy in a local affix",
        )
    elif any(isinstance(node, Call) and node.callee in (SHIFT, BLOCKS) for node in rule.nodes):
        _refuse(
            symbols, item, "shifts or counts its repeat blocks", "pass them on to an ordinary rule with @"
        )
    else:
        return True
    return False


def _expanded(symbols: Symbols, rule: Rule, macros: dict[int, Item]) -> Rule:
    nodes = list(rule.nodes)
    slots = rule.slots
    for label, call in enumerate(rule.nodes):
        if not isinstance(call, Call) or not isinstance(call.callee, int) or call.callee not in macros:
            continue
        macro = symbols.program.rules[call.callee]
        signature = macro.signature
        actuals: list[Operand] = []
        for kind, source, destinations in call.actuals(signature.kinds(call)):
            dummy = kind == OUT and not destinations
            actuals.append(Slot(slots) if dummy else destinations[0] if source is None else source)
            slots += dummy
        blocks = actuals[len(signature.fixed) :]
        formals = actuals[: signature.window.stop] + [*map(Slot, rule.signature.window)] * (
            call.forwards and not blocks
        )
        locals = range(slots, slots := slots + macro.slots - len(formals))
        start = len(nodes)
        nodes[label] = Goto(
            splice(nodes, macro, [*formals, *map(Slot, locals)], {SUCCESS: call.yes, FAILURE: call.no})
        )
        hidden = (
            macros[call.callee].context.module is symbols.scope.standard
        )  # an error in it is the caller's
        if signature.repeat or hidden:
            nodes[start:] = _adopted(symbols, nodes[start:], call, blocks, hidden)
    return tidy(rule, nodes, rule.entry, slots)


def _adopted(
    symbols: Symbols, nodes: list[Node], site: Call, blocks: list[Operand], hidden: bool
) -> Iterator[Node]:
    for node in nodes:
        if isinstance(node, Call) and node.forwards:
            repeat = symbols.program.signature(node.callee).repeat
            kinds = repeat * (len(blocks) // len(repeat))
            inputs = tuple(actual for actual, kind in zip(blocks, kinds, strict=True) if kind != OUT)
            outputs = tuple(
                (cast(Destination, actual),)
                for actual, kind in zip(blocks, kinds, strict=True)
                if kind in OUTPUTS
            )
            node = node._replace(
                inputs=node.inputs + inputs, outputs=node.outputs + outputs, forwards=site.forwards
            )
        yield node._replace(place=site.place) if hidden and not isinstance(node, Goto) else node
