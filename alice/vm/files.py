"""An ALEPH file on the VM, with the standard externals on files. runtime/files.h is its twin in C."""

from __future__ import annotations

import contextlib
import errno
import os
import re
from collections.abc import Sequence

from affixkit.support.visible import visible
from alice.vm import utf8
from alice.vm.faults import Fault
from alice.vm.lists import List
from alice.vm.streams import ITEM, Stream

# The error codes of our own; any other is the system's errno.
ALREADY_OPEN, BAD_REQUEST, BAD_FORMAT, OUTSIDE_AREA, WRONG_DIRECTION, NOT_OPEN = range(10001, 10007)
WRONG_KIND, AT_END = 10009, 10010

_NUMERICAL, _POINTER = 0, 1  # as the meaning of an item, 1 is the nil pointer and 2 the first list
_IDLE = Stream("", None, limit=0)  # has nothing to read and no room to write, so the fast paths need no test


class Console:
    """The standard streams."""

    def __init__(self, stdin: Stream, stdout: Stream, stderr: Stream) -> None:
        self.stdin, self.stdout, self.stderr = stdin, stdout, stderr
        self.by_name = {b"<<stdin>>": stdin, b"<<stdout>>": stdout, b"<<stderr>>": stderr}
        self.lost_message = False

    def say(self, text: str) -> None:
        """A line of the run time's own. If it cannot be written, only the status can tell."""
        self.stderr.data += visible(text).encode() + b"\n"
        try:
            self.stderr.flush()
        except Fault:
            self.lost_message = True


class File:
    __slots__ = (
        "console", "error", "is_data", "lists", "name", "path", "reader", "reading", "reads", "stream",
        "tape", "writer", "writes", "zones",
    )  # fmt: skip

    def __init__(
        self,
        console: Console,
        name: str,
        path: str,
        is_data: bool,
        reads: bool,
        writes: bool,
        tape: bool,
        lists: Sequence[List],
        zones: Sequence[tuple[int, int]],
    ) -> None:
        self.console, self.name, self.path = console, name, path.encode()
        self.lists, self.zones = lists, zones
        self.is_data, self.reads, self.writes, self.tape = is_data, reads, writes, tape
        self.error = 0
        self._attach(None, False)

    # ---- Opening and closing

    def _attach(self, stream: Stream | None, reading: bool) -> None:
        self.stream, self.reading = stream, reading
        self.reader = stream if stream and reading and not self.is_data else _IDLE
        self.writer = stream if stream and not reading and not self.is_data else _IDLE

    def _fails(self, error: int) -> bool:
        self.error = error
        return False

    def _open(self, path: bytes, mode: str, implicit: bool = False) -> bool:
        path = path.partition(b"\0")[0]  # as in C
        if self.stream:
            return self._fails(ALREADY_OPEN)
        if mode not in ("r", "w", "a") or (self.is_data and (mode == "a" or path in self.console.by_name)):
            return self._fails(BAD_REQUEST)
        stream = self.console.by_name.get(path)
        if stream and (stream is self.console.stdin) != (mode == "r"):
            return self._fails(BAD_REQUEST)
        if stream is None:
            try:
                device = open(path, mode + "b")  # noqa: SIM115
            except OSError as problem:
                return self._fails(problem.errno or errno.EIO)
            stream = Stream(path.decode(errors="replace"), device, whole=self.is_data or self.tape)
            if self.is_data and mode == "r" and (wrong := stream.unseal()):
                device.close()
                if implicit:
                    raise Fault(f"'{stream.name}' {wrong}")
                self.console.say(f"warning: '{stream.name}' {wrong}")
                return self._fails(BAD_FORMAT)
        self._attach(stream, mode == "r")
        self.error = 0
        return True

    def open(self, mode: int, table: List, pointer: int) -> bool:
        return self._open(table.data(pointer), chr(mode) if 0 < mode < 128 else "")

    def open_temporary(self, stack: List, pointer: int) -> bool:
        pattern = stack.data(pointer)
        if self.stream or not pattern.endswith(b"XXXXXX"):
            return self._fails(ALREADY_OPEN if self.stream else BAD_REQUEST)
        while True:
            path = pattern[:-6] + bytes(
                b"abcdefghijklmnopqrstuvwxyz234567"[byte % 32] for byte in os.urandom(6)
            )
            try:
                os.close(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600))
            except FileExistsError:
                continue
            except OSError as problem:
                return self._fails(problem.errno or errno.EIO)
            stack.overwrite_string(pointer, path)
            return self._open(path, "w")

    def close(self) -> None:
        stream, written = self.stream, not self.reading
        self.error = 0 if stream else NOT_OPEN
        self._attach(None, False)
        if stream is None or stream in self.console.by_name.values():
            if stream and written:
                stream.flush()
            return
        try:
            if self.tape:
                self._save_tape(stream)
            elif written:
                if self.is_data:
                    stream.seal()
                stream.finish_writing()
        finally:
            with contextlib.suppress(OSError):  # it was only read, or the failure is on its way
                if stream.device:
                    stream.device.close()

    def _ready(self, reading: bool, is_data: bool) -> Stream | None:
        """The stream for an operation, opening the file if need be; or None, with the error set."""
        if is_data != self.is_data:
            self.error = WRONG_KIND
        elif self.tape:
            return self._ready_tape(reading)
        elif self.stream and self.reading != reading:
            self.error = WRONG_DIRECTION
        elif not self.stream and not (self.reads if reading else self.writes):
            self.error = NOT_OPEN
        elif self.stream or self._open(self.path, "r" if reading else "w", implicit=True):
            self.error = 0
            return self.stream
        return None

    def last_error(self) -> int:
        return self.error

    def position(self) -> int:
        stream = self.stream
        if not (stream and self.reading):
            return 0
        return (stream.dropped + stream.at) // self._unit_size()

    def _unit_size(self) -> int:
        return ITEM.size if self.is_data else 1

    def set_position(self, position: int) -> None:
        stream = self._ready(True, self.is_data)
        if stream and not stream.seek(position * self._unit_size()):
            self.error = BAD_REQUEST

    # ---- Tapes: read and written in turn, in memory, and saved at the end

    def _ready_tape(self, reading: bool) -> Stream:
        if not self.stream:
            if self.reads or self.path in self.console.by_name:
                if not self._open(self.path, "r" if self.reads else "w", implicit=True):
                    raise Fault(f"cannot read '{self.path.decode()}': {os.strerror(self.error)}")
            else:
                self._attach(Stream(self.name, None, whole=True), True)
        stream = self.stream
        assert stream is not None
        if stream is self.console.stdin:
            stream.whole = True
        if reading != self.reading:
            if stream in self.console.by_name.values():
                raise Fault(f"the file '{self.name}' cannot be {'read' if reading else 'written'}")
            if reading:
                stream.at = len(stream.data)
            else:
                del stream.data[stream.at :]
                if stream.device:
                    stream.device.close()
                stream.device = None
            self._attach(stream, reading)
        return stream

    def _save_tape(self, stream: Stream) -> None:
        if self.writes and stream.device is None:
            if self.is_data:
                stream.seal()
            stream.name = self.path.decode()
            try:
                stream.device = open(self.path, "wb")  # noqa: SIM115
            except OSError as problem:
                raise Fault(f"cannot write '{stream.name}': {problem.strerror}") from None
            stream.finish_writing()

    def back(self) -> bool:
        stream = self._ready(True, self.is_data) if self.stream else None
        return bool(stream and stream.at and stream.seek(0))

    # ---- Characters

    def get_char(self) -> int | None:
        stream = self.reader
        try:
            byte = stream.data[stream.at]
        except IndexError:
            return self._next_char(advance=True)
        if 0 < byte < 128:
            stream.at += 1
            self.error = 0
            return byte
        return self._next_char(advance=True)

    def ahead_char(self) -> int | None:
        return self._next_char(advance=False)

    def _next_char(self, advance: bool) -> int | None:
        stream = self._ready(True, False)
        if stream is None:
            return None
        data = stream.data
        while stream.at >= len(data) or stream.at + utf8.sequence_length(data[stream.at]) > len(data):
            if stream is self.console.stdin:
                self.console.stdout.flush()  # a prompt must show before the wait
            if not stream.fill():
                break
        if stream.at >= len(stream.data):
            self.error = AT_END
            return None
        code, size = utf8.decode_one(stream.data, stream.at)
        if advance:
            stream.at += size
        return code

    def put_char(self, code: int) -> None:
        stream = self.writer
        if 0 < code < 128 and len(stream.data) < stream.limit:
            stream.data.append(code)
            self.error = 0
        else:
            self.put_bytes(chr(code).encode() if utf8.is_character(code) else b"")

    def put_bytes(self, data: bytes) -> None:
        stream: Stream | None = self.writer
        if stream and len(stream.data) < stream.limit:
            stream.data += data
            self.error = 0
        elif stream := self._ready(False, False):
            stream.data += data
            if len(stream.data) >= stream.limit and (stream.limit or b"\n" in data):  # no limit: by the line
                stream.flush()

    def put_string(self, table: List, pointer: int) -> None:
        self.put_bytes(table.text(pointer).encode())

    def put_decimal(self, value: int, width: int) -> None:
        self.put_bytes(b"%*d" % (min(max(width, 0), 32), value))

    def put_hexadecimal(self, value: int) -> None:
        self.put_bytes(b"%x" % (value & 0xFFFFFFFF))

    def put_formatted(self, table: List, values: list[int]) -> None:
        pieces = re.findall("(?s)%.?|[^%]+", table.text(values[0]))
        pending = values[:0:-1]
        self.put_bytes(b"")
        for piece in pieces:
            if piece[0] != "%":
                self.put_bytes(piece.encode())
            elif piece == "%n":
                self.put_bytes(b"\n")
            elif piece not in ("%d", "%x", "%c"):
                self.put_bytes(piece[-1].encode())
            elif not pending:
                return
            elif piece == "%d":
                self.put_decimal(pending.pop(), 0)
            elif piece == "%x":
                self.put_hexadecimal(pending.pop())
            else:
                self.put_char(pending.pop())

    # ---- Data

    def get_data(self) -> tuple[int, int] | None:
        stream = self._ready(True, True)
        if stream is None:
            return None
        if stream.at >= len(stream.data):
            self.error = AT_END
            return None
        value, meaning = ITEM.unpack_from(stream.data, stream.at)
        stream.at += ITEM.size
        if meaning == _NUMERICAL:
            return value, _NUMERICAL
        if meaning == _POINTER:
            return 0, _POINTER
        area = self.lists[meaning - 2] if meaning - 2 < len(self.lists) else None
        if area is None or not 0 <= value <= area.last - area.first:
            self.error = OUTSIDE_AREA
            return None
        return area.first + value, _POINTER

    def try_put_data(self, value: int, type: int) -> bool:
        stream = self._ready(False, True)
        if stream is None:
            return False
        meaning = type
        if type == _POINTER and value:
            number = next((n for n, area in enumerate(self.lists) if area.first <= value <= area.last), None)
            if number is None:
                return self._fails(OUTSIDE_AREA)
            value, meaning = value - self.lists[number].first, number + 2
        elif type not in (_NUMERICAL, _POINTER):
            return self._fails(BAD_REQUEST)
        elif self.tape and self.zones and not any(low <= value <= high for low, high in self.zones):
            return self._fails(OUTSIDE_AREA)
        stream.data += ITEM.pack(value, meaning)
        return True

    def put_data(self, value: int, type: int) -> None:
        if not self.try_put_data(value, type):
            reasons = {
                OUTSIDE_AREA: "it is outside the file's area",
                BAD_REQUEST: "its type is not numerical or pointer",
            }
            raise Fault(
                f"cannot write {value} to '{self.name}': "
                f"{reasons.get(self.error, 'the file is not open for data')}"
            )
