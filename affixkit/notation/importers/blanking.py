"""Turns comments and code into spaces before a format is parsed. All else keeps its place:

    a : 'x' { f("}"); } /* note */ ;
    a : 'x' {         }            ;

The time is linear even if nothing is ever closed: an end that was searched in vain is not searched again.
For the same reason a pattern with strings also matches an escaped quote, which then opens none.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from affixkit.support.source import spaces

REST_OF_COMMENT = re.compile(r"[\s\S]*?\*/")

_IN_CODE = re.compile(r"""[{}\[\]]|\\.|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|//.*|/\*""")
_CLOSING = {"{": "}", "[": "]"}


class Blanker:
    """Goes through a text from left to right; `at` is how far it has come."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0
        self._written: list[str] = []
        self._written_to = 0
        self._never_found: set[re.Pattern[str]] = set()
        self._never_closed: set[str] = set()

    def pieces(self, pattern: re.Pattern[str]) -> Iterator[re.Match[str]]:
        """Its matches, except in what the caller has passed over meanwhile."""
        while found := pattern.search(self.text, self.at):
            self.at = found.end()
            yield found

    def pass_over(self, rest: re.Pattern[str]) -> bool:
        """The rest of what was just opened, if it has an end."""
        if rest not in self._never_found:
            if found := rest.match(self.text, self.at):
                self.at = found.end()
                return True
            self._never_found.add(rest)
        return False

    def blank_from(self, start: int) -> None:
        self._replace(start, spaces(self.text[start : self.at]))

    def blank_code(self) -> bool:
        """Make empty braces of what a bracket just opened, if it has an end."""
        start = self.at - 1
        opening = self.text[start]
        if opening not in self._never_closed and self._pass_over_code(opening):
            self._replace(start, "{" + spaces(self.text[start + 1 : self.at - 1]) + "}")
            return True
        self._never_closed.add(opening)
        self.at = start + 1
        return False

    def result(self) -> str:
        return "".join([*self._written, self.text[self._written_to :]])

    def _pass_over_code(self, opening: str) -> bool:
        """In a language with the strings and comments of C."""
        depth = 1
        for found in self.pieces(_IN_CODE):
            if found[0] == "/*":
                self.pass_over(REST_OF_COMMENT)
            elif found[0] == opening:
                depth += 1
            elif found[0] == _CLOSING[opening]:
                depth -= 1
                if depth == 0:
                    return True
        return False

    def _replace(self, start: int, replacement: str) -> None:
        self._written += [self.text[self._written_to : start], replacement]
        self._written_to = self.at
