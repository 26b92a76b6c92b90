"""A terminal of Lark as one regular expression, with the terminals that it names written out.

    PAIR: LETTER~2 | "x"i       (?:[a-c]){2,2}|(?i:x)
    LETTER: "a".."c"

It is put together as text, since a part between slashes may use all of Python's syntax.
"""

from __future__ import annotations

import re

from affixkit import model
from affixkit.notation.importers import building, expressions
from affixkit.notation.importers.building import NEVER
from affixkit.notation.importers.lark.definitions import LarkDefinition, Namespace, is_terminal
from affixkit.notation.importers.syntax import first_mark, tokens, tokens_below, trees, unescaped
from affixkit.runtime.trees import Token, Tree
from affixkit.scanning import regular
from affixkit.support.diagnostics import Findings, did_you_mean
from affixkit.support.source import Span
from affixkit.support.stack import Recursion, unwind

_MOST_CHARACTERS = 200_000
_IN_VERBOSE = re.compile(r"(?P<kept>\\.|\[(?:[^\]\\]|\\.)*\]?)|\s+|#.*")


def bounds(element: Tree) -> tuple[int, int] | None:
    """Of `x~2` or `x~2..5`."""
    numbers = [building.count(number.text, number.span) for number in tokens(element, "number")]
    return (numbers[0], max(numbers)) if numbers else None


class Spellings:
    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self._open: set[str] = set()  # the terminals that are being written out

    def of_terminal(self, definition: LarkDefinition, mention: Span) -> model.String | model.Pattern:
        """Lark tries the longer alternatives of a terminal first."""
        choices = definition.choices
        has_alternatives = len(choices) > 1 or any(tokens_below(choice, "bar") for choice in choices)
        return self._spelling(unwind(self._terminal(definition, mention)), definition.span, has_alternatives)

    def of_ignored(self, choice: Tree, namespace: Namespace) -> model.String | model.Pattern:
        return self.of_terminal(
            LarkDefinition("IGNORED TEXT", choice.span, namespace, (choice,)), choice.span
        )

    def of_literal(self, atom: Tree) -> model.String | model.Pattern:
        return self._spelling(_literal(atom), atom.span, longest=False)

    def _spelling(self, text: str, span: Span, longest: bool) -> model.String | model.Pattern:
        if problem := regular.problem(text):
            self.findings.error("syntax", f"bad regular expression: {problem.msg}", span)
            text = NEVER
        tree = regular.read(text)
        if regular.irregularity(tree):
            return model.Pattern(text, span=span)
        plain = expressions.spelling(tree, span)
        if isinstance(plain, model.String):
            return plain
        return model.Pattern(text, longest and plain.longest, span=span)

    def _terminal(self, definition: LarkDefinition, mention: Span) -> Recursion[str]:
        if definition.name in self._open or not is_terminal(definition.name):
            self.findings.error("syntax", "a terminal cannot hold itself or a rule", mention)
            return NEVER
        self._open.add(definition.name)
        options = []
        for choice in definition.choices:
            options.append((yield self._choice(choice, definition.namespace)))
        self._open.remove(definition.name)
        if definition.pattern:
            options.append(definition.pattern)
        text = "|".join(options)
        if len(text) > _MOST_CHARACTERS:
            message = f"written out, this terminal has more than {_MOST_CHARACTERS:,} characters"
            raise building.limit(message, mention)
        return text

    def _choice(self, choice: Tree, namespace: Namespace) -> Recursion[str]:
        options = []
        for sequence in trees(choice, "sequence"):
            elements, parts = trees(sequence, "element"), []
            for element in elements:
                part = yield self._atom(trees(element, "atom")[0], namespace)
                counts = bounds(element)
                operator = "{{{},{}}}".format(*counts) if counts else first_mark(element)
                if operator or ("|" in part and len(elements) > 1):
                    part = f"(?:{part}){operator}"
                parts.append(part)
            options.append("".join(parts))
        return "|".join(options)

    def _atom(self, atom: Tree, namespace: Namespace) -> Recursion[str]:
        first = tokens(atom)[0]
        if choices := trees(atom, "choice"):
            inner = yield self._choice(choices[0], namespace)
            return f"(?:{inner}){building.BRACKETS[first.text]}"
        if first.kind != "name":
            return _literal(atom)
        if first.text not in namespace:
            help = did_you_mean(first.text, namespace)
            self.findings.error(
                "undefined-name", f"no terminal is named '{first.text}'", first.span, help=help
            )
            return NEVER
        text: str = yield self._terminal(namespace[first.text], first.span)
        return text


def _literal(atom: Tree) -> str:
    """Of a string, a range, or an expression between slashes."""
    first, *rest = tokens(atom)
    if rest:
        return expressions.text(regular.Characters(expressions.between(_string(first), _string(rest[-1]))))
    body, _, flags = first.text[1:].rpartition(first.text[0])
    if first.kind == "string":
        body = expressions.text(regular.literal(_string(first)))
    elif "x" in flags:  # the notation has an expression on one line
        body = _IN_VERBOSE.sub(lambda found: found["kept"] or "", body)
    flags = "".join(sorted(set(flags) & set("ims")))
    return f"(?{flags}:{body})" if flags else body.replace("\n", "\\n")


def _string(token: Token) -> str:
    return unescaped(token.text[1:].rpartition('"')[0], keep_unknown=True)
