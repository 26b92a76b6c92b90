"""Replaces the calls of macros by their bodies, which then work on the actual affixes directly (manual 7.5).

This happens on flow graphs, where tags have been resolved, so no tag can be captured.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from aleph.translate.symbols import Symbols
from aleph.units.scope import Item
from alice.code.externals import BLOCKS, SHIFT
from alice.code.graph import components, operands, splice, tidy
from alice.code.liveness import written
from alice.code.operands import Destination, Operand, Slot, nesting
from alice.code.rules import FAILURE, IN, OUT, OUTPUTS, SUCCESS, Call, Goto, Node, Rule

MOST_NODES = 50_000  # in one rule, with its macros expanded
MOST_INDICES = 150  # within each other, likewise


def expand_macros(symbols: Symbols, macros: dict[int, Item]) -> None:
    rules = symbols.program.rules
    macros = {
        number: item
        for number, item in macros.items()
        if number in rules and _is_fit(symbols, item, rules[number])
    }
    calls = {
        number: [n.callee for n in rule.nodes if type(n) is Call and n.callee in macros]
        for number, rule in rules.items()
    }
    for component in components(rules, calls.__getitem__):
        number = component[0]
        if len(component) > 1 or number in calls[number]:
            for each in component:
                _refuse(
                    symbols,
                    macros.pop(each),
                    "calls itself, so it cannot be substituted",
                    "use a jump, or an ordinary rule",
                )
        elif called := [callee for callee in calls[number] if callee in macros]:
            if sum(len(rules[callee].nodes) for callee in called) > MOST_NODES:
                largest = max(called, key=lambda callee: len(rules[callee].nodes))
                _refuse(
                    symbols,
                    macros.pop(largest),
                    f"makes '{rules[number].name}' longer than {MOST_NODES:,} members",
                    "use an ordinary rule",
                )
            else:
                rules[number] = _expanded(symbols, rules[number], macros)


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
        for _, source, destinations in call.actuals(signature.kinds(call)):
            if source is not None:
                actuals.append(source)
            elif destinations:
                actuals.append(destinations[0])
            else:  # the dummy
                actuals.append(Slot(slots))
                slots += 1
        if _nests_too_deeply(macro, actuals):
            problem = f"nests the indices of '{rule.name}' more than {MOST_INDICES} deep"
            _refuse(symbols, macros.pop(call.callee), problem, "use an ordinary rule")
            continue
        blocks, formals = actuals[len(signature.fixed) :], actuals[: signature.window.stop]
        if call.forwards and not blocks:
            formals += map(Slot, rule.signature.window)
        locals = range(slots, slots + macro.slots - len(formals))
        slots = locals.stop
        start = len(nodes)
        nodes[label] = Goto(
            splice(nodes, macro, [*formals, *map(Slot, locals)], {SUCCESS: call.yes, FAILURE: call.no})
        )
        # An error in a macro of the library is the caller's.
        hidden = macros[call.callee].context.module is symbols.scope.standard
        if signature.repeat or hidden:
            nodes[start:] = _adopted(symbols, nodes[start:], call, blocks, hidden)
    return tidy(rule, nodes, rule.entry, slots)


def _nests_too_deeply(macro: Rule, actuals: list[Operand]) -> bool:
    given = max(map(nesting, actuals), default=0)
    if not given:
        return False
    own = max((nesting(operand) for node in macro.nodes for operand in operands(node)), default=0)
    return given + own > MOST_INDICES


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
