"""Carries out the members that read nothing, for all that walks a grammar rather than generating code.

A predicate rule means the same in every parser, and may do much work, so it does run as generated code.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from affixkit import model
from affixkit.analysis.affixes.lists import Edited
from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.names import ERROR, PREDEFINED, PRODUCE, Terminal
from affixkit.analysis.syntax.skeleton import Choice, Item, Shape
from affixkit.descent.targets.python.module import write_predicates
from affixkit.earley.expressions import Values, build, matched
from affixkit.runtime.run import Run, fail
from affixkit.runtime.values import quotient, text_of
from affixkit.support.stack import Recursion, compiled, unwind

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtr": operator.sub,
    "mult": operator.mul,
    "div": lambda dividend, divisor: quotient(dividend, divisor) if divisor else None,
    "less": operator.lt,
}


class Semantics:
    """What the evaluators of one grammar share."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.inherited = {
            rule: [v.name for v in analysis.affixes.formals(rule.rule, model.Direction.INHERITED)]
            for rule in analysis.skeleton.rules.values()
        }
        self.edited = {
            name: list(map(analysis.lists.of, analysis.affixes.formals(declared, model.Direction.INHERITED)))
            for name, declared in analysis.names.declared.items()
            if isinstance(declared, model.Primitive)
        }

    @cached_property
    def bind(self) -> Callable[[Run], tuple[dict[str, Callable[..., Any]], Callable[[int], None]]]:
        module: dict[str, Any] = {}
        exec(compiled(write_predicates(self.analysis), "<predicates>"), module)
        return module["bind"]  # type: ignore[no-any-return]


class Evaluator:
    """`at` is the index of the next terminal in `run.tokens`; what is produced goes to `run.output`."""

    def __init__(self, semantics: Semantics, run: Run) -> None:
        self.semantics, self.run, self.at = semantics, run, 0
        self.predicates = semantics.analysis.sets.predicates

    @cached_property
    def _bound(self) -> tuple[dict[str, Callable[..., Any]], Callable[[int], None]]:
        return self.semantics.bind(self.run)

    def reads_nothing(self, item: Item) -> bool:
        return item.choice in self.predicates if item.choice else not item.reads

    def entering(self, item: Item, choice: Choice, values: Values) -> Values:
        """What a rule or a part of one starts with."""
        if choice.shape is not Shape.RULE:
            return values
        pairs = zip(self.semantics.inherited[choice], item.inputs, strict=True)
        return {name: build(tree, values, self.run.lists) for name, tree in pairs}

    def leaving(self, item: Item, choice: Choice, results: Sequence[Any], values: Values) -> Values | None:
        """`results` are the values of what the choice gives."""
        if choice.shape is Shape.RULE:
            return self.receiving(item, results, values)
        return values | dict(zip(choice.gives, results, strict=True)) if results else values

    def receiving(self, item: Item, results: Sequence[Any], values: Values) -> Values | None:
        return matched(item.outputs, results, values, self.run.lists) if item.outputs else values

    def carry_out(self, item: Item, values: Values) -> Values | None:
        """None if it fails. An `error` raises a Rejection, and a recursion without end TooDeepError."""
        meaning, run = item.meaning, self.run
        if isinstance(meaning, Choice) and meaning.shape is not Shape.RULE:
            return unwind(self._part(item, meaning, values))
        if isinstance(meaning, Terminal):
            is_there = run.tokens.kinds[self.at] == meaning.kind
            return self.receiving(item, [run.tokens.texts[self.at]], values) if is_there else None
        inputs = [build(tree, values, run.lists) for tree in item.inputs]
        if meaning is None:
            if item.outputs:
                return self.receiving(item, inputs, values)
            return values if inputs[0] != inputs[1] else None
        if meaning is ERROR:
            run.stop(self.at, "".join(map(text_of, inputs)) or "rejected")
        if meaning is PRODUCE:
            run.output.append("".join(map(text_of, inputs)))
            return values
        if isinstance(meaning, Choice):
            functions, move_to = self._bound
            move_to(self.at)
            result = functions[meaning.rule.name](*inputs)
            has_failed = result is fail
        else:
            result = self._primitive(meaning, inputs)
            can_fail = meaning.type in ("question", "predicate")
            has_failed = can_fail and (result is None if item.outputs else not result)
        if has_failed:
            return None
        return self.receiving(item, [result] if len(item.outputs) == 1 else result, values)

    def _primitive(self, primitive: model.Primitive, inputs: list[Any]) -> Any:
        name, tokens = primitive.name, self.run.tokens
        if primitive is not PREDEFINED.get(name):
            plain = map(self._for_the_host, inputs, self.semantics.edited[name])
            return self.run.primitives[name.replace(" ", "_")](*plain)
        if name in _FUNCTIONS:
            return _FUNCTIONS[name](*inputs)
        if name == "to int":
            return self.run.to_int(self.at, *inputs)
        if name == "start offset":
            return tokens.starts[self.at]
        return tokens.ends[self.at - 1] if self.at else 0

    def _for_the_host(self, value: Any, edited: Edited) -> Any:
        if edited is Edited.WITHIN:
            return self.run.lists.plain(value)
        return self.run.lists.as_tuple(value) if edited is Edited.ITSELF else value

    def _part(self, item: Item, part: Choice, values: Values) -> Recursion[Values | None]:
        """A group or option. The first alternative that succeeds settles it, as in the LL(1) parser."""
        output = self.run.output
        kept = len(output)
        for production in part.productions:
            reached: Values | None = values
            for inner in production.items:
                if reached is None:
                    break
                if inner.choice and inner.choice.shape is not Shape.RULE:
                    reached = yield self._part(inner, inner.choice, reached)
                else:
                    reached = self.carry_out(inner, reached)
            if reached is None:
                del output[kept:]
            elif part.shape is Shape.GROUP:
                return self.leaving(item, part, [reached[name] for name in part.gives], values)
            else:
                lists = [(reached[name[:-1]],) if production.items else () for name in part.gives]
                return self.leaving(item, part, lists, values)
        return None
