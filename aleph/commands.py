"""What the commands of `affixkit aleph` do. The compiler is imported late: a cached run does without it."""

from __future__ import annotations

import gc
import marshal
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from affixkit.support import console
from affixkit.support.cache import Cache, digest
from affixkit.support.console import Format
from affixkit.support.diagnostics import UsageError
from affixkit.support.files import read_source
from affixkit.support.progress import Progress
from affixkit.support.saving import write_atomically
from affixkit.support.visible import visible
from aleph.options import Options
from alice import runnable
from alice.runnable import Target

if TYPE_CHECKING:
    from aleph.compiler import Compilation


def shortcut(words: list[str]) -> int | None:
    """The plainest forms of `run` and `build`, for which loading Typer would take most of the time."""
    own = words[: words.index("--")] if "--" in words else words
    target, cache = Target("--native" in own), "--no-cache" not in own
    match [word for word in own if word not in ("--native", "--no-cache")], words[len(own) + 1 :]:
        case ["run", main], arguments if not main.startswith("-"):
            return run(main, Options(), target, Cache(cache), arguments)
        case ["build", main, *output], [] if not main.startswith("-") and output in ([], ["-o", own[-1]]):
            return build(main, Options(), target, Cache(cache), output[1] if output else None)
    return None


def check(main: str, options: Options, cache: Cache, format: Format, strict: bool) -> int:
    with Progress() as progress:
        compilation = _compile(main, options, cache, progress, runnable=False)
    if format is Format.JSON:
        console.show(compilation.diagnostics, format)
    else:
        sys.stderr.write(_messages(compilation))
        verdict = "has errors" if console.status(compilation.diagnostics) else "is correct"
        console.show_verdict(f"{main} {verdict}{console.tally(compilation.diagnostics)}")
    return console.status(compilation.diagnostics, strict)


def build(
    main: str, options: Options, target: Target, cache: Cache, output: str | None, alone: bool = False
) -> int:
    if alone and (target.native or options.modules):
        raise UsageError("-c compiles one unit to ALICE; it does not go with --native or more files")
    with Progress() as progress:
        if alone:
            from aleph.compiler import compile_unit

            compilation = compile_unit(main, options)
        else:
            compilation = _compile(main, options, cache, progress)
    sys.stderr.write(_messages(compilation))
    if console.status(compilation.diagnostics):
        return console.FAULTY
    with Progress() as progress:
        if target.native:
            data = runnable.prepare(compilation.program, target, cache, progress)
        else:
            from alice.format.writer import write

            progress.doing = "writing ALICE"
            data = write(compilation.program).encode()
    write_atomically(output or _default_output(main, target), data, executable=target.native)
    return console.DONE


def _default_output(main: str, target: Target) -> str:
    stem, suffix = os.path.splitext(main)
    if not target.native:
        return f"{stem}.alice"
    return stem if suffix else f"{stem}.out"


class _Build(NamedTuple):
    """What `run` keeps in the cache."""

    hashes: dict[str, bytes]  # of the sources' texts
    absent: set[str]  # paths where a file would have been taken, had there been one
    messages: str
    prepared: bytes

    def is_current(self) -> bool:
        if any(map(os.path.isfile, self.absent)):
            return False
        try:
            return all(digest(read_source(name).text.encode()) == old for name, old in self.hashes.items())
        except UsageError:
            return False


def run(
    main: str,
    options: Options,
    target: Target,
    cache: Cache,
    arguments: Sequence[str],
    externals: str | None = None,
) -> int:
    key = "run", os.getcwd(), main, tuple(options), target.key(), console.has_colour()
    if stored := cache.get(key):
        earlier = _Build(*marshal.loads(stored))
        if earlier.is_current():
            sys.stderr.write(earlier.messages)
            return runnable.run(earlier.prepared, target, arguments, externals)
    with Progress() as progress:
        compilation = _compile(main, options, cache, progress)
    sys.stderr.write(messages := _messages(compilation))
    if console.status(compilation.diagnostics):
        return console.FAULTY
    program, files = compilation.program, compilation.files
    with Progress() as progress:
        prepared = runnable.prepare(program, target, cache, progress)
    if all(map(os.path.isfile, files.sources)) and runnable.may_be_cached(program, target):
        hashes = {name: digest(source.text.encode()) for name, source in files.sources.items()}
        cache.put(key, marshal.dumps(tuple(_Build(hashes, files.absent, messages, prepared))))
    return runnable.run(prepared, target, arguments, externals)


def _compile(
    main: str, options: Options, cache: Cache, progress: Progress, runnable: bool = True
) -> Compilation:
    from aleph.compiler import compile_program
    from aleph.incremental import Incremental

    usual = gc.get_threshold()
    gc.set_threshold(5_000_000)  # or collections take a third of a large build, and free little
    try:
        return compile_program(
            main, options, runnable=runnable, translator=Incremental(cache, progress).translate
        )
    finally:
        gc.freeze()
        gc.set_threshold(*usual)


def _messages(compilation: Compilation) -> str:
    reports = "".join(f"{visible(line)}\n" for line in compilation.reports)
    return reports + console.rendered(compilation.diagnostics)
