"""Finds the expressions with which a scanner can take quadratic time.

An attempt *overruns* when it reads past its last match. That does no harm for `'[^']*'`: a second attempt
starts at a quote, where the first has matched. For a comment it does: in `/* /* /* ...` a second attempt
starts and goes round a loop while the first still goes round one.
"""

from __future__ import annotations

from typing import NamedTuple

from affixkit.scanning.automata import Automaton
from affixkit.scanning.regular import as_class

_MOST_OPENING = 8  # characters


class Overrun(NamedTuple):
    opener: str  # an expression that matches wherever a long one begins
    after_match: bool  # it can begin where a match ends, not only where an attempt begins


def find_overrun(automaton: Automaton, is_exact: bool) -> Overrun | None:
    """An automaton that matches more than its expression says nothing of what comes after a match."""
    accepting = {state for state, matched in enumerate(automaton.accepts) if matched is not None}
    endless = _endless(automaton, accepting)
    looping = _looping(automaton, endless)
    if not _can_overlap(automaton, endless, looping):
        return None
    from_start = _opener(automaton, {0}, endless, looping)
    from_match = _opener(automaton, accepting, endless, looping) if is_exact else ""
    return Overrun("|".join(filter(None, [from_start, from_match])), bool(from_match))


def _endless(automaton: Automaton, accepting: set[int]) -> set[int]:
    """The states from which it can read for ever without a match."""
    states = set(range(len(automaton.moves))) - accepting
    while stuck := {state for state in states if states.isdisjoint(automaton.moves[state].values())}:
        states -= stuck
    return states


def _looping(automaton: Automaton, endless: set[int]) -> set[int]:
    """Those of them that lie in or after a loop."""
    states = endless
    while (entered := {to for state in states for to in automaton.moves[state].values()} & states) != states:
        states = entered
    return states


def _can_overlap(automaton: Automaton, endless: set[int], looping: set[int]) -> bool:
    """Whether a second attempt can get into a loop while the first overruns."""
    pairs = [(first, 0) for first in looping]
    seen = set(pairs)
    for first, second in pairs:
        if second in looping:
            return True
        for each, to in automaton.moves[first].items():
            if to in endless and each in automaton.moves[second]:
                pair = to, automaton.moves[second][each]
                if pair not in seen:
                    seen.add(pair)
                    pairs.append(pair)
    return False


def _opener(automaton: Automaton, states: set[int], endless: set[int], looping: set[int]) -> str:
    """A class for each character on the way from these states into a loop."""
    opener = ""
    for _ in range(_MOST_OPENING):
        moves = [
            (each, to) for state in states for each, to in automaton.moves[state].items() if to in endless
        ]
        if not moves:
            break
        opener += as_class(automaton.alphabet.characters({each for each, _ in moves}))
        states = {to for _, to in moves}
        if states & looping:
            break
    return opener
