"""What writers of grammars mean without saying so."""

from __future__ import annotations

import re

EMPTY_SIGNS = "εϵɛƐєЄ∈∊ℇ€\U0001d700\U0001d716\U0001d6c6\U0001d73a\U0001d750"
LAMBDAS = "λΛ\U0001d706\U0001d6cc"
EMPTY_WORDS = frozenset(
    """empty epsilon eps lambda nothing varepsilon
    épsilon vacío vacio vazio vide vuoto эпсилон пусто 空""".split()  # noqa: SIM905
)

# These are left to a scanner, so they have no rule.
TOKEN_NAMES = frozenset(
    """id ident identifier name var variable num number numeral int integer intlit intnum real float const
    constant literal lit string str char character digit letter eof newline op relop addop mulop""".split()  # noqa: SIM905
)
KEYWORDS = frozenset(
    """if then else elif fi end begin while do od for to in of or and not is as let read write print return
    true false other mod div type bool array goto case
    nil repeat until function procedure local break elseif elsif""".split()  # noqa: SIM905
)
START_NAMES = frozenset(["s", "start", "goal", "program"])

_PROSE = re.compile(r"(?i)(?:any|an?|the|all|one|some|every|each|zero|see|sequence|string|as) \w\w+(?: \S+)*")
_COMMENT = re.compile(r"/\*([\s\S]*?)\*/|\(\*([\s\S]*?)\*\)|(?://|\#)(.*)")
_SAYS_EMPTY = re.compile(
    rf"(?i)\b(?:{'|'.join(EMPTY_WORDS)}|none|null|nil|void|blank|no \w+)\b|[{EMPTY_SIGNS}λ]"
)


def spells_empty(word: str) -> bool:
    return word.lower() in EMPTY_WORDS or word in list(EMPTY_SIGNS + LAMBDAS)


def is_customary(word: str) -> bool:
    """`aS` is none."""
    is_word = word.islower() or word.isupper() or word.istitle()
    return is_word and any(word.lower() in each for each in (TOKEN_NAMES, KEYWORDS, EMPTY_WORDS))


def is_prose(text: str) -> bool:
    """Whether these words begin as a sentence would."""
    words = text.split()
    return bool(_PROSE.fullmatch(" ".join(words))) and (len(words) > 2 or words[0].lower() == "any")


def has_prose(body: str) -> bool:
    """For the text of a rule without members: whether a comment stands for more than the empty text."""
    said = " ".join(part for found in _COMMENT.finditer(body) for part in found.groups() if part)
    return bool(re.search(r"\w", said)) and not (_SAYS_EMPTY.search(said) and len(said.split()) <= 3)
