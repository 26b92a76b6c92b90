"""yacc and bison. The scanner is in another file, so a token is spelled as its alias, or else as its name."""

from __future__ import annotations

import re

from affixkit import model
from affixkit.notation.importers import building
from affixkit.notation.importers.building import NEVER, Importer, Members
from affixkit.notation.importers.syntax import blank, end_of_code, parse, tokens, trees, unescaped
from affixkit.runtime.results import Token, Tree
from affixkit.support.diagnostics import Findings
from affixkit.support.source import Source

_PIECE = re.compile(
    r"""(?P<blank>//.*|/\*[\s\S]*?\*/|%\{[\s\S]*?%\})|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)+'|%%|\{"""
)
_PRECEDENCE = ("%left", "%right", "%nonassoc", "%precedence", "%binary")


def read(source: Source, findings: Findings) -> model.Grammar:
    return _Yacc(source, findings).grammar()


def _without_code(text: str) -> str:
    pieces, at, sections = [], 0, 0
    while sections < 2 and (found := _PIECE.search(text, at)):
        end = end_of_code(text, found.start()) if found[0] == "{" else None
        piece = (
            f"{{{blank(text[found.end() : end - 1])}}}"
            if end
            else blank(found[0])
            if found["blank"]
            else found[0]
        )
        pieces += [text[at : found.start()], piece]
        at, sections = end or found.end(), sections + (found[0] == "%%")
    return "".join(pieces) + text[at:] * (sections < 2)


def _text(string: Token) -> str:
    return unescaped(string.text[3:-2] if string.text[0] == "_" else string.text[1:-1])


class _Yacc(Importer):
    def __init__(self, source: Source, findings: Findings) -> None:
        super().__init__(source, findings)
        self.tokens: dict[str, model.Token] = {}
        self.root: model.Root | None = None

    def grammar(self) -> model.Grammar:
        tree = parse("yacc", self.source, _without_code(self.source.text))
        for declaration in trees(tree, "declaration"):
            self._declare(*tokens(declaration))
        for rule in trees(tree, "rule"):
            head = tokens(rule)[0]
            name = re.split(r"[\s\[:]", head.text)[0]
            alternatives = [building.alternative(self._members(s), s.span) for s in trees(rule, "sequence")]
            self.add_rule(name, alternatives, head.span._replace(end=head.span.start + len(name)))
        self.declarations += self.tokens.values()
        return self.finish(self.root)

    def _declare(self, directive: Token, *arguments: Token) -> None:
        names = [argument for argument in arguments if argument.kind == "name"]
        if directive.text == "%start" and names:
            self.root = model.Root(names[0].text, span=names[0].span)
        if directive.text in _PRECEDENCE:
            help = "the conflicts that it settles are reported; write a rule for each level of precedence"
            self.left_out(f"the precedence declaration {directive.text} is left out", directive.span, help)
        if directive.text in ("%token", "%term", *_PRECEDENCE):
            name = None
            for argument in arguments:
                if argument.kind == "name":
                    name = argument
                    self.tokens.setdefault(
                        name.text, model.Token(name.text, model.String(name.text), span=name.span)
                    )
                elif argument.text[0] in '"_' and name and directive.text == "%token" and _text(argument):
                    self.tokens[name.text] = model.Token(
                        name.text, model.String(_text(argument)), span=name.span
                    )

    def _members(self, sequence: Tree) -> Members:
        members: Members = []
        for precedence in trees(sequence, "precedence"):
            self.left_out("this precedence is left out", precedence.span)
        for token in tokens(sequence):
            if token.kind == "code":
                self.left_out(
                    f"this {'predicate' if token.text[0] == '%' else 'action'} is left out", token.span
                )
            elif token.text == "%merge":
                self.left_out("this merging of derivations is left out", token.span)
            elif token.kind == "string":
                members += [model.String(_text(token), span=token.span)] * bool(_text(token))
            elif token.kind == "name":
                members.append(model.Call(token.text, span=token.span))
                if token.text == "error":
                    self.left_out("error recovery is left out: this token never occurs", token.span)
                    self.tokens.setdefault(
                        "error", model.Token("error", model.Pattern(NEVER), span=token.span)
                    )
        return members
