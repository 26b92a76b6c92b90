"""One run of a generated parser: its input, its output, and the explanation when it fails.

A rule returns `fail` if another alternative may be tried, and raises it if not. On the way, the parser notes
at which terminal it last passed each choice. The choices passed at the terminal where it stopped say exactly
what could have come there.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from affixkit.runtime.tokens import END, MISALIGNED, STRAY, UNCLOSED, Tokens
from affixkit.runtime.values import Lists, text_of
from affixkit.support.diagnostics import cut_short
from affixkit.support.stack import Recursion, TooDeepError, is_deeper_than, spare_frames, unwind

MAX_DEPTH = 5_000_000
MOST_STEPS = 2_000_000  # of a search, unless its caller says otherwise
_INTEGER = re.compile(r"\s*[-+]?[0-9]+\s*")

Primitives = Mapping[str, Callable[..., Any]]


class _StuckError(Exception):
    """The parser can go no further; its run has the reasons."""


fail: Any = _StuckError


class Rejection(Exception):
    """The input is no sentence. `index` is that of the terminal at which the parser stopped."""

    def __init__(self, code: str, message: str, index: int, *notes: str) -> None:
        super().__init__(message)
        self.code, self.message, self.index, self.notes = code, message, index, notes
        self.expected: tuple[str, ...] = ()
        self.rule: str | None = None
        self.values: dict[str, Any] = {}


class Condition(NamedTuple):
    """A test in a rule. It stands `after_reading` if its alternative has read input by then.

    One `after_operand` is about the operands of an operator, whatever else could have come next.
    """

    rule: str
    text: str
    variables: tuple[str, ...]
    after_reading: bool
    after_operand: bool = False


class Run:
    def __init__(self, tokens: Tokens, primitives: Primitives) -> None:
        self.tokens = tokens
        self.primitives = primitives
        self.output: list[str] = []
        self.nodes: list[Any] = []  # of the parse tree
        self.passed: dict[int | str, int] = {}  # a choice or a terminal: where it was last looked for
        self.unmet: tuple[int, int, tuple[Any, ...]] | None = None  # where, which condition, its values
        self.lists = Lists()
        self.step: Callable[[], None] | None = None  # counts the calls that may go deep
        self._twins: dict[str, Callable[..., Recursion[Any]]] = {}

    @property
    def room(self) -> int:
        """For calls on Python's stack. The recursion limit is the host's, whose primitives need room."""
        return 0 if is_deeper_than(sys.getrecursionlimit() // 4) else spare_frames()

    def go_deep(self, twins: Callable[[], dict[str, Callable[..., Any]]], rule: str, *inherited: Any) -> Any:
        self._twins = self._twins or twins()
        return self.unwind(self._twins[rule](*inherited))

    def unwind(self, call: Recursion[Any]) -> Any:
        return unwind(call, MAX_DEPTH, self.step)

    def tail_calls(self) -> Iterable[object]:
        """An item for each time that a predicate may start again, instead of calling itself."""
        step = self.step
        return range(MAX_DEPTH) if step is None else (step() for _ in range(MAX_DEPTH))

    def stop(self, at: int, message: str) -> NoReturn:
        raise Rejection("rejected", message, at)

    def to_int(self, at: int, text: str) -> int:
        try:
            if _INTEGER.fullmatch(text):
                return int(text)
            problem = f"{_quoted(text)} is not an integer"
        except ValueError:
            problem = f"{_quoted(text)} has too many digits"
        self.stop(max(at - 1, 0), problem)


class Rules(NamedTuple):
    """A generated parser. `bind` gives the root rule for a run, and a way to ask how far it has read."""

    bind: Callable[[Run], tuple[Callable[..., Any], Callable[[], int]]]
    choices: Sequence[tuple[str, ...]]
    conditions: Sequence[Condition]
    derived: int  # the number of the root's derived affixes

    def parse(self, run: Run, *inherited: Any) -> Any:
        """What the root returns: its derived affix, or a tuple of several."""
        root, position = self.bind(run)
        try:
            result = root(*inherited)
        except _StuckError:
            result = fail
        except TooDeepError:
            raise too_deep(position()) from None
        at = position()
        if result is not fail:
            if run.tokens.kinds[at] == END:
                return run.lists.plain(result)
            run.passed[END] = at
        keys = [key for key, where in run.passed.items() if where == at]
        expected = [kind for key in keys for kind in ([key] if isinstance(key, str) else self.choices[key])]
        if run.unmet and run.unmet[0] == at:
            condition = self.conditions[run.unmet[1]]
            raise explain(
                run.tokens, at, () if condition.after_operand else expected, condition, run.unmet[2]
            )
        raise explain(run.tokens, at, expected)


def too_deep(at: int) -> Rejection:
    message = f"the parser is more than {MAX_DEPTH:,} rules deep; does a predicate recur for ever?"
    return Rejection("limit", message, at)


def explain(
    tokens: Tokens,
    at: int,
    expected: Iterable[str],
    condition: Condition | None = None,
    values: Sequence[Any] = (),
) -> Rejection:
    """Why a parser stopped at a terminal: what it looked for there, and the last condition that failed
    there.
    """
    kind, found = tokens.kinds[at], _found(tokens, at)
    options = sorted(dict.fromkeys(expected), key=lambda option: (option == END, option.startswith('"')))
    if condition and (condition.after_reading or kind in options or not options):
        failed = dict(zip(condition.variables, values, strict=True))
        message = f"the condition `{condition.text}` of '{condition.rule}' does not hold"
        notes = [f"{name} is {_shown(value)}" for name, value in failed.items()]
        if condition.after_reading and not options:
            rejection = Rejection("context", message, max(at - 1, 0), *notes)
        else:
            rejection = Rejection("context", f"{found} cannot come here: {message}", at, *notes)
        rejection.rule, rejection.values = condition.rule, failed
    elif kind == UNCLOSED:
        rejection = Rejection("syntax", f"this {_quoted(tokens.texts[at])} is never closed", at)
    elif kind == MISALIGNED:
        rejection = Rejection("syntax", "the margin of this line matches no open one", at)
    else:
        words = tokens.wording.options(tokens.kinds[:at], options) if tokens.wording else options
        shown = words if len(words) <= 12 else [*words[:11], f"one of {len(words) - 11} more"]
        wanted = f"{', '.join(shown[:-1])} or {shown[-1]}" if len(shown) > 1 else "".join(shown)
        rejection = Rejection(
            "syntax", f"expected {wanted}, found {found}" if shown else f"{found} cannot come here", at
        )
    rejection.expected = tuple(option for option in options if option != kind)
    return rejection


def _found(tokens: Tokens, at: int) -> str:
    kind, text = tokens.kinds[at], tokens.texts[at]
    is_piece = tokens.wording and tokens.wording.is_of_characters and text and not kind.startswith('"')
    if kind == STRAY or is_piece:
        return f"the character {_quoted(text) if text.isprintable() else f'U+{ord(text[0]):04X}'}"
    words = tokens.wording.terminals.get(kind) if tokens.wording else None
    if not text or kind.startswith('"') or (words and text.isspace()):
        return words or kind
    return f"{words or kind} {_quoted(text)}"


def _shown(value: object) -> str:
    return _quoted(value) if isinstance(value, str) else text_of(value, 60) or "EMPTY"


def _quoted(text: str) -> str:
    return repr(cut_short(text, 60))
