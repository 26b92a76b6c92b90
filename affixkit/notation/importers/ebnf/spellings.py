"""Finds the spelling that a grammar is written in. It is not enough that one has no syntax error:

    a ::= 'if' b [ 'else' b ]            is no grammar of the W3C, as its brackets hold no class
    E ::= E + T | T                      is no EBNF at all, as its `+` stands between two names

What fits none may be ABNF, or BNF with bare terminals.
"""

from __future__ import annotations

import re
from itertools import pairwise

from affixkit import model
from affixkit.notation import recognising
from affixkit.notation.importers import abnf, bnf, customs
from affixkit.notation.importers.actions import without_actions
from affixkit.notation.importers.clutter import with_plain_letters, without_clutter
from affixkit.notation.importers.ebnf.rules import Ebnf
from affixkit.notation.importers.ebnf.words import Page, name_in
from affixkit.notation.importers.syntax import parse, tokens, tokens_below, trees, trees_below
from affixkit.runtime.results import ParseError
from affixkit.runtime.trees import Tree
from affixkit.support.diagnostics import AffixkitError, Findings
from affixkit.support.source import Source, Span, spaces

_OPENING = r"(?<![\w'\u2019\u2032>)\]])"
_QUOTED = re.compile(
    rf"""{_OPENING}(?:"[^"\n]+"|'[^'\s][^'\n]*'|' '|“[^”\n]+”|\u2018[^\u2019\n]+\u2019|`[^`\s]+`)"""
)
_CURLY = re.compile(
    rf""""[^"\n]*"|{_OPENING}'[^'\n]*'|(?P<curly>[“„][^“”\n]*[“”]|{_OPENING}[\u2018\u2019][^\u2019\n]+\u2019)"""
)
_OF_THE_W3C = re.compile(r"\#x[0-9a-fA-F]|\[\^|\w-\w\][*+?]|^[ \t]*\[[0-9]+\]", re.MULTILINE)
_ONLY_A_CLASS = re.compile(r"\#x[0-9a-fA-F]|\[\^\S+\]|\[(?:\+-|-\+)\]\?")
_DOTS = re.compile(r"""(?<=["'].["'])\s*\|\s*(?:\.{2,3}|…)\s*\|(?=\s*["'].["'])""")
_TITLE = re.compile(r"\A\s*(?P<title>\w[\w ,.()-]*:?)\n\s*(?=(?:\[\w+\][ \t]*)?\w[-\w.]*[ \t]*::=)")
_TERMINALS_MARK = re.compile(r"^[ \t]*(?:@terminals\b|<\?TOKENS\?>)", re.MULTILINE)
_ESCAPE = re.compile(r"""\\[\\"']""")
_OPTION = re.compile(r"""\[\s*(?:(?:"[^"]+"|'[^']+'|[^\W\d][\w.-]*(?![\w.-])|[|()?*+,])\s*)+\]""")


def read(source: Source, findings: Findings) -> model.Grammar:
    text = without_actions(source, with_plain_letters(without_clutter(source.text)), findings)
    if _is_strict(text):
        text = _without_title(source, text, findings)
    page = _page(source, text)
    errors: list[ParseError] = []
    for spelling in _likely_spellings(text):
        try:
            tree = parse(spelling, source, page.text)
        except ParseError as error:
            if error.diagnostics[0].code == "limit":
                raise
            errors.append(error)
            continue
        if _fits(tree, spelling, text):
            return Ebnf(page, findings, tree, spelling).grammar()
    recognising.refuse_foreign(source)
    if recognising.is_abnf(source):
        return abnf.read(source, findings)
    return _as_bnf(source, findings, text, errors)


def _as_bnf(source: Source, findings: Findings, text: str, errors: list[ParseError]) -> model.Grammar:
    """If that fails too, the error is that of the spelling that came furthest."""
    furthest = max(errors, key=lambda error: error.span.start, default=None)
    if furthest and _is_strict(text):
        raise furthest
    try:
        return bnf.read(source, findings, text)
    except ParseError as error:
        raise max([*errors, error], key=lambda each: each.span.start) from None
    except AffixkitError:
        if furthest and furthest.span.start > len(text) - len(text.lstrip()):
            raise furthest from None
        raise


def _without_title(source: Source, text: str, findings: Findings) -> str:
    found = _TITLE.match(text)
    if found is None:
        return text
    message = "what stands before the first rule is taken as a title"
    findings.add("note", "assumed", message, Span(source, *found.span("title")))
    return spaces(found[0]) + text[found.end() :]


def _page(source: Source, text: str) -> Page:
    def straight(found: re.Match[str]) -> str:
        if not found["curly"]:
            return found[0]
        return '"' + "x" * (len(found[0]) - 2) + '"'

    text = _CURLY.sub(straight, text)
    if "::=" not in text:  # BNF keeps each terminal of `"a" | ... | "z"`
        text = _DOTS.sub(lambda found: found[0].replace("|", " "), text)
    strings = [found[0] for found in _QUOTED.finditer(text) if "\\" in found[0]]
    has_lone_backslash = re.search(r"""(?<!\\)(["'])\\\1(?!\1)""", text)
    has_escapes = bool(strings) and not has_lone_backslash and not _OF_THE_W3C.search(text)
    has_escapes = has_escapes and not any(re.search(r"\\[^nrt]", _ESCAPE.sub("", each)) for each in strings)
    if has_escapes:
        text = _ESCAPE.sub("xx", text)
    mark = _TERMINALS_MARK.search(text)
    if mark:
        text = text[: mark.start()] + spaces(mark[0]) + text[mark.end() :]
    return Page(source, text, has_escapes, mark.start() if mark else None)


def _likely_spellings(text: str) -> list[str]:
    if re.search(r">\s*::=", text):
        spellings = ["w3c"] if _ONLY_A_CLASS.search(text) else []
        return [*spellings, "wirth"] if _QUOTED.search(text) else spellings
    if re.search(r"\w\s*::=", text):
        return ["w3c", "wirth", "iso"]
    if _QUOTED.search(text) or re.search(r"=[\s\S]*[.;]\s*$", text):
        return ["wirth", "iso"]
    return ["wirth"] if re.search(r"[{\[]", text) else []


def _is_strict(text: str) -> bool:
    """Whether a fault is more likely than a grammar with bare terminals."""
    first = re.search(r"::=|:=|->|→|[=:]", _QUOTED.sub("", text))
    if first and first[0] == "::=":
        return bool(_OF_THE_W3C.search(text) and _QUOTED.search(text)) and not re.search(r">\s*::=", text)
    return bool(
        first and first[0] == "=" and _QUOTED.search(text) and not re.search(r"\w['\u2019]+\s*=", text)
    )


def _fits(tree: Tree, spelling: str, text: str) -> bool:
    names = {name_in(tokens(rule)[0]).text for rule in trees(tree, "rule")}
    if spelling == "w3c" and any(_is_option(each.text, names) for each in tokens_below(tree, "set")):
        return False
    if _has_bare_operators(tree) and not _is_strict(text):
        return False
    if any(each.text[1:-1] != "|" for each in tokens_below(tree, "string", "set", "special")):
        return True
    called = {name_in(each).text for atom in trees_below(tree, "atom") for each in tokens(atom, "name")}
    unknown = called - names - customs.EMPTY_WORDS
    return all(len(each) > 1 and each.isupper() and not set(each) <= names for each in unknown)


def _is_option(written: str, names: set[str]) -> bool:
    """Whether it holds members rather than characters. `['"]` and `[eE]` do not."""
    if not _OPTION.fullmatch(written):
        return False
    inner = written[1:-1]
    words = re.findall(r"[^\W\d][\w.-]*", _QUOTED.sub(" ", inner))
    if words and all(map(_is_keyword, words)):
        return True
    return bool(_QUOTED.search(inner) or names.intersection(words) or (words and inner != inner.strip()))


def _is_keyword(word: str) -> bool:
    """No class has a letter twice."""
    return word.isalpha() and (len(set(word)) < len(word) or word.lower() in customs.KEYWORDS)


def _has_bare_operators(tree: Tree) -> bool:
    """Whether it has a `+` or `*`, and each stands between two members as an operator would."""
    suffixed = [
        pair
        for sequence in trees_below(tree, "sequence")
        for pair in pairwise([*trees(sequence, "element"), None])
        if pair[0] and tokens(pair[0], '"+"', '"*"')
    ]
    return bool(suffixed) and all(_is_infix(*pair) for pair in suffixed)


def _is_infix(element: Tree | None, following: Tree | None) -> bool:
    """After a name and before no string, with space on both sides or on neither."""
    if element is None or following is None or tokens(element, "number"):
        return False
    atom, sign = trees(element, "atom")[0], tokens(element, '"+"', '"*"')[0].span
    is_even = (atom.span.end == sign.start) == (sign.end == following.span.start)
    return is_even and bool(tokens(atom, "name")) and following.span.text[0] not in "\"'"
