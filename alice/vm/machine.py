"""One run of a translated program: its data, the externals that belong to no list or file, and its end."""

from __future__ import annotations

import contextlib
import os
import struct
import sys
import time
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, groupby, islice
from types import CodeType, FrameType, FunctionType
from typing import IO, Any, NamedTuple

from affixkit.support.diagnostics import UsageError, listed
from alice import words
from alice.vm import foreign, utf8
from alice.vm.calls import Calls, FrameLine, failed_frames, live_frames
from alice.vm.faults import Exit, Fault
from alice.vm.files import Console, File
from alice.vm.lists import List
from alice.vm.streams import CHUNK, Stream
from alice.words import ARGUMENTS, euclidean, pack, wrap

_MOST_FRAMES = 20  # lines of a call stack at each of its ends

Frame = tuple[str, int, str]  # file, line, rule
Mark = tuple[tuple[Frame, ...], tuple[tuple[str, str, int], ...]]  # innermost frame first; the elements read


class Image(NamedTuple):
    """A translated program; `marshal` can store it as a plain tuple."""

    code: CodeType
    marks: dict[int, Mark]  # by line of the code
    error_status: int
    twins: str  # their source; empty if calls are not counted, and the recursion limit must allow for them


def execute(
    image: Image,
    arguments: Sequence[str] = (),
    stdin: IO[Any] | None = None,
    stdout: IO[Any] | None = None,
    stderr: IO[Any] | None = None,
    externals: Mapping[str, Callable[..., Any]] | None = None,
    debug: bool = False,
) -> int:
    """The program's status. The streams are binary or text; by default they are those of the process."""
    stdout, stderr = stdout or _binary(sys.stdout), stderr or _binary(sys.stderr)
    console = Console(
        Stream("<<stdin>>", stdin or _binary(sys.stdin)),
        Stream("<<stdout>>", stdout, limit=0 if stdout and stdout.isatty() else CHUNK),
        Stream("<<stderr>>", stderr, limit=0),
    )
    return Machine(image, arguments, console, externals or {}, debug).run()


def _binary(stream: IO[Any] | None) -> IO[Any] | None:
    if stream is not None and stream.writable():
        stream.flush()
    return getattr(stream, "buffer", stream)


def _launch(start: Callable[[], None]) -> None:
    start()


# CPython maps and unmaps its frames in small chunks, which a recursion that goes up and down pays for all
# the time. A first frame this large makes it take one big chunk instead.
_launch_in_one_chunk = FunctionType(_launch.__code__.replace(co_stacksize=1 << 22), {})


class Machine:
    def __init__(
        self,
        image: Image,
        arguments: Sequence[str],
        console: Console,
        externals: Mapping[str, Any],
        debug: bool,
    ) -> None:
        self.image, self.arguments, self.console, self.debug = image, arguments, console, debug
        self.externals = foreign.Externals(externals, console.stdout.flush)
        self.files: list[File] = []
        self.counts: dict[str, int] = {}
        self.waiting: list[tuple[str | None, Callable[..., object]]] = []  # roots that have not started
        self.running: list[str | None] = []
        self.namespace: dict[str, Any] = {
            "machine": self,
            "wrap": wrap,
            "bisect": bisect,
            "unclassified": lambda value: Fault(f"no area of the classification holds {value}"),
            "returned": lambda: Fault("an exit rule has returned"),
        }
        self.calls = Calls(self.namespace, image.twins)
        self.namespace.update(unwind=self.calls.unwind, twin=self.calls.twin)

    def run(self) -> int:
        status = 0
        try:
            exec(self.image.code, self.namespace)
            if missing := self.externals.missing:
                names = listed([f"'{name}'" for name in missing], "and", most=100)
                raise UsageError(
                    f"the program needs the externals {names}; give them with --externals FILE.py"
                )
            self.waiting = self.namespace["roots"]()
            _launch_in_one_chunk(self._run_roots)
        except Exit as done:
            status = done.args[0]
        except (Fault, IndexError, RecursionError, MemoryError) as problem:
            status = self._report(problem)
        finally:
            self.calls.waiting.clear()
            status = self._close() or status
        return status

    def _run_roots(self) -> None:
        while self.waiting:
            name, root = self.waiting.pop(0)
            self.running = [name]
            self.calls.start(root, self.externals.needed)

    def _close(self) -> int:
        status = 0
        for close in [
            *(file.close for file in self.files),
            self.console.stdout.flush,
            self.console.stderr.flush,
        ]:
            try:
                close()
            except Fault as fault:
                status = self.image.error_status
                with contextlib.suppress(Fault):
                    self.console.say(f"run-time error: {fault}")
        for name, calls in sorted(self.counts.items(), key=lambda item: (-item[1], item[0])):
            self.console.say(f"{calls:10} {name}")
        return self.image.error_status if self.console.lost_message else status

    # ---- Run-time errors

    def _report(self, problem: Exception) -> int:
        marked = self._marked(failed_frames(problem))
        innermost = list(islice(marked, 1))
        message = str(problem)
        if isinstance(problem, IndexError) and innermost:
            message = self._index_fault(*innermost[0])
        elif isinstance(problem, RecursionError):
            message = "the calls are nested too deeply; is a recursion endless?"
        elif not isinstance(problem, Fault):
            message = "out of memory"
        frames = self._frames(chain(innermost, marked))
        where = next((frame for frame, _ in frames if not frame[0].startswith("<")), None)
        with contextlib.suppress(Fault):
            self.console.stdout.flush()
        self.console.say(
            (f"{where[0]}:{where[1]}: run-time error in '{where[2]}'" if where else "run-time error")
            + f": {message}"
        )
        self._show(frames)
        for name, value in self.namespace.get("dump", list)():
            self.console.say(f"  {name} =" + "".join(f" {word}" for word in value))
        return self.image.error_status

    def _index_fault(self, frame: FrameType, line: int) -> str:
        for which, index, offset in self.image.marks[line][1]:  # an inner index comes before the one it is in
            placed, value = eval(f"{which}, {index}", self.namespace, dict(frame.f_locals))
            if fault := placed.outside(value, offset):
                return str(fault)
        return "an index is outside its list"

    def _marked(self, frames: Iterable[FrameLine]) -> Iterator[FrameLine]:
        return (each for each in self.calls.of_rules(frames) if each[1] in self.image.marks)

    def _frames(self, marked: Iterable[FrameLine]) -> list[tuple[Frame, int]]:
        """Innermost first, each with the number of times that it repeats."""
        frames = chain.from_iterable(self.image.marks[line][0] for _, line in marked)
        return [(frame, len(list(run))) for frame, run in groupby(frames)]

    def _show(self, frames: list[tuple[Frame, int]]) -> None:
        for index, ((file, line, rule), times) in enumerate(frames):
            if index < _MOST_FRAMES or index >= len(frames) - _MOST_FRAMES:
                repeats = f" ({times} times)" if times > 1 else ""
                self.console.say(f"  in '{rule}' at {file}:{line}{repeats}")
            elif index == _MOST_FRAMES:
                self.console.say("  ...")

    # ---- What the translated program calls to set up its data

    def new_list(
        self,
        name: str,
        calibre: int,
        first: int,
        last: int,
        runs: Iterable[tuple[int, bytes]],
        external: str | None,
    ) -> List:
        cells: list[int] = []
        for times, data in runs:
            cells += struct.unpack(f"<{len(data) // 4}i", data) * times
        placed = List(name, calibre, first, last, cells)
        if external == ARGUMENTS:
            for argument in reversed(self.arguments):
                placed.extend(pack(utf8.decode(os.fsencode(argument))))
        elif external is not None:
            placed.extend(self.externals.words(name, external))
        return placed

    def new_file(self, *description: Any) -> File:
        self.files.append(File(self.console, *description))
        return self.files[-1]

    # ---- Standard externals

    def quotient(self, dividend: int, divisor: int) -> int:
        return self.divide(dividend, divisor)[0]

    def remainder(self, dividend: int, divisor: int) -> int:
        return dividend % divisor if dividend >= 0 < divisor else self.divide(dividend, divisor)[1]

    def divide(
        self, dividend: int, divisor: int, rounded: Callable[[int, int], int] = words.quotient
    ) -> tuple[int, int]:
        if divisor == 0:
            raise Fault("division by zero")
        result = rounded(dividend, divisor)
        if result == 2**31:
            raise Fault("the quotient of min int and -1 does not fit in a word")
        return result, dividend - result * divisor

    def divide_down(self, dividend: int, divisor: int) -> tuple[int, int]:
        return self.divide(dividend, divisor, euclidean)

    def long_plus(self, left: int, right: int) -> tuple[int, int]:
        return _double_length(left + right)

    def long_minus(self, left: int, right: int) -> tuple[int, int]:
        return _double_length(left - right)

    def long_times(self, left: int, right: int) -> tuple[int, int]:
        return _double_length(left * right)

    def shift_left(self, word: int, places: int) -> int:
        return wrap(word << _places(places))

    def shift_right(self, word: int, places: int) -> int:
        return wrap((word & 0xFFFFFFFF) >> _places(places))

    def unlink(self, table: List, pointer: int) -> None:
        with contextlib.suppress(OSError):
            os.unlink(table.data(pointer))

    def exit(self, status: int) -> None:
        raise Exit(status & 0xFF)

    def error(self, table: List, pointer: int) -> None:
        raise Fault(table.text(pointer))

    def wait_for(self, table: List, pointer: int) -> Iterator[Callable[..., object]]:
        """The roots that the caller must run now."""
        module = table.text(pointer).replace(" ", "")
        if module in self.running[:-1] and module != self.running[-1]:
            raise Fault(f"deadlock: the root of '{module}' is itself waiting")
        while module in (names := [name for name, _ in self.waiting]):
            self.running.append(module)
            yield self.waiting.pop(names.index(module))[1]
            self.running.pop()

    def sleep(self, milliseconds: int) -> None:
        self.console.stdout.flush()
        time.sleep(max(milliseconds, 0) / 1000)

    def backtrack(self) -> None:
        if self.debug:
            self._show(self._frames(self._marked(live_frames())))

    def trace(self, table: List, values: list[int]) -> None:
        self.console.say("+".join([table.text(values[0]), *map(str, values[1:])]))

    def count(self, table: List, pointer: int) -> None:
        name = table.text(pointer)
        self.counts[name] = self.counts.get(name, 0) + 1

    def date(self) -> tuple[int, ...]:
        return time.localtime()[:3]

    def time(self) -> int:
        return wrap(time.process_time_ns() // 1_000_000)

    def entropy(self) -> int:
        return int.from_bytes(os.urandom(4), signed=True)


def _double_length(value: int) -> tuple[int, int]:
    head = words.quotient(value, 2**31)
    return wrap(head), value - head * 2**31


def _places(places: int) -> int:
    if not 0 <= places <= 32:
        raise Fault(f"cannot shift by {places}: a shift is from 0 to 32")
    return places
