"""A grammar's parser: generated and loaded on the spot if the grammar is LL(1), and otherwise the general
one.
"""

from __future__ import annotations

import linecache
from collections.abc import Iterable, Mapping
from typing import Any

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.names import PREDEFINED
from affixkit.general.engine import GeneralEngine
from affixkit.general.evaluator import build
from affixkit.general.search import unfold
from affixkit.grammar.reader import read_grammar
from affixkit.parsing.python_module import write_module
from affixkit.runtime.depth import Room
from affixkit.runtime.results import Input, ParseError, Result, Token, Tree, function_named, parse_error
from affixkit.runtime.run import MOST_STEPS, Node, Primitives, Rejection, Rules, Run
from affixkit.runtime.scanner import Tokens
from affixkit.text.diagnostics import Diagnostic, Findings, UsageError, listed
from affixkit.text.source import Source, Span
from affixkit.tokens.lexicon import lexicon


class AmbiguityError(ParseError):
    """The input has two derivations; `trees` are the smallest parts of them that differ."""

    trees: tuple[Tree, Tree]


class Parser:
    """From `Grammar.parser`. It keeps nothing between parses."""

    def __init__(self, analysis: Analysis, primitives: object, tree: bool, general: bool) -> None:
        assert analysis.names.root is not None
        self._analysis, self._root, self._tree = analysis, analysis.names.root, tree
        self._primitives = bind_primitives(analysis, primitives)
        self._scanner = lexicon(analysis.names).scanner()
        self._general = GeneralEngine(analysis) if general or not analysis.ll1 else None
        self._rules = None if self._general else _generate(analysis, tree)

    def scan(self, text: str | Source) -> list[Token]:
        """The terminals, to be changed and passed to `parse`.

        One that fits none has the kind `a stray character`.
        """
        source = text if isinstance(text, Source) else Source(text)
        input = Input(self._scanner.scan(source.text), source)
        return [input.token(index) for index in range(len(input.tokens.kinds) - 1)]

    def parse(
        self,
        text: str | Source | Iterable[Token],
        *,
        affixes: Mapping[str, Any] | None = None,
        unambiguous: bool = False,
        max_steps: int = MOST_STEPS,
    ) -> Result:
        """`affixes` are those that the root inherits; a string for one is read as an affix expression.

        With `unambiguous`, a second derivation raises AmbiguityError.
        """
        input, inherited = self._input(text), root_affixes(self._analysis, affixes or {})
        run = Run(input.tokens, self._primitives)
        try:
            if self._rules and not unambiguous:
                result = self._rules.parse(run, *inherited.values())
                count = len(self._analysis.affixes.formals(self._root, model.Direction.DERIVED))
                tree = Tree(run.nodes[0], input) if run.nodes else None
                return Result((result,) if count == 1 else result or (), "".join(run.output), tree)
            self._general = self._general or GeneralEngine(self._analysis)
            found = self._general.parse(run, inherited, 1 + unambiguous, max_steps)
        except Rejection as rejection:
            raise parse_error(rejection, input) from None
        if len(found) > 1:
            raise _ambiguity([unfold(each, True)[1] for each in found], input)
        output, node = unfold(found[0], self._tree)
        return Result(found[0].results, output, Tree(node, input) if node else None)

    def _input(self, text: str | Source | Iterable[Token]) -> Input:
        names = self._analysis.names
        if isinstance(text, str | Source):
            if unspelled := [name for name, token in names.tokens.items() if token.spelling is None]:
                raise UsageError(
                    f"the grammar leaves {listed(unspelled, 'and')} to a scanner of the host's own"
                )
            source = text if isinstance(text, Source) else Source(text)
            return Input(self._scanner.scan(source.text), source)
        kinds = {model.quoted(spelling): kind for spelling, kind in self._scanner.strings.items() if kind}
        kinds |= {name: token.kind for name, token in names.tokens.items()}
        tokens, spans = Tokens(), []
        for kind, spelling, span in text:
            tokens.add(kinds.get(kind, kind), spelling, span.start, span.end)
            spans.append(span)
        end = spans[-1]._replace(start=spans[-1].end) if spans else Span(Source(""), 0, 0)
        return Input(tokens.close(), end.source, [*spans, end])


def _generate(analysis: Analysis, tree: bool) -> Rules:
    name = analysis.grammar.span.source.name
    module: dict[str, Any] = {}
    with Room(100_000):
        text = write_module(analysis, name, tree=tree)
        file = f"<parser {hash(text) & 0xFFFFFF:x} for {name}>"
        linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
        exec(compile(text, file, "exec"), module)
    rules: Rules = module["RULES"]
    return rules


def bind_primitives(analysis: Analysis, functions: object) -> Primitives:
    meanings = (item.meaning for choice in analysis.sets.reachable for item in choice.items)
    names = sorted(
        {m.name for m in meanings if isinstance(m, model.Primitive) and m is not PREDEFINED.get(m.name)}
    )
    found = {name.replace(" ", "_"): function_named(functions, name) for name in names}
    if missing := [name for name, function in found.items() if function is None]:
        raise UsageError(f"the grammar's primitives need the Python functions {listed(missing, 'and')}")
    return {name: function for name, function in found.items() if function}


def root_affixes(analysis: Analysis, given: Mapping[str, Any]) -> dict[str, Any]:
    root = analysis.names.root
    assert root is not None
    formals = {
        variable.name: variable for variable in analysis.affixes.formals(root, model.Direction.INHERITED)
    }
    if unknown := [name for name in given if name not in formals]:
        raise UsageError(f"the root '{root.name}' inherits no affix named {listed(unknown)}")
    if missing := [name for name in formals if name not in given]:
        raise UsageError(f"the root '{root.name}' needs a value for {listed(missing, 'and')}")
    return {name: _value(analysis, variable, given[name]) for name, variable in formals.items()}


def _value(analysis: Analysis, variable: model.Variable, given: Any) -> Any:
    domains = analysis.domains
    domain = domains.resolve(variable)
    if (
        not isinstance(given, str)
        or domain == "TEXT"
        or isinstance(domains.declared.get(domain or ""), model.Opaque)
    ):
        return given
    findings = Findings()
    match read_grammar(Source(f"{variable.domain} :: {given}."), findings).declarations:
        case (model.Domain(_, (expression,)),) if not findings and not expression.variables:
            if tree := domains.derive(variable, expression):
                return build(tree, {})
    raise UsageError(f"`{given}` is not a value of the domain {variable.domain}")


def _ambiguity(nodes: list[Node | None], input: Input) -> AmbiguityError:
    one, other = nodes
    assert one and other
    pairs = [(one, other)]
    for left, right in pairs:  # breadth first, so the difference found is not part of a larger one
        one, other = left, right
        if [(n[0], n[2], n[3]) for n in left[4]] != [(n[0], n[2], n[3]) for n in right[4]]:
            break
        pairs += zip(left[4], right[4], strict=True)
    else:
        one, other = next(((a, b) for a, b in reversed(pairs) if a[1] != b[1]), pairs[0])
    trees = Tree(one, input), Tree(other, input)
    outlines = (tree.pretty().splitlines() for tree in trees)
    notes = tuple(
        "\n    ".join([f"{which} derivation is", *lines[:40], *["..."] * (len(lines) > 40)])
        for which, lines in zip(("the preferred", "another"), outlines, strict=True)
    )
    error = AmbiguityError(
        [Diagnostic("error", "ambiguous", f"this is '{one[0]}' in two ways", trees[0].span, notes=notes)]
    )
    error.trees = trees
    return error
