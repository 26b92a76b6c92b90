"""EBNF in the spellings of Wirth, ISO 14977 and the W3C, and plain BNF.

These have no tokens. A rule in capitals that is made of character classes becomes one; any other class is a
choice between single characters, and a string that it overlaps is then read character by character.
"""

from __future__ import annotations

import re

from affixkit import model
from affixkit.notation.importers import building, expressions
from affixkit.notation.importers.building import NEVER, Importer, Members
from affixkit.notation.importers.syntax import marks, parse, tokens, trees
from affixkit.runtime.results import ParseError, Token, Tree
from affixkit.scanning import regular
from affixkit.scanning.automata import Alphabet
from affixkit.scanning.regular import Characters, Ranges, Regular
from affixkit.support.diagnostics import Findings
from affixkit.support.source import Source, Span

_EMPTY = ("ε", "λ", "empty", "epsilon")
_OPERATORS = {"(": "", "[": "?", "(/": "?", "{": "*", "(:": "*"}
_IN_SET = re.compile(r"#x[0-9a-fA-F]+|.")


def read(source: Source, findings: Findings) -> model.Grammar:
    """The first spelling that fits; if none does, the error is that of the one that came furthest."""
    text = source.text
    if re.search(r">\s*::=", text):
        spellings = ["wirth"] * bool(re.search(r"""\s(["'])\S+\1""", text)) + ["bnf"]
    else:
        spellings = ["w3c", "wirth", "iso"] if re.search(r"\w\s*::=", text) else ["wirth", "iso"]
    errors = []
    for spelling in spellings:
        try:
            return _Ebnf(source, findings, parse(spelling, source)).grammar()
        except ParseError as error:
            errors.append(error)
    raise max(errors, key=lambda error: error.span.start)


def _name(token: Token) -> Token:
    found = re.search(r"<([^<>]+)>|([^\W\d][-\w.\s]*?)\s*(?:::=|:=|=|→)?$", token.text)
    assert found is not None
    start = token.span.start + found.start()
    name = " ".join((found[1] or found[2]).split())
    return Token(
        "name",
        name,
        token.span._replace(start=start, end=start + len(found[2] or found[0].rstrip(": =\t\n"))),
    )


def _text(token: Token) -> str:
    return (
        token.text
        if token.kind == "word"
        else token.text[1:-1].replace('""', '"' if token.text[0] == '"' else '""')
    )


def _class(atom: Tree) -> Ranges | None:
    first, *rest = tokens(atom)
    if first.kind == "string" and rest:
        low, high = (ord(_text(token)[:1] or "\0") for token in (first, rest[-1]))
        return ((low, high),) * (low <= high)
    if first.kind != "set":
        return None
    negated = first.text.startswith("[^")
    pieces = _IN_SET.findall(first.text[1 + negated : -1] if first.text[0] == "[" else first.text)[::-1]
    codes = [min(int(piece[2:], 16), regular.LAST) if len(piece) > 1 else ord(piece) for piece in pieces]
    ranges = []
    while codes:
        width = 3 if len(codes) > 2 and pieces[len(codes) - 2] == "-" else 1
        ranges += [(codes[-1], codes[-width])] * (codes[-1] <= codes[-width])
        del codes[-width:]
    return regular.complement(regular.united(ranges)) if negated else regular.united(ranges)


class _Ebnf(Importer):
    def __init__(self, source: Source, findings: Findings, tree: Tree) -> None:
        super().__init__(source, findings)
        self.bodies: dict[str, list[Tree]] = {}
        self.spans: dict[str, Span] = {}
        for rule in trees(tree, "rule"):
            name = _name(tokens(rule)[0])
            self.bodies.setdefault(name.text, []).extend(trees(rule, "choice"))
            self.spans.setdefault(name.text, name.span)
        self.regulars: dict[str, Regular | None] = {}
        self.classes: set[Ranges] = set()  # of the rules that stay rules
        self.strings: set[str] = set()
        self.spelled_out: set[str] = set()
        self.lexical: set[str] = set()  # the rules that become tokens
        self.pieces: dict[Ranges, list[Ranges]] = {}
        self.tokens: dict[str, model.Token] = {}

    def grammar(self) -> model.Grammar:
        first = next(iter(self.bodies))
        self.lexical = {name for name in self.bodies if name != first and self._is_token(name)}
        syntax = {name: body for name, body in self.bodies.items() if name not in self.lexical}
        self._add_rules(syntax)  # only to learn the classes and strings
        self._divide()
        self.rules.clear()
        self._add_rules(syntax)
        self.declarations += sorted(self.tokens.values(), key=lambda token: token.span.start)
        root = self.widest([first, *self.uncalled()[:200]])
        return self.finish(model.Root(root, span=self.spans[root]))

    def _add_rules(self, syntax: dict[str, list[Tree]]) -> None:
        self.tokens.clear()
        for name, body in syntax.items():
            self.add_rule(
                name,
                [a for choice in body for a in building.alternatives(choice, self._element)],
                self.spans[name],
            )

    def _is_token(self, name: str) -> bool:
        tree = self._regular_rule(name) if name.isupper() else None
        return tree is not None and not regular.initials(tree)[1] and self._has_class(name, set())

    def _has_class(self, name: str, seen: set[str]) -> bool:
        seen.add(name)
        nodes = [node for choice in self.bodies.get(name, ()) for node in choice.walk()]
        called = (_name(node).text for node in nodes if isinstance(node, Token) and node.kind == "name")
        own = any(isinstance(node, Tree) and node.rule == "atom" and _class(node) for node in nodes)
        return own or any(self._has_class(inner, seen) for inner in called if inner not in seen)

    def _divide(self) -> None:
        """Cut the classes into pieces that are wholly in or out of each."""
        inside = regular.united(part for ranges in self.classes for part in ranges)
        self.spelled_out = {s for s in self.strings if regular.common(inside, expressions.character(s[0]))}
        singles = {
            expressions.character(c)
            for text in self.strings
            for c in (text if text in self.spelled_out else ())
        }
        alphabet = Alphabet(self.classes | singles)
        pieces = [alphabet.characters({each}) for each in range(alphabet.size)]
        self.pieces = {ranges: [pieces[n] for n in alphabet.classes_of[ranges]] for ranges in self.classes}

    # ---- Rules

    def _element(self, element: Tree) -> Members:
        atom, *excepted = trees(element, "atom", "element")
        span, operator = element.span, _operator(element)
        if excepted and isinstance(difference := self._regular(element), Characters):
            return self._characters(difference.ranges, span)
        if excepted:
            self.left_out(
                "this exception is left out, as it is not one of single characters", excepted[0].span
            )
        members = self._atom(atom)
        if "-" in marks(element) and not excepted and members and isinstance(members[0], model.Repetition):
            return [model.Repetition(members[0].body, True, span=span)]  # ISO's way to say at least once
        for number in tokens(element, "number"):
            return building.times(members, copies := building.count(number.text, number.span), copies, span)
        return building.repeated(members, operator, span)

    def _atom(self, atom: Tree) -> Members:
        first, span = tokens(atom)[0], atom.span
        if inner := trees(atom, "choice"):
            return building.repeated(
                building.group(building.alternatives(inner[0], self._element), span),
                _OPERATORS[first.text],
                span,
            )
        if (ranges := _class(atom)) is not None:
            return self._characters(ranges, span)
        if first.kind == "special":
            self.left_out("a special sequence is prose, so here it never occurs", span)
            self.tokens.setdefault(first.text, model.Token(first.text, model.Pattern(NEVER), span=span))
            return [model.Call(first.text, span=span)]
        if first.kind != "name":
            return self._string(_text(first), span) if first.text not in _EMPTY[:2] else []
        name = _name(first).text
        if name in self.lexical and (tree := self.regulars[name]) and name not in self.tokens:
            self.tokens[name] = model.Token(
                name, expressions.spelling(tree, self.spans[name]), span=self.spans[name]
            )
        if name not in self.bodies and name in _EMPTY:
            return []
        if (
            name not in self.bodies
            and name.isupper()
            and name.isalpha()
            and len(name) > 1
            and first.text[0] != "<"
        ):
            self.findings.add("note", "not-imported", f"{name} has no rule, and is taken as a keyword", span)
            return self._string(name, span)
        return [model.Call(name, span=span)]

    def _string(self, text: str, span: Span) -> Members:
        self.strings.update([text] * bool(text))
        return [
            model.String(part, span=span) for part in (text if text in self.spelled_out else [text]) if part
        ]

    def _characters(self, ranges: Ranges, span: Span) -> Members:
        self.classes.add(ranges)
        members: Members = []
        for piece in self.pieces.get(ranges) or [ranges]:
            spelling = expressions.spelling(Characters(piece), span)
            if isinstance(spelling, model.Pattern):
                self.tokens.setdefault(spelling.text, model.Token(spelling.text, spelling, span=span))
            members.append(
                spelling if isinstance(spelling, model.String) else model.Call(spelling.text, span=span)
            )
        return building.one_of(members, span)

    # ---- As a regular tree, if it is one

    def _regular_rule(self, name: str) -> Regular | None:
        if name not in self.regulars:
            self.regulars[name] = None  # which is what recursion finds
            options = [self._regular(choice) for choice in self.bodies.get(name, ())]
            if options and None not in options:
                whole = expressions.either(option for option in options if option is not None)
                self.regulars[name] = expressions.check_size(whole, self.spans[name])
        return self.regulars[name]

    def _regular(self, tree: Tree) -> Regular | None:
        found = [self._regular(inner) for inner in trees(tree, "choice", "sequence", "element", "atom")]
        parts = [part for part in found if part is not None]
        if len(parts) < len(found) or tokens(tree, "number", "special"):
            return None
        if tree.rule != "atom" and tree.rule != "element":
            return expressions.either(parts) if tree.rule == "choice" else expressions.series(parts)
        if tree.rule == "element" and "-" in marks(tree):
            classes = [part.ranges for part in parts if isinstance(part, Characters)]
            simple = len(classes) == 2 and not _operator(tree)
            return Characters(regular.common(classes[0], regular.complement(classes[1]))) if simple else None
        if parts:
            return expressions.repeat(
                parts[0], _operator(tree) if tree.rule == "element" else _OPERATORS[marks(tree)[0]]
            )
        first, ranges = tokens(tree)[0], _class(tree)
        if first.kind == "name":
            return self._regular_rule(_name(first).text)
        return expressions.series([regular.literal(_text(first))]) if ranges is None else Characters(ranges)


def _operator(element: Tree) -> str:
    return "".join(mark for mark in marks(element) if mark in "?*+" and not tokens(element, "number"))
