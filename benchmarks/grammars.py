"""How `affixkit check` scales with the number of rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product
from pathlib import Path

from benchmarks.measure import AFFIXKIT, Row, Setup, in_turn, ratio, run

_METARULES = """
MODE :: integral; boolean; reference to MODE; row of MODE; procedure with MODES yielding MODE.
MODES :: MODE parameter; MODES MODE parameter. SORT :: strong; firm; weak. ALPHA :: a; b; c; d.
TAG :: letter ALPHA; TAG letter ALPHA. LAYER :: new; LAYER MODE TAG. NEST :: LAYER; NEST LAYER.
"""


def _chain(size: int) -> list[str]:
    return [f'r{i} + N>: "t{i}", N = i; r{i + 1} + N1, N = N1 i.' for i in range(size - 1)] + [
        f'r{size - 1} + N>: "end", N = i.'
    ]


def _cycle(size: int) -> list[str]:
    return [f'r{i} + N>: "t{i}", r{(i + 1) % size} + N1, N = N1 i; N = i.' for i in range(size)]


def _wide(size: int) -> list[str]:
    return [f"text + N>: {'; '.join(f'r{i} + N' for i in range(1, size))}."] + [
        f'r{i} + N>: "t{i}", N = i.' for i in range(1, size)
    ]


SHAPES: dict[str, Callable[[int], list[str]]] = {"a chain": _chain, "a cycle": _cycle, "a wide choice": _wide}


def check(setup: Setup) -> Iterator[Row]:
    for name, rules in SHAPES.items():
        paths = [Path(f"{size}.ag") for size in (5, 1000, 10_000)]
        for path in paths:
            path.write_text("\n".join(["N :: i; N i.", *rules(int(path.stem))]))
        few, some, many = in_turn(
            min(setup.rounds, 3), *(partial(run, AFFIXKIT, "check", path) for path in paths)
        )
        yield ratio(f"`check` of {name}: 1,000 rules against 5", some.seconds, few.seconds)
        yield ratio(f"`check` of {name}: 10,000 rules against 1,000", many.seconds, some.seconds)
        yield ratio("The same, memory", many.megabytes, some.megabytes, "MB")


def _two_level(size: int) -> str:
    """Hyper-rules that all begin with the same recursive metanotions, as those of a real language do."""
    words = [
        "".join(letters) + "ing" for letters in islice(product("bdfgklmpst", "aeiou", "dgknprt", "aou"), size)
    ]
    rules = [
        f"SORT MODE NEST {word} clause: begin symbol, SORT MODE NEST LAYER {words[(n + 1) % size]} clause;"
        f" {word} symbol, weak reference to MODE NEST {words[n * 7 % size]} clause; MODE symbol."
        for n, word in enumerate(words)
    ]
    return "\n".join([_METARULES, f"program: strong integral new {words[0]} clause.", *rules])


def two_level(setup: Setup) -> Iterator[Row]:
    for size in (60, 600):
        Path(f"{size}.vw").write_text(_two_level(size))
    some, many = in_turn(
        min(setup.rounds, 3), *(partial(run, AFFIXKIT, "check", f"{n}.vw") for n in (60, 600))
    )
    yield ratio("`check` of 600 hyper-rules against 60", many.seconds, some.seconds)
