"""The commands that take a grammar. They import the analyses late, to keep `--help` quick."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from itertools import islice
from typing import Annotated

import typer

import affixkit
from affixkit.text import console
from affixkit.text.console import Format
from affixkit.text.diagnostics import AffixkitError, Diagnostic, SearchLimitError, UsageError
from affixkit.text.files import decode, read_source, write_atomically
from affixkit.text.host import describe_failure, load_functions

GrammarFile = Annotated[str, typer.Argument(metavar="GRAMMAR", help="The grammar's file.")]
Affixes = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="An affix that the root inherits.")
]
Primitives = Annotated[
    str | None, typer.Option(metavar="FILE.py", help="Run this file for the grammar's primitives.")
]
Output = Annotated[
    str | None, typer.Option("-o", "--output", metavar="FILE", help="By default, standard output.")
]


def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Grammars in the .ag notation.")],
    format: Annotated[Format, typer.Option(help="JSON goes to standard output.")] = Format.TEXT,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
) -> None:
    """Check that grammars are well-formed and LL(1).

    Example: affixkit check --strict shop.ag
    """
    diagnostics: list[Diagnostic] = []
    status = console.DONE
    for file in files:
        try:
            analysis = affixkit.load(file)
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
    grammar: GrammarFile,
    input: Annotated[str, typer.Argument(metavar="[INPUT]", help="The text; - is standard input.")] = "-",
    tree: Annotated[bool, typer.Option("--tree", help="Print the parse tree first.")] = False,
    affix: Affixes = None,
    primitives: Primitives = None,
    general: Annotated[
        bool, typer.Option("--general", help="Use the general parser, even for an LL(1) grammar.")
    ] = False,
    unambiguous: Annotated[
        bool, typer.Option("--unambiguous", help="Reject a text that has two derivations, and show them.")
    ] = False,
    max_steps: Annotated[int, typer.Option(min=1, metavar="N", help="When a search gives up.")] = 2_000_000,
) -> None:
    """Parse a text, and print what the grammar produced and the root's derived affixes.

    Example: echo '2 * (3 + 4)' | affixkit parse calculator.ag
    """
    with _hosted(primitives) as functions:
        parser = affixkit.load(grammar).parser(functions, tree=tree, general=general)
        source = decode(sys.stdin.buffer.read(), "<stdin>") if input == "-" else read_source(input)
        printed = str(
            parser.parse(source, affixes=_affixes(affix), unambiguous=unambiguous, max_steps=max_steps)
        )
    sys.stdout.write(printed)


def sentences(
    grammar: GrammarFile,
    max_length: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="All of up to N terminals.")
    ] = None,
    random: Annotated[int | None, typer.Option(min=0, metavar="K", help="K random ones.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="S", help="The same seed gives the same ones.")] = None,
    affix: Affixes = None,
    primitives: Primitives = None,
) -> None:
    """Print sentences that meet the grammar's context conditions, one a line and shortest first.

    Example: affixkit sentences calculator.ag --random 10 --seed 1
    """
    if (max_length is None) == (random is None):
        raise UsageError("give either --max-length N or --random K")
    with _hosted(primitives) as functions:
        loaded, affixes = affixkit.load(grammar), _affixes(affix)
        if max_length is not None:
            found: Iterable[str] = loaded.sentences(max_length, primitives=functions, affixes=affixes)
        else:
            endless = loaded.random_sentences(seed=seed, primitives=functions, affixes=affixes)
            found = sorted(islice(endless, random), key=lambda text: len(text.split()))
        for sentence in found:
            print(sentence)


class Language(StrEnum):
    PYTHON = "python"
    ALEPH = "aleph"


def generate(
    grammar: GrammarFile,
    to: Annotated[Language, typer.Option(help="The language of the parser.")],
    output: Output = None,
    tree: Annotated[bool, typer.Option("--tree", help="Let a Python parser build a parse tree.")] = False,
    primitives: Annotated[
        str | None, typer.Option(metavar="FILE.ale", help="ALEPH rules for the primitives.")
    ] = None,
) -> None:
    """Write a parser that stands alone. Run as a program, it behaves like `affixkit parse`.

    Example: affixkit generate calculator.ag --to aleph -o calculator.ale
    """
    rules = read_source(primitives).text if primitives else None
    text = affixkit.load(grammar).generate(to.value, tree=tree, primitives=rules)
    deliver(text, output, grammar, primitives or grammar)


def deliver(text: str, output: str | None, *inputs: str) -> None:
    if output is None:
        sys.stdout.write(text)
    else:
        write_atomically(output, text.encode(), inputs=inputs)


def _affixes(settings: list[str] | None) -> dict[str, str]:
    if wrong := [setting for setting in settings or () if "=" not in setting]:
        raise UsageError(f"--affix takes NAME=VALUE, not {wrong[0]}")
    return {name.strip(): value for name, _, value in (setting.partition("=") for setting in settings or ())}


@contextmanager
def _hosted(path: str | None) -> Iterator[object]:
    """The functions of a user's file; an exception in one of them becomes a message."""
    try:
        yield load_functions(path) if path else None
    except UsageError as problem:
        hint = (
            "; give them with --primitives FILE.py" if "primitives need" in str(problem) and not path else ""
        )
        raise UsageError(f"{problem}{hint}") from None
    except (AffixkitError, SearchLimitError, MemoryError, BrokenPipeError):
        raise
    except Exception as problem:
        if path is None:
            raise
        raise UsageError(describe_failure(problem, path)) from None
