"""Carries out the members that read nothing, for all that walks a grammar rather than generating code."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

import networkx as nx

from affixkit import model
from affixkit.analysis.affix_trees import AffixTree, Construction, Form, Listing, Splice
from affixkit.analysis.check import Analysis
from affixkit.analysis.names import ERROR, PREDEFINED, PRODUCE, Terminal
from affixkit.analysis.skeleton import Choice, Item, Shape
from affixkit.runtime.run import Run
from affixkit.runtime.values import Term, form, quotient, text_of

Values = dict[str, Any]  # of the variables; never changed once it is shared

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtr": operator.sub,
    "mult": operator.mul,
    "div": lambda dividend, divisor: quotient(dividend, divisor) if divisor else None,
    "less": operator.lt,
}


def _class(of: Form) -> type[Term]:
    return form(of.domain, of.text)


def build(tree: AffixTree, values: Values) -> Any:
    if isinstance(tree, model.Variable):
        return values[str(tree)]
    if isinstance(tree, Construction):
        return _class(tree.form)([build(child, values) for child in tree.children])
    if isinstance(tree, Listing):
        return tuple(
            v
            for e in tree.elements
            for v in (build(e.variable, values) if isinstance(e, Splice) else [build(e, values)])
        )
    return (
        tree.word
        if isinstance(tree, model.Mark)
        else tree.text
        if isinstance(tree, model.String)
        else tree.value
    )


def matched(patterns: Sequence[AffixTree | None], results: Sequence[Any], values: Values) -> Values | None:
    if not patterns:
        return values
    values = values.copy()
    for pattern, result in zip(patterns, results, strict=True):
        if pattern is not None and not _match(pattern, result, values):
            return None
    return values


def _match(pattern: AffixTree, value: Any, values: Values) -> bool:
    if isinstance(pattern, model.Variable):
        known = values.setdefault(str(pattern), value)
        return known is value or bool(known == value)
    if isinstance(pattern, Construction):
        return type(value) is _class(pattern.form) and all(
            map(_match, pattern.children, value, [values] * len(value))
        )
    if not isinstance(pattern, Listing):
        return bool(build(pattern, values) == value)
    elements, spare = pattern.elements, len(value) - len(pattern.elements)
    middle = next((index for index, element in enumerate(elements) if isinstance(element, Splice)), None)
    if spare if middle is None else spare < -1:
        return False
    if middle is not None:
        value = [*value[:middle], value[middle : middle + spare + 1], *value[middle + spare + 1 :]]
    return all(
        _match(e.variable if isinstance(e, Splice) else e, v, values)
        for e, v in zip(elements, value, strict=True)
    )


class Evaluator:
    """`at` is the index of the next terminal in `run.tokens`; what is produced goes to `run.output`."""

    def __init__(self, analysis: Analysis, run: Run) -> None:
        self.analysis, self.run, self.at = analysis, run, 0
        self.predicates = analysis.sets.predicates
        inherited = model.Direction.INHERITED
        rules = analysis.skeleton.rules.values()
        self.inherited = {
            rule: [v.name for v in analysis.affixes.formals(rule.rule, inherited)] for rule in rules
        }

    def reads_nothing(self, item: Item) -> bool:
        return item.choice in self.predicates if item.choice else not item.reads

    def looks_ahead(self) -> set[Choice]:
        """The predicates that can ask for the next terminal."""
        peeking = [choice for choice in self.predicates if any(item.peeks for item in choice.items)]
        return {
            c for layer in nx.bfs_layers(self.analysis.sets.uses.reverse(copy=False), peeking) for c in layer
        }

    def entering(self, item: Item, choice: Choice, values: Values) -> Values:
        """What a rule or a part of one starts with."""
        if choice.shape is not Shape.RULE:
            return values
        return {
            name: build(tree, values) for name, tree in zip(self.inherited[choice], item.inputs, strict=True)
        }

    def leaving(self, item: Item, choice: Choice, results: Sequence[Any], values: Values) -> Values | None:
        """`results` are the values of what the choice gives."""
        if choice.shape is Shape.RULE:
            return matched(item.outputs, results, values)
        return values | dict(zip(choice.gives, results, strict=True)) if results else values

    def carry_out(self, item: Item, values: Values) -> Values | None:
        """None if it fails. An `error` raises a Rejection."""
        meaning, run = item.meaning, self.run
        if isinstance(meaning, Choice):
            results = self._predicate(meaning, self.entering(item, meaning, values))
            return None if results is None else self.leaving(item, meaning, results, values)
        if isinstance(meaning, Terminal):
            there = run.tokens.kinds[self.at] == meaning.kind
            return matched(item.outputs, [run.tokens.texts[self.at]], values) if there else None
        inputs = [build(tree, values) for tree in item.inputs]
        if meaning is None:
            return (
                matched(item.outputs, inputs, values)
                if item.outputs
                else values
                if inputs[0] != inputs[1]
                else None
            )
        if meaning is ERROR:
            run.stop(self.at, "".join(map(text_of, inputs)) or "rejected")
        if meaning is PRODUCE:
            run.output.append("".join(map(text_of, inputs)))
            return values
        result = self._primitive(meaning, inputs)
        if meaning.type in ("question", "predicate") and (result is None if item.outputs else not result):
            return None
        return matched(item.outputs, [result] if len(item.outputs) == 1 else result, values)

    def _primitive(self, primitive: model.Primitive, inputs: list[Any]) -> Any:
        name, tokens = primitive.name, self.run.tokens
        if primitive is not PREDEFINED.get(name):
            return self.run.primitives[name.replace(" ", "_")](*inputs)
        if name in _FUNCTIONS:
            return _FUNCTIONS[name](*inputs)
        if name == "to int":
            return self.run.to_int(self.at, *inputs)
        return (
            tokens.starts[self.at] if name == "start offset" else tokens.ends[self.at - 1] if self.at else 0
        )

    def _predicate(self, choice: Choice, values: Values) -> list[Any] | None:
        """The first alternative that succeeds settles it, as in the LL(1) parser."""
        if choice.shape is Shape.OPTION:
            taken = self._predicate(choice.body, values)
            return [
                () if taken is None else (taken[choice.body.gives.index(name[:-1])],) for name in choice.gives
            ]
        output = self.run.output
        kept = len(output)
        for production in choice.productions:
            reached: Values | None = values
            for item in production.items:
                reached = self.carry_out(item, reached) if reached is not None else None
            if reached is not None:
                return [reached[name] for name in choice.gives]
            del output[kept:]
        return None
