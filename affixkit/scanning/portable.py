r"""A user's expression, written so that every Python reads it alike and says nothing.

(?:ab)*+    becomes (?>(?:ab)*)    Python 3.11.2 keeps part of a round that failed in a possessive group.
[[a&&b]     becomes [\[a\&\&b]     `re` warns that these may get a meaning, and to silence a warning would
                                   change the filters of the whole process.
"""

from __future__ import annotations

import re

_ESCAPE = r"\\(?:x..|u.{4}|U.{8}|N\{[^}]{0,200}\}|[0-9]{1,3}|.)"
_PIECE = re.compile(
    rf"""(?P<set>\[\^?\]?(?:\\.|[^\]\\])*\]?) | (?P<comment>\(\?\#[^)]*\)?) | (?P<open>\(\??) | (?P<close>\))
    | (?P<repeat>(?:[*+?]|\{{(?:[0-9]+,?[0-9]*|,[0-9]*)\}})[+?]?) | (?P<escape>{_ESCAPE}) | .""",
    re.VERBOSE | re.DOTALL,
)
_SET_ITEM = re.compile(rf"({_ESCAPE}|.)(?:-({_ESCAPE}|.))?", re.DOTALL)
_DOUBTFUL = re.compile(r"^\[\[|--|&&|~~|\|\|")
_MAY_DIFFER = re.compile(r"\[\[|--|&&|~~|\|\||[*+?}]\+")


def portable(pattern: str) -> str:
    if not _MAY_DIFFER.search(pattern):
        return pattern
    pieces: list[str] = []
    opened: list[int] = []
    operand = 0  # the first piece of what a repetition here would repeat
    for found in _PIECE.finditer(pattern):
        piece, kind = found[0], found.lastgroup
        if kind == "repeat":
            if len(piece) > 1 and piece.endswith("+") and pieces:
                pieces[operand] = f"(?>{pieces[operand]}"
                piece = f"{piece[:-1]})"
        elif kind == "open":
            opened.append(len(pieces))
        elif kind == "close" and opened:
            operand = opened.pop()
        elif kind != "comment" and not (piece.isspace() and _is_verbose(pattern)):
            operand = len(pieces)
        pieces.append(_plain_set(piece) if kind == "set" and _DOUBTFUL.search(piece) else piece)
    return "".join(pieces)


def _is_verbose(pattern: str) -> bool:
    return bool(re.match(r"(?:\(\?[a-z]+\))*\(\?[a-z]*x", pattern))


def _plain_set(text: str) -> str:
    opening = "[^" if text.startswith("[^") else "["

    def plain(item: re.Match[str]) -> str:
        ends = [end for end in item.groups() if end]
        return "-".join(f"\\{end}" if end in "[-&~|" else end for end in ends)

    items = text[len(opening) :].removesuffix("]")  # one that is left open is for `re` to refuse
    return opening + _SET_ITEM.sub(plain, items) + text[len(opening) + len(items) :]
