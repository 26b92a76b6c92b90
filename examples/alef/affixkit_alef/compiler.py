"""The pipeline: source files are read, checked, linked and translated to one C text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache

from attrs import frozen

from affixkit import AffixkitError, Diagnostic, Source, Span, read_source
from affixkit_alef import core, types
from affixkit_alef.check import declarations, linkage
from affixkit_alef.check.context import Context, Findings
from affixkit_alef.syntax.preprocessor import HEADERS, Options
from affixkit_alef.syntax.reader import Unit, read_unit
from affixkit_alef.translate.program import translate

__all__ = ["Options", "Translation", "check_units", "compile_to_c", "read_sources", "read_units"]


@frozen
class Translation:
    """A program as C, and the files that went into it."""

    text: str
    files: Sequence[str]


def read_sources(paths: Sequence[str]) -> list[Source]:
    return [read_source(path) for path in paths]


def read_units(sources: Sequence[Source], options: Options) -> list[Unit]:
    """Raises AffixkitError with the syntax errors of all files."""
    units: list[Unit] = []
    diagnostics: list[Diagnostic] = []
    for source in sources:
        try:
            with _nesting_reported(source):
                units.append(read_unit(source, options))
        except AffixkitError as error:
            diagnostics += error.diagnostics
    _stop_at(diagnostics)
    return units


def check_units(units: Sequence[Unit]) -> Findings:
    """Makes all checks but those that need the whole program."""
    findings = Findings()
    for unit in units:
        context = Context(findings)
        with _nesting_reported(unit.source):
            for declaration in unit.declarations:
                declarations.declaration(context, declaration)
    _stop_at(findings.diagnostics)
    return findings


def compile_to_c(sources: Sequence[Source], options: Options) -> Translation:
    units = read_units(sources, options)
    findings = check_units(units)
    program = linkage.link(Context(findings), _library(), Span(sources[0], 0, 0))
    _stop_at(findings.diagnostics)
    with _nesting_reported(sources[0]):
        return Translation(translate(program), [file for unit in units for file in unit.files])


@cache
def _library() -> Mapping[str, core.Global]:
    """What the run time defines: all that <alef.h> declares."""
    context = Context(Findings())
    for declaration in read_unit(read_source(HEADERS / "alef.h"), Options()).declarations:
        declarations.declaration(context, declaration)
    for binding in context.scope.values():
        if isinstance(adt := binding.meaning, types.Record):
            for method in adt.shape.methods.values():
                linkage.method_symbol(context, adt.shape, method)
    return context.findings.externals


def _stop_at(diagnostics: Sequence[Diagnostic]) -> None:
    """A header that several files include gives each of its diagnostics once."""
    if diagnostics:
        raise AffixkitError({(str(each.span), each.message): each for each in diagnostics}.values())


@contextmanager
def _nesting_reported(source: Source) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        message = "an expression, statement or type is nested too deeply to be compiled"
        raise AffixkitError([Diagnostic("error", "limit", message, Span(source, 0, 0))]) from None
