"""Reading and writing that lose nothing, and the standard streams of a command.

Python's own streams fall short on a descriptor that is non-blocking or takes only a part: an unbuffered one
drops the rest of a write, and a buffered one takes "nothing yet" for the end of the input.
"""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

CANNOT_WRITE, INTERRUPTED, PIPE_CLOSED = 2, 130, 141

ExitStatus = int | str | None  # as `sys.exit` takes it


# ---- Any stream


def read_some(stream: IO[Any], size: int) -> Any:
    """Up to `size` bytes or characters, as soon as there are any. Only the end gives none."""
    read = getattr(stream, "read1", stream.read)
    more = read(size)
    if not more and _is_non_blocking(stream):
        more = None
    while more is None:
        _wait_for(stream, writing=False)
        more = read(size)
    return more


def write_all(stream: IO[Any], data: bytes) -> None:
    """Write all of it and flush, or raise OSError. For a text stream `data` is UTF-8."""
    if not isinstance(stream, io.TextIOBase):
        _write_bytes(stream, data)
    elif isinstance(stream, io.TextIOWrapper) and _may_drop_text(stream):
        _flush(stream)
        text = data.decode(errors="replace")
        _write_bytes(stream.buffer, text.encode(stream.encoding, stream.errors or "strict"))
    else:
        stream.write(data.decode(errors="replace"))
    _flush(stream)


def _may_drop_text(stream: Any) -> bool:
    return isinstance(stream.buffer, io.RawIOBase) or _is_non_blocking(stream)


def _write_bytes(stream: Any, data: bytes | memoryview) -> None:
    while data:
        try:
            written = stream.write(data)
        except BlockingIOError as full:
            written = getattr(full, "characters_written", 0)
        if written is None and not isinstance(stream, io.RawIOBase):
            return  # a host's own object, which does not count
        if written:
            data = memoryview(data)[written:]
        else:
            _wait_for(stream, writing=True)


def _flush(stream: IO[Any]) -> None:
    while True:
        try:
            return stream.flush()
        except BlockingIOError:
            _wait_for(stream, writing=True)


def _is_non_blocking(stream: Any) -> bool:
    if isinstance(getattr(stream, "raw", None), _StandardDevice):
        return False
    try:
        return not os.get_blocking(stream.fileno())
    except (AttributeError, OSError, ValueError):
        return False


def _wait_for(stream: Any, writing: bool) -> None:
    import select
    import time

    try:
        if writing:
            select.select([], [stream], [])
        else:
            select.select([stream], [], [])
    except (OSError, TypeError, ValueError):  # it has no descriptor that `select` can watch
        time.sleep(0.005)


# ---- The standard streams


class _StandardDevice(io.RawIOBase):
    """Waits and writes all. It remembers a failure, as Typer, argparse or a primitive may swallow that."""

    def __init__(self, descriptor: int, name: str) -> None:
        self._file = io.FileIO(descriptor, "r" if descriptor == 0 else "w", closefd=False)
        self.name = name
        self.failure: OSError | None = None

    def fileno(self) -> int:
        return self._file.fileno()

    def isatty(self) -> bool:
        return self._file.isatty()

    def readable(self) -> bool:
        return self._file.readable()

    def writable(self) -> bool:
        return self._file.writable()

    def seekable(self) -> bool:
        return self._file.seekable()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        try:
            while (count := self._file.readinto(buffer)) is None:
                _wait_for(self._file, writing=False)
        except OSError as problem:
            problem.filename = self.name
            raise
        return count

    def write(self, data: Any) -> int:
        if type(data) is not bytes:
            data = memoryview(data).cast("B")
        if not data:
            return 0  # even where the descriptor is closed
        try:
            written = self._file.write(data) or 0
            if written < len(data):
                _write_bytes(self._file, memoryview(data)[written:])
        except OSError as problem:
            self.failure = self.failure or problem
            raise
        return len(data)


def run_with_streams(job: Callable[[], ExitStatus], complain: Callable[[str], None]) -> ExitStatus:
    """Run a command on standard streams that wait and lose nothing. If output fails, so does the command."""
    _hold_closed_descriptors()
    codecs.register_error("affixkit", _as_given)
    if sys.stdin is sys.__stdin__ and os.name == "posix":
        device = _StandardDevice(0, "<stdin>")
        encoding, errors = getattr(sys.stdin, "encoding", None), getattr(sys.stdin, "errors", None)
        sys.stdin = io.TextIOWrapper(io.BufferedReader(device), encoding, errors, newline="\n")
    sys.stdout = stdout = _output(sys.stdout, sys.__stdout__, 1, "<stdout>")
    sys.stderr = stderr = _output(sys.stderr, sys.__stderr__, 2, "<stderr>")
    try:
        status = job()
    except SystemExit as done:
        status = PIPE_CLOSED if isinstance(done.__context__, BrokenPipeError) else done.code  # Typer gives 1
    except (KeyboardInterrupt, OSError) as problem:
        status = _status_after(problem, complain)
    for stream in (stdout, stderr):
        status = _finish(stream, status, complain)
    return status


def _hold_closed_descriptors() -> None:
    """Or the next file to be opened takes the number, and the output with it. Using one still fails."""
    for descriptor in (0, 1, 2):
        try:
            os.fstat(descriptor)
        except OSError:
            if descriptor == 0:
                os.open(os.devnull, os.O_WRONLY)
            else:  # /dev/full also fails where it is opened anew, as /dev/stdout
                os.open("/dev/full" if os.path.exists("/dev/full") else os.devnull, os.O_RDONLY)
            os.set_inheritable(descriptor, True)


def _as_given(problem: Any) -> tuple[str | bytes, int]:
    """A file name that the locale could not decode is printed as the bytes that it has."""
    try:
        return codecs.lookup_error("surrogateescape")(problem)
    except UnicodeError:
        return codecs.lookup_error("backslashreplace")(problem)


def _output(stream: Any, original: Any, descriptor: int, name: str) -> Any:
    """In UTF-8, and buffered as `stream` is. One that a host has put in the place of the `original` stays."""
    if stream is not None and (stream is not original or os.name != "posix"):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="affixkit")
        return stream
    # The text layer collects small writes. Unlike a BufferedWriter, it never tries a failed one again.
    device: Any = _StandardDevice(descriptor, name)
    if stream is None or stream.write_through:
        return io.TextIOWrapper(device, "utf-8", "affixkit", write_through=True)
    stream.flush()
    return io.TextIOWrapper(device, "utf-8", "affixkit", line_buffering=stream.line_buffering)


def _finish(stream: Any, status: ExitStatus, complain: Callable[[str], None]) -> ExitStatus:
    device = getattr(stream, "buffer", None)
    if not isinstance(device, _StandardDevice):
        return status
    earlier = device.failure
    try:
        if not stream.closed:
            stream.flush()
        os.close(os.dup(device.fileno()))  # where a network file system reports a write that failed
    except (KeyboardInterrupt, OSError) as problem:
        if earlier is None:
            return _status_after(problem, complain)
    if earlier and (not status or isinstance(earlier, BrokenPipeError)):
        return _status_after(earlier, complain)
    return status


def _status_after(problem: KeyboardInterrupt | OSError, complain: Callable[[str], None]) -> int:
    if isinstance(problem, KeyboardInterrupt):
        return INTERRUPTED
    if isinstance(problem, BrokenPipeError):
        return PIPE_CLOSED
    with suppress(OSError):
        complain(f"{problem.filename or 'cannot write the output'}: {problem.strerror}")
    return CANNOT_WRITE
