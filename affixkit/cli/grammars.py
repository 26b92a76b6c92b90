"""The commands that take a grammar. They import the analyses late, to keep `--help` quick."""

from __future__ import annotations

import sys
from typing import Annotated

import typer

from affixkit.text import console
from affixkit.text.console import Format
from affixkit.text.diagnostics import AffixkitError, Diagnostic, UsageError
from affixkit.text.files import decode, read_source
from affixkit.text.host import describe_failure, load_functions


def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Grammars in the .ag notation.")],
    format: Annotated[Format, typer.Option(help="JSON goes to standard output.")] = Format.TEXT,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
) -> None:
    """Check that grammars are well-formed and LL(1).

    Example: affixkit check --strict shop.ag
    """
    from affixkit.analysis.check import analyse

    diagnostics: list[Diagnostic] = []
    status = console.DONE
    for file in files:
        try:
            analysis = analyse(read_source(file))
        except UsageError as problem:
            print(f"affixkit: {problem}", file=sys.stderr)
            status = console.MISUSED
            continue
        diagnostics += analysis.diagnostics
        if format is Format.TEXT:
            console.show(analysis.diagnostics)
            verdict = "well-formed and LL(1)" if analysis.ll1 else "well-formed, but not LL(1)"
            tally = console.tally(analysis.diagnostics)
            print(f"{file}: {verdict if analysis.well_formed else 'not well-formed'}{tally}", flush=True)
    if format is Format.JSON:
        console.show(diagnostics, format)
    raise typer.Exit(status or console.status(diagnostics, strict))


def parse(
    grammar: Annotated[str, typer.Argument(metavar="GRAMMAR", help="A grammar in the .ag notation.")],
    input: Annotated[str, typer.Argument(metavar="[INPUT]", help="The text; - is standard input.")] = "-",
    tree: Annotated[bool, typer.Option("--tree", help="Print the parse tree first.")] = False,
    affix: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="An affix that the root inherits.")
    ] = None,
    primitives: Annotated[
        str | None, typer.Option(metavar="FILE.py", help="Run this file for the grammar's primitives.")
    ] = None,
) -> None:
    """Parse a text, and print what the grammar produced and the root's derived affixes.

    Example: echo '2 * (3 + 4)' | affixkit parse calculator.ag
    """
    from affixkit.analysis.check import analyse
    from affixkit.parsing.parser import Parser
    from affixkit.runtime.values import text_of

    analysis = analyse(read_source(grammar))
    try:
        parser = Parser(analysis, load_functions(primitives) if primitives else {}, tree=tree)
    except UsageError as problem:
        raise (
            problem if primitives else UsageError(f"{problem}; give them with --primitives FILE.py")
        ) from None
    affixes = {}
    for setting in affix or ():
        name, equals, text = setting.partition("=")
        if not equals:
            raise UsageError(f"--affix takes NAME=VALUE, not {setting}")
        affixes[name.strip()] = parser.value(name.strip(), text)
    source = decode(sys.stdin.buffer.read(), "<stdin>") if input == "-" else read_source(input)
    try:
        result = parser.parse(source, affixes=affixes)
    except (AffixkitError, UsageError, MemoryError):
        raise
    except Exception as problem:
        if primitives is None:
            raise
        raise UsageError(describe_failure(problem, primitives)) from None
    sys.stdout.writelines(f"{line}\n" for line in result.outline())
    unfinished = result.affixes and result.output and not result.output.endswith("\n")
    sys.stdout.write(result.output + "\n" * bool(unfinished))
    sys.stdout.writelines(f"{text_of(value)}\n" for value in result.affixes)
