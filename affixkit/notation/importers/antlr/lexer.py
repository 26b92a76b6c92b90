"""The lexer rules of an ANTLR grammar as tokens, and the token that a parser rule means by a name or string.

    PLUS : '+' ;                    'token' plus = "+".            and '+' in a parser rule means `plus`
    HEX : '#' D+ -> type(NUM) ;     'token' hex = /\\#[0-9]+/.      and NUM means `(num; hex)`
    WS : ' '+ -> skip ;             'skip' / +/.

Any other string in a parser rule is a token of its own, which goes before all the rules.
"""

from __future__ import annotations

from typing import NamedTuple

from affixkit import model
from affixkit.notation.importers import building, expressions
from affixkit.notation.importers.antlr.fragments import Fragments, literal_tree
from affixkit.notation.importers.building import NEVER, Importer, Members
from affixkit.notation.importers.syntax import marks, tokens, trees, trees_below, unescaped
from affixkit.runtime.matching import Attempts, LazyAutomaton
from affixkit.runtime.trees import Token, Tree
from affixkit.scanning import regular
from affixkit.scanning.automata import Graph
from affixkit.scanning.regular import Ranges, Regular
from affixkit.support.source import Span


def rule_name(rule: Tree) -> Token:
    return tokens(rule, "name")[0]


def setting(owner: Tree, name: str) -> Token | None:
    for option in (option for options in trees(owner, "options") for option in trees(options, "option")):
        label, value, *_ = tokens(option)
        if label.text.rstrip("= \t\n") == name:
            return value
    return None


class _LexerRule(NamedTuple):
    tree: Tree
    ignores_case: bool
    in_mode: bool


class LexerRules:
    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.ignores_case = False
        self.declared: list[Token] = []  # names without a rule
        self.terminals: list[model.Call | model.String] = []
        self._rules: dict[str, _LexerRule] = {}
        self._mentioned: dict[str, Token] = {}
        self._literals: dict[str, model.Call | model.String] = {}
        self._kinds: dict[str, list[str]] = {}  # for a name in a parser rule: the tokens that it stands for
        self._patterns: list[tuple[Ranges, Regular]] = []
        self._fragments = Fragments(importer)
        self._matchers: dict[int, LazyAutomaton] = {}  # by the identity of a tree

    def add(self, rule: Tree, ignores_case: bool, in_mode: bool) -> None:
        """The first rule of a name counts."""
        name = rule_name(rule).text
        if own := setting(rule, "caseInsensitive"):
            ignores_case = own.text == "true"
        self._rules.setdefault(name, _LexerRule(rule, ignores_case, in_mode))
        self._fragments.bodies.setdefault(name, trees(rule, "choice")[0])

    def mention(self, token: Token) -> None:
        """A name or string in a parser rule."""
        self._mentioned.setdefault(token.text, token)

    def literal(self, text: str, span: Span) -> Members:
        meant = self._literals.get(text)
        if isinstance(meant, model.Call):
            return self.named(meant.name, span)
        return building.terminal(text, span)

    def named(self, name: str, span: Span) -> Members:
        return building.one_of((model.Call(kind, span=span) for kind in self._kinds.get(name, [name])), span)

    def finish(self) -> None:
        """Declare the tokens, in the order in which ANTLR breaks a tie between them."""
        rules = {name: rule for name, rule in self._rules.items() if "fragment" not in marks(rule.tree)}
        for name, rule in rules.items():
            if (text := _only_string(rule.tree)) is not None:
                self._literals.setdefault(text, model.Call(name))
        for token in self._mentioned.values():
            text = unescaped(token.text[1:-1]) if token.kind == "string" else ""
            if text and text not in self._literals:
                self._implicit(text, token)
        for name in sorted(rules, key=lambda name: rules[name].in_mode):
            self._token(name, rules[name])
        self._declare_missing()
        if not any(isinstance(each, model.Skip) for each in self.importer.declarations):
            self.importer.declarations.append(model.Skip(model.Pattern(NEVER)))  # not even white space

    def _declare_missing(self) -> None:
        defined = {each.name for each in self.importer.declarations if isinstance(each, model.Token)}
        used = [token for name, token in self._mentioned.items() if name[0].isupper() and name != "EOF"]
        for token in [*self.declared, *used]:
            if token.text not in defined and token.text not in self._kinds:
                defined.add(token.text)
                message = f"no lexer rule gives the parser a {token.text}, so it never occurs"
                self.importer.left_out(message, token.span)
                never = model.Token(token.text, model.Pattern(NEVER), span=token.span)
                self.importer.declarations.append(never)

    def _implicit(self, text: str, token: Token) -> None:
        spelling = expressions.spelling(literal_tree(text, self.ignores_case), token.span)
        if isinstance(spelling, model.Pattern):
            self.importer.declarations.append(model.Token(token.text, spelling, span=token.span))
        self._literals[text] = spelling if isinstance(spelling, model.String) else model.Call(token.text)
        self.terminals.append(self._literals[text])

    def _token(self, name: str, rule: _LexerRule) -> None:
        span, kind, hidden = rule_name(rule.tree).span, name, False
        for command in trees_below(rule.tree, "command"):
            words = [token.text for token in tokens(command) if token.text not in ("(", ")")]
            verb, argument = words[0], words[-1]
            if verb == "type":
                kind = argument
            elif verb in ("skip", "channel"):
                hidden = argument not in ("0", "DEFAULT_TOKEN_CHANNEL")
            else:
                self.importer.left_out(f"the lexer command `{command.span.text}` is left out", command.span)
        tree = self._fragments.written_out(name, rule.ignores_case, span)
        spelling = expressions.spelling(tree, span)
        if isinstance(spelling, model.String) and self._is_shadowed(spelling.text):
            spelling = model.Pattern(expressions.text(tree), span=span)  # which, unlike a string, loses a tie
        elif isinstance(spelling, model.Pattern) and not regular.irregularity(tree):
            self._patterns.append((regular.initials(tree)[0], tree))
        if hidden:
            self.importer.declarations.append(model.Skip(spelling, span=span))
        else:
            self.importer.declarations.append(model.Token(name, spelling, span=span))
            self.terminals.append(model.Call(name))
            self._kinds.setdefault(kind, []).append(name)

    def _is_shadowed(self, text: str) -> bool:
        """Whether an earlier rule matches all of it."""
        first = regular.single(text[0])
        rivals = (tree for initials, tree in self._patterns if regular.overlap(initials, first))
        return any(self._matcher(tree).match(text, 0) == len(text) for tree in rivals)

    def _matcher(self, tree: Regular) -> Attempts:
        if id(tree) not in self._matchers:
            self._matchers[id(tree)] = LazyAutomaton(Graph([(tree, True)]).vertices)
        return Attempts(self._matchers[id(tree)])


def _only_string(rule: Tree) -> str | None:
    """If the rule is nothing else."""
    atoms = trees_below(rule, "atom")
    if len(atoms) != 1 or atoms[0].span.text[0] != "'":
        return None
    elements = trees(trees_below(rule, "sequence")[0], "element")
    if not elements or elements[0].span != atoms[0].span:
        return None
    return unescaped(atoms[0].span.text[1:-1])
