"""ANTLR 4: a combined grammar, or a parser grammar with the lexer grammar beside it."""

from __future__ import annotations

import os
import re

from attrs import evolve

from affixkit import model
from affixkit.analysis.names import END_OF_INPUT
from affixkit.notation.importers import building
from affixkit.notation.importers.antlr_lexer import Lexer, rule_name, setting
from affixkit.notation.importers.building import Importer, Members
from affixkit.notation.importers.syntax import blank, end_of_code, marks, parse, tokens, trees, unescaped
from affixkit.runtime.results import Token, Tree
from affixkit.support.diagnostics import AffixkitError, Diagnostic, Findings
from affixkit.support.files import read_source
from affixkit.support.source import Source, Span

_PIECE = re.compile(
    r"""(?P<comment>//.*|/\*[\s\S]*?(?:\*/|\Z))
    | (?P<block>(?:options|tokens|channels)(?=(?>(?:\s|//.*|/\*[\s\S]*?\*/)*)\{))
    | (?P<name>\w+) | '(?:[^'\\\n]|\\.)*' | [{\[;:]""",
    re.VERBOSE,
)
_SET = re.compile(r"\[(?:[^\]\\]|\\.)*\]")
_NOT_RULES = {"returns", "locals", "throws", "catch", "finally"}


def read(source: Source, findings: Findings) -> model.Grammar:
    return _Antlr(source, findings).grammar()


def _without_code(text: str) -> str:
    """Comments become blanks, and actions and arguments empty braces."""
    pieces, done, at = [], 0, 0
    in_lexer_rule = opens_block = False
    name = ""
    while found := _PIECE.search(text, at):
        at, piece, replacement = found.end(), found[0], None
        if found["comment"]:
            replacement = blank(piece)
        elif found["block"] or (piece == "{" and opens_block):
            opens_block = piece != "{"
        elif found["name"]:
            name = name or piece if piece not in ("fragment", *_NOT_RULES) else name
        elif piece in ";:":
            in_lexer_rule, name = piece == ":" and (name[:1].isupper() or in_lexer_rule), ""
        elif piece == "[" and (in_lexer_rule or _is_set(text, found.start())):
            at = (_SET.match(text, found.start()) or found).end()
        elif piece in "{[" and (end := end_of_code(text, found.start())):
            at, replacement = end, f"{{{blank(text[at : end - 1])}}}"
            name = name if piece == "[" else ""
        if replacement is not None:
            pieces += [text[done : found.start()], replacement]
            done = at
    return "".join([*pieces, text[done:]])


def _is_set(text: str, start: int) -> bool:
    """Arguments follow a name in lower case, and a set of characters never does."""
    before = re.search(r"(\w+)\s*$", text[max(start - 200, 0) : start])
    return not before or before[1][0].isupper()


class _Antlr(Importer):
    def __init__(self, source: Source, findings: Findings) -> None:
        super().__init__(source, findings)
        self.lexer = Lexer(self)
        self.parser_rules: dict[str, Tree] = {}
        self._loaded = {os.path.abspath(source.name)}

    def grammar(self) -> model.Grammar:
        self._load(self.source, False)
        for rule in self.parser_rules.values():
            for node in rule.walk():
                if isinstance(node, Token) and node.kind in ("string", "name"):
                    self.lexer.mention(node)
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

    def _load(self, source: Source, ignores_case: bool) -> None:
        """Its own rules go before those of the grammars that it imports."""
        tree = parse("antlr", source, _without_code(source.text))
        if (value := setting(tree, "caseInsensitive")) is not None:
            ignores_case = value.text == "true"
        self.lexer.ignores_case |= ignores_case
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
                self.lexer.declared += tokens(part, "name") * tokens(part)[0].text.startswith("tokens")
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
        others = [name for part in trees(tree, "imports") for name in tokens(part, "name")]
        for name in [*others, *filter(None, [setting(tree, "tokenVocab")])]:
            path = os.path.join(os.path.dirname(source.name), name.text.strip("'") + ".g4")
            if not os.path.isfile(path):
                help = f"put {os.path.basename(path)} beside this file"
                message = f"the grammar {name.text} is not there"
                raise AffixkitError([Diagnostic("error", "undefined-name", message, name.span, help=help)])
            if os.path.abspath(path) not in self._loaded:
                self._loaded.add(os.path.abspath(path))
                self._load(read_source(path), ignores_case and name in others)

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
        uncalled, first = self.uncalled(), next(iter(self.parser_rules), "tokens")
        root = self.widest([first, *uncalled[:200]], ending[:200])
        if root in uncalled:
            rule = self.rules[root]
            trimmed = (
                evolve(a, members=a.members[:-1]) if a.members[-1:] == (end,) else a
                for a in rule.alternatives
            )
            self.rules[root] = evolve(rule, alternatives=tuple(trimmed))
        return root

    # ---- Parser rules

    def _element(self, element: Tree) -> Members:
        operator = "".join(marks(element)[:1])  # a lazy one gives the same language
        return building.repeated(self._atom(trees(element, "atom")[0]), operator, element.span)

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
        name = " ".join(["any token", *["but"] * bool(terminals), *map(str, terminals)])
        if name not in self.rules:
            left = set(terminals)
            others = [evolve(each, span=span) for each in self.lexer.terminals if each not in left]
            self.add_rule(
                name, [building.alternative([each], span) for each in others] or [model.Alternative()], span
            )
        return [model.Call(name, span=span)]
