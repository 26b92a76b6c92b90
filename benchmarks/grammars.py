"""How `affixkit check` scales with the number of rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import AFFIXKIT, Row, Setup, in_turn, ratio, run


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
