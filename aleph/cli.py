"""`affixkit aleph`: the command line. `aleph.commands` does the work."""

from __future__ import annotations

from enum import StrEnum
from typing import Annotated

import typer

from affixkit.cli.views import Picture
from affixkit.support.cache import Cache
from affixkit.support.console import Format
from affixkit.support.diagnostics import AffixkitError, has_errors
from aleph import commands
from aleph.options import Options
from alice.cli import Arguments, Debug, Externals, Native, NoCache, Output
from alice.runnable import Target

app = typer.Typer(help="Check, build and run ALEPH programs.", no_args_is_help=True, rich_markup_mode=None)


class DialectName(StrEnum):
    OF_2025 = "2025"
    OF_1982 = "1982"


Main = Annotated[
    str, typer.Argument(metavar="MAIN.ale", help="The main program; its modules are found from it.")
]
Modules = Annotated[
    list[str] | None, typer.Argument(metavar="[MODULE.ale...]", help="More modules to link in.")
]
Include = Annotated[
    list[str] | None, typer.Option("-I", "--include", metavar="DIR", help="Look for files here too.")
]
Define = Annotated[
    list[str] | None, typer.Option("-D", "--define", metavar="TAG", help="Define a tag for ifdef.")
]
Pragmats = Annotated[
    list[str] | None,
    typer.Option("--pragmat", metavar="NAME=VALUE", help="Start every file with this pragmat."),
]
Which = Annotated[DialectName | None, typer.Option("--dialect", help="By default the keywords tell.")]


def _options(*lists: list[str] | None, dialect: DialectName | None) -> Options:
    modules, include, define, pragmats = (tuple(each or ()) for each in lists)
    return Options(modules, include, define, pragmats, dialect.value if dialect else None)


@app.command()
def check(
    main: Main,
    modules: Modules = None,
    format: Annotated[Format, typer.Option(help="JSON goes to standard output.")] = Format.TEXT,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    include: Include = None,
    define: Define = None,
    pragmat: Pragmats = None,
    dialect: Which = None,
    no_cache: NoCache = False,
) -> None:
    """Make all static checks of a program or module, and of the modules that it requires.

    Example: affixkit aleph check --strict primes.ale
    """
    options = _options(modules, include, define, pragmat, dialect=dialect)
    raise typer.Exit(commands.check(main, options, Cache(not no_cache), format, strict))


@app.command()
def build(
    main: Main,
    modules: Modules = None,
    output: Output = None,
    native: Native = False,
    alone: Annotated[
        bool, typer.Option("-c", "--unit", help="Compile this unit alone, for `alice link`.")
    ] = False,
    debug: Debug = False,
    include: Include = None,
    define: Define = None,
    pragmat: Pragmats = None,
    dialect: Which = None,
    no_cache: NoCache = False,
) -> None:
    """Compile a program to MAIN.alice, or with --native to the executable MAIN.

    Example: affixkit aleph build primes.ale --native -o primes
    """
    options = _options(modules, include, define, pragmat, dialect=dialect)
    raise typer.Exit(commands.build(main, options, Target(native, debug), Cache(not no_cache), output, alone))


@app.command()
def run(
    main: Main,
    arguments: Arguments = None,
    native: Native = False,
    debug: Debug = False,
    externals: Externals = None,
    include: Include = None,
    define: Define = None,
    pragmat: Pragmats = None,
    dialect: Which = None,
    no_cache: NoCache = False,
) -> None:
    """Build a program, unless it is unchanged, and run it. The exit status is the program's.

    Example: affixkit aleph run primes.ale -- 100
    """
    options = _options(None, include, define, pragmat, dialect=dialect)
    raise typer.Exit(
        commands.run(main, options, Target(native, debug), Cache(not no_cache), arguments or (), externals)
    )


@app.command()
def graph(
    main: Main,
    rule: Annotated[
        str | None, typer.Option(metavar="NAME", help="Draw the flow of control of this rule.")
    ] = None,
    output: Picture = None,
    include: Include = None,
    define: Define = None,
    pragmat: Pragmats = None,
    dialect: Which = None,
) -> None:
    """Draw a program's calls, or one rule's flow of control.

    Example: affixkit aleph graph primes.ale --rule root -o root.svg
    """
    from aleph import graphs
    from aleph.compiler import compile_program

    compilation = compile_program(
        main, _options(None, include, define, pragmat, dialect=dialect), runnable=False
    )
    if has_errors(compilation.diagnostics):
        raise AffixkitError(compilation.diagnostics)
    drawing = graphs.calls(compilation) if rule is None else graphs.control_flow(compilation, rule)
    drawing.deliver(output)
