"""Blanks out what stands around a grammar that was copied from a page. All else keeps its place.

```bnf
1. S -> a S    (1)            S -> a S
2.    | b      (2)               | b
```
"""

from __future__ import annotations

import re
import unicodedata

from affixkit.support.source import spaces

ARROWS = (
    r"-{1,2} ?>|[\u2013\u2014\u2212\uff0d][>\uff1e]|=>|[→⟶⇒⟹➔➝➞➜⮕↦\uf0e0\uf0ae\U0001f800-\U0001f8ff]"
    r"|\\(?:longr|r|R)ightarrow\b|\\to\b"
)
DEFINES = r":: ?==?|[⩴≔]"

_FENCE = re.compile(r"^[ \t]*(?:```|~~~).*$", re.MULTILINE)
_HAS_RULE = re.compile(rf"^[^\n()]*?[\w>'\u2019\u2032⟩]\s*(?:{ARROWS}|{DEFINES}|:|=)", re.MULTILINE)
_HEAD = rf"(?:[<⟨][^<>\n]+[>⟩]|[^\W\d][-\w]*)['\u2019\u2032`]*[ \t]*(?:{ARROWS}|{DEFINES}|:|=)"
_NUMBER = (
    r"\((?:[0-9]+[a-z]?|[a-z]|[ivx]+)\)|[a-z]\)(?=[ \t])|\[[0-9]+[a-z]?\]"
    r"|[0-9](?:[-0-9,&) ]{0,20}[0-9])?[a-z]?[.):]|[0-9]+(?=[ \t])"
    r"|[PRpr][0-9]+[.:)](?=[ \t])"
)
_BEFORE_HEAD = re.compile(rf"^[ \t]*(?P<clutter>{_NUMBER}|[-*•·](?=[ \t]))[ \t]*(?={_HEAD})", re.MULTILINE)
_BEFORE_BAR = re.compile(rf"^[ \t]*(?P<clutter>{_NUMBER})[ \t]*(?=\||{ARROWS})", re.MULTILINE)
_AFTER_RULE = re.compile(r"(?<=[ \t])(?P<clutter>\([0-9]+\))[ \t]*$", re.MULTILINE)
_LATEX = re.compile(
    r"(?P<clutter>\\(?:begin|end)\{\w+\*?\}(?:\{[lcr]+\})?|\\\\[ \t]*$|&|\$|\\[ ,;()]|\\q?quad\b)",
    re.MULTILINE,
)
_IN_CODE = re.compile(rf"^[-*0-9.() \t]*`[^`\n]*(?:{ARROWS}|{DEFINES})[^`\n]*`[ \t]*$", re.MULTILINE)
_BOLD = re.compile(r"\*\*([\w'\u2019]+)\*\*")
_QUOTATION = re.compile(r"^(?P<clutter>>+)(?=[ \t]|$)", re.MULTILINE)
_SET_OF_RULES = re.compile(
    rf"^[ \t]*(?P<clutter>\w+[ \t]*[:=][ \t]*\{{)(?=\s*\w+[ \t]*(?:{ARROWS}))", re.MULTILINE
)
_LAST_BRACE = re.compile(r"(?P<clutter>\})\s*\Z")
_WIDE_SPACE = re.compile("[\u00a0\u2002-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("(?P<clutter>[\u200b\ufeff\u2060])")


def without_clutter(text: str) -> str:
    text = _WIDE_SPACE.sub(" ", _blanked(_INVISIBLE, within_fences(text)))
    text = _blanked(_QUOTATION, text)
    if _SET_OF_RULES.search(text):
        text = _blanked(_LAST_BRACE, _blanked(_SET_OF_RULES, text))
    text = _IN_CODE.sub(lambda found: found[0].replace("`", " "), text)
    if re.search(rf"{_BOLD.pattern}[ \t]*(?:{ARROWS}|{DEFINES})", text):
        text = _BOLD.sub(r"  \1  ", text)
    if re.search(r"\\(?:longr|r)ightarrow\b|[^\"']\\to\b", text):
        text = _blanked(_LATEX, text)
    if _BEFORE_HEAD.search(text):
        text = _blanked(_BEFORE_BAR, _blanked(_BEFORE_HEAD, text))
    numbers = [found[0] for found in _AFTER_RULE.finditer(text)]
    return _blanked(_AFTER_RULE, text) if len(set(numbers)) == len(numbers) > 1 else text


def within_fences(text: str) -> str:
    """Of Markdown, the blocks that have rules."""
    fences = list(_FENCE.finditer(text))
    if not fences:
        return text
    ends = [*(fence.start() for fence in fences[1::2]), len(text)]
    kept, done = [], 0
    for opening, end in zip(fences[::2], ends, strict=False):
        if _HAS_RULE.search(block := text[opening.end() : end]):
            kept += [spaces(text[done : opening.end()]), block]
            done = end
    return "".join([*kept, spaces(text[done:])]) if kept else text


def with_plain_letters(text: str) -> str:
    """For an expression, `\\w` is no combining mark. So each becomes a letter; names come from the source."""
    if text.isascii():
        return text
    marks = (each for each in set(text) if unicodedata.category(each)[0] == "M" or each in "\u200c\u200d")
    return text.translate(dict.fromkeys(map(ord, marks), "x"))


def _blanked(pattern: re.Pattern[str], text: str) -> str:
    return pattern.sub(lambda found: found[0].replace(found["clutter"], spaces(found["clutter"]), 1), text)
