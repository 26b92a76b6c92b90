"""Texts that a token's expression matches."""

from __future__ import annotations

from collections.abc import Callable

from affixkit.scanning.regular import Characters, Either, Ranges, Regular, Repeat, Series, common

Choose = Callable[[int], int]  # picks a number below its argument; 0 stands for the simplest

_PLAIN = "abcdefghijklmnopqrstuvwxyz1234567890ABCDEFGHIJKLMNOPQRSTUVWXYZ_+-*/=<>!?.,:;()[]{}#$%&@^`|~'\"\\ é"
_WRITABLE: Ranges = ((9, 10), (14, 0xD7FF), (0xE000, 0xFEFE), (0xFF00, 0x10FFFF))


def sample(regular: Regular, choose: Choose) -> str:
    """Look-arounds and references are ignored, so the caller must try the result."""
    if isinstance(regular, Characters):
        ranges = regular.ranges
        options = [c for c in _PLAIN if any(low <= ord(c) <= high for low, high in ranges)]
        options = options or [
            chr(low + n) for low, high in common(ranges, _WRITABLE)[:8] for n in range(min(high - low + 1, 8))
        ]
        return options[choose(len(options))] if options else ""
    if isinstance(regular, Series):
        return "".join(sample(part, choose) for part in regular.parts)
    if isinstance(regular, Either):
        return sample(regular.options[choose(len(regular.options))], choose)
    if isinstance(regular, Repeat):
        more = choose(4 if regular.most is None else min(regular.most - regular.least + 1, 4))
        return "".join(sample(regular.body, choose) for _ in range(min(regular.least, 10_000) + more))
    return sample(regular.body, choose)
