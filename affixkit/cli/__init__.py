"""The `affixkit` command.

It loads only what the named command needs, since start-up is much of a small job's time, and it turns
every foreseen failure into a message and an exit status.
"""

from __future__ import annotations

import codecs
import contextlib
import gc
import io
import os
import sys
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from affixkit.cli import plugins
from affixkit.support import console
from affixkit.support.diagnostics import AffixkitError, SearchLimitError, UsageError
from affixkit.support.files import ThisRun

_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> None:
    codecs.register_error("affixkit", _as_given)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="affixkit")
    gc.set_threshold(500_000, 20, 100)  # a compiler makes many objects, and hardly any garbage
    sys.set_int_max_str_digits(0)
    ThisRun.encoding, ThisRun.inputs = None, set()
    status = _guarded(list(sys.argv[1:] if arguments is None else arguments))
    gc.freeze()  # or Python searches all that is left for garbage, on its way out
    sys.exit(status)


def _as_given(problem: Any) -> tuple[str | bytes, int]:
    """A file name that the locale could not decode is printed as the bytes that it has."""
    try:
        return codecs.lookup_error("surrogateescape")(problem)
    except UnicodeError:
        return codecs.lookup_error("backslashreplace")(problem)


def _guarded(arguments: list[str]) -> int | str | None:
    try:
        try:
            _dispatch(_without_encoding(arguments))
        finally:
            sys.stdout.flush()
    except SystemExit as done:
        return done.code
    except AffixkitError as error:
        console.show(error.diagnostics)
        return console.FAULTY
    except UsageError as error:
        return _complain(str(error), console.MISUSED)
    except SearchLimitError as error:
        return _complain(str(error), console.GAVE_UP)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except MemoryError:
        return _complain("out of memory", console.FAULTY)
    except OSError as error:
        with contextlib.suppress(OSError, ValueError):  # or Python tries to write the rest again at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        return _complain(f"{error.filename or 'cannot write the output'}: {error.strerror}", console.MISUSED)
    return console.DONE


def _without_encoding(arguments: list[str]) -> list[str]:
    """`--encoding` goes with every command, those of plug-ins too."""
    for index, word in enumerate(takewhile("--".__ne__, arguments)):
        option, equals, value = word.partition("=")
        if option == "--encoding":
            ThisRun.encoding = value if equals else "".join(arguments[index + 1 : index + 2])
            if not ThisRun.encoding:
                raise UsageError("--encoding takes a name, such as cp1252")
            return _without_encoding(arguments[:index] + arguments[index + 2 - len(equals) :])
    return arguments


def _dispatch(arguments: list[str]) -> None:
    word = arguments[0] if arguments else ""
    shortcut = plugins.find(plugins.SHORTCUTS, word)
    status = shortcut(arguments[1:]) if shortcut else None
    if status is not None:
        sys.exit(status)
    from affixkit.cli.app import application

    application(word)(arguments, prog_name="affixkit")


def _complain(message: str, status: int) -> int:
    print(f"affixkit: {message}", file=sys.stderr)
    return status
