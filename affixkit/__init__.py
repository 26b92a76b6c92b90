"""A toolkit for affix grammars; docs/api.md is its manual.

The names in `__all__` are public, and so is `affixkit.strategies`; all else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from affixkit import model
    from affixkit.api import Grammar, GrammarError, load
    from affixkit.parsing.parser import Parser, load_parser
    from affixkit.runtime.results import AmbiguityError, ParseError, Result
    from affixkit.runtime.trees import Token, Tree
    from affixkit.runtime.values import Term, text_of
    from affixkit.support.console import Format, report
    from affixkit.support.diagnostics import (
        AffixkitError,
        Diagnostic,
        Label,
        SearchLimitError,
        UsageError,
        did_you_mean,
    )
    from affixkit.support.files import read_source
    from affixkit.support.source import Source, Span

__version__ = "0.1.0"
__all__ = [
    "AffixkitError", "AmbiguityError", "Diagnostic", "Format", "Grammar", "GrammarError", "Label",
    "ParseError", "Parser", "Result", "SearchLimitError", "Source", "Span", "Term", "Token", "Tree",
    "UsageError", "did_you_mean", "load", "load_parser", "model", "read_source", "report", "text_of",
]  # fmt: skip

# Lightest first: a name is looked for in these, and what comes later is not loaded.
_HOMES = (
    "support.source", "support.diagnostics", "support.files", "support.console",
    "runtime.values", "runtime.trees", "runtime.results", "parsing.parser", "api",
)  # fmt: skip


def __getattr__(name: str) -> object:
    if name == "model":
        return import_module("affixkit.model")
    if name in __all__:
        for home in _HOMES:
            if hasattr(module := import_module(f"affixkit.{home}"), name):
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module 'affixkit' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
