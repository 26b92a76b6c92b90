"""`affixkit alef`: the command line. The compiler is imported late, so that `--help` is quick."""

from __future__ import annotations

import signal
import sys
from typing import Annotated

import typer

import affixkit

app = typer.Typer(help="Check, build and run Alef programs.", no_args_is_help=True, rich_markup_mode=None)

_DEEPEST = 8000  # calls of Python functions; the checker makes a few for each level of nesting

Files = Annotated[list[str], typer.Argument(metavar="FILE...", help="The source files of one program.")]
Include = Annotated[
    list[str] | None, typer.Option("-I", "--include", metavar="DIR", help="Look for headers here first.")
]
Define = Annotated[
    list[str] | None, typer.Option("-D", "--define", metavar="NAME[=VALUE]", help="Define a macro.")
]


@app.callback()
def _set_up_the_process() -> None:
    # These belong to the whole process, so only a command may set them.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST))
    _unwind_on_signals()


def _unwind_on_signals() -> None:
    # As an interrupt does, so that the C compiler is stopped and its folder removed.
    def leave(number: int, _: object) -> None:
        for each in ending:
            signal.signal(each, lambda *_: None)  # a second one must not cut that short
        sys.exit(128 + number)

    ending = [each for each in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(each) == signal.SIG_DFL]
    for each in ending:
        signal.signal(each, leave)


@app.command()
def check(
    files: Files,
    format: Annotated[
        affixkit.Format, typer.Option(help="JSON goes to standard output.")
    ] = affixkit.Format.TEXT,
    unit: Annotated[bool, typer.Option("--unit", help="The files need not be a whole program.")] = False,
    syntax_only: Annotated[bool, typer.Option("--syntax-only", help="Only parse the files.")] = False,
    include: Include = None,
    define: Define = None,
) -> None:
    """Make all static checks. What passes them can be built.

    Example: affixkit alef check relay.alef
    """
    from affixkit_alef import compiler

    sources, options = compiler.read_sources(files), compiler.Options(include or (), define or ())
    diagnostics: tuple[affixkit.Diagnostic, ...] = ()
    try:
        if syntax_only:
            compiler.read_units(sources, options)
        elif unit:
            compiler.check_units(compiler.read_units(sources, options))
        else:
            compiler.compile_to_c(sources, options)
    except affixkit.AffixkitError as error:
        diagnostics = error.diagnostics
    raise typer.Exit(affixkit.report(diagnostics, format))


@app.command()
def build(
    files: Files,
    output: Annotated[
        str | None,
        typer.Option("-o", "--output", metavar="FILE", help="By default, the first file without its suffix."),
    ] = None,
    emit_c: Annotated[
        bool, typer.Option("--emit-c", help="Write the C text instead, by default to NAME.c.")
    ] = False,
    include: Include = None,
    define: Define = None,
) -> None:
    """Compile a program to an executable.

    Example: affixkit alef build relay.alef -o relay
    """
    from affixkit_alef import compiler, products

    translation = compiler.compile_to_c(
        compiler.read_sources(files), compiler.Options(include or (), define or ())
    )
    products.build(translation, output or products.default_name(files[0], emit_c), emit_c)


@app.command()
def run(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The source file.")],
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[-- ARG...]", help="For the program.")
    ] = None,
    more: Annotated[
        list[str] | None, typer.Option("--with", metavar="FILE", help="One more source file.")
    ] = None,
    include: Include = None,
    define: Define = None,
) -> None:
    """Build a program and run it. The exit status is the program's.

    Example: affixkit alef run relay.alef
    """
    from affixkit_alef import compiler, products

    sources = compiler.read_sources([file, *(more or ())])
    translation = compiler.compile_to_c(sources, compiler.Options(include or (), define or ()))
    products.run(translation, [file, *(arguments or ())])
