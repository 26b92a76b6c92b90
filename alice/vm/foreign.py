"""A user's externals on the VM: Python functions, found by the external's tag or by its string."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Mapping
from typing import Any

from alice.vm.faults import Fault
from alice.words import pack, wrap


class Externals:
    def __init__(self, functions: Mapping[str, Callable[..., Any]], flush: Callable[[], None]) -> None:
        self.flush = flush
        self.functions = {_key(name): function for name, function in functions.items()}
        self.missing: list[str] = []
        self.needed = False

    def rule(self, name: str, template: str, type: str, fixed: str, repeat: str) -> Callable[..., Any]:
        """The function gets what goes in, a flat list of repeat blocks last, and returns what comes back."""
        results = fixed.count("o") + fixed.count("b")
        can_fail = type in ("question", "predicate")

        def convert(result: Any) -> Any:
            if not results or (can_fail and result is None):
                return bool(result) or None
            if results == 1:
                return _word(result)
            if len(result) != results:
                raise ValueError(f"{results} results are needed, not {len(result)}")
            return tuple(map(_word, result))

        plain = self._guarded(name, template, convert)

        def in_turn(*arguments: Any) -> Any:
            """What it prints must come between what the program wrote before and after."""
            self.flush()
            result = plain(*arguments)
            sys.stdout.flush()
            return result

        function = plain if type in ("function", "question") else in_turn
        if not repeat:
            return function

        def with_blocks(*arguments: Any) -> Any:
            result, blocks = function(*arguments), arguments[-1]
            for index, kind in enumerate(repeat):
                if kind in "ob":
                    blocks[index :: len(repeat)] = map(_word, blocks[index :: len(repeat)])
            return result

        return with_blocks

    def word(self, name: str, template: str) -> Callable[..., Any]:
        """The function is called without an argument to read it, and with one to set it."""
        read, write = self._guarded(name, template, _word), self._guarded(name, template, bool)
        return lambda *value: write(*value) if value else read()

    def words(self, name: str, template: str) -> list[int]:
        """The function gives the contents of a list: integers and strings."""

        def convert(items: Any) -> list[int]:
            return [
                word for item in items for word in (pack(item) if isinstance(item, str) else [_word(item)])
            ]

        function = self._guarded(name, template, convert)
        return [] if name in self.missing else list(function())

    def _guarded(self, name: str, template: str, convert: Callable[[Any], Any]) -> Callable[..., Any]:
        self.needed = True
        function = self.functions.get(_key(name)) or self.functions.get(_key(template))
        if function is None and name not in self.missing:
            self.missing.append(name)

        def call(*arguments: Any) -> Any:
            assert function is not None
            try:
                return convert(function(*arguments))
            except (Fault, BrokenPipeError):
                raise
            except Exception as problem:
                raise Fault(f"the external '{name}' raised {problem.__class__.__name__}: {problem}") from None

        return call


def _key(name: str) -> str:
    return name.replace(" ", "").replace("_", "")


def _word(value: Any) -> int:
    return wrap(operator.index(value))
