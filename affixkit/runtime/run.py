"""One run of a generated parser: its input, its output, and the explanation when it fails.

A rule returns `fail` rather than raising. On the way, the parser notes at which terminal it last passed
each choice. The choices passed at the terminal where it stopped say exactly what could have come there.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from affixkit.runtime.depth import Room
from affixkit.runtime.scanner import END, STRAY, Tokens
from affixkit.runtime.values import text_of

fail: Any = object()

MAX_DEPTH = 5_000_000
_INTEGER = re.compile(r"\s*[-+]?[0-9]+\s*")

Primitives = Mapping[str, Callable[..., Any]]


class Rejection(Exception):
    """The input is no sentence. `index` is that of the terminal at which the parser stopped."""

    def __init__(self, code: str, message: str, tokens: Tokens, index: int, *notes: str) -> None:
        super().__init__(message)
        self.code, self.message, self.index, self.notes = code, message, index, notes
        self.start, self.end = tokens.starts[index], tokens.ends[index]


class Condition(NamedTuple):
    """A test in a rule. It is `committed` if its alternative has read input by then."""

    rule: str
    text: str
    variables: tuple[str, ...]
    committed: bool


class Node(NamedTuple):
    """A rule in the parse tree; it read the terminals from index `first` up to `stop`."""

    rule: str
    affixes: tuple[Any, ...]
    first: int
    stop: int
    children: list[Node]


class Run:
    def __init__(self, tokens: Tokens, primitives: Primitives) -> None:
        self.tokens = tokens
        self.primitives = primitives
        self.output: list[str] = []
        self.nodes: list[Node] = []
        self.passed: dict[int | str, int] = {}  # a choice or a terminal: where it was last looked for
        self.unmet: tuple[int, int, tuple[Any, ...]] | None = None  # where, which condition, its values

    def close(self, rule: str, affixes: tuple[Any, ...], first: int, stop: int, mark: int) -> None:
        """Make the nodes since `mark` the children of a new one."""
        self.nodes[mark:] = [Node(rule, affixes, first, stop, self.nodes[mark:])]

    def stop(self, at: int, message: str) -> NoReturn:
        raise Rejection("rejected", message, self.tokens, at)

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

    def parse(self, run: Run, *inherited: Any) -> Any:
        """What the root returns: its derived affix, or a tuple of several."""
        root, position = self.bind(run)
        try:
            with Room(MAX_DEPTH):
                result = root(*inherited)
        except RecursionError:
            result = None
            too_deep = f"the parser is more than {MAX_DEPTH:,} rules deep; does a predicate recur for ever?"
        else:
            too_deep = ""
        at = position()
        if too_deep:
            raise Rejection("limit", too_deep, run.tokens, at)
        if result is not fail:
            if run.tokens.kinds[at] == END:
                return result
            run.passed[END] = at
        raise self._explain(run, at)

    def _explain(self, run: Run, at: int) -> Rejection:
        kind, text = run.tokens.kinds[at], run.tokens.texts[at]
        expected: dict[str, None] = {}
        for key, where in run.passed.items():
            if where == at:
                expected |= dict.fromkeys([key] if isinstance(key, str) else self.choices[key])
        notes = []
        if run.unmet and run.unmet[0] == at:
            condition = self.conditions[run.unmet[1]]
            values = zip(condition.variables, run.unmet[2], strict=True)
            notes = [f"the condition `{condition.text}` of '{condition.rule}' does not hold"]
            notes += [f"{name} is {_shown(value)}" for name, value in values]
            if condition.committed and not expected:
                return Rejection("context", notes[0], run.tokens, max(at - 1, 0), *notes[1:])
            if condition.committed or kind in expected:
                message = f"{_found(kind, text)} cannot come here: {notes[0]}"
                return Rejection("context", message, run.tokens, at, *notes[1:])
        options = sorted(expected, key=lambda option: (option == END, option.startswith('"')))
        if len(options) > 12:
            options[11:] = [f"one of {len(options) - 11} more"]
        if not options:
            return Rejection("syntax", f"{_found(kind, text)} cannot come here", run.tokens, at, *notes)
        wanted = f"{', '.join(options[:-1])} or {options[-1]}" if len(options) > 1 else options[0]
        return Rejection("syntax", f"expected {wanted}, found {_found(kind, text)}", run.tokens, at)


def _found(kind: str, text: str) -> str:
    if kind == STRAY:
        return f"the character {_quoted(text) if text.isprintable() else f'U+{ord(text[0]):04X}'}"
    return kind if kind == END or kind.startswith('"') else f"{kind} {_quoted(text)}"


def _shown(value: object) -> str:
    return _quoted(value) if isinstance(value, str) else _short(text_of(value)) or "EMPTY"


def _quoted(text: str) -> str:
    return repr(_short(text))


def _short(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."
