"""Optimises a linked program on its flow graphs, once for both back ends.

Rules are taken callees first, so that what is inlined has been optimised already.
"""

from __future__ import annotations

from collections import Counter

from alice.code.constants import Constants
from alice.code.graph import callees, components, tidy
from alice.code.program import Program
from alice.optimise.calls import Inliner
from alice.optimise.dead import without_dead_code
from alice.optimise.formats import Formats
from alice.optimise.propagation import propagate


def optimise(program: Program, debug: bool = False) -> Program:
    """With `debug`, every call stays a call, so that the call stack is complete."""
    program = program.copy()
    rules = program.rules
    constants = Constants(program)
    formats = Formats(program, constants)
    edges = {serial: callees(rule, program) for serial, rule in rules.items()}
    sites = Counter([*program.roots, *(callee for called in edges.values() for callee in called)])
    inliner = Inliner(program, sites)
    for component in list(components(program.roots, edges.__getitem__)):
        for serial in component:
            rule = rules[serial]
            rules[serial] = tidy(rule, rule.nodes, rule.entry, rule.slots)
        if not debug:
            inliner.improve(component)
        for serial in component:
            rule = propagate(rules[serial], constants)
            rules[serial] = without_dead_code(formats.expand(rule), program)
    formats.finish()
    used = components(program.roots, lambda serial: callees(rules[serial], program))
    program.rules = {serial: rules[serial] for component in used for serial in component}
    return program
