"""A grammar's parser, generated and loaded on the spot."""

from __future__ import annotations

import linecache
from collections.abc import Iterator, Mapping
from typing import Any

from attrs import frozen

from affixkit.analysis.check import Analysis
from affixkit.grammar import model
from affixkit.grammar.reader import read_grammar
from affixkit.parsing.python_module import write_module
from affixkit.parsing.python_values import Values
from affixkit.runtime.depth import Room
from affixkit.runtime.run import Node, Primitives, Rejection, Run
from affixkit.runtime.scanner import Tokens
from affixkit.runtime.values import text_of
from affixkit.text.diagnostics import AffixkitError, Findings, UsageError, listed
from affixkit.text.source import Source
from affixkit.text.syntax import diagnose


@frozen
class Result:
    affixes: tuple[Any, ...]  # the derived affixes of the root
    output: str
    tree: Node | None
    tokens: Tokens

    def outline(self) -> Iterator[str]:
        """The parse tree, with a line for each rule and terminal."""
        pending: list[tuple[Node | int, int]] = [(self.tree, 0)] if self.tree else []
        while pending:
            node, depth = pending.pop()
            indent = "  " * depth if depth < 100 else f"{'  ' * 100}[{depth}] "
            if isinstance(node, int):
                kind = self.tokens.kinds[node]
                yield indent + (
                    kind if kind.startswith('"') else f"{kind} {model.quoted(self.tokens.texts[node])}"
                )
                continue
            yield indent + " + ".join([node.rule, *(text_of(value) or "EMPTY" for value in node.affixes)])
            children: list[Node | int] = []
            index = node.first
            for child in node.children:
                children += [*range(index, child.first), child]
                index = child.stop
            pending += [(child, depth + 1) for child in reversed([*children, *range(index, node.stop)])]


class Parser:
    def __init__(
        self, analysis: Analysis, primitives: Primitives | None = None, *, tree: bool = False
    ) -> None:
        if not (analysis.well_formed and analysis.ll1):
            raise AffixkitError(d for d in analysis.diagnostics if d.severity == "error")
        assert analysis.names.root is not None
        self._analysis, self._root = analysis, analysis.names.root
        self._primitives = primitives or {}
        name = analysis.grammar.span.source.name
        self._module: dict[str, Any] = {}
        with Room(100_000):
            text = write_module(analysis, name, tree=tree)
            file = f"<parser {id(self):x} for {name}>"
            linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
            exec(compile(text, file, "exec"), self._module)
        missing = [name for name in self._module["PRIMITIVES"] if not callable(self._primitives.get(name))]
        if missing:
            raise UsageError(f"the grammar's primitives need the Python functions {listed(missing, 'and')}")

    def parse(
        self, source: Source, tokens: Tokens | None = None, affixes: Mapping[str, Any] | None = None
    ) -> Result:
        """`tokens` come from a scanner of the caller's own; `affixes` are those that the root inherits."""
        affixes = affixes or {}
        inherited = self._formals(model.Direction.INHERITED)
        if missing := [name for name in inherited if name not in affixes]:
            raise UsageError(f"the root '{self._root.name}' needs a value for {listed(missing, 'and')}")
        run = Run(tokens or self._scan(source), self._primitives)
        try:
            result = self._module["RULES"].parse(run, *(affixes[name] for name in inherited))
        except Rejection as rejection:
            raise AffixkitError([diagnose(rejection, source)]) from None
        derived = (result,) if len(self._formals(model.Direction.DERIVED)) == 1 else result or ()
        return Result(derived, "".join(run.output), run.nodes[0] if run.nodes else None, run.tokens)

    def value(self, name: str, text: str) -> Any:
        """The value of an affix that the root inherits, from an affix expression. A TEXT needs no quotes."""
        variable = self._formals(model.Direction.INHERITED).get(name)
        if variable is None:
            raise UsageError(f"the root '{self._root.name}' inherits no affix named {name}")
        domains = self._analysis.domains
        if domains.resolve(variable) == "TEXT" and not text.startswith('"'):
            return text
        findings = Findings()
        match read_grammar(Source(f"{variable.domain} :: {text}.", "affix"), findings).declarations:
            case (model.Domain(_, (expression,)),) if not findings and not expression.variables:
                if tree := domains.derive(variable, expression):
                    values = Values()
                    built = values.build(tree)
                    for needed, definition in values.definitions.items():
                        if needed not in self._module:
                            self._module[needed] = eval(definition, self._module)
                    return eval(built, self._module)
        raise UsageError(f"`{text}` is not a value of the domain {variable.domain}")

    def _formals(self, direction: model.Direction) -> dict[str, model.Variable]:
        return {v.name: v for v in self._analysis.affixes.formals(self._root, direction)}

    def _scan(self, source: Source) -> Tokens:
        unspelled = [name for name, token in self._analysis.names.tokens.items() if token.spelling is None]
        if unspelled:
            raise UsageError(f"the grammar leaves {listed(unspelled, 'and')} to a scanner of the host's own")
        tokens: Tokens = self._module["SCANNER"].scan(source.text)
        return tokens
