"""Runs a user's Python file for its functions: a grammar's primitives, or a program's externals."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from affixkit.support.diagnostics import UsageError
from affixkit.support.files import read_source


def load_functions(path: str) -> dict[str, Callable[..., Any]]:
    import runpy

    read_source(path)  # for its message if the file cannot be read
    try:
        namespace = runpy.run_path(path)
    except Exception as problem:
        raise UsageError(describe_failure(problem, path)) from None
    return {name: value for name, value in namespace.items() if callable(value)}


def describe_failure(problem: Exception, path: str) -> str:
    """An exception in the user's file, in one line."""
    import traceback

    frames = [frame for frame in traceback.extract_tb(problem.__traceback__) if frame.filename == path]
    where = f"{path}:{frames[-1].lineno}: in {frames[-1].name}" if frames else path
    return f"{where}: {type(problem).__name__}: {problem}"
