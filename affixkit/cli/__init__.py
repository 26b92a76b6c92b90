"""The `affixkit` command.

It loads only what the named command needs, since start-up is much of a small job's time, and it turns
every foreseen failure into a message and an exit status.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Sequence
from contextlib import suppress

from affixkit.cli import plugins
from affixkit.support import console
from affixkit.support.diagnostics import AffixkitError, SearchLimitError, UsageError
from affixkit.support.invocation import invoked
from affixkit.support.streams import PIPE_CLOSED, run_with_streams


def main(arguments: Sequence[str] | None = None) -> None:
    gc.set_threshold(500_000, 20, 100)  # a compiler makes many objects, and hardly any garbage
    sys.set_int_max_str_digits(0)
    words = list(sys.argv[1:] if arguments is None else arguments)
    status = run_with_streams(lambda: _guarded(words), console.complain)
    gc.freeze()  # or Python searches all that is left for garbage, on its way out
    sys.exit(status)


def _guarded(arguments: list[str]) -> int:
    try:
        encoding, arguments = _split_encoding(arguments)
        with invoked(encoding):
            return _dispatch(arguments)
    except (AffixkitError, UsageError, SearchLimitError, MemoryError) as error:
        with suppress(OSError):  # the stream remembers it
            sys.stdout.flush()
        return _report(error)


def _report(error: Exception) -> int:
    if isinstance(error, AffixkitError):
        console.show(error.diagnostics)
        return console.FAULTY
    if isinstance(error, MemoryError):
        console.complain("out of memory")
        return console.FAULTY
    if isinstance(error.__context__, BrokenPipeError):  # -o names a pipe
        return PIPE_CLOSED
    console.complain(error)
    return console.GAVE_UP if isinstance(error, SearchLimitError) else console.MISUSED


def _split_encoding(arguments: list[str]) -> tuple[str | None, list[str]]:
    """`--encoding` goes with every command, those of plug-ins too. The result has the other arguments."""
    encoding, others = None, []
    words = iter(arguments)
    for word in words:
        option, equals, value = word.partition("=")
        if word == "--":
            others += [word, *words]
        elif option == "--encoding":
            encoding = value if equals else next(words, "")
            if not encoding:
                raise UsageError("--encoding takes a name, such as cp1252")
        else:
            others.append(word)
    return encoding, others


def _dispatch(arguments: list[str]) -> int:
    word = arguments[0] if arguments else ""
    shortcut = plugins.find(plugins.SHORTCUTS, word)
    status: int | None = shortcut(arguments[1:]) if shortcut else None
    if status is not None:
        return status
    from affixkit.cli.app import application

    application(word)(arguments, prog_name="affixkit")
    return console.DONE
