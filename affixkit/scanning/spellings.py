"""Finds a text that is scanned as a given token, or shows that there is none.

The token and its rivals are followed together, shortest texts first. For `/[a-f]+/` after `/[a-z]+/`, the
earlier one has matched in every state in which the token has, and so always wins.
"""

from __future__ import annotations

from functools import cache
from itertools import takewhile
from typing import NamedTuple

from affixkit import model
from affixkit.runtime.matching import Attempts, LazyAutomaton, Threads
from affixkit.scanning import regular
from affixkit.scanning.automata import Graph, TooLargeError, explore
from affixkit.scanning.lexicon import Lexicon, Rival, graph_of
from affixkit.scanning.regular import Characters, Either, Regular, Series
from affixkit.scanning.samples import plainest, sample
from affixkit.support.stack import recursive

_MOST_STATES = 3000
_ODD_CASES = regular.united((code, code) for code in (0x130, 0x131, 0x17F, 0x212A))  # of i, s and k


class Contest(NamedTuple):
    """`winners` take the other texts of the token, as far as the search went."""

    texts: list[str]
    winners: list[Rival]


class Referee:
    """Tries one plain text for each token, which nearly always shows that it can be scanned."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._rivals = lexicon.rivals
        self._beginning_with = cache(self._find_rivals)
        self._automaton = cache(lambda number: LazyAutomaton(graph_of([self._rivals[number]]).vertices))

    def wins_plainly(self, token: Rival) -> bool:
        text = sample(token.tree, lambda options: 0)
        for number in self._beginning_with(text[0]) if text else ():
            rival = self._rivals[number]
            if (rival is token or not rival.is_irregular) and self._takes(number, text):
                return rival is token
        return False

    def _find_rivals(self, initial: str) -> list[int]:
        single = regular.single(initial)
        return [number for number, each in enumerate(self._rivals) if regular.overlap(single, each.initials)]

    def _takes(self, number: int, text: str) -> bool:
        spelling = self._rivals[number].spelling
        if isinstance(spelling, model.String):
            return spelling.text == text
        return Attempts(self._automaton(number)).match(text, 0) == len(text)


def contest(lexicon: Lexicon, token: Rival, wanted: int = 1) -> Contest | None:
    """None if the search is too large.

    Irregular rivals are left out, and an irregular token may match less than is supposed here. So no text is
    missed, but one may have to be tried.
    """
    earlier = takewhile(lambda rival: rival is not token, lexicon.rivals)
    rivals = [r for r in earlier if regular.overlap(token.initials, r.initials) and not r.is_irregular]
    try:
        return _Race(rivals, token, wanted).contest()
    except TooLargeError:
        return None


@recursive
def _without_odd_cases(tree: Regular) -> Regular:
    """`(?i)select` also matches a text with a long s. Nobody means that, so it must not save the token."""
    if isinstance(tree, Characters):
        usual = regular.common(tree.ranges, regular.complement(_ODD_CASES))
        return Characters(usual) if usual and chr(usual[-1][1]).isascii() else tree
    if isinstance(tree, Series | Either):
        return type(tree)(tuple(map(_without_odd_cases, regular.parts_of(tree))))
    return tree._replace(body=_without_odd_cases(tree.body))


class _Race:
    def __init__(self, rivals: list[Rival], token: Rival, wanted: int) -> None:
        self.rivals, self.wanted = rivals, wanted
        expressions = [(rival.tree, rival.longest) for rival in rivals]
        self.together = Graph([*expressions, (_without_odd_cases(token.tree), token.longest)])
        self.own = len(rivals)
        self.ways: dict[Threads, tuple[int, ...]] = {self.together.start: ()}  # the classes that lead there
        self.won: list[Threads] = []

    def contest(self) -> Contest:
        states, _ = explore(self.together.start, self._moves, _MOST_STATES)
        winners = {state.matched[0] for state in states if self.own in state.matched} - {self.own}
        return Contest(list(map(self._text, self.won)), [self.rivals[number] for number in sorted(winners)])

    def _moves(self, state: Threads) -> dict[int, Threads]:
        """Only while the token is in the race, and more texts are wanted."""
        vertices = self.together.vertices
        if state.matched == (self.own,):
            self.won.append(state)
        if len(self.won) >= self.wanted or all(vertices[n].expression != self.own for n, _ in state.waiting):
            return {}
        moves = self.together.moves(state)
        for each, target in moves.items():
            self.ways.setdefault(target, (*self.ways[state], each))
        return moves

    def _text(self, state: Threads) -> str:
        return "".join(plainest(self.together.alphabet.characters({each})) for each in self.ways[state])
