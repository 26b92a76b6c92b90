"""Which hypernotion can match which left-hand side.

Metanotions are taken as their automata and each on its own, so no real match is ever missed. With
`N :: i; N i.` the member `row N N` is known not to match `row i`, but is taken to match `row i i i`.
"""

from __future__ import annotations

from functools import cache
from itertools import islice, pairwise, product
from typing import NamedTuple

from affixkit.support.diagnostics import Findings, did_you_mean
from affixkit.vw.automata import Dfa, exactly
from affixkit.vw.metarules import PIECE, UNKNOWN, VARIABLE, Metarules, is_ground
from affixkit.vw.reader import Notion, TwoLevel

SYMBOL = "symbol"
_MOST_PAIRS = 1500  # of states, past which two hypernotions are taken to match
_MOST_TERMINALS = 300  # that one hypernotion stands for


class Meaning(NamedTuple):
    """What a hypernotion can be. `terminals` are notions, or None if there are too many to list."""

    rules: list[int]
    terminals: list[str] | None
    can_be_empty: bool

    @property
    def can_be_terminal(self) -> bool:
        return self.terminals != []


class _Profile(NamedTuple):
    """The pairs of letters that a hypernotion must have and can have, its two ends included."""

    words: list[str]
    pieces: list[Dfa]
    needs: frozenset[str]
    allows: frozenset[str]


class References:
    def __init__(self, grammar: TwoLevel, metarules: Metarules) -> None:
        self.grammar, self.metarules = grammar, metarules
        self.meaning, self._profile = cache(self._meaning), cache(self._profile_of)
        self._exactly = cache(exactly)
        self._sides = [
            (n, self._profile(metarules.encoded(r.left)))
            for n, r in enumerate(grammar.rules)
            if not r.starred
        ]

    def of(self, notion: Notion) -> Meaning:
        return self.meaning(self.metarules.encoded(notion))

    def _meaning(self, notion: str) -> Meaning:
        own, metarules = self._profile(notion), self.metarules
        rules = [
            n
            for n, side in self._sides
            if own.needs <= side.allows and side.needs <= own.allows and _meet(own, side)
        ]
        declared = [each for each in self.grammar.terminals if _meet(own, self._profile(each))]
        terminals: list[str] | None = declared
        if _meet(own, self._profile(metarules.variable(UNKNOWN) + SYMBOL)):
            options = [
                [c] if is_ground(c) else list(islice(metarules.automaton(c).words(), _MOST_TERMINALS + 1))
                for c in notion
            ]
            words = list(islice(map("".join, product(*options)), _MOST_TERMINALS + 1))
            plain = [
                word for word in words if word.endswith(SYMBOL) and word != SYMBOL and word not in declared
            ]
            terminals = None if len(words) > _MOST_TERMINALS else declared + plain
        can_be_empty = all(not is_ground(c) and 0 in metarules.automaton(c).accepts for c in notion)
        return Meaning(rules, terminals, can_be_empty)

    def _profile_of(self, notion: str) -> _Profile:
        pieces = [
            self._exactly(piece) if is_ground(piece) else self.metarules.automaton(piece)
            for piece in PIECE.findall(notion)
        ]
        needs = {one + other for one, other in pairwise(f"^{notion}$") if is_ground(one + other)}
        allows, last = set(), {"^"}
        for piece in pieces:
            letters = piece.letters
            allows |= letters.pairs | {one + other for one in last for other in letters.first}
            last = letters.last | last if 0 in piece.accepts else letters.last
        return _Profile(
            VARIABLE.split(notion), pieces, frozenset(needs), frozenset(allows | {one + "$" for one in last})
        )

    def report_blind_alleys(self, findings: Findings) -> None:
        sides = {str(rule.left) for rule in self.grammar.rules}
        suggestions = 100  # each compares with every left-hand side
        for member in (member for rule in self.grammar.rules for member in rule.members):
            meaning = self.of(member)
            if not (meaning.rules or meaning.can_be_terminal or meaning.can_be_empty):
                suggestions -= 1
                help = did_you_mean(str(member), sides) if suggestions > 0 else None
                message = f"'{member}' matches no left-hand side and is no terminal"
                findings.warning(
                    "blind-alley", message, member.span, help=help or "write a hyper-rule for it"
                )


def _can_hold(row: list[Dfa], word: str) -> bool:
    """Whether a word can be part of one that passes the row; that settles most pairs quickly."""
    states = [set(piece.after.get(word[:1], ())) for piece in row]
    for letter in word[1:]:
        entering = False
        for index, piece in enumerate(row):
            own = states[index] | {0} if entering else states[index]
            entering = not piece.accepts.isdisjoint(own)
            states[index] = {piece.moves[state][letter] for state in own if letter in piece.moves[state]}
        if not any(states):
            break
    return any(states) or not word


def _meet(one: _Profile, other: _Profile) -> bool:
    """Whether some word passes both rows of automata.

    The search is in state `p` of piece `i` on the left, and in state `q` of piece `j` on the right.
    """
    left, right = one.pieces, other.pieces
    if not all(
        _can_hold(row, word) for row, words in ((right, one.words), (left, other.words)) for word in words
    ):
        return False
    pending = [(0, 0, 0, 0)]
    seen = set(pending)
    while pending and len(seen) < _MOST_PAIRS:
        i, p, j, q = pending.pop()
        onward = []
        if i < len(left) and j < len(right):
            ours, theirs = left[i].moves[p], right[j].moves[q]
            onward = [(i, ours[letter], j, theirs[letter]) for letter in ours.keys() & theirs.keys()]
        elif i == len(left) and j == len(right):
            return True
        if i < len(left) and p in left[i].accepts:
            onward.append((i + 1, 0, j, q))
        if j < len(right) and q in right[j].accepts:
            onward.append((i, p, j + 1, 0))
        for state in onward:
            if state not in seen:
                seen.add(state)
                pending.append(state)
    return bool(pending)
