"""The sentences of a van Wijngaarden grammar: all up to a length, or random ones."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from affixkit.support.diagnostics import SearchLimitError
from affixkit.vw.encoded import EncodedGrammar
from affixkit.vw.search import DerivationSearch
from affixkit.vw.trails import Replay, Trail
from affixkit.vw.unifier import OutOfStepsError

_MOST_SHARES = 10  # into which the steps are divided
_STEPS_EARNED = 15_000  # by each new sentence
_STEPS_OF_ATTEMPT, _MOST_ATTEMPTS = 30_000, 300  # in a row, at a random sentence


def all_sentences(grammar: EncodedGrammar, max_length: int, max_steps: int) -> Iterator[str]:
    """Each length gets its share of the steps, so that an infinite production path starves no other."""
    unfinished = []
    for length in range(max_length + 1):
        search = DerivationSearch(grammar, max_steps // min(max_length + 1, _MOST_SHARES), length=length)
        found: dict[str, None] = {}
        try:
            for trail in search.trails():
                if (sentence := _sentence(grammar, trail)) not in found:
                    found[sentence] = None
                    search.unifier.steps += _STEPS_EARNED
        except OutOfStepsError:
            unfinished.append(length)
        yield from found
    if unfinished:
        raise SearchLimitError(
            f"undecided: some production of {unfinished[0]} terminals or more did not end, "
            "so there may be other sentences; raise --max-steps to go on longer"
        )


def random_sentences(grammar: EncodedGrammar, seed: int | None, size: int) -> Iterator[str]:
    chance, failures = Random(seed), 0
    while failures < _MOST_ATTEMPTS:
        length = chance.randint(0, chance.randint(0, size))
        search = DerivationSearch(grammar, _STEPS_OF_ATTEMPT, length=length, chance=chance)
        try:
            trail = next(search.trails(), None)
        except OutOfStepsError:
            trail = None
        if trail is None:
            failures += 1
        else:
            failures = 0
            yield _sentence(grammar, trail)
    raise SearchLimitError(f"undecided: {failures} attempts gave no sentence")


def _sentence(grammar: EncodedGrammar, trail: Trail) -> str:
    return " ".join(Replay(grammar, trail).tokens.texts)
