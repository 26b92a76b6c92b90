"""The commands that check a grammar, use it or rewrite it. The analyses load late, to keep `--help` quick."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from itertools import islice
from typing import Annotated, Literal

import typer

import affixkit
from affixkit.cli import summary
from affixkit.cli.options import (
    Affixes,
    AsFormat,
    Compact,
    Every,
    From,
    GrammarFile,
    Lexer,
    Output,
    Primitives,
    Root,
    Steps,
    affixes_of,
    check_standard_input,
    deliver,
    hosted,
    import_warnings,
    load,
    load_announced,
)
from affixkit.support import console
from affixkit.support.console import Format
from affixkit.support.diagnostics import (
    AffixkitError,
    Diagnostic,
    IncompleteWarning,
    SearchLimitError,
    UsageError,
)
from affixkit.support.files import read_input, read_source
from affixkit.support.source import Source


def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Grammars, in any of the formats.")],
    format: AsFormat = Format.TEXT,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    root: Root = None,
    lexer: Lexer = None,
    source_format: From = None,
    every: Every = False,
    lookahead: Annotated[
        str | None, typer.Option(metavar="K|any", help="Allow the conflicts that so many terminals settle.")
    ] = None,
) -> None:
    """Check that grammars are well-formed and LL(1).

    Example: affixkit check --strict shop.ag
    """
    terminals = _lookahead(lookahead)
    diagnostics: list[Diagnostic] = []
    status = console.DONE
    for file in files:
        try:
            grammar = load(file, source_format, root, lexer, terminals)
        except UsageError as problem:
            console.complain(problem)
            status = console.MISUSED
            continue
        diagnostics += grammar.diagnostics
        if format is Format.TEXT:
            summary.show(grammar.diagnostics, grammar.declarations, every)
            name = "<stdin>" if file == "-" else file
            console.show_verdict(f"{name}: {grammar._verdict()}{console.tally(grammar.diagnostics)}")
    if format is Format.JSON:
        console.show(diagnostics, format)
    raise typer.Exit(status or console.status(diagnostics, strict))


def _lookahead(word: str | None) -> int | Literal["any"] | None:
    if word is None:
        return None
    if word == "any":
        return "any"
    if not word.isdecimal() or int(word) == 0:
        raise UsageError(f"--lookahead takes a number of terminals from 1 up, or any; not '{word}'")
    return int(word)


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
    max_steps: Steps = 2_000_000,
    root: Root = None,
    lexer: Lexer = None,
    source_format: From = None,
    compact: Compact = False,
    format: Annotated[
        Format, typer.Option(help="JSON has the tree too, or the errors, and goes to standard output.")
    ] = Format.TEXT,
    trace: Annotated[
        bool, typer.Option("--trace", help="Print each step first: the stack, the next terminal, the action.")
    ] = False,
) -> None:
    """Parse a text, and print what the grammar produced and the root's derived affixes.

    Example: echo '2 * (3 + 4)' | affixkit parse calculator.ag
    """
    from affixkit.tools.views.results import result_as_json

    if trace:
        from affixkit.cli import tracing

    check_standard_input(grammar, input)
    as_json = format is Format.JSON
    notices: list[Diagnostic] = []
    tracer = None
    try:
        with hosted(primitives) as functions:
            loaded = load(grammar, source_format, root, lexer)
            notices = import_warnings(loaded)
            if not as_json:
                console.show(notices)
            kind: bool | Literal["compact"] = "compact" if compact else tree or as_json
            tracer = tracing.tracer(loaded, functions, kind, general) if trace else None
            parser = tracer or loaded.parser(functions, tree=kind, general=general)
            result = parser.parse(
                read_input(input), affixes=affixes_of(affix), unambiguous=unambiguous, max_steps=max_steps
            )
            if tracer and tracer.trace:
                printed = tracing.accepted(tracer.trace, result, notices, as_json)
            else:
                printed = "".join(result_as_json(result, notices)) if as_json else str(result)
    except AffixkitError as error:
        if tracer and tracer.trace:
            sys.stdout.write(tracing.rejected(tracer.trace, [*notices, *error.diagnostics], as_json))
            if as_json:
                raise typer.Exit(console.FAULTY) from None
        if not as_json:
            raise
        console.show([*notices, *error.diagnostics], format)
        raise typer.Exit(console.FAULTY) from None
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
    max_steps: Steps = 2_000_000,
    root: Root = None,
    lexer: Lexer = None,
    source_format: From = None,
) -> None:
    """Print sentences that meet the grammar's context conditions, one a line and shortest first.

    Example: affixkit sentences calculator.ag --random 10 --seed 1
    """
    if (max_length is None) == (random is None):
        raise UsageError("give either --max-length N or --random K")
    with hosted(primitives) as functions, _warnings_as_messages():
        loaded, affixes = load_announced(grammar, source_format, root, lexer), affixes_of(affix)
        if max_length is not None:
            found: Iterable[str] = loaded.sentences(
                max_length, primitives=functions, affixes=affixes, max_steps=max_steps
            )
        else:
            endless = loaded.random_sentences(seed=seed, primitives=functions, affixes=affixes)
            found = sorted(islice(endless, random), key=lambda text: len(text.split()))
        try:
            for sentence in found:
                print(sentence)
        except SearchLimitError as problem:
            if not loaded._is_two_level:  # where a production without end is a way to forbid
                raise
            console.complain(problem)


@contextmanager
def _warnings_as_messages() -> Iterator[None]:
    with warnings.catch_warnings(action="always", category=IncompleteWarning):
        warnings.showwarning = lambda message, *_, **__: console.complain(message)
        yield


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
    root: Root = None,
    lexer: Lexer = None,
    source_format: From = None,
    compact: Compact = False,
) -> None:
    """Write a parser that stands alone. Run as a program, it behaves like `affixkit parse`.

    Example: affixkit generate calculator.ag --to aleph -o calculator.ale
    """
    rules = read_source(primitives).text if primitives else None
    loaded = load_announced(grammar, source_format, root, lexer)
    deliver(loaded.generate(to.value, tree="compact" if compact else tree, primitives=rules), output)


class Notation(StrEnum):
    AG = "ag"
    BNF = "bnf"


To = Annotated[Notation, typer.Option(help="BNF has the names and the style of the grammar's writer.")]


def convert(
    grammar: GrammarFile,
    output: Output = None,
    to: To = Notation.AG,
    root: Root = None,
    lexer: Lexer = None,
    source_format: From = None,
) -> None:
    """Print a grammar as tidy .ag, without its comments, and say what could not be carried over.

    Example: affixkit convert JSON.g4 -o json.ag
    """
    loaded = load(grammar, source_format, root, lexer)
    text = loaded.convert(to=to.value)
    console.show(loaded._import_notices())
    deliver(text, output)


def fix(
    grammar: GrammarFile,
    output: Output = None,
    to: To = Notation.AG,
    root: Root = None,
    lexer: Lexer = None,
    source_format: From = None,
    every: Every = False,
) -> None:
    """Repair left recursion, common prefixes and trailing separators.

    The exit status is 1 if the result is not LL(1).

    Example: affixkit fix shop.ag -o shop-fixed.ag
    """
    from affixkit.analysis.check import advises_fix

    with _warnings_as_messages():
        text = load_announced(grammar, source_format, root, lexer).fix(to=to.value)
    deliver(text, output)
    fixed = affixkit.Grammar(Source(text, output or "<output>"), format=to.value)
    left = [diagnostic for diagnostic in fixed.diagnostics if diagnostic.severity == "error"]
    summary.show([d._replace(help=None) if advises_fix(d) else d for d in left], fixed.declarations, every)
    if left:
        console.complain(f"no repair is sure to keep the meaning of what is left{console.tally(left)}")
    raise typer.Exit(console.status(left))
