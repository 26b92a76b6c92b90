"""Finds the rules of an EBNF grammar that are tokens: those in capitals that are regular and have a class.

    NUMBER ::= digit+ ('.' digit+)?         a token, /[0-9]+(?:\\.[0-9]+)?/
    digit  ::= [0-9]                        a rule, for its name
    SIGN   ::= '+' | '-'                    a rule, as it has no class
    LIST   ::= '(' LIST* ')' | [a-z]        a rule, as it is recursive

So are all regular rules after `@terminals`. The rules that a token calls are written out in it.
"""

from __future__ import annotations

from collections.abc import Mapping

import networkx as nx

from affixkit.analysis.syntax.graphs import reaching
from affixkit.notation.importers import building, expressions
from affixkit.notation.importers.ebnf.exceptions import difference
from affixkit.notation.importers.ebnf.words import Page, bracket_of, is_link, name_in, operator_of
from affixkit.notation.importers.syntax import first_mark, marks, tokens, tokens_below, trees, trees_below
from affixkit.runtime.trees import Tree
from affixkit.scanning import regular
from affixkit.scanning.regular import Characters, Regular
from affixkit.support.source import Span
from affixkit.support.stack import Recursion, unwind


class RegularRules:
    """Where a method gives None, the rule or part is not regular."""

    def __init__(self, page: Page, bodies: Mapping[str, list[Tree]], spans: Mapping[str, Span]) -> None:
        self.page, self.bodies, self.spans = page, bodies, spans
        self._trees: dict[str, Regular | None] = {}

    def tokens(self) -> dict[str, Regular]:
        """The first rule is never one, and neither is one that can be empty."""
        names, start = list(self.bodies)[1:], self.page.tokens_from
        if start is not None:
            names = [name for name in names if self.spans[name].start > start]
        else:
            with_class = self._with_class() if any(map(str.isupper, names)) else set()
            names = [name for name in names if name.isupper() and name in with_class]
        found = {}
        for name in names:
            tree = self.rule(name)
            if tree is not None:
                _, can_be_empty = regular.initials(tree)
                if not can_be_empty:
                    found[name] = tree
        return found

    def rule(self, name: str) -> Regular | None:
        return unwind(self._rule(name))

    def tree(self, element: Tree) -> Regular | None:
        return unwind(self._part(element))

    def _with_class(self) -> set[str]:
        """The rules that have one, or call a rule that does."""
        calls: nx.DiGraph[str] = nx.DiGraph()
        calls.add_nodes_from(self.bodies)
        own = set()
        for name, body in self.bodies.items():
            for choice in body:
                calls.add_edges_from((name, name_in(token).text) for token in tokens_below(choice, "name"))
                has_range = any(map(self.page.range_in, trees_below(choice, "element")))
                if has_range or any(map(self.page.class_in, trees_below(choice, "atom"))):
                    own.add(name)
        return reaching(calls, own)

    def _rule(self, name: str) -> Recursion[Regular | None]:
        if name not in self._trees:
            self._trees[name] = None  # which is what recursion finds
            options = yield self._parts(self.bodies.get(name, []))
            if options:
                self._trees[name] = expressions.check_size(expressions.either(options), self.spans[name])
        return self._trees[name]

    def _parts(self, nodes: list[Tree]) -> Recursion[list[Regular] | None]:
        parts = []
        for node in nodes:
            parts.append((yield self._part(node)))
        return None if any(part is None for part in parts) else parts

    def _part(self, node: Tree) -> Recursion[Regular | None]:
        parts = yield self._parts(trees(node, "choice", "sequence", "element", "atom"))
        if parts is None or tokens(node, "number", "special"):
            return None
        if node.rule == "choice":
            return expressions.either(parts)
        if node.rule == "sequence":
            return expressions.series(parts)
        if node.rule == "element":
            ranges = self.page.range_in(node)
            return _element(node, parts) if ranges is None else Characters(ranges)
        if parts:  # its element knows what the brackets stand for
            return expressions.series(parts)
        first = tokens(node)[0]
        if first.kind == "name":
            called: Regular | None = yield self._rule(name_in(first).text)
            return called
        if (ranges := self.page.class_in(node)) is not None:
            return Characters(ranges)
        return None if is_link(first) else expressions.series([regular.literal(self.page.text_in(first))])


def _element(element: Tree, parts: list[Regular]) -> Regular | None:
    atom = expressions.repeat(parts[0], bracket_of(element))
    whole = expressions.repeat(atom, operator_of(element))
    if counts := tokens(element, "count"):
        whole = regular.Repeat(atom, *building.bounds(counts[0].text, counts[0].span), lazy=False)
    if "-" not in marks(element):
        return whole
    if len(parts) == 1:
        return None
    excepted = parts[1]
    if atoms := trees(element, "atom")[1:]:  # as ISO has it
        excepted = expressions.repeat(excepted, building.bracket_operator(first_mark(atoms[0]), ""))
    return difference(whole, excepted)
