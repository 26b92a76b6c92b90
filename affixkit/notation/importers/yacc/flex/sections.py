"""Takes the C out of a flex file, so that grammars/flex.ag can read the rest. All keeps its place:

    [0-9]+   { return NUM; }  /* digits */
    [0-9]+

Where a pattern ends and an action begins depends on quotes and brackets, and where that ends on C's braces.
"""

from __future__ import annotations

import re

from affixkit.notation.importers.blanking import REST_OF_COMMENT, Blanker
from affixkit.notation.importers.building import syntax_error
from affixkit.notation.importers.syntax import parse
from affixkit.support.diagnostics import AffixkitError
from affixkit.support.source import Source, Span

_BLANKS = re.compile(r"[ \t\f]*")
_REST_OF_LINE = re.compile(r".*")
_REST_OF_BLOCK = re.compile(r"[\s\S]*?%\}")
_REST_OF_TOP = re.compile(r"[\s\S]*?\n\}")
_DIRECTIVE = re.compile(r"""%(?:[^\n/"]|"[^"\n]*"|/(?![*/]))*""")
_NAME = re.compile(r"[a-zA-Z_][-\w]*[ \t]*")
_CONDITIONS = re.compile(r"<(?:\*|[-\w, \t]+)>(?P<opens>\s*\{(?!\S))?")
_IN_PATTERN = re.compile(
    r"""\\. | "(?:[^"\\\n]|\\.)*"? | \[\^?\]?(?:\[:\^?[a-zA-Z]+:\]|[^\]\\\n]|\\.)*\]?
    | (?P<comment>\(\?\#[^)]*\)?) | (?P<open>\((?:\?(?P<on>[isx]*)-?(?P<off>[isx]*):)?) | /\* | [\s\S]""",
    re.VERBOSE,
)
_IN_ACTION = re.compile(r"""[{}\n]|\\[\s\S]|"(?:[^"\\\n]|\\[\s\S])*"?|'(?:[^'\\\n]|\\.)*'?|//.*|/\*""")


class Sections:
    """`actions` are by the place where their patterns end. `code` is all other C.

    Of that, the `prologue` stands before the first rule, and runs whenever a token is asked for.
    """

    def __init__(self, source: Source) -> None:
        self.source, self.text = source, source.text
        self.actions: dict[int, Span] = {}
        self.code: list[Span] = []
        self._blanker = Blanker(self.text)
        self._joined: list[int] = []  # the line ends within patterns
        self._definitions()
        self.prologue = self._prologue()
        end = self._rules()
        self.code.append(Span(source, end, len(self.text)))
        characters = list(self._blanker.result()[:end])
        for place in self._joined:
            characters[place] = " "
        self.tree = parse("flex", source, "".join(characters) + "\n")

    def mention(self, name: str) -> Span:
        """The first place of a name in the code."""
        word = re.compile(rf"\b{re.escape(name)}\b")
        found = next(filter(None, (word.search(self.text, span.start, span.end) for span in self.code)), None)
        return Span(self.source, *found.span()) if found else Span(self.source, 0, 0)

    def _next_is(self, *beginnings: str) -> bool:
        return self.text.startswith(beginnings, self._blanker.at)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self._blanker.at)
        if found:
            self._blanker.at = found.end()
        return found

    def _close(self, rest: re.Pattern[str], what: str) -> None:
        start = self._blanker.at
        self._blanker.at += 2
        if not self._blanker.pass_over(rest):
            raise self._left_open(what, start)

    def _left_open(self, what: str, start: int) -> AffixkitError:
        span = Span(self.source, start, start + 1)
        return syntax_error(f"this {what} is never closed", span)

    def _pass_code(self) -> bool:
        """A block or a comment, if one begins here."""
        start = self._blanker.at
        if self._next_is("%{", "%top"):
            self._close(_REST_OF_BLOCK if self._next_is("%{") else _REST_OF_TOP, "block of code")
            self.code.append(Span(self.source, start + 2, self._blanker.at))
        elif self._next_is("/*"):
            self._close(REST_OF_COMMENT, "comment")
        else:
            return False
        self._blanker.blank_from(start)
        return True

    def _pass_line(self) -> None:
        """What is left of the line is C."""
        self._take(_BLANKS)
        while self._pass_code():
            self._take(_BLANKS)
        start = self._blanker.at
        self._take(_REST_OF_LINE)
        self.code.append(Span(self.source, start, self._blanker.at))
        self._blanker.blank_from(start)
        self._blanker.at += 1

    def _definitions(self) -> None:
        while self._blanker.at < len(self.text) and not self._next_is("%%"):
            if self._take(_NAME):
                self._pass_pattern()
            elif not self._next_is("%{", "%top"):
                self._take(_DIRECTIVE)
            self._pass_line()
        self._blanker.at = min(self._blanker.at + 2, len(self.text))
        self._pass_line()

    def _prologue(self) -> list[Span]:
        """Before the first rule, an indented line is C."""
        earlier = len(self.code)
        while self._next_is(" ", "\t", "\n", "%{", "/*"):
            self._pass_line()
        return [span for span in self.code[earlier:] if span.text.strip()]

    def _rules(self) -> int:
        """Where they end."""
        while self._blanker.at < len(self.text) and not self._next_is("%%"):
            indent = self._take(_BLANKS)
            conditions = self._take(_CONDITIONS)
            is_comment = indent and indent[0] and self._next_is("//")
            if conditions and conditions["opens"]:
                self._pass_line()
            elif self._next_is("}"):
                self._blanker.at += 1
                self._pass_line()
            elif not conditions and (is_comment or self._next_is("\n", "%{", "/*")):
                self._pass_line()
            else:
                self._take(_BLANKS)
                self._pass_action(self._pass_pattern())
        return min(self._blanker.at, len(self.text))

    def _pass_pattern(self) -> int:
        """Where its last token ends. White space ends it, unless that is in a group `(?x: )`."""
        blanker, verbose = self._blanker, [False]
        end = blanker.at
        while found := _IN_PATTERN.match(self.text, blanker.at):
            piece = found[0]
            if piece in " \t\n" and not verbose[-1]:
                break
            if piece == "/*" and verbose[-1]:
                self._close(REST_OF_COMMENT, "comment")
            else:
                blanker.at = found.end()
            if found["comment"] or (verbose[-1] and (piece.isspace() or piece == "/*")):
                self._joined += [at for at in range(found.start(), blanker.at) if self.text[at] == "\n"]
                blanker.blank_from(found.start())
                continue
            end = blanker.at
            if found["open"]:
                verbose.append(
                    "x" in (found["on"] or "") or (verbose[-1] and "x" not in (found["off"] or ""))
                )
            elif piece == ")" and len(verbose) > 1:
                verbose.pop()
        return end

    def _pass_action(self, pattern_end: int) -> None:
        """It goes on to the first line end outside braces."""
        blanker, depth = self._blanker, 0
        self._take(_BLANKS)
        start = blanker.at
        if self._next_is("%{"):
            self._close(_REST_OF_BLOCK, "action")
        for found in blanker.pieces(_IN_ACTION):
            if found[0] == "/*":
                blanker.at -= 2
                self._close(REST_OF_COMMENT, "comment")
            elif found[0] in "{}":
                depth += 1 if found[0] == "{" else -1
            elif found[0] == "\n" and depth <= 0:
                break
        else:
            if depth > 0:
                raise self._left_open("action", start)
            blanker.at = len(self.text)
        self.actions[pattern_end] = Span(
            self.source, start, start + len(self.text[start : blanker.at].rstrip())
        )
        blanker.blank_from(start)
