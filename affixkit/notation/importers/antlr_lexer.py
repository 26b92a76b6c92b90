"""The lexer rules of an ANTLR grammar as tokens, with their fragments written out."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from affixkit import model
from affixkit.notation.importers import building, expressions
from affixkit.notation.importers.building import NEVER, Importer, Members
from affixkit.notation.importers.syntax import marks, tokens, trees, unescaped
from affixkit.runtime.matching import Attempts, LazyAutomaton
from affixkit.runtime.results import Token, Tree
from affixkit.scanning import regular
from affixkit.scanning.automata import Graph
from affixkit.scanning.regular import Characters, Ranges, Regular
from affixkit.support.source import Span

_DEPTH = 4  # to which a recursive rule is written out
_IN_SET = re.compile(r"\\[pP]\{[^}]*\}|\\u\{\w*\}|\\u[0-9a-fA-F]{4}|\\.|.", re.DOTALL)


def rule_name(rule: Tree) -> Token:
    return tokens(rule, "name")[0]


def setting(owner: Tree, name: str) -> Token | None:
    for option in (option for options in trees(owner, "options") for option in trees(options, "option")):
        label, value, *_ = tokens(option)
        if label.text.rstrip("= \t\n") == name:
            return value
    return None


class _Rule(NamedTuple):
    tree: Tree
    ignores_case: bool
    in_mode: bool


class Lexer:
    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.ignores_case = False
        self.declared: list[Token] = []  # names without a rule
        self.terminals: list[model.Call | model.String] = []
        self._rules: dict[str, _Rule] = {}
        self._mentioned: dict[str, Token] = {}
        self._literals: dict[str, model.Call | model.String] = {}
        self._kinds: dict[str, list[str]] = {}  # for a name in a parser rule: the tokens that it stands for
        self._patterns: list[tuple[Ranges, Regular]] = []
        self._open: list[str] = []
        self._trees: dict[tuple[str, bool, int], Regular] = {}
        self._matchers: dict[int, LazyAutomaton] = {}  # by the identity of a tree
        self._recursions = 0

    def add(self, rule: Tree, ignores_case: bool, in_mode: bool) -> None:
        own = setting(rule, "caseInsensitive")
        self._rules.setdefault(
            rule_name(rule).text, _Rule(rule, own.text == "true" if own else ignores_case, in_mode)
        )

    def mention(self, token: Token) -> None:
        """A name or string in a parser rule."""
        self._mentioned.setdefault(token.text, token)

    def literal(self, text: str, span: Span) -> Members:
        meant = self._literals.get(text)
        return (
            self.named(meant.name, span)
            if isinstance(meant, model.Call)
            else [model.String(text, span=span)] * bool(text)
        )

    def named(self, name: str, span: Span) -> Members:
        return building.one_of((model.Call(kind, span=span) for kind in self._kinds.get(name, [name])), span)

    def finish(self) -> None:
        rules = [(name, rule) for name, rule in self._rules.items() if "fragment" not in marks(rule.tree)]
        for name, rule in rules:
            atoms = [node for node in rule.tree.walk() if isinstance(node, Tree) and node.rule == "atom"]
            whole = trees(trees(rule.tree, "choice")[0], "sequence")[0]
            if (
                len(atoms) == 1
                and atoms[0].span.text[0] == "'"
                and atoms[0].span == trees(whole, "element")[0].span
            ):
                self._literals.setdefault(unescaped(atoms[0].span.text[1:-1]), model.Call(name))
        for token in self._mentioned.values():
            text = unescaped(token.text[1:-1]) if token.kind == "string" else ""
            if text and text not in self._literals:
                self._implicit(text, token)
        for name, rule in sorted(rules, key=lambda pair: pair[1].in_mode):
            self._token(name, rule)
        defined = {each.name for each in self.importer.declarations if isinstance(each, model.Token)}
        used = [
            t
            for t in self._mentioned.values()
            if t.kind == "name" and t.text[0].isupper() and t.text != "EOF"
        ]
        for token in [*self.declared, *used]:
            if token.text not in defined and token.text not in self._kinds:
                defined.add(token.text)
                self.importer.left_out(
                    f"no lexer rule gives the parser a {token.text}, so it never occurs", token.span
                )
                self.importer.declarations.append(
                    model.Token(token.text, model.Pattern(NEVER), span=token.span)
                )
        if not any(isinstance(each, model.Skip) for each in self.importer.declarations):
            self.importer.declarations.append(model.Skip(model.Pattern(NEVER)))  # not even white space

    def _implicit(self, text: str, token: Token) -> None:
        spelling = expressions.spelling(_literal(text, self.ignores_case), token.span)
        if isinstance(spelling, model.Pattern):
            self.importer.declarations.append(model.Token(token.text, spelling, span=token.span))
        self._literals[text] = spelling if isinstance(spelling, model.String) else model.Call(token.text)
        self.terminals.append(self._literals[text])

    def _token(self, name: str, rule: _Rule) -> None:
        span, kind, hidden = rule_name(rule.tree).span, name, False
        for command in (
            node for node in rule.tree.walk() if isinstance(node, Tree) and node.rule == "command"
        ):
            verb, *_, argument = [token.text for token in tokens(command) if token.text not in "()"] * 2
            if verb == "type":
                kind = argument
            elif verb == "skip" or verb == "channel":
                hidden = argument not in ("0", "DEFAULT_TOKEN_CHANNEL")
            else:
                self.importer.left_out(f"the lexer command `{command.span.text}` is left out", command.span)
        tree = self._tree(name, rule.ignores_case, span)
        spelling = expressions.spelling(tree, span)
        if isinstance(spelling, model.String) and self._is_shadowed(spelling.text):
            spelling = model.Pattern(expressions.text(tree), span=span)  # which, unlike a string, loses a tie
        elif isinstance(spelling, model.Pattern) and not regular.irregularity(tree):
            self._patterns.append((regular.initials(tree)[0], tree))
        self.importer.declarations.append(
            model.Skip(spelling, span=span) if hidden else model.Token(name, spelling, span=span)
        )
        if not hidden:
            self.terminals.append(model.Call(name))
            self._kinds.setdefault(kind, []).append(name)

    def _is_shadowed(self, text: str) -> bool:
        code = ord(text[0])
        rivals = (
            tree for initials, tree in self._patterns if any(low <= code <= high for low, high in initials)
        )
        return any(self._matcher(tree).match(text, 0) == len(text) for tree in rivals)

    def _matcher(self, tree: Regular) -> Attempts:
        if id(tree) not in self._matchers:
            self._matchers[id(tree)] = LazyAutomaton(Graph([(tree, True)]).vertices)
        return Attempts(self._matchers[id(tree)])

    # ---- Rules as regular trees

    def _tree(self, name: str, ignores_case: bool, span: Span) -> Regular:
        if name not in self._rules:
            self.importer.findings.error("undefined-name", f"no lexer rule is named '{name}'", span)
            return expressions.NOTHING
        recurs = name in self._open
        if recurs:
            message = f"'{name}' is recursive, which a token cannot be; it is written out {_DEPTH} deep"
            self.importer.left_out(message, span)
            if self._recursions == _DEPTH:
                return expressions.NOTHING
        key = name, ignores_case, self._recursions + recurs
        if key not in self._trees:
            self._open.append(name)
            self._recursions += recurs
            tree = self._choice(trees(self._rules[name].tree, "choice")[0], ignores_case)
            self._trees[key] = expressions.check_size(tree, span)
            self._recursions -= recurs
            self._open.pop()
        return self._trees[key]

    def _choice(self, choice: Tree, ignores_case: bool) -> Regular:
        return expressions.either(
            expressions.series(self._element(element, ignores_case) for element in trees(sequence, "element"))
            for sequence in trees(choice, "sequence")
        )

    def _element(self, element: Tree, ignores_case: bool) -> Regular:
        operators = marks(element)
        body = self._atom(trees(element, "atom")[0], ignores_case)
        return expressions.repeat(body, "".join(operators[:1]), len(operators) > 1)

    def _atom(self, atom: Tree, ignores_case: bool) -> Regular:
        first, *rest = tokens(atom)
        if first.text == "(":
            return self._choice(trees(atom, "choice")[0], ignores_case)
        if first.text == ".":
            return Characters(regular.ANY)
        if first.text == "~":
            inner = self._atom(trees(atom, "atom")[0], ignores_case)
            if not isinstance(inner, Characters):
                self.importer.findings.error("syntax", "~ needs a set of single characters", atom.span)
                return expressions.NOTHING
            return Characters(regular.complement(inner.ranges))
        if first.kind == "name":
            return (
                expressions.AT_END
                if first.text == "EOF"
                else self._tree(first.text, ignores_case, first.span)
            )
        if first.kind == "string" and not rest:
            return _literal(unescaped(first.text[1:-1]), ignores_case)
        if rest:
            low, high = (ord(unescaped(token.text[1:-1])[:1] or "\0") for token in (first, rest[-1]))
        ranges = ((low, high),) * (low <= high) if rest else self._set(first)
        return Characters(regular.cased(ranges, re.IGNORECASE * ignores_case))

    def _set(self, token: Token) -> Ranges:
        ranges: list[tuple[int, int]] = []
        pieces = _IN_SET.findall(token.text[1:-1])[::-1]
        while pieces:
            piece = pieces.pop()
            if piece[:3].lower() == "\\p{":
                found = _property(piece)
                if found is None:
                    self.importer.left_out(
                        f"the Unicode property {piece} is not known, and matches nothing", token.span
                    )
                ranges += found or ()
                continue
            low = high = ord(unescaped(piece)[0])
            if len(pieces) > 1 and pieces[-1] == "-":
                high = ord(unescaped(pieces[-2])[0])
                del pieces[-2:]
            ranges += [(low, high)] * (low <= high)
        return regular.united(ranges)


def _literal(text: str, ignores_case: bool) -> Regular:
    flags = re.IGNORECASE * ignores_case
    return expressions.series(
        Characters(regular.cased(expressions.character(c), flags | re.ASCII)) for c in text
    )


@cache
def _property(escape: str) -> Ranges | None:
    import regex

    try:
        return tuple(
            (found.start(), found.end() - 1)
            for found in regex.finditer(f"{escape}+", regular.all_characters())
        )
    except regex.error:
        return None
