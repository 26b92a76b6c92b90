"""Compiling ALEPH from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping

from affixkit.support.diagnostics import AffixkitError, UsageError, has_errors
from affixkit.support.files import StrPath, decode, read_source
from affixkit.support.source import Source
from aleph.compiler import compile_program
from aleph.options import Dialect, Options
from alice.api import Program


def compile_file(
    path: StrPath,
    *,
    include: Iterable[StrPath] = (),
    define: Iterable[str] = (),
    pragmats: Mapping[str, object] | None = None,
    dialect: Dialect | None = None,
) -> Program:
    """Compile a main program and the modules that it requires. Errors raise AffixkitError."""
    return _compile(read_source(path), include, define, pragmats, dialect)


def compile_text(
    text: str,
    *,
    name: str = "main.ale",
    include: Iterable[StrPath] = (),
    define: Iterable[str] = (),
    pragmats: Mapping[str, object] | None = None,
    dialect: Dialect | None = None,
) -> Program:
    """As `compile_file`, as if the file `name` held this text."""
    return _compile(decode(text.encode(errors="replace"), name), include, define, pragmats, dialect)


def _compile(
    source: Source,
    include: Iterable[StrPath],
    define: Iterable[str],
    pragmats: Mapping[str, object] | None,
    dialect: Dialect | None,
) -> Program:
    if isinstance(include, str) or isinstance(define, str):
        raise TypeError("include and define take a list of strings, not one string")
    if dialect not in (None, "2025", "1982"):
        raise UsageError(f"the dialects are '2025' and '1982', not {dialect!r}")
    switch = {True: "on", False: "off"}
    settings = tuple(
        f"{name}={switch[v] if isinstance(v, bool) else v}" for name, v in (pragmats or {}).items()
    )
    compilation = compile_program(
        source, Options((), tuple(os.fspath(each) for each in include), tuple(define), settings, dialect)
    )
    if has_errors(compilation.diagnostics):
        raise AffixkitError(compilation.diagnostics)
    return Program(compilation.program, compilation.diagnostics)
