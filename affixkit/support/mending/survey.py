"""Goes through a text that has syntax errors, and explains those that come from a habit.

It needs only the text and the places of the errors. What it has explained is blanked out, so a reader that
goes through the rest again finds no consequences of it, and every offset stays as it was.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from affixkit.support.diagnostics import Diagnostic
from affixkit.support.mending.habits import FILLER, Habit, Mending, mend
from affixkit.support.source import Source, Span, spaces

_MOST_WORK = 150_000  # characters that are read, in all the attempts on one text
_LONGEST_MENDED = 1500  # characters of one declaration, without its layout
_LONGEST_WHOLE = 100  # a longer declaration is offered only as far as it changes
_LONGEST_OFFER = 240
_MOST_NOTES = 3
_COMMENT_MARKS = re.compile(
    r"^[ \t]*(?:/\*+|\(\*+|//+|\#+|--+|;+|%|\$|\*(?![/)])|\"\"\")|(?:\*+[/)]|\"\"\")\s*$"
)


class Lexemes(NamedTuple):
    """Patterns for the parts of a text in which no habit is looked for."""

    keyword: str
    literal: str  # with one quote at each end
    comment: str
    foreign_comment: str
    overrun_comment: str  # up to the end of its line, although it really ends earlier

    def masked(self, text: str, overruns: bool = False) -> str:
        """With blanks for comments, and fillers within literals."""
        return self.pattern(overruns).sub(_masked, text)

    def uncommented(self, text: str) -> str:
        return self.pattern(overruns=False).sub(_uncommented, text)

    def pattern(self, overruns: bool) -> re.Pattern[str]:
        overrun = self.overrun_comment if overruns else "(?!)"
        return re.compile(
            f"(?P<keyword>{self.keyword})|(?P<foreign>{self.foreign_comment})|(?P<overrun>{overrun})"
            f"|(?P<comment>{self.comment})|(?P<literal>{self.literal})"
        )


class Language(NamedTuple):
    lexemes: Lexemes
    starts: Callable[[str], Iterable[int]]  # where the declarations of a mask begin, however misspelled
    fault_in: Callable[[str], int | None]  # the offset of the first syntax error
    habits: Sequence[Habit]


class Survey:
    """`rest` is the text without what `diagnostics` explain. `drafts` are the declarations that it lacks."""

    def __init__(self, source: Source, language: Language, errors: Iterable[int]) -> None:
        self._source, self._language = source, language
        self._work = 0
        self.diagnostics: list[Diagnostic] = []
        self.drafts: list[str] = []
        text, places = source.text, sorted(errors)
        starts = language.starts(language.lexemes.masked(text, overruns=True))
        pieces = []
        is_suspect = False  # an error can hide one in the next declaration
        for start, end in pairwise(sorted({0, *starts, len(text)})):
            piece, next_error = text[start:end], bisect_left(places, start)
            is_suspect = is_suspect or (next_error < len(places) and places[next_error] <= end)
            if is_suspect and piece.strip():
                is_suspect = self._work < _MOST_WORK and self._fault_in(piece) is not None
                if is_suspect:
                    piece = self._unexplained(piece, start)
            pieces.append(piece)
        self.rest = "".join(pieces)

    def _fault_in(self, text: str) -> int | None:
        self._work += len(text)
        return self._language.fault_in(text)

    def _unexplained(self, piece: str, start: int) -> str:
        lexemes = self._language.lexemes
        piece = self._without_wrong_comments(piece, start)
        kept = _without_layout(lexemes.masked(piece))
        if len(kept) > _LONGEST_MENDED:
            return piece
        uncommented = lexemes.uncommented(piece)
        code = "".join(uncommented[offset] for offset in kept)
        mending = mend(code, self._language.habits, lexemes.masked, self._fault_in)
        if mending is None:
            return piece
        self.drafts.append(mending.text)
        self.diagnostics.append(self._explained(mending, code, [start + offset for offset in kept]))
        return spaces(piece)

    def _explained(self, mending: Mending, code: str, offsets: list[int]) -> Diagnostic:
        """`offsets` has the place in the source of each character of `code`."""
        habit, found, _ = mending.sightings[0]
        help, *others = dict.fromkeys(each.found.filled(each.habit.advice) for each in mending.sightings)
        if mending.sightings[-1].rewritten is None:  # that advice is why nothing is offered
            del others[_MOST_NOTES - 1 : -1]
        if mending.works:
            offer = _changed_lines(code, mending.text)
            help += f": `{offer}`" if offer else ""
        wrong = code[found.start : found.end]
        if wrong.strip():
            first, last = found.end - len(wrong.lstrip()), found.start + len(wrong.rstrip()) - 1
            span = Span(self._source, offsets[first], offsets[last] + 1)
        else:  # something is missing after the character before it
            place = offsets[max(found.start - 1, 0)] + 1
            span = Span(self._source, place, place)
        message = " ".join(found.filled(habit.message).split())
        return Diagnostic("error", "syntax", message, span, notes=tuple(others[:_MOST_NOTES]), help=help)

    def _without_wrong_comments(self, piece: str, start: int) -> str:
        """Comments on lines that follow each other are one mistake."""
        reported = None  # the end of the last foreign comment
        for comment in self._language.lexemes.pattern(overruns=True).finditer(piece):
            if comment.lastgroup not in ("foreign", "overrun"):
                continue
            without = piece[: comment.start()] + spaces(comment[0]) + piece[comment.end() :]
            if comment.lastgroup == "overrun" and not self._overruns(comment, piece, without):
                continue
            if reported is None or piece[reported : comment.start()].strip(" \t") != "\n":
                end = start + comment.end()
                span = Span(self._source, end - len(comment[0].lstrip()), end)
                self.diagnostics.append(_wrong_comment(span, comment.lastgroup == "foreign"))
            piece, reported = without, comment.end()
        return piece

    def _overruns(self, comment: re.Match[str], piece: str, without: str) -> bool:
        """Whether the rest of its line was meant as comment too."""
        fault = self._fault_in(piece) if self._work < _MOST_WORK else None
        if fault is None:
            return False
        opens_line = not piece[: comment.start()].rpartition("\n")[2].strip()
        if opens_line and comment.start() <= fault <= comment.end():
            return True
        return self._fault_in(without) is None


def _without_layout(mask: str) -> list[int]:
    """The offsets that are left if white space shrinks to one character, a line end if it has one."""
    kept: list[int] = []
    for word in re.finditer(r"(?P<space>\s*)(?P<text>\S+|\Z)", mask):
        if kept and word["space"] and word["text"]:
            kept.append(word.start() + max(word["space"].find("\n"), 0))
        kept += range(*word.span("text"))
    return kept


def _wrong_comment(span: Span, is_foreign: bool) -> Diagnostic:
    lines = (_COMMENT_MARKS.sub("", line).strip() for line in span.text.split("\n"))
    words = re.sub(r"\$+", "$$", next(filter(None, lines), "a comment"))
    help = "a comment starts with $, and ends with its line"
    if is_foreign:
        message = "this is not how a comment is written"
    elif span.text.startswith("$"):
        message = "a comment ends at the next $, so the rest of this line is no comment"
        help = "within a comment, write each $ twice"
    else:
        message = "a comment after # ends at the first character that is no letter, digit or space"
    return Diagnostic("error", "syntax", message, span, help=f"{help}: `$ {_shortened(words)}`")


def _changed_lines(old: str, new: str) -> str:
    """`new` as one line; if it is long, only from the first line that differs to the last."""
    before, after = ([line.strip() for line in text.split("\n") if line.strip()] for text in (old, new))
    same = _same_lines(before, after)
    same_at_end = _same_lines(before[same:][::-1], after[same:][::-1])
    changed = after[same : len(after) - same_at_end]
    lines = changed if changed and sum(map(len, after)) > _LONGEST_WHOLE else after
    return _shortened("".join(line if line[0] in ".,;:" else f" {line}" for line in lines).strip())


def _same_lines(one: list[str], other: list[str]) -> int:
    """How many they begin with alike."""
    pairs = zip(one, other, strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _shortened(offer: str) -> str:
    return offer if len(offer) <= _LONGEST_OFFER else f"{offer[:_LONGEST_OFFER].rpartition(' ')[0]} ..."


def _uncommented(lexeme: re.Match[str]) -> str:
    return lexeme[0] if lexeme.lastgroup in ("keyword", "literal") else spaces(lexeme[0])


def _masked(lexeme: re.Match[str]) -> str:
    text = lexeme[0]
    if lexeme.lastgroup == "literal":
        return text[0] + FILLER * (len(text) - 2) + text[-1]
    return _uncommented(lexeme)
