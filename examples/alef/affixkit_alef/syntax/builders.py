"""The primitives of alef.ag: the scopes that its guards consult, and the makers of the tree."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Callable, Sequence

from affixkit import Span, Token
from affixkit_alef.syntax import tree

Scope = ChainMap[str, bool]  # for each name, whether it is a type's

# `make tuple type` is the class TupleType, and so on.
_MAKERS: dict[str, Callable[..., object]] = {
    "make" + re.sub("[A-Z]", lambda capital: f"_{capital[0].lower()}", name): node
    for name, node in vars(tree).items()
    if isinstance(node, type) and node.__module__ == tree.__name__
}


class Builders:
    """Holds the tokens of the text being parsed, since the grammar refers to them by index."""

    def __init__(self) -> None:
        self.tokens: Sequence[Token] = ()

    def __getattr__(self, name: str) -> Callable[..., object]:
        if name in _MAKERS:
            return _MAKERS[name]
        raise AttributeError(name)

    def token_is(self, at: int, kind: str) -> bool:
        return at < len(self.tokens) and self.tokens[at].kind.strip('"') == kind

    def names_a_type(self, scope: Scope, at: int) -> bool:
        return at < len(self.tokens) and scope.get(self.tokens[at].text, False)

    def make_span(self, start: int, stop: int) -> Span:
        first, last = self.tokens[start].span, self.tokens[stop - 1].span
        return first._replace(end=max(first.end, last.end)) if first.source is last.source else first

    def inner_scope(self, scope: Scope) -> Scope:
        return scope.new_child()

    def body_scope(self, scope: Scope, function: tree.Declarator) -> Scope:
        inner = scope.new_child()
        if function.steps and isinstance(step := function.steps[-1], tree.FunctionStep):
            for parameter in step.parameters:
                if isinstance(parameter, tree.Parameter):
                    self.enter_object(inner, parameter.declarator)
        return inner

    def enter_type(self, scope: Scope, name: tree.Name) -> None:
        scope[name.text] = True

    def enter_value(self, scope: Scope, name: tree.Name) -> None:
        # Within one scope a type keeps its name, and the checker reports the clash.
        scope.maps[0].setdefault(name.text, False)

    def enter_synonym(self, scope: Scope, declarator: tree.Declarator) -> None:
        self.enter_type(scope, declarator.names[0])

    def enter_object(self, scope: Scope, declarator: tree.Declarator) -> None:
        if len(declarator.names) == 1:
            self.enter_value(scope, declarator.names[0])

    def wrap_declarator(
        self, pointers: Sequence[tree.Step], inner: tree.Declarator, suffixes: Sequence[tree.Step]
    ) -> tree.Declarator:
        return tree.Declarator(inner.names, (*pointers, *reversed(suffixes), *inner.steps))

    def make_group(self, members: Sequence[tree.Expression], span: Span) -> tree.Expression:
        return members[0] if len(members) == 1 else tree.Group(members, span)

    def as_expression(self, node: tree.Expression) -> tree.Expression:
        return node

    as_initialiser = as_expression
