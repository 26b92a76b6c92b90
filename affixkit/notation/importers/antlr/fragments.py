"""A lexer rule of ANTLR as one regular tree, with the rules that it names written out.

    NUM : D+ ('.' D+)? ;  fragment D : [0-9] ;      [0-9]+(?:\\.[0-9]+)?

A rule that names itself is not regular. It is written out a few times, and then matches nothing.
"""

from __future__ import annotations

import re
from collections import Counter
from functools import cache

from affixkit.notation.importers import expressions
from affixkit.notation.importers.building import Importer
from affixkit.notation.importers.syntax import first_mark, marks, tokens, trees, unescaped
from affixkit.runtime.trees import Token, Tree
from affixkit.scanning import regular
from affixkit.scanning.regular import Characters, Ranges, Regular
from affixkit.support.source import Span
from affixkit.support.stack import Recursion, unwind

_DEPTH = 4  # to which a recursive rule is written out
_IN_SET = re.compile(r"\\[pP]\{[^}]{0,200}\}|\\u\{\w*\}|\\u[0-9a-fA-F]{4}|\\.|.", re.DOTALL)


class Fragments:
    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.bodies: dict[str, Tree] = {}  # the choice of each lexer rule, fragment or not
        self._open: Counter[str] = Counter()  # the rules that are being written out
        self._trees: dict[tuple[str, bool, int], Regular] = {}

    def written_out(self, name: str, ignores_case: bool, span: Span) -> Regular:
        return unwind(self._rule(name, span, ignores_case, recursions=0))

    def _rule(self, name: str, span: Span, ignores_case: bool, recursions: int) -> Recursion[Regular]:
        if name not in self.bodies:
            self.importer.findings.error("undefined-name", f"no lexer rule is named '{name}'", span)
            return expressions.NOTHING
        if self._open[name]:
            message = f"'{name}' is recursive, which a token cannot be; it is written out {_DEPTH} deep"
            self.importer.left_out(message, span)
            if recursions == _DEPTH:
                return expressions.NOTHING
            recursions += 1
        key = name, ignores_case, recursions
        if key not in self._trees:
            self._open[name] += 1
            tree = yield self._choice(self.bodies[name], ignores_case, recursions)
            self._open[name] -= 1
            self._trees[key] = expressions.check_size(tree, span)
        return self._trees[key]

    def _choice(self, choice: Tree, ignores_case: bool, recursions: int) -> Recursion[Regular]:
        options = []
        for sequence in trees(choice, "sequence"):
            parts = []
            for element in trees(sequence, "element"):
                body = yield self._atom(trees(element, "atom")[0], ignores_case, recursions)
                parts.append(expressions.repeat(body, first_mark(element), lazy=len(marks(element)) > 1))
            options.append(expressions.series(parts))
        return expressions.either(options)

    def _atom(self, atom: Tree, ignores_case: bool, recursions: int) -> Recursion[Regular]:
        first, *rest = tokens(atom)
        tree: Regular
        if first.text == "(":
            tree = yield self._choice(trees(atom, "choice")[0], ignores_case, recursions)
        elif first.text == "~":
            excluded = yield self._atom(trees(atom, "atom")[0], ignores_case, recursions)
            tree = self._complement(excluded, atom.span)
        elif first.text == ".":
            tree = Characters(regular.ANY)
        elif first.text == "EOF":
            tree = expressions.AT_END
        elif first.kind == "name":
            tree = yield self._rule(first.text, first.span, ignores_case, recursions)
        elif first.kind == "set":
            tree = _characters(self._set(first), ignores_case)
        elif rest:
            low, high = unescaped(first.text[1:-1]), unescaped(rest[-1].text[1:-1])
            tree = _characters(expressions.between(low, high), ignores_case)
        else:
            tree = literal_tree(unescaped(first.text[1:-1]), ignores_case)
        return tree

    def _complement(self, tree: Regular, span: Span) -> Regular:
        if not isinstance(tree, Characters):
            self.importer.findings.error("syntax", "~ needs a set of single characters", span)
            return expressions.NOTHING
        return Characters(regular.complement(tree.ranges))

    def _set(self, token: Token) -> Ranges:
        ranges: list[tuple[int, int]] = []
        pieces = _IN_SET.findall(token.text[1:-1])[::-1]
        while pieces:
            piece = pieces.pop()
            if piece[:3].lower() == "\\p{":
                found = _property(piece)
                if found is None:
                    message = f"the Unicode property {piece} is not known, and matches nothing"
                    self.importer.left_out(message, token.span)
                ranges += found or ()
                continue
            last = piece
            if len(pieces) > 1 and pieces[-1] == "-":
                last = pieces[-2]
                del pieces[-2:]
            ranges += expressions.between(unescaped(piece), unescaped(last))
        return regular.united(ranges)


def literal_tree(text: str, ignores_case: bool) -> Regular:
    flags = re.ASCII | re.IGNORECASE if ignores_case else re.ASCII
    return expressions.series(Characters(regular.cased(regular.single(c), flags)) for c in text)


def _characters(ranges: Ranges, ignores_case: bool) -> Characters:
    return Characters(regular.cased(ranges, re.IGNORECASE) if ignores_case else ranges)


@cache
def _property(escape: str) -> Ranges | None:
    import regex

    try:
        runs = regex.finditer(f"{escape}+", regular.all_characters())
        return tuple((run.start(), run.end() - 1) for run in runs)
    except regex.error:
        return None
