"""`affixkit alfl`: the command line. The language is imported late, so that `affixkit --help` stays quick."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

import affixkit

if TYPE_CHECKING:
    from alfl.session import Session

app = typer.Typer(help="Check and run ALFL programs.", no_args_is_help=True, rich_markup_mode=None)

_RUN_TIME_ERROR = 70

Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="Programs, each after the $library files that it needs."),
]


@contextmanager
def recursion_limit(depth: int) -> Iterator[None]:
    """The limit is that of the whole process, so only a command may set it."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(depth)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


@contextmanager
def _session(*, interactive: bool = False) -> Iterator[Session]:
    from alfl.faults import RunError
    from alfl.session import Session

    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(encoding="utf-8-sig", errors="strict", newline=None)
    session = Session(
        sys.stdin or io.StringIO(), sys.stdout, interactive=interactive, recursion_limit=recursion_limit
    )
    try:
        yield session
    except RunError as error:
        if sys.stdout.isatty():
            session.world.fresh_line()
        affixkit.report(error.diagnostics)
        raise typer.Exit(_RUN_TIME_ERROR) from None
    finally:
        session.world.close()


@app.command()
def run(files: Files) -> None:
    """Run a program and print its result.

    Example: affixkit alfl run lists.alfl primes.alfl
    """
    with _session() as session:
        for source in [affixkit.read_source(file) for file in files]:
            session.load(source)


@app.command()
def check(
    files: Files,
    format: Annotated[
        affixkit.Format, typer.Option(help="JSON goes to standard output.")
    ] = affixkit.Format.TEXT,
) -> None:
    """Report the errors that can be found without running anything.

    Example: affixkit alfl check lists.alfl primes.alfl
    """
    diagnostics: list[affixkit.Diagnostic] = []
    with _session() as session:
        for file in files:
            try:
                session.load(affixkit.read_source(file), run=False)
            except affixkit.AffixkitError as error:
                diagnostics += error.diagnostics
    raise typer.Exit(affixkit.report(diagnostics, format))


@app.command()
def repl(
    files: Annotated[list[str] | None, typer.Argument(metavar="[FILE...]", help="Load these first.")] = None,
) -> None:
    """Evaluate expressions as they are typed, each ending in a semicolon.

    `let EQUATION; ... ;;` defines names, `$load "FILE";` loads a file, and `$reset;` forgets all definitions.

    Example: affixkit alfl repl lists.alfl
    """
    from alfl.repl import Loop

    with _session(interactive=True) as session:
        for file in files or ():
            session.load(affixkit.read_source(file))
        raise typer.Exit(Loop(session).run())
