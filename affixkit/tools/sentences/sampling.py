"""Random sentences: a derivation is made from left to right, backing up where a condition fails.

Most attempts do not back up into a rule that has ended, where they would mostly change what does not matter.
They derive it afresh a few times if it has results, and go past it if not. In
`text: name + TEXT, filler, name + TEXT1, TEXT = TEXT1.` a failed equation gets another name, not another
filler.

All chance comes from one function, whose answer 0 always means the shortest way. So Hypothesis can drive
it too, and shrink a sentence by shrinking the answers.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Any, NamedTuple

from affixkit.analysis.syntax.names import Terminal
from affixkit.analysis.syntax.skeleton import Choice, Item, Production, Shape
from affixkit.earley.expressions import Values
from affixkit.scanning.samples import Chooser
from affixkit.support.diagnostics import SearchLimitError
from affixkit.tools.sentences.spelling import AT_END, Word
from affixkit.tools.sentences.words import NEVER, Words

_MOST_RETRIES = 4
_MOST_ATTEMPTS = 3000  # in a row


class _Frame(NamedTuple):
    """The rest of a production, and what is to be done after it."""

    choice: Choice
    items: list[Item]
    done: int
    values: Values
    rounds: tuple[tuple[Any, ...], ...]
    outer: _Frame | None
    call: _Attempt | None = None  # for the member at `done`, if that is not to be backed into


class _Attempt:
    def __init__(self, depth: int) -> None:
        self.depth, self.ended = depth, False


class _State(NamedTuple):
    frame: _Frame
    terminals: Any  # a linked list, the last one first
    following: Word | None
    size: int  # of the derivation so far


def random_sentences(words: Words, seed: int | None, size: int) -> Iterator[str]:
    generator, any_found = random.Random(seed), False
    while True:
        sizes = (generator.randint(1, max(size, 1)) for _ in range(_MOST_ATTEMPTS))
        attempts = (random_sentence(words, generator.randrange, each) for each in sizes)
        text = next((text for text in attempts if text is not None), None)
        if text is None:
            if not any_found:
                words.raise_obstacles()
            raise SearchLimitError(
                f"undecided: {_MOST_ATTEMPTS} attempts gave no sentence that meets the conditions"
            )
        any_found = True
        words.warn_of_obstacles()
        yield text


def random_sentence(words: Words, choose: Chooser, size: int) -> str | None:
    """One attempt. Past `size` choices, the derivation is finished in the shortest way."""
    sampler = _Sampler(words, choose, size)
    start = _Frame(words.root, [], 0, words.inherited, (), None)
    pending = sampler.pending
    pending.append(sampler.productions(words.root, _State(start, None, None, 0), words.inherited, None))
    for _ in range(60 * size + 40 * min(words.shortest.get(words.root, 0), 100_000) + 400):
        if not pending:
            break
        state = next(pending[-1], None)
        if state is None:
            pending.pop()
        elif state.frame.outer or state.frame.done < len(state.frame.items):
            pending.append(sampler.steps(state))
        elif state.following in (None, AT_END):
            terminals, rest = [], state.terminals
            while rest:
                rest, word = rest
                terminals.append(word)
            return words.sentence(tuple(reversed(terminals)))
    return None


class _Sampler:
    def __init__(self, words: Words, choose: Chooser, size: int) -> None:
        self.words, self.evaluator, self.choose, self.size = words, words.evaluator, choose, size
        self.pending: list[Iterator[_State]] = []
        self.derives_afresh = choose(4) > 0  # rather than backing up into a rule
        self.used: dict[Terminal, list[str]] = {}

    def shuffled(self, options: list[Any], free: bool = True) -> Iterator[Any]:
        while options:
            yield options.pop(self.choose(len(options)) if free and len(options) > 1 else 0)

    def length(self, production: Production) -> tuple[int, bool]:
        return sum(map(self.words.length, production.items)), any(item.choice for item in production.items)

    def productions(
        self, choice: Choice, state: _State, values: Values, outer: _Frame | None, rounds: Any = ()
    ) -> Iterator[_State]:
        bodies = [p.items for p in sorted(choice.productions, key=self.length) if self.length(p)[0] < NEVER]
        if choice.shape not in (Shape.RULE, Shape.GROUP):
            once = choice.productions[0].items[:1]
            bodies = [once] if choice.shape is Shape.PLUS and not rounds else [[], once]
        for items in self.shuffled(bodies, state.size < self.size):
            yield _State(
                _Frame(choice, items, 0, values, rounds, outer),
                state.terminals,
                state.following,
                state.size + 1,
            )

    def steps(self, state: _State) -> Iterator[_State]:
        frame, words = state.frame, self.words
        if frame.done == len(frame.items):
            yield from self.finished(state)
            return
        item, values = frame.items[frame.done], frame.values
        if self.evaluator.reads_nothing(item):
            looks = state.following is None and words.needs_next(item)
            for ahead in self.shuffled(words.followers(item)) if looks else [state.following]:
                yield from _advanced(
                    state._replace(following=ahead), frame, words.carry_out(item, values, ahead)
                )
        elif item.choice and self.derives_afresh:
            entering = self.evaluator.entering(item, item.choice, values)
            for _ in range(_MOST_RETRIES if item.choice.gives else 1):
                call = _Attempt(len(self.pending))
                for started in self.productions(item.choice, state, entering, frame._replace(call=call)):
                    yield started
                    if call.ended:
                        break
                else:
                    return
        elif item.choice:
            yield from self.productions(
                item.choice, state, self.evaluator.entering(item, item.choice, values), frame
            )
        elif terminal := item.reads:
            for word in (
                [state.following]
                if state.following
                else ((terminal.kind, t) for t in self.texts(terminal, item))
            ):
                if word[0] == terminal.kind:
                    read = state._replace(terminals=(state.terminals, word), following=None)
                    yield from _advanced(read, frame, self.evaluator.receiving(item, [word[1]], values))

    def finished(self, state: _State) -> Iterator[_State]:
        frame, outer = state.frame, state.frame.outer
        assert outer is not None
        choice = frame.choice
        if choice.shape in (Shape.RULE, Shape.GROUP):
            results = tuple(frame.values[name] for name in choice.gives)
        else:
            rounds = frame.rounds
            if frame.items:
                rounds += (tuple(frame.values[name[:-1]] for name in choice.gives),)
            if frame.items and choice.shape is not Shape.OPTION:
                yield from self.productions(choice, state, outer.values, outer, rounds)
                return
            results = tuple(tuple(each[index] for each in rounds) for index in range(len(choice.gives)))
        if outer.call:
            outer.call.ended = True
            del self.pending[outer.call.depth :]
        yield from _advanced(
            state, outer, self.evaluator.leaving(outer.items[outer.done], choice, results, outer.values)
        )

    def texts(self, terminal: Terminal, item: Item) -> Iterator[str]:
        """Where a text matters, those of this sentence come up again, as names must."""
        used, fixed = self.used.setdefault(terminal, []), self.words.speller.fixed(terminal)
        known = list(dict.fromkeys([*reversed(used[-8:]), *fixed])) if item.outputs else []
        for text in self.shuffled([None, *known] if fixed else []):
            text = text or self.words.speller.fresh(terminal, self.choose) or fixed[0]
            if text not in used:
                used.append(text)
            yield text


def _advanced(state: _State, frame: _Frame, values: Values | None) -> list[_State]:
    if values is None:
        return []
    return [state._replace(frame=frame._replace(done=frame.done + 1, values=values, call=None))]
