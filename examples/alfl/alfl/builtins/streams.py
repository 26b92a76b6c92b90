"""Input and output. The file name `""` stands for the terminal."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NoReturn, TextIO

import affixkit
from alfl.builtins.strings import format_string
from alfl.builtins.table import ANY, LATER, LAZY, WORLD, Later, builtin
from alfl.printing import show
from alfl.values import LIST, STRING, Fault, Lazy, Pair, Value, cell, force, list_of
from alfl.world import World

OBJECTS = Path(__file__).with_name("objects.ag")


@builtin("print", WORLD, ANY)
def print_value(world: World, value: Value) -> Value:
    text = show(value)
    world.fresh_line()
    world.write(f"{text}\n")
    return value


@builtin("format", WORLD, STRING, LIST)
def format_to_terminal(world: World, template: str, items: Value) -> Value:
    world.write(format_string(template, items))
    return items


@builtin("error", STRING, LAZY)
def error(template: str, items: Lazy) -> NoReturn:
    raise Fault("program", format_string(template, items).rstrip("\n"))


def _cannot(verb: str, name: str, why: OSError | ValueError | str) -> Fault:
    if isinstance(why, UnicodeError):
        why = "it is not UTF-8"
    reason = why.strerror if isinstance(why, OSError) else why
    return Fault("file", f"cannot {verb} {name or 'the standard input'}: {reason}")


# ---- Reading


class _Input:
    """A file that is read a line at a time, when the program needs more of it."""

    def __init__(self, world: World, name: str) -> None:
        self.name, self.lines, self._world = name, 0, world
        self._file: TextIO = world.input
        if name:
            try:
                self._file = open(name, encoding="utf-8-sig")  # noqa: SIM115  (it outlives this call)
            except (OSError, ValueError) as problem:
                raise _cannot("read", name, problem) from None
            world.files[self._file] = name

    def line(self) -> str:
        if self._file.closed:
            raise _cannot("read", self.name, "it has been closed")
        try:
            line = self._file.readline()
        except (OSError, ValueError) as problem:
            raise _cannot("read", self.name, problem) from None
        self.lines += 1
        if not line and self.name:
            self._file.close()
            del self._world.files[self._file]
        return line


@builtin("char_in_stream", LATER, WORLD, STRING)
def char_in_stream(later: Later, world: World, name: str) -> Value:
    return _characters(later, _Input(world, name))


def _characters(later: Later, input: _Input) -> Value:
    line = input.line()
    return list_of(line, later(lambda: _characters(later, input))) if line else None


@builtin("ob_in_stream", LATER, WORLD, STRING)
def ob_in_stream(later: Later, world: World, name: str) -> Value:
    return _objects(later, _Input(world, name))


@cache
def _object_parser() -> affixkit.Parser:
    primitives = {"make integer": int, "make float": float, "make string": str, "make list": list_of}
    return affixkit.load_parser(OBJECTS, primitives)


def _objects(later: Later, input: _Input) -> Value:
    """The parser gets as few lines as hold whole objects."""
    lines, first, depth = [], input.lines, 0
    while line := input.line():
        lines.append(line)
        depth += line.count("(") - line.count(")")
        if depth <= 0 and not line.isspace():
            break
    try:
        objects = _object_parser().parse("".join(lines)).value
    except affixkit.ParseError as problem:
        why = f"line {first + problem.span.line}: {problem.diagnostics[0].message}"
        raise _cannot("read", input.name, why) from None
    return list_of(objects, later(lambda: _objects(later, input)) if line else None)


@builtin("close", WORLD, STRING)
def close(world: World, name: str) -> bool:
    world.close(name)
    return True


# ---- Writing


@builtin("out_stream", WORLD, STRING, LIST)
def out_stream(world: World, name: str, items: Value) -> bool:
    if not name:
        _write_all(world.write, items)
        return True
    try:
        with open(name, "w", encoding="utf-8") as file:
            _write_all(file.write, items)
    except BrokenPipeError:  # an element printed something, and nobody reads the terminal
        raise
    except (OSError, ValueError) as problem:
        raise _cannot("write", name, problem) from None
    return True


def _write_all(write: Callable[[str], object], items: Lazy) -> None:
    blank = ""
    while pair := cell(items, "'out_stream'"):
        write(blank + _s_expression(force(pair.head)))
        blank, items = " ", pair.tail
    write("\n")


def _s_expression(value: Value) -> str:
    if value is not None and type(value) is not Pair:
        return show(value)
    words = []
    while type(value) is Pair:
        words.append(_s_expression(force(value.head)))
        value = force(value.tail)
    return f"({' '.join(words if value is None else [*words, '.', show(value)])})"
