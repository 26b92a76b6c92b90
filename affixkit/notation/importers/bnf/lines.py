"""Cuts a text into rules, each with the stretches of its body. What is in those is left to `symbols`.

The grammar:                 a title, which is passed over
S -> a B, B -> b             two rules, and a comma that only parts them
   | c                       more of the second
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from attrs import Factory, define

from affixkit.notation.importers.blanking import REST_OF_COMMENT, Blanker
from affixkit.notation.importers.building import Importer, syntax_error
from affixkit.notation.importers.clutter import ARROWS, DEFINES
from affixkit.support.diagnostics import AffixkitError
from affixkit.support.source import Span

PRIME = r"['\u2019\u2032\u2033`\u00b4]"
BARS = "|\u2223\u2502\u00a6\uff5c"

_ANGLED = rf"(?:<[^<>|\n]+>|⟨[^⟨⟩\n]+⟩|\u2329[^\u232a\n]+\u232a|〈[^〉\n]+〉){PRIME}*"
_BARE = rf"[^\W\d](?:\w|-(?=\w))*(?:{PRIME}+|\"(?!\w))?"
_WORDS = rf"{_BARE}(?: {_BARE}){{0,4}}"
_SIGNS = [(DEFINES, _WORDS), (ARROWS, _WORDS), (r":=|::|=", _BARE), (r":", _BARE)]  # the surer ones first
_QUOTED = r"""(?<![\w'>)])(?:"[^"\s]+"|'[^'\s]+')"""
_COMMENT = re.compile(
    rf"{_QUOTED}|(?P<block>(?<!\S)/\*(?=[\s\w]))|(?P<pascal>\(\*(?=\s[\w(]))"
    r"|(?P<line>^[ \t]*(?://|\#|;[; \t]*\w|%[% ]|--[ -]).*"
    r"|(?<=[ \t])(?://[ \t]?\w\w|\# \w+ \w|//[ \t]\S+ \S).*)",
    re.MULTILINE,
)
_REST_OF_PASCAL = re.compile(r"[\s\S]*?\*\)")
QUOTE_IT = "put a terminal in quotes"
_LEFT_OUT = "lines that are no part of a rule are left out"


class Stretch(NamedTuple):
    """Part of a line. One that is `fresh` begins an alternative."""

    start: int
    end: int
    fresh: bool = False


@define(eq=False)
class RuleText:
    name: str
    head: Span  # as the name is written
    body: list[Stretch] = Factory(list)

    @property
    def is_angled(self) -> bool:
        return not self.head.text[0].isalpha() and self.head.text[0] != "_"


def name_of(written: str) -> str:
    """Without its angle brackets, and with one spelling for a prime."""
    name = re.sub(r"^[<⟨\u2329〈](.*)[>⟩\u232a〉]", r"\1", written)
    name = re.sub(r"[\u2033\"]$", "''", " ".join(name.split()))
    return unicodedata.normalize("NFC", re.sub(rf"{PRIME}(?={PRIME}*$)", "'", name))


def not_context_free(span: Span) -> AffixkitError:
    help = "with more than one symbol there, a grammar is not context-free"
    return syntax_error("just one name stands before the arrow", span, help)


class Lines:
    """`text` is without its comments. `arrow` stands after the first head, and `ending` after each rule."""

    def __init__(self, importer: Importer, text: str) -> None:
        self.importer, self.source = importer, importer.source
        self.text = _without_comments(importer, text)
        self.rules: list[RuleText] = []
        self.arrow = self.ending = ""
        sign = _sign(self.text)
        if sign is None:
            start = len(self.text) - len(self.text.lstrip()) if self.text.strip() else 0
            help = "a rule is a name, an arrow and its alternatives, as in `S -> a S b | c`"
            span = Span(self.source, start, min(start + 1, len(self.text)))
            raise syntax_error("the grammar has no rule", span, help)
        self._head, self._is_arrow = _head(*sign), sign[0] in (DEFINES, ARROWS)
        self._again = re.compile(rf"[ \t]*(?:{sign[0]})")
        self._within = re.compile(
            rf"(?:(?P<parting>[,;])[ \t]*|(?<=[ \t][ \t])|(?<=\t)|(?=<[^<>\n]+>\s*::=))"
            rf"(?=(?:{_ANGLED}|{_BARE})[ \t]*(?:{sign[0]}))"
            if self._is_arrow
            else "(?!)"
        )
        self._read()
        self._take_endings()
        self._take_full_stop()
        self._take_lines_as_alternatives()

    def _lines(self) -> Iterator[tuple[Stretch, bool]]:
        """Those that are not blank, each with whether a blank one is before it."""
        end = 0
        for line in re.finditer(r"^[^\n]*\S", self.text, re.MULTILINE):
            yield Stretch(*line.span()), self.text.count("\n", end, line.start()) > 1
            end = line.end()

    def _read(self) -> None:
        margin = 0
        for line, after_blank in self._lines():
            written = self.text[line.start : line.end]
            indent = len(written) - len(written.lstrip())
            is_inner = self.rules and indent > margin  # or else its arrow may be on the next line
            head = self._head.match(self.text, line.start, line.end if is_inner else len(self.text))
            if head and not (head["sign"] in (":", "=") and self.rules and indent > margin + 3):
                margin = indent
                self._add_rules(head, line.end)
            elif not self.rules:
                self._add_first(line)
            elif again := self._again.match(self.text, line.start, line.end):
                body = self.rules[-1].body
                body.append(Stretch(again.end(), line.end, fresh=bool(body)))
            elif indent > margin or self._goes_on(written.lstrip(), after_blank):
                self.rules[-1].body.append(line)
            elif self._is_arrow and self._again.search(self.text, line.start, line.end):
                raise not_context_free(Span(self.source, line.start, line.end))
            else:
                help = "begin a further alternative with |, indent what goes on, or make it a comment with //"
                self.importer.left_out(_LEFT_OUT, Span(self.source, line.start, line.end), help)

    def _add_first(self, line: Stretch) -> None:
        """A title may stand before the first rule, also on its line."""
        title = re.compile(r"[^:\n]*:[ \t]*\{?").match(self.text, line.start, line.end)
        if title and (head := self._head.match(self.text, title.end(), line.end)):
            self._add_rules(head, line.end)
        elif self._again.search(self.text, line.start, line.end):
            raise not_context_free(Span(self.source, line.start, line.end))
        else:
            span = Span(self.source, line.start, line.end)
            self.importer.assumed("what stands before the first rule is taken as a title", span)

    def _goes_on(self, line: str, after_blank: bool) -> bool:
        rule = self.rules[-1]
        last = self._shown(rule.body[-1])
        if line[0] in BARS or line in (";", ".") or not last or last[-1] in BARS:
            return True
        return rule.is_angled and (not after_blank or bool(re.search(_ANGLED, line)))

    def _add_rules(self, head: re.Match[str] | None, end: int) -> None:
        while head:
            span = Span(self.source, *head.span("name"))
            self.rules.append(RuleText(name_of(span.text), span))
            self.arrow = self.arrow or head["sign"]
            start = head.end()
            if start > end:
                return
            word = re.compile(r"[ \t]*\S").match(self.text, start, end)
            parting = self._within.search(self.text, word.end(), end) if word else None
            self.rules[-1].body.append(Stretch(start, parting.start() if parting else end))
            head = self._head.match(self.text, parting.end(), end) if parting else None

    def _shown(self, stretch: Stretch) -> str:
        return self.text[stretch.start : stretch.end].strip()

    def _take_endings(self) -> None:
        """A mark that ends every rule is no terminal. The last rule may lack it, or have a point."""
        lasts = [self._shown(rule.body[-1]) for rule in self.rules]
        mark = lasts[0][-1:]
        is_common = all(last.endswith(mark) for last in lasts[:-1])
        if mark not in (".", ";", ",") or not is_common or any(last.endswith("..") for last in lasts):
            return
        has_quotes = re.search(_QUOTED, lasts[0]) is not None  # which a terminal would have too
        if len(lasts) == 1 and mark != "." and lasts[0] != mark and not has_quotes:
            return
        if not lasts[-1].endswith((mark, ".")) and (mark != "," or len(lasts) < 3):
            return
        self.ending = mark if mark != "," else ""
        for rule, last in zip(self.rules, lasts, strict=True):
            if last.endswith((mark, ".")):
                stretch = rule.body[-1]
                end = stretch.start + len(self.text[stretch.start : stretch.end].rstrip()) - 1
                rule.body[-1] = stretch._replace(end=end)
                kind = "a mark at the end of every rule is taken as no terminal"
                self.importer.assumed(kind, Span(self.source, end, end + 1), f'"{last[-1]}"', QUOTE_IT)

    def _take_full_stop(self) -> None:
        """That of a sentence which has the rules in it."""
        last = self.rules[-1].body[-1]
        stretches = (stretch for rule in self.rules for stretch in rule.body)
        if (
            re.search(r"\w ?\.$", self._shown(last))
            and sum(self._shown(s).count(".") for s in stretches) == 1
        ):
            end = self.text.rindex(".", last.start, last.end)
            self.rules[-1].body[-1] = last._replace(end=end)
            span = Span(self.source, end, end + 1)
            self.importer.assumed("the last point is taken as no terminal", span, help=QUOTE_IT)

    def _take_lines_as_alternatives(self) -> None:
        """As in the standards of C and Java, where a head has a line to itself."""
        if self.arrow != ":" and any(bar in self.text for bar in BARS):
            return
        for rule in self.rules:
            first, *rest = rule.body
            has_bar = any(self._shown(each)[:1] in BARS or self._shown(each)[-1] in BARS for each in rest)
            if len(rest) > 1 and not self._shown(first) and not has_bar and not rest[1].fresh:
                rule.body[2:] = [each._replace(fresh=True) for each in rest[1:]]
                self.importer.assumed(
                    "below a name that stands alone, each line is an alternative", rule.head
                )


def _head(sign: str, bare: str) -> re.Pattern[str]:
    return re.compile(rf"[ \t]*(?P<name>{_ANGLED}|{bare})\s*(?P<sign>{sign})")


def _sign(text: str) -> tuple[str, str] | None:
    """The expressions for the arrow that the grammar uses, and for a name before it."""
    counts = {
        (sign, bare): len(
            re.findall(rf"^[ \t]*(?:[^:\n]+: +)?(?:{_ANGLED}|{bare})\s*(?:{sign})", text, re.MULTILINE)
        )
        for sign, bare in _SIGNS
    }
    sure = max(_SIGNS[:2], key=counts.__getitem__)
    best = sure if counts[sure] else max(_SIGNS, key=counts.__getitem__)
    return best if counts[best] else None


def _without_comments(importer: Importer, text: str) -> str:
    source, blanker = importer.source, Blanker(text)
    names = set(re.findall(rf"^[ \t]*({_ANGLED}|{_BARE})\s*(?:{DEFINES}|{ARROWS}|[:=])", text, re.MULTILINE))
    for found in blanker.pieces(_COMMENT):
        if found["block"] or found["pascal"]:
            if not blanker.pass_over(REST_OF_COMMENT if found["block"] else _REST_OF_PASCAL):
                raise syntax_error("this comment is never closed", Span(source, *found.span()), QUOTE_IT)
            blanker.blank_from(found.start())
        elif found["line"] and _is_division(found, names):
            span = Span(source, found.start(), found.start() + 2)
            importer.assumed("// before just a name is taken as a terminal, not as a comment", span)
        elif found["line"]:
            blanker.blank_from(found.start())
    return blanker.result()


def _is_division(comment: re.Match[str], names: set[str]) -> bool:
    """As in `E -> E // T | T`."""
    operand = re.match(rf"//([^{BARS}]*)", comment[0])
    is_within_line = comment.start() > 0 and comment.string[comment.start() - 1] != "\n"
    return is_within_line and operand is not None and operand[1].strip() in names
