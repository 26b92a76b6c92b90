"""Reads `.vw` text with the parser generated from grammars/vw.ag, one declaration at a time."""

from __future__ import annotations

from typing import NamedTuple

from affixkit import model
from affixkit.notation.builders import Builders
from affixkit.notation.importers.syntax import marks, tokens, trees
from affixkit.runtime.run import Rejection, Run
from affixkit.runtime.syntax import diagnose
from affixkit.runtime.trees import Input, Tree, tree_of
from affixkit.support.diagnostics import Findings, Label
from affixkit.support.source import Source, Span
from affixkit.vw._generated import vw_parser


class Notion(NamedTuple):
    """A hypernotion: words, and metanotions as variables."""

    parts: tuple[str | model.Variable, ...]
    span: Span

    @property
    def variables(self) -> list[model.Variable]:
        return [part for part in self.parts if isinstance(part, model.Variable)]

    @property
    def letters(self) -> str:
        return "".join(part for part in self.parts if isinstance(part, str))

    def __str__(self) -> str:
        return " ".join(map(str, self.parts)) or "EMPTY"


class HyperAlternative(NamedTuple):
    members: tuple[Notion, ...]
    span: Span


class HyperRule(NamedTuple):
    """A `starred` one only names a construct for the prose of a report, and produces nothing."""

    left: Notion
    alternatives: tuple[HyperAlternative, ...]
    starred: bool

    @property
    def members(self) -> list[Notion]:
        return [member for alternative in self.alternatives for member in alternative.members]

    def __str__(self) -> str:
        bodies = (", ".join(map(str, alternative.members)) for alternative in self.alternatives)
        star = "*" if self.starred else ""
        return f"{star}{self.left}: {'; '.join(bodies)}."


class Metarule(NamedTuple):
    span: Span
    forms: list[Notion]


class DeclaredTerminal(NamedTuple):
    text: str
    is_output: bool
    span: Span


class TwoLevel:
    """A grammar as it was read. It is `damaged` if a declaration had a syntax error."""

    def __init__(self, source: Source, findings: Findings) -> None:
        self.source, self.findings = source, findings
        self.metarules: dict[str, Metarule] = {}
        self.rules: list[HyperRule] = []
        self.terminals: dict[str, DeclaredTerminal] = {}  # by their letters
        self.root: Notion | None = None
        self.damaged = False
        scanned = vw_parser.SCANNER.scan(source.text)
        cuts = [index + 1 for index, kind in enumerate(scanned.kinds) if kind == '"."']
        for first, stop in zip([0, *cuts], [*cuts, len(scanned.kinds) - 1], strict=True):
            input = Input(scanned.part(first, stop), source)
            run = Run(input.tokens, {})
            try:
                vw_parser.RULES.parse(run)
            except Rejection as rejection:
                findings.append(diagnose(rejection, input.token(rejection.index).span))
                self.damaged = True
            else:
                for declaration in trees(tree_of(run.nodes, input), "declaration"):
                    self._declare(declaration)

    def _declare(self, tree: Tree) -> None:
        left, *forms = map(_notion, trees(tree, "notion"))
        punctuation, error = marks(tree), self.findings.error
        if "::" in punctuation:
            self._metarule(left, forms)
        elif not left.parts:
            error("syntax", "a notion is missing here", left.span)
        elif ":" in punctuation:
            alternatives = tuple(map(_alternative, trees(tree, "alternative")))
            self.rules.append(HyperRule(left, alternatives, "*" in punctuation))
        elif "'root'" in punctuation:
            if self.root:
                error(
                    "duplicate-name",
                    "a grammar has one 'root'",
                    left.span,
                    Label(self.root.span, "the first one"),
                )
            self.root = self.root or left
        elif left.variables:
            error("syntax", "the notion of a terminal cannot have a metanotion", left.variables[0].span)
        elif earlier := self.terminals.get(left.letters):
            error(
                "duplicate-name",
                f"'{left}' is defined twice",
                left.span,
                Label(earlier.span, "first defined here"),
            )
        else:
            string, builders = tokens(tree, "string")[0], Builders(self.source, self.findings)
            is_output = "'output'" in punctuation
            spelled = (
                builders.string(string.text, string.span)
                if is_output
                else builders.make_terminal(string.text, string.span)
            )
            self.terminals[left.letters] = DeclaredTerminal(spelled.text, is_output, left.span)

    def _metarule(self, left: Notion, forms: list[Notion]) -> None:
        name = str(left)
        if left.span.text == "EMPTY" and [form.parts for form in forms] == [()]:
            return
        if len(left.parts) != 1 or not left.variables:
            help = "a hyper-rule has one colon"
            self.findings.error(
                "syntax", "a metarule defines one metanotion, other than EMPTY", left.span, help=help
            )
            self.damaged = True
        elif name in self.metarules:
            first = Label(self.metarules[name].span, "first defined here")
            help = "rename one, or join their alternatives with ;"
            self.findings.error("duplicate-name", f"'{name}' is defined twice", left.span, first, help=help)
        else:
            self.metarules[name] = Metarule(left.span, forms)


def _alternative(tree: Tree) -> HyperAlternative:
    members = map(_notion, trees(tree, "notion"))
    return HyperAlternative(tuple(member for member in members if member.parts), tree.span)


def _notion(tree: Tree) -> Notion:
    parts = (
        t.text if t.kind == "word" else model.Variable(t.text, span=t.span)
        for t in tokens(tree)
        if t.text != "EMPTY"
    )
    return Notion(tuple(parts), tree.span)
