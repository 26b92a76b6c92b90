"""The terminals of the 2025 language (manual 9).

After an operand `<` and `>` are relations, `/` divides and `-` subtracts or starts a local. Elsewhere they
start a limit, a character or a negative number. So there are two expressions; the last terminal picks one.
"""

from __future__ import annotations

import re

from affixkit.runtime.scanner import STRAY, Tokens

_SPELLINGS = {
    "action": "act a", "function": "fct f", "predicate": "pred p", "question": "qu q", "exit": "e",
    "constant": "cons", "variable": "var", "external": "x", "table": "", "stack": "", "static": "",
    "charfile": "", "datafile": "", "pragmat": "", "root": "", "end": "",
}  # fmt: skip
KEYWORDS = {
    f"'{short}'": f"\"'{word}'\"" for word, shorts in _SPELLINGS.items() for short in (word, *shorts.split())
}

_LAYOUT = r"(?>(?:[ \t\n\r\f\v]+|\$[^$\n]*\$?|\#[ \t]*[A-Za-z0-9][A-Za-z0-9 \t]*)*)"
_WORD = r"(?:[A-Za-z]|@(?=[A-Za-z0-9@]))(?>(?:[A-Za-z0-9@ \t]*[A-Za-z0-9@])?)"
_NUMBER = r"0x(?:[0-9a-fA-F \t]*[0-9a-fA-F])?|[0-9](?:[0-9 \t]*[0-9])?"
_STRING = r'"(?>[^"\n]*(?:""[^"\n]*)*)"'
_EITHER = rf"""
    (?P<tag>{_WORD}(?:[ \t]*::[ \t]*{_WORD})?) | (?P<symbol>[-+,;:.=()\[\]*@&|^~\#?<>/])
    | (?P<string>{_STRING}(?:[ \t\n\r\f\v]+{_STRING})*) | (?P<keyword>'[A-Za-z]+')
    | (?P<manifest>_(?:line|file|module|title|rule)_) | (?P<stray>"[^\n]*|.) | (?P<end>)
"""
_AFTER_OPERAND = re.compile(
    rf"""{_LAYOUT}(?:(?P<pair>->|!=|<=|>=(?!\s*")) | (?P<number>{_NUMBER}) | {_EITHER})""", re.VERBOSE
).match
_ELSEWHERE = re.compile(
    rf"""{_LAYOUT}(?:(?P<pair>->|<<|>>|<>) | (?P<number>(?:-[ \t]*)?(?:{_NUMBER}))
    | (?P<character>/[^\n]/) | {_EITHER})""",
    re.VERBOSE,
).match

_SYMBOLS = {
    text: f'"{text}"' for text in [*"-+,;:.=()[]*@&|^~#<>/", "->", "!=", "<=", ">=", "<<", ">>", "<>"]
}
_SYMBOLS["?"] = _SYMBOLS["#"]
_OPERANDS = frozenset({"tag", "number", "character", '")"', '"]"', '"#"'})
_END_SYMBOL = KEYWORDS["'end'"]


def scan(text: str) -> Tokens:
    tokens = Tokens()
    kinds, texts, starts, ends = tokens.kinds, tokens.texts, tokens.starts, tokens.ends
    kind, end = "", 0
    opened = None  # the last parenthesis, if a star follows it
    while kind != _END_SYMBOL:
        found = (_AFTER_OPERAND if kind in _OPERANDS else _ELSEWHERE)(text, end)
        assert found and found.lastgroup
        kind = found.lastgroup
        start, end = found.span(kind)
        word = text[start:end]
        if kind == "symbol" or kind == "pair":
            kind = _SYMBOLS[word]
            if word == "(":
                opened = len(kinds) if text[end : end + 1] == "*" else None
            elif word == ")":
                # Only its end tells an extension from a compound member that starts with an outdated one.
                if opened is not None and kinds[-1] == '"*"' and len(kinds) > opened + 2:
                    kinds[opened], ends[opened] = '"(*"', ends[opened + 1]
                    del kinds[opened + 1], texts[opened + 1], starts[opened + 1], ends[opened + 1]
                opened = None
        elif kind == "keyword":
            kind = KEYWORDS.get(word, STRAY)
        elif kind == "manifest":
            kind = "number" if word == "_line_" else "manifest string"
        elif kind == "stray":
            kind = STRAY
        elif kind == "end":
            break
        kinds.append(kind)
        texts.append(word)
        starts.append(start)
        ends.append(end)
    return tokens.close()
