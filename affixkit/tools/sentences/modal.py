"""From terminals to a text, for a grammar with modes, context or layout.

What a terminal may look like depends on those before it. So the text is written from left to right with the
stack of modes in hand, and where the scanner reads it otherwise, another gap or spelling is tried. A skip or
'more' may be needed on the way to a terminal's mode: for `'more' "<" 'push' angle.` and
`'token' raw = ">" 'in' angle 'pop'.`, `raw` is written `<>`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.names import Terminal
from affixkit.runtime.ahead.network import Syntax
from affixkit.runtime.ahead.recogniser import Recogniser
from affixkit.runtime.scanner import Scanner
from affixkit.scanning.lexicon import Rival
from affixkit.scanning.samples import Chooser
from affixkit.tools.sentences.spelling import Speller, Word, named, samples

_MOST_TEXTS = 4  # that are tried for one spelling
_MOST_ROUTES = 30  # to the mode of one terminal
_SPARE_TRIALS = 100  # that bring a sentence no further
_LONGEST_HOPELESS = 30
_MARGIN = "  "

Stack = tuple[str, ...]  # of modes


class _Slot(NamedTuple):
    """A terminal that has a spelling. One that opens a line of a layout has a `margin`."""

    number: int  # among all terminals
    word: Word
    margin: str | None


class _Piece(NamedTuple):
    """The text of a slot with all that goes before it, and the modes after it."""

    text: str
    stack: Stack
    looks_around: bool


class _Route(NamedTuple):
    """Skips and 'more' that change the mode."""

    text: str
    stack: Stack


class ModalSpeller(Speller):
    def __init__(self, analysis: Analysis, scanner: Scanner) -> None:
        super().__init__(analysis, scanner)
        self._texts, self._gaps = cache(self._find_texts), cache(self._find_gaps)
        self._routes, self._fits = cache(self._find_routes), lru_cache(10_000)(self._can_win)
        self._hopeless: set[tuple[str, ...]] = set()  # the kinds with which no text was found to begin

    # ---- Terminals

    def _is_sure(self, rival: Rival) -> bool:
        return rival.kind not in self.lexicon.contextual

    def _can_win(self, rival: Rival, mode: str, text: str) -> bool:
        """Whether it can win this text in some context."""
        if not text or self.referee.length(rival, text) != len(text):
            return False
        return not self.referee.is_beaten(rival, mode, text, self._is_sure)

    def _chances(self, terminal: Terminal) -> list[tuple[Rival, str]]:
        spellings = self.lexicon.spellings.get(terminal.kind, ())
        return [
            (each, mode) for each in spellings for mode in each.modes if mode in self.lexicon.entered_modes
        ]

    def _is_a(self, terminal: Terminal, text: str) -> bool:
        return any(self._fits(rival, mode, text) for rival, mode in self._chances(terminal))

    def fresh(self, terminal: Terminal, choose: Chooser) -> str | None:
        chances = self._chances(terminal)
        if not chances:
            return None
        rival, mode = chances[choose(len(chances)) if len(chances) > 1 else 0]
        text = rival.sample(choose)
        return text if self._fits(rival, mode, text) else None

    def _fixed(self, terminal: Terminal) -> list[str]:
        if isinstance(terminal.spelling, model.Layout):
            return ["\n" if terminal.kind == terminal.spelling.newline.name else ""]
        return super()._fixed(terminal)

    def _rare(self, terminal: Terminal) -> list[str]:
        return [text for rival, mode in self._chances(terminal) for text in self._texts(rival, mode)]

    def _find_texts(self, rival: Rival, mode: str) -> list[str]:
        """Those that win in every context come first."""
        texts = [rival.string] if rival.string else samples(rival)
        fitting = [text for text in texts if self._fits(rival, mode, text)]
        safe = [text for text in fitting if not self.referee.is_beaten(rival, mode, text, lambda other: True)]
        for competes in (lambda other: True, self._is_sure):
            if not safe and (found := self.referee.contest(rival, mode, competes, wanted=2)):
                safe = [text for text in found.texts if rival.is_irregular or self._fits(rival, mode, text)]
        return list(dict.fromkeys([*safe, *fitting]))[:_MOST_TEXTS]

    # ---- What stands between them

    def _find_gaps(self, mode: str) -> list[str]:
        skips = [each for each in self.lexicon.modes[mode] if not (each.kind or each.more or each.changes)]
        is_unasked = mode == model.DEFAULT_MODE and self.lexicon.skips_space
        usual = [gap for gap in " \n\t" if is_unasked or any(self._fits(skip, mode, gap) for skip in skips)]
        others = [text for skip in skips for text in self._texts(skip, mode)[:2]]
        first = [" ", ""] if " " in usual else [""]
        return list(dict.fromkeys([*first, *usual, *others, *(f"{text}\n" for text in others)]))

    def _find_routes(self, stack: Stack) -> list[_Route]:
        """The shortest first."""
        routes, seen = [_Route("", stack)], {stack}
        for route in islice(routes, _MOST_ROUTES):
            mode = route.stack[-1]
            for rival in (each for each in self.lexicon.modes[mode] if each.changes and not each.kind):
                after = _changed(route.stack, rival)
                if after not in seen and (texts := self._texts(rival, mode)):
                    seen.add(after)
                    routes.append(_Route(route.text + texts[0], after))
        return routes

    def _pieces(self, slot: _Slot, stack: Stack) -> Iterator[_Piece]:
        kind, wished = slot.word
        gaps = self._gaps(stack[-1]) if slot.number else [""]
        if slot.margin is not None:
            gaps = [slot.margin]
        for route in self._routes(stack):
            mode = route.stack[-1]
            for rival in (each for each in self.lexicon.spellings[kind] if mode in each.modes):
                own = [wished] if self._fits(rival, mode, wished) else []
                for text in dict.fromkeys([*own, *self._texts(rival, mode)]):
                    after = _changed(route.stack, rival)
                    yield from (_Piece(gap + route.text + text, after, rival.is_irregular) for gap in gaps)

    # ---- Sentences

    def text(self, words: Sequence[Word]) -> str | None:
        """Its terminals have these kinds, and these texts as far as their places allow."""
        slots, kinds = self._slots(words), [kind for kind, _ in words]
        lengths = range(1, min(len(kinds), _LONGEST_HOPELESS) + 1)
        if slots is None or any(tuple(kinds[:length]) in self._hopeless for length in lengths):
            return None
        text = self._first_guess(slots)
        if text is not None and self._kinds(text) == kinds:
            return text
        if self.lexicon.contextual and not self._recogniser.columns(kinds)[-1].accepts:
            return None  # which is no fault of the spelling: the levels forbid these terminals
        return self._search(slots, kinds)

    @cached_property
    def _recogniser(self) -> Recogniser:
        return Recogniser(Syntax(*self.lexicon.syntax()))

    def _kinds(self, text: str) -> list[str]:
        return self.scanner.scan(text).kinds[:-1]

    def _slots(self, words: Sequence[Word]) -> list[_Slot] | None:
        """None if no margins give these tokens of a layout."""
        layout = self.lexicon.layout
        if layout is None:
            return [_Slot(index, word, None) for index, word in enumerate(words)]
        slots: list[_Slot] = []
        between: list[str] = []  # the tokens of the layout since the last slot
        depth = 0
        for index, word in enumerate(words):
            if word[0] in (layout.newline, layout.indent, layout.dedent):
                between.append(word[0])
                continue
            margin = None
            if between:
                line_end = [layout.newline] if slots else []
                steps = between.count(layout.indent) - between.count(layout.dedent)
                moves = [layout.indent] if steps > 0 else [layout.dedent] * -steps
                depth += steps
                if between != line_end + moves or depth < 0:
                    return None
                margin = "\n" * len(line_end) + _MARGIN * depth
            slots.append(_Slot(index, word, margin))
            between = []
        ending = [layout.newline, *[layout.dedent] * depth] if slots else []
        return slots if between == ending else None

    def _first_guess(self, slots: list[_Slot]) -> str | None:
        texts, stack = list[str](), Stack([model.DEFAULT_MODE])
        for slot in slots:
            if (piece := next(self._pieces(slot, stack), None)) is None:
                return None
            texts.append(piece.text)
            stack = piece.stack
        return "".join(texts)

    def _search(self, slots: list[_Slot], kinds: list[str]) -> str | None:
        """Depth first. Each piece is scanned with all before it."""
        if not slots:
            return None
        pending, furthest = [("", self._pieces(slots[0], (model.DEFAULT_MODE,)))], 0
        spare = _SPARE_TRIALS
        while pending and spare > 0:
            before, pieces = pending[-1]
            number, piece = len(pending) - 1, next(pieces, None)
            if piece is None:
                pending.pop()
                continue
            text, spare = before + piece.text, spare - 1
            if number + 1 == len(slots):
                if self._kinds(text) == kinds:
                    return text
            elif self._begins(text, kinds[: slots[number].number + 1], piece.looks_around):
                pending.append((text, self._pieces(slots[number + 1], piece.stack)))
                if number + 1 > furthest:
                    furthest, spare = number + 1, _SPARE_TRIALS
        word = slots[furthest].word
        if furthest + 1 < len(slots):  # the last may have failed only for being the last
            self._hopeless.add(tuple(kinds[: slots[furthest].number + 1]))
        if furthest:
            left = slots[furthest - 1].word
            self._note(
                (left[0], word[0]), f"cannot spell {named(word)} so that it is scanned after {named(left)}"
            )
        else:
            self._note(word[0], f"cannot spell {named(word)} so that it is scanned at the start of a text")
        return None

    def _begins(self, text: str, kinds: list[str], looks_around: bool) -> bool:
        """A last terminal that looks around can be tried only with the next."""
        tokens = self.scanner.scan(text)
        if looks_around:
            return tokens.kinds[: len(kinds) - 1] == kinds[:-1]
        return tokens.kinds[: len(kinds)] == kinds and tokens.ends[len(kinds) - 1] == len(text)


def _changed(stack: Stack, rival: Rival) -> Stack:
    for action, mode in rival.changes:
        if action == "push":
            stack = (*stack, mode)
        elif action == "switch":
            stack = (*stack[:-1], mode)
        else:
            stack = stack[:-1] or stack
    return stack
