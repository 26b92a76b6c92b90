"""Finds languages by their entry points.

One in `affixkit.languages` is a Typer application. One in `affixkit.shortcuts` is optional: a function that
gets the arguments before Typer is loaded, and gives an exit status, or None to leave them to Typer.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from importlib import import_module
from typing import Any

from affixkit.support.console import complain

LANGUAGES, SHORTCUTS = "affixkit.languages", "affixkit.shortcuts"


def find(group: str, name: str) -> Any:
    """A quick look among plainly installed packages; `importlib.metadata` takes longer to load than most
    jobs.
    """
    for path in _entry_point_files():
        with open(path, encoding="utf-8", errors="replace") as file:
            section = file.read().partition(f"[{group}]")[2].partition("\n[")[0]
        for line in section.split("\n"):
            key, equals, reference = line.partition("=")
            if equals and key.strip() == name:
                return _load(name, reference)
    return None


def _entry_point_files() -> Iterator[str]:
    for folder in sys.path:
        if os.path.isdir(folder) and os.access(folder, os.R_OK):
            for entry in os.listdir(folder):
                path = os.path.join(folder, entry, "entry_points.txt")
                if entry.endswith(".dist-info") and os.access(path, os.R_OK):
                    yield path


def every(group: str) -> Iterator[tuple[str, Any]]:
    from importlib.metadata import entry_points

    for entry in entry_points(group=group):
        if loaded := _load(entry.name, entry.value):
            yield entry.name, loaded


def _load(name: str, reference: str) -> Any:
    module, _, attributes = reference.partition("[")[0].partition(":")
    try:
        loaded = import_module(module.strip())
        for attribute in filter(None, attributes.strip().split(".")):
            loaded = getattr(loaded, attribute)
    except Exception as problem:  # one broken plug-in must not take the rest along
        complain(f"cannot load the language '{name}': {problem}")
        return None
    return loaded
