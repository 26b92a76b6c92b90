"""Tells the format of a grammar by its content. The surer marks are looked for first."""

from __future__ import annotations

import re

from affixkit.notation.importers.building import syntax_error
from affixkit.notation.importers.clutter import ARROWS, DEFINES, within_fences, without_clutter
from affixkit.support.diagnostics import AffixkitError
from affixkit.support.source import Source, Span

_READ = "affixkit reads .ag, .vw, BNF, EBNF, ABNF, ANTLR, yacc, Lark and gamma's EAG; --from names one"
_NIJMEGEN = "an affix grammar in Nijmegen's EAG or AGFL"

_IN_BRACES = r"\w+ *= *\{[^\n]*\}[ \t]*$"  # a whole rule, without an ending

# Each with what begins a line of it.
_FOREIGN = [
    ("a grammar of tree-sitter", r"(?:module\.exports *=|export default) *grammar *\("),
    ("a grammar of tree-sitter", r'.*"type" *: *"(?:SEQ|CHOICE|SYMBOL|PATTERN|REPEAT1?|STRING)"'),
    ("a grammar of Coco/R", r"COMPILER +\w+ *$|PRODUCTIONS *$"),
    ("a grammar of pest, a PEG", r"\w+ *= *(?:[_@$!] *\{|\{[^\n;]*(?: ~ |ASCII_)[^\n;]*$)"),
    ("a parsing expression grammar (PEG)", r"\w+[ \t]*(?:<-(?!>)|←)|\w+\[[\w*]+\](?: \(memo\))?:\s*\|"),
    ("a parsing expression grammar (PEG)", r"\|.* [&!](?:'\S+'|\('\S+')"),
    ("a grammar of pest, a PEG", rf"{_IN_BRACES}\s+{_IN_BRACES}\s+{_IN_BRACES}"),
    ("a grammar of Peggy, a PEG", r"(?:\w+(?: \"[^\"\n]*\")? *)?[=/] .*\{ *return\b"),
    ("a grammar of JavaCC", r"PARSER_BEGIN *\("),
    ("a grammar of Langium or Xtext", r"(?:entry|(?:hidden )?terminal) [A-Z]\w*(?: returns [\w:]+)? *:(?!:)"),
    (_NIJMEGEN, r"(?:RULE|GRAMMAR|ROOT) [a-z][^\n=]*[.:][ \t]*$"),
]
# As `a (>x, y>):`. An affix in capitals is rather ours, in parentheses by mistake.
_FLOWING = r"(?:> ?[A-Z]*[a-z][^()\n]*|[A-Z]*[a-z]\w* ?>(?:,[^()\n]*)?)"
_WITH_FLOW = rf"[a-z][\w ]*\((?:[^()\n]*[, ])?{_FLOWING}\) *:"
_OWN_CALL = r"[a-z][\w ]*:[^()\n]*[a-z0-9] *\+ *[A-Z0-9]"
_OWN_MARKS = r"'[a-z]+'|[a-z][\w ]*\+ *>?[A-Z]"

_ANTLR = r"(?:(?:lexer|parser) +)?grammar +\w+ *;"
_YACC = r"%%[ \t]*(?:$|/[/*]|\w+ *:)"
_LEXER_RULE = r"(?:fragment +)?[A-Z]\w*\s*:.*(?:\[[^\]\s]+\][+*?]|'\.\.'|-> *skip).*;"
_LARK = (
    r"%(?:import|ignore|declare|extend|override)\s|[?!]\w+(?:\.\d+)? *:|_?[A-Z][A-Z_0-9]*(?:\.\d+)?: */\S.*/"
)
_EAG = r"\w+\*? *(?:: *)?< *[-+][^<>\n]*>"
_ARROW_RULE = rf"(?:[A-Z][a-z]+: +)?(?:<[^<>\n]+>|[^\s:,+$\"|]+(?: \w+){{0,4}})\s*(?:{ARROWS}|{DEFINES})"
_AG_RULE = r"'[a-z]+'|[A-Z]\w* *::(?!=)|[a-z][\w +>]*:[^|':]{0,2000}?(?<![\s.\\])\.[ \t]*(?:$|\$)"
_ANY_RULE = r"[^\s:=]+\s*[:=]"
_STRINGS = re.compile(r"\"[^\"\n]*\"|'[^'\n]*'")
_LIKE_ABNF = re.compile(
    r"""%[db][0-9] | %[si]" | =/ | \s/\s | \b(?:ALPHA|DIGIT|SP|CRLF)\b
    | [\s(\[=/][0-9]*\*[0-9]*[A-Za-z("%]        # a count before its element
    | [\s(][0-9]+[A-Z(]""",
    re.VERBOSE,
)


def other_format(source: Source) -> str | None:
    """For a text that is no `.ag`. It raises AffixkitError for a notation that has no importer."""
    text = within_fences(source.text)
    if _lines(_ANTLR, text):
        return "antlr"
    if _lines(_YACC, text):
        return "yacc"
    refuse_foreign(source)
    if _lines(_LARK, text) and not _lines(_OWN_MARKS, text):
        return "lark"
    text = without_clutter(source.text)
    ours = len(_lines(_AG_RULE, text))
    if len(_lines(_ARROW_RULE, text)) > ours:
        return "ebnf"
    if _lines(_EAG, text):
        return "eag"
    if is_abnf(source):
        return "abnf"
    if 2 * ours >= len(_lines(_ANY_RULE, text)):
        return None
    if _lines(_LEXER_RULE, text):
        return "antlr"
    has_endings = re.search(r"[.;][ \t]*$", text, re.MULTILINE)
    if _lines("start *:", text) and '"' in text and not has_endings:
        return "lark"
    return "ebnf" if re.search(r"[|=']", text) or not re.search(r"[,.][ \t]*$", text, re.MULTILINE) else None


def refuse_foreign(source: Source) -> None:
    text = within_fences(source.text)
    marks = _FOREIGN if _lines(f"{_OWN_MARKS}|{_OWN_CALL}", text) else [*_FOREIGN, (_NIJMEGEN, _WITH_FLOW)]
    for name, mark in marks:
        if lines := _lines(mark, text):
            span = Span(source, *lines[0].span("mark"))
            message = f"this looks like {name}, which affixkit does not read"
            raise syntax_error(message, span, _READ)


def is_abnf(source: Source) -> bool:
    """Whether it has codes, which nothing else has; or else another mark of ABNF, and reads as that."""
    if not _lines(r"[A-Za-z][\w-]*\s*=(?!>)", source.text):
        return False
    text = _STRINGS.sub('""', source.text)
    if re.search(r"%x[0-9A-Fa-f]{2}", text):
        return True
    text = re.sub(r";.*\w.*", "", text)  # a comment, and not the end of a rule
    if not _LIKE_ABNF.search(text) or re.search(r"\S[ \t]*[;.][ \t]*$|\|", text, re.MULTILINE):
        return False
    from affixkit.notation.importers.abnf.rules import tree_of

    try:
        tree_of(source)
    except AffixkitError:
        return False
    return True


def _lines(beginning: str, text: str) -> list[re.Match[str]]:
    return list(re.finditer(rf"^[ \t]*(?P<mark>{beginning})", text, re.MULTILINE))
