"""Compiles a program: finds its units, translates each, and links them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import NamedTuple

from affixkit.support.diagnostics import Diagnostic, Findings, has_errors
from affixkit.support.source import Source, Span
from aleph.options import Options
from aleph.translate.unit import translate_unit
from aleph.units.files import Files
from aleph.units.listing import dictionary, listing, settings_at
from aleph.units.pool import read_unit
from aleph.units.scope import Settings
from alice.code.program import Program
from alice.link.linker import link

# A warning is shown if its level is at least that of the pragmat `warning level`, which is 4 by default.
_LEVELS = {"side-effect-order": 5, "rule-type": 6, "stack-size": 6, "calibre": 7, "pragmat": 9}


class Translated(NamedTuple):
    """One unit, and all that is needed of it later."""

    program: Program
    module: str
    diagnostics: list[Diagnostic]
    reports: list[str]  # its listing and dictionary
    required: list[str]
    own_files: list[str]
    heads: list[str]
    absent: list[str]
    changes: dict[str, list[tuple[int, Settings]]]


class Compilation(NamedTuple):
    """`program` is sound only if there is no error."""

    program: Program
    diagnostics: list[Diagnostic]
    reports: list[str]
    files: Files


Translator = Callable[[str, Files, Options, bool], Translated]


def translate(name: str, files: Files, options: Options, is_first: bool) -> Translated:
    findings = Findings()
    unit = read_unit(name, files, options, findings, is_first)
    symbols = translate_unit(unit)
    reports = [line for each in unit.own_files for line in listing(unit, files.source(each))]
    reports += dictionary(unit, symbols.uses)
    changes = {each: unit.changes[each] for each in unit.own_files}
    # The warnings of a head are its own unit's to give.
    own = [d for d in findings if d.severity == "error" or d.span.source.name not in unit.heads]
    return Translated(
        symbols.program,
        unit.main.name,
        own,
        reports,
        unit.required,
        unit.own_files,
        unit.heads,
        unit.absent,
        changes,
    )


def compile_program(
    main: str | Source, options: Options, *, runnable: bool = True, translator: Translator = translate
) -> Compilation:
    """The main file may be a module, unless the program is to be `runnable`."""
    files, name = _open(main, options)
    units = list(_units(name, files, options, translator))
    findings = Findings(diagnostic for unit in units for diagnostic in unit.diagnostics)
    first = units[-1]
    if first.module and runnable:
        help = "build the program that requires it, or compile it alone with -c"
        findings.error(
            "module",
            f"this is the module '{first.module}', not a program",
            _start(files.source(name)),
            help=help,
        )
    for unit in units[:-1]:
        if not unit.module:
            help = "start it with `'pragmat' module=NAME.`"
            findings.error(
                "module",
                "a program has one main unit, and this is a second",
                _start(files.source(unit.own_files[0])),
                help=help,
            )
    program = link(
        [unit.program for unit in units],
        findings,
        files.sources,
        partial=bool(first.module) or has_errors(findings),
    )
    return Compilation(
        program, _shown(findings, units), [line for unit in units for line in unit.reports], files
    )


def compile_unit(main: str | Source, options: Options) -> Compilation:
    """One unit, for `affixkit alice link`. Only the heads of the modules that it requires are read."""
    files, name = _open(main, options)
    unit = translate(name, files, options, True)
    findings = Findings(unit.diagnostics)
    link([unit.program], findings, files.sources, partial=True)  # for what can be checked already
    return Compilation(unit.program, _shown(findings, [unit]), unit.reports, files)


def _open(main: str | Source, options: Options) -> tuple[Files, str]:
    path = main.name if isinstance(main, Source) else main
    files = Files([os.path.dirname(path), *options.include], options.modules)
    return files, files.add(main) if isinstance(main, Source) else files.name(main)


def _start(source: Source) -> Span:
    return Span(source, 0, 0)


def _units(main: str, files: Files, options: Options, translator: Translator) -> Iterator[Translated]:
    """Each after those that it requires, as far as there are no cycles; that is the order of their roots."""
    first = translator(main, files, options, True)
    seen = {main}
    path = [(first, iter([*first.required, *map(files.name, options.modules)]))]
    while path:
        name = next((each for each in path[-1][1] if each not in seen), None)
        if name is None:
            yield path.pop()[0]
        else:
            seen.add(name)
            unit = translator(name, files, options, False)
            path.append((unit, iter(unit.required)))


def _shown(findings: Findings, units: list[Translated]) -> list[Diagnostic]:
    changes = {name: each for unit in units for name, each in unit.changes.items()}

    def is_shown(diagnostic: Diagnostic) -> bool:
        source, start, _ = diagnostic.span
        level = settings_at(changes[source.name], start).warning_level if source.name in changes else 0
        return diagnostic.severity == "error" or _LEVELS.get(diagnostic.code, 4) >= level

    return list(filter(is_shown, findings.in_order()))
