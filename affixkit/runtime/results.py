"""What a parse gives its caller: a result with its tree, or an error that explains itself."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from affixkit.runtime.run import Node, Rejection, Rules, Run
from affixkit.runtime.scanner import END, Tokens
from affixkit.runtime.syntax import diagnose
from affixkit.runtime.values import Lists, flattened, text_of, unflattened
from affixkit.support.diagnostics import AffixkitError, Diagnostic
from affixkit.support.source import Source, Span
from affixkit.support.visible import visible


class Token(NamedTuple):
    """A terminal. Its `kind` is a token's name, or a string in its quotes."""

    kind: str
    text: str
    span: Span


class Input(NamedTuple):
    """The terminals of a text. Those from the host's own scanner have `spans` of their own."""

    tokens: Tokens
    source: Source
    spans: Sequence[Span] = ()
    lists: Lists | None = None  # of its parse, which the affixes in a tree come from

    def span(self, first: int, stop: int) -> Span:
        """Of the terminals from index `first` up to `stop`."""
        if self.spans:
            start = self.spans[first]
        else:
            start = Span(self.source, self.tokens.starts[first], self.tokens.ends[first])
        if stop == first + 1:
            return start
        if stop <= first:
            return start._replace(end=start.start)
        last = self.span(stop - 1, stop)
        return (
            start._replace(end=last.end) if last.source is start.source and last.end >= start.start else start
        )

    def token(self, index: int) -> Token:
        return Token(self.tokens.kinds[index], self.tokens.texts[index], self.span(index, index + 1))


class Tree:
    """A rule that read part of the input, with the values of its affixes. Predicates are left out."""

    __slots__ = ("_input", "_node")
    __match_args__ = ("rule", "children")

    def __init__(self, node: Node, input: Input) -> None:
        self._node, self._input = node, input

    @property
    def rule(self) -> str:
        return self._node[0]

    @property
    def affixes(self) -> tuple[Any, ...]:
        lists = self._input.lists
        return tuple(map(lists.plain, self._node[1])) if lists else self._node[1]

    @property
    def span(self) -> Span:
        return self._input.span(self._node[2], self._node[3])

    @property
    def children(self) -> list[Tree | Token]:
        _, _, index, stop, nodes = self._node
        children: list[Tree | Token] = []
        for node in nodes:
            children += map(self._input.token, range(index, node[2]))
            children.append(Tree(node, self._input))
            index = node[3]
        return [*children, *map(self._input.token, range(index, stop))]

    def __repr__(self) -> str:
        return f"<Tree {self.rule} at {self.span}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """`pickle` and `copy` recur, so the nodes go to them in a row."""
        trees = [node for node in self.walk() if isinstance(node, Tree)]
        rows = tuple((each.rule, each.affixes, *each._node[2:4], len(each._node[4])) for each in trees)
        return _tree_from, (flattened(rows), self._input._replace(lists=None))

    def walk(self) -> Iterator[Tree | Token]:
        """Itself and all below it, in the order of the text."""
        return (node for node, _ in self._with_depths())

    def transform(self, functions: object) -> Any:
        """From the leaves up, call the function that a mapping or object has for each rule or token.

        That of a rule gets the results for its children. Without a function, a rule gives the list of
        those results, and a terminal gives itself.
        """
        pending: list[tuple[Tree | Token, int]] = [(self, -1)]
        results: list[Any] = []
        while pending:
            node, mark = pending.pop()
            if isinstance(node, Token):
                results.append((function_named(functions, node.kind) or (lambda token: token))(node))
            elif mark < 0:
                pending += [(node, len(results)), *((child, -1) for child in reversed(node.children))]
            else:
                results[mark:] = [(function_named(functions, node.rule) or list)(results[mark:])]
        return results[0]

    def pretty(self) -> str:
        """A line for each rule and terminal. Past a depth of 50, a number stands for the indent."""
        lines = []
        for node, depth in self._with_depths():
            if isinstance(node, Token):
                text = (
                    node.kind
                    if node.kind.startswith('"')
                    else f"{node.kind} {json.dumps(node.text, ensure_ascii=False)}"
                )
            else:
                text = " + ".join([node.rule, *(text_of(value, 200) or "EMPTY" for value in node.affixes)])
            lines.append(f"{'  ' * depth if depth <= 50 else f'[{depth}] '}{text}\n")
        return visible("".join(lines))

    def _with_depths(self) -> Iterator[tuple[Tree | Token, int]]:
        pending: list[tuple[Tree | Token, int]] = [(self, 0)]
        while pending:
            node, depth = pending.pop()
            yield node, depth
            if isinstance(node, Tree):
                pending += [(child, depth + 1) for child in reversed(node.children)]


def _tree_from(rows: list[Any], input: Input) -> Tree:
    made: list[Node] = []
    for rule, affixes, first, stop, size in reversed(unflattened(rows)):
        made.append((rule, affixes, first, stop, [made.pop() for _ in range(size)]))
    return Tree(made[0], input)


def function_named(functions: object, name: str) -> Callable[..., Any] | None:
    """An underscore stands for a space, and may end a name that Python reserves."""
    plain = name.replace(" ", "_")
    for key in (plain, f"{plain}_", name):
        found = functions.get(key) if isinstance(functions, Mapping) else getattr(functions, key, None)
        if callable(found):
            function: Callable[..., Any] = found
            return function
    return None


class Result:
    """`affixes` are the root's derived ones, `output` is what `produce` gave, and `tree` is there on
    request.
    """

    __match_args__ = ("affixes", "output")

    def __init__(self, affixes: tuple[Any, ...], output: str, tree: Tree | None) -> None:
        self.affixes, self.output, self.tree = affixes, output, tree

    @property
    def value(self) -> Any:
        """The one derived affix; a tuple if there are several, and None if there is none."""
        return self.affixes[0] if len(self.affixes) == 1 else self.affixes or None

    def __repr__(self) -> str:
        return f"Result(affixes={self.affixes!r}, output={self.output!r})"

    def __str__(self) -> str:
        """As `affixkit parse` prints it."""
        tree, output = self.tree.pretty() if self.tree else "", self.output
        if self.affixes and output and not output.endswith("\n"):
            output += "\n"
        return tree + output + "".join(f"{text_of(value)}\n" for value in self.affixes)


def result_of(affixes: tuple[Any, ...], output: str, node: Node | None, input: Input) -> Result:
    """The end of every successful parse, by whichever parser."""
    return Result(affixes, output, Tree(node, input) if node else None)


def descend(rules: Rules, run: Run, input: Input, inherited: Iterable[Any]) -> Result:
    """A parse by generated rules. Raises ParseError."""
    input = input._replace(lists=run.lists)
    try:
        returned = rules.parse(run, *inherited)
    except Rejection as rejection:
        raise parse_error(rejection, input) from None
    affixes = (returned,) if rules.derived == 1 else returned or ()
    return result_of(affixes, "".join(run.output), run.nodes[0] if run.nodes else None, input)


class ParseError(AffixkitError):
    """The input is no sentence.

    `found` is None at its end. A failed condition has its `rule` and `values`.
    """

    span: Span
    found: Token | None = None
    expected: tuple[str, ...] = ()
    rule: str | None = None
    values: Mapping[str, Any]

    def __init__(self, diagnostics: Sequence[Diagnostic]) -> None:
        super().__init__(diagnostics)
        self.span, self.values = self.diagnostics[0].span, {}


class AmbiguityError(ParseError):
    """The input has two derivations; `trees` are the smallest parts of them that differ."""

    trees: tuple[Tree, Tree]


def parse_error(rejection: Rejection, input: Input) -> ParseError:
    found = input.token(rejection.index)
    error = ParseError([diagnose(rejection, found.span)])
    error.found = None if found.kind == END else found
    error.expected, error.rule, error.values = rejection.expected, rejection.rule, rejection.values
    if input.lists:
        error.values = {name: input.lists.plain(value) for name, value in rejection.values.items()}
    return error
