"""All sentences up to a length. What a choice yields in exactly so many terminals is worked out once."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

from affixkit.analysis.skeleton import Choice, Item, Shape
from affixkit.earley.evaluator import Values, matched
from affixkit.runtime.depth import Room
from affixkit.support.diagnostics import SearchLimitError
from affixkit.tools.sentences.words import AT_END, Word, Words

_MOST_DEPTH = 20_000  # of calls that read nothing new

# The terminals, the next one if a member has looked at it already, and the values given.
_Yield = tuple[tuple[Word, ...], Word | None, tuple[Any, ...]]


def all_sentences(words: Words, max_length: int, max_steps: int) -> Iterator[str]:
    yields = _Yields(words, max_steps)
    for length in range(max_length + 1):
        with Room(20 * _MOST_DEPTH):
            found = yields.of(words.root, words.inherited, length, None)
        for terminals in dict.fromkeys(
            terminals for terminals, following, _ in found if following in (None, AT_END)
        ):
            if (text := words.sentence(terminals)) is not None:
                yield text


def _hashable(values: tuple[Any, ...]) -> Hashable:
    try:
        hash(values)
    except TypeError:
        return tuple(map(id, values))
    return values


class _Yields:
    def __init__(self, words: Words, steps: int) -> None:
        self.steps = steps
        self.words, self.evaluator = words, words.evaluator
        self.known: dict[Hashable, tuple[Values, list[_Yield]]] = {}
        self.open: dict[Hashable, bool] = {}  # and whether it has been asked for again meanwhile
        self.provisional: list[Hashable] = []

    def of(self, choice: Choice, values: Values, length: int, following: Word | None) -> list[_Yield]:
        key = choice, length, following, _hashable(tuple(values.values()))
        if key in self.open:
            self.open[key] = True
        if key in self.known:
            return self.known[key][1]
        if (steps := self.steps - 1) < 0:
            raise SearchLimitError("undecided: the search for sentences gave up; raise --max-steps")
        self.steps = steps
        if len(self.open) > _MOST_DEPTH:
            raise SearchLimitError(
                f"undecided: '{choice.rule.name}' goes on calling rules without reading anything"
            )
        self.known[key] = values, []
        for _ in range(2 + length):  # a choice that derives itself is worked out again until nothing is new
            self.open[key], mark = False, len(self.provisional)
            found = {
                (w, f, _hashable(r)): (w, f, r) for w, f, r in self._choice(choice, values, length, following)
            }
            settled = not self.open.pop(key) or len(found) == len(self.known[key][1])
            self.known[key] = values, list(found.values())
            if settled:
                break
            for stale in self.provisional[mark:]:
                del self.known[stale]
            del self.provisional[mark:]
        self.provisional.append(key)
        return self.known[key][1]

    def _choice(
        self, choice: Choice, values: Values, length: int, following: Word | None
    ) -> Iterator[_Yield]:
        if choice.shape in (Shape.RULE, Shape.GROUP):
            for production in choice.productions:
                for terminals, after, reached in self._sequence(production.items, values, length, following):
                    yield terminals, after, tuple(reached[name] for name in choice.gives)
            return
        body = choice.body
        positions = [body.gives.index(name[:-1]) for name in choice.gives]
        once = choice.shape is Shape.OPTION
        for size in range(length if once else 1, length + 1):
            for head, middle, results in self.of(body, values, size, following):
                ended: list[_Yield] = [((), middle, ((),) * len(positions))]
                for tail, after, lists in (
                    ended if size == length else self.of(choice, values, length - size, middle)
                ):
                    yield (
                        head + tail,
                        after,
                        tuple((results[p], *rest) for p, rest in zip(positions, lists, strict=True)),
                    )
        if length == 0 and choice.shape is not Shape.PLUS:
            yield (), following, ((),) * len(positions)

    def _sequence(
        self, items: list[Item], values: Values, length: int, following: Word | None
    ) -> list[tuple[tuple[Word, ...], Word | None, Values]]:
        states: list[tuple[tuple[Word, ...], Word | None, Values]] = [((), following, values)]
        needed = sum(map(self.words.length, items))
        for index, item in enumerate(items if needed <= length else ()):
            needed -= self.words.length(item)
            last = all(map(self.evaluator.reads_nothing, items[index + 1 :]))
            states = [
                (before + more, after, reached)
                for before, ahead, known in states
                for more, after, reached in self._member(
                    item, known, length - len(before) - needed, last, ahead
                )
                if reached is not None
            ]
        return [state for state in states if len(state[0]) == length and not needed]

    def _member(
        self, item: Item, values: Values, most: int, last: bool, following: Word | None
    ) -> Iterator[tuple[tuple[Word, ...], Word | None, Values | None]]:
        words, evaluator = self.words, self.evaluator
        if evaluator.reads_nothing(item):
            for ahead in (
                words.followers(item) if following is None and words.needs_next(item) else [following]
            ):
                yield (), ahead, words.carry_out(item, values, ahead)
        elif item.choice:
            entering = evaluator.entering(item, item.choice, values)
            for size in range(max(most * last, words.length(item)), most + 1):
                for terminals, after, results in self.of(item.choice, entering, size, following):
                    yield terminals, after, evaluator.leaving(item, item.choice, results, values)
        elif item.reads and most > 0:
            texts = words.fixed(item.reads)[: None if item.outputs else 1]
            for kind, text in [following] if following else [(item.reads.kind, text) for text in texts]:
                if kind == item.reads.kind:
                    yield ((kind, text),), None, matched(item.outputs, [text], values)
