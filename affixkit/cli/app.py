"""Puts the commands together: the toolkit's own, and a language for each plug-in."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated

import typer

import affixkit
from affixkit.cli import grammars, plugins, views

_COMMANDS: dict[str, Callable[..., None]] = {
    "check": grammars.check,
    "parse": grammars.parse,
    "sentences": grammars.sentences,
    "generate": grammars.generate,
    "convert": grammars.convert,
    "fix": grammars.fix,
    "sets": views.sets,
    "graph": views.graph,
    "report": views.report,
}


def application(word: str) -> typer.Typer:
    """The application for a command line that starts with `word`."""
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name, command in _COMMANDS.items():
        app.command(name)(command)
    if word not in _COMMANDS:
        if language := plugins.find(plugins.LANGUAGES, word):
            app.add_typer(language, name=word)
        else:
            for name, language in plugins.every(plugins.LANGUAGES):
                app.add_typer(language, name=name)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"affixkit {affixkit.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Of files that are not Unicode; it goes with any command."),
    ] = None,
) -> None:
    """Check affix grammars, parse with them, and build and run ALEPH programs."""
