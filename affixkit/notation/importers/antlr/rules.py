"""The files of an ANTLR grammar, and its parser rules.

    list : item (',' item)*? EOF ;      list: item, (",", item)*.
    skip : ~';' ;                       skip: any token but ";".

A rule like that last one is added for each wildcard, with an alternative for each token that it allows.
"""

from __future__ import annotations

import os

from attrs import evolve

from affixkit import model
from affixkit.analysis.syntax.names import END_OF_INPUT
from affixkit.notation.importers import building
from affixkit.notation.importers.antlr.lexer import LexerRules, rule_name, setting
from affixkit.notation.importers.antlr.text import without_code
from affixkit.notation.importers.building import Importer, Members
from affixkit.notation.importers.syntax import (
    first_mark,
    marks,
    parse,
    tokens,
    tokens_below,
    trees,
    unescaped,
)
from affixkit.runtime.trees import Tree
from affixkit.support.diagnostics import AffixkitError, Diagnostic, Findings
from affixkit.support.files import read_source
from affixkit.support.source import Source, Span
from affixkit.support.stack import Recursion, recursive, unwind


def read(source: Source, findings: Findings) -> model.Grammar:
    return _Antlr(source, findings).grammar()


class _Antlr(Importer):
    def __init__(self, source: Source, findings: Findings) -> None:
        super().__init__(source, findings)
        self.lexer = LexerRules(self)
        self.parser_rules: dict[str, Tree] = {}
        self._loaded = {os.path.abspath(source.name)}

    def grammar(self) -> model.Grammar:
        unwind(self._load(self.source, ignores_case=False))
        for rule in self.parser_rules.values():
            for token in tokens_below(rule, "string", "name"):
                self.lexer.mention(token)
        self.lexer.finish()
        for name, rule in self.parser_rules.items():
            alternatives = building.alternatives(trees(rule, "choice")[0], self._element)
            self._report_precedence(name, alternatives)
            self.add_rule(name, alternatives, rule_name(rule).span)
        if not self.parser_rules:
            span = Span(self.source, 0, 0)
            anything = self._all_but([], span)
            self.add_rule(
                "tokens", [building.alternative(building.repeated(anything, "*", span), span)], span
            )
        root = self._root()
        return self.finish(model.Root(root, span=self.rules[root].span))

    def _load(self, source: Source, ignores_case: bool) -> Recursion[None]:
        """Its own rules go before those of the grammars that it imports."""
        tree = parse("antlr", source, without_code(source.text))
        if (value := setting(tree, "caseInsensitive")) is not None:
            ignores_case = value.text == "true"
        if ignores_case:
            self.lexer.ignores_case = True
        self._take_parts(tree, ignores_case)
        imported = [name for part in trees(tree, "imports") for name in tokens(part, "name")]
        vocabulary = setting(tree, "tokenVocab")
        for name in [*imported, vocabulary] if vocabulary else imported:
            path = os.path.join(os.path.dirname(source.name), name.text.strip("'") + ".g4")
            if not os.path.isfile(path):
                help = f"put {os.path.basename(path)} beside this file"
                message = f"the grammar {name.text} is not there"
                raise AffixkitError([Diagnostic("error", "undefined-name", message, name.span, help=help)])
            if os.path.abspath(path) not in self._loaded:
                self._loaded.add(os.path.abspath(path))
                yield self._load(read_source(path), ignores_case and name is not vocabulary)

    def _take_parts(self, tree: Tree, ignores_case: bool) -> None:
        in_mode, seen = False, set()
        for part in trees(tree, "rule", "mode", "names", "named action"):
            if part.rule == "mode":
                in_mode = True
                self.left_out(
                    "lexer modes are not imported: the tokens of this one compete with all others", part.span
                )
            elif part.rule == "named action":
                self.left_out("this action is left out", part.span)
            elif part.rule == "names":
                if tokens(part)[0].text.startswith("tokens"):  # rather than channels
                    self.lexer.declared += tokens(part, "name")
            else:
                name = rule_name(part)
                if name.text in seen:
                    self.findings.error("duplicate-name", f"'{name.text}' is defined twice", name.span)
                seen.add(name.text)
                self._report_code(part)
                if name.text[0].isupper():
                    self.lexer.add(part, ignores_case, in_mode)
                else:
                    self.parser_rules.setdefault(name.text, part)

    def _report_code(self, rule: Tree) -> None:
        for node in rule.walk():
            if isinstance(node, Tree) and node.rule != "option":
                for code in tokens(node, "code"):
                    if node.rule == "action" and marks(node):
                        self.left_out("this predicate is left out, as if it always held", node.span)
                    else:
                        what = "these rule arguments are" if code.span.text[0] == "[" else "this action is"
                        self.left_out(f"{what} left out", code.span)

    def _report_precedence(self, name: str, alternatives: list[model.Alternative]) -> None:
        own = model.Call(name)
        recursive = [a for a in alternatives if len(a.members) > 1 and own in (a.members[0], a.members[-1])]
        if any(a.members[0] == own for a in recursive) and any(a.members[-1] == own for a in recursive):
            message = (
                f"the order of the alternatives of '{name}' no longer gives its operators their precedence"
            )
            self.left_out(
                message,
                recursive[0].span,
                "the language is the same; for the tree, write a rule for each level",
            )

    def _root(self) -> str:
        """ANTLR has no start rule, but one that is meant as such usually ends in EOF."""
        end = model.Peek(model.Call(END_OF_INPUT))
        ending = [name for name, rule in self.rules.items() if end in model.members(rule.alternatives)]
        root = self.widest(next(iter(self.parser_rules), "tokens"), ending)
        if root in self.uncalled():
            rule = self.rules[root]
            trimmed = (
                evolve(a, members=a.members[:-1]) if a.members[-1:] == (end,) else a
                for a in rule.alternatives
            )
            self.rules[root] = evolve(rule, alternatives=tuple(trimmed))
        return root

    # ---- Parser rules

    def _element(self, element: Tree) -> Members:
        operator = first_mark(element)  # a lazy one gives the same language
        return building.repeated(self._atom(trees(element, "atom")[0]), operator, element.span)

    @recursive
    def _atom(self, atom: Tree) -> Members:
        first, span = tokens(atom)[0], atom.span
        if first.text == "(":
            return building.group(building.alternatives(trees(atom, "choice")[0], self._element), span)
        if first.text in (".", "~"):
            excluded = [member for inner in trees(atom, "atom") for member in self._atom(inner)]
            return self._all_but(list(model.members(excluded)), span)
        if first.kind == "set" or ".." in marks(atom):
            self.findings.error("syntax", "a set of characters belongs in a lexer rule", span)
            return []
        if first.text == "EOF":
            return [model.Peek(model.Call(END_OF_INPUT, span=span), span=span)]
        if first.kind == "string":
            return self.lexer.literal(unescaped(first.text[1:-1]), span)
        return self.lexer.named(first.text, span)

    def _all_but(self, excluded: list[model.Member], span: Span) -> Members:
        terminals = [each for each in excluded if isinstance(each, model.Call | model.String)]
        name = "any token"
        if terminals:
            name += " but " + " ".join(map(str, terminals))
        if name not in self.rules:
            unwanted = set(terminals)
            others = [evolve(each, span=span) for each in self.lexer.terminals if each not in unwanted]
            self.add_rule(
                name, [building.alternative([each], span) for each in others] or [model.Alternative()], span
            )
        return [model.Call(name, span=span)]
