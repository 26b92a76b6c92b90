"""`affixkit alice`: run, validate and link ALICE files."""

from __future__ import annotations

import os
from typing import Annotated

import typer

from affixkit.support import console
from affixkit.support.cache import Cache, digest
from affixkit.support.console import Format
from affixkit.support.diagnostics import AffixkitError, Diagnostic, Findings, UsageError
from affixkit.support.files import read_source
from affixkit.support.progress import Progress
from affixkit.support.saving import write_atomically
from alice import runnable
from alice.runnable import Target

app = typer.Typer(
    help="Run, validate and link ALICE, the code that ALEPH compiles to.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Arguments = Annotated[
    list[str] | None, typer.Argument(metavar="[-- ARG...]", help="The program's arguments.")
]
Native = Annotated[bool, typer.Option("--native", help="Use the C compiler ($CC or cc) instead of the VM.")]
Debug = Annotated[
    bool, typer.Option("-g", "--debug", help="Keep the whole call stack, and check every index.")
]
Externals = Annotated[
    str | None, typer.Option(metavar="FILE.py", help="Run this file for the program's externals.")
]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither use nor keep results of other runs.")]
Output = Annotated[str | None, typer.Option("-o", "--output", metavar="FILE", help="Where the result goes.")]


@app.command()
def run(
    file: Annotated[str, typer.Argument(metavar="FILE.alice")],
    arguments: Arguments = None,
    native: Native = False,
    debug: Debug = False,
    externals: Externals = None,
    no_cache: NoCache = False,
) -> None:
    """Run a linked program. The exit status is the program's.

    Example: affixkit alice run primes.alice -- 100
    """
    source, target = read_source(file), Target(native, debug)
    cache = Cache(not no_cache)
    key = "alice", digest(source.text.encode()), target.key()
    if (prepared := cache.get(key)) is None:
        from alice.format.reader import read

        with Progress() as progress:
            progress.doing = f"reading {file}"
            program = read(source)
            prepared = runnable.prepare(program, target, cache, progress)
        if runnable.may_be_cached(program, target):
            cache.put(key, prepared)
    raise typer.Exit(runnable.run(prepared, target, arguments or (), externals))


@app.command()
def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE.alice...")],
    format: Annotated[Format, typer.Option(help="JSON goes to standard output.")] = Format.TEXT,
) -> None:
    """Validate programs or units.

    Example: affixkit alice check primes.alice
    """
    from alice.format.reader import read

    diagnostics: list[Diagnostic] = []
    for file in files:
        try:
            verdict = f"is a valid {'unit' if read(read_source(file)).is_unit else 'program'}"
        except AffixkitError as error:
            diagnostics += error.diagnostics
            verdict = f"is not valid{console.tally(error.diagnostics)}"
            if format is Format.TEXT:
                console.show(error.diagnostics)
        if format is Format.TEXT:
            console.show_verdict(f"{file} {verdict}")
    if format is Format.JSON:
        console.show(diagnostics, format)
    raise typer.Exit(console.status(diagnostics))


@app.command()
def link(
    files: Annotated[
        list[str], typer.Argument(metavar="UNIT.alice...", help="From `aleph build -c`, in any order.")
    ],
    output: Output = None,
    native: Native = False,
    debug: Debug = False,
    no_cache: NoCache = False,
) -> None:
    """Join units into a program, by default MAIN.linked.alice, or with --native the executable MAIN.

    Example: affixkit alice link main.alice queue.alice -o program.alice
    """
    from alice.format.reader import read
    from alice.format.writer import write
    from alice.link.linker import link

    files = list({os.path.realpath(file): file for file in files}.values())
    units = {file: read(read_source(file)) for file in files}
    for file, unit in units.items():
        if not unit.is_unit:
            raise UsageError(f"{file} is a linked program; make a unit with `affixkit aleph build -c`")
    findings = Findings()
    program = link(list(units.values()), findings)
    console.show(findings.in_order())
    if console.status(findings):
        raise typer.Exit(console.FAULTY)
    stem = os.path.splitext(next(file for file, unit in units.items() if unit.root is not None))[0]
    if native:
        with Progress() as progress:
            executable = runnable.prepare(program, Target(True, debug), Cache(not no_cache), progress)
        write_atomically(output or stem, executable, executable=True)
    else:
        write_atomically(output or f"{stem}.linked.alice", write(program).encode())
