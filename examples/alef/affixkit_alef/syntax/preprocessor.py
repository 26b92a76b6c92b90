"""Runs the system's C preprocessor, and tells for each line of its output where that came from."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

from affixkit import AffixkitError, Diagnostic, Source, Span, UsageError, read_source
from affixkit_alef import toolchain

HEADERS = Path(__file__).parent.parent / "include"

_MARKER = re.compile(r'# (\d+) "((?:[^"\\]|\\.)*)"')
_ERROR = re.compile(r"^(.+?):(\d+):(?:\d+:)? (?:fatal )?error: (.*)$", re.MULTILINE)
# Outside quotes, gcc writes a letter that is not ASCII as an escape.
_RESPELLED = re.compile(r"""(["'])(?:(?!\1)[^\\]|\\.)*\1|\\U(000[0-9a-f]{5})""")
_DEFINITION = re.compile(r"[A-Za-z_][A-Za-z0-9_]*(=.*)?")


@frozen
class Options:
    """Folders to look for headers in, and macros as NAME or NAME=VALUE."""

    include: Sequence[str] = ()
    define: Sequence[str] = ()

    def arguments(self) -> list[str]:
        for definition in self.define:
            if not _DEFINITION.fullmatch(definition):
                raise UsageError(f"cannot define {definition!r}: write -D NAME or -D NAME=VALUE")
        folders = [*map(os.path.abspath, self.include), HEADERS]
        return [*(f"-I{folder}" for folder in folders), *(f"-D{definition}" for definition in self.define)]


@frozen
class Expansion:
    """The text without directives, the file and line of each of its lines, and all files that were read."""

    text: str
    origins: list[tuple[Source, int]]
    files: list[str]


class _Files:
    """The sources behind the names that the preprocessor uses, which are relative to the main file."""

    def __init__(self, main: Source) -> None:
        self.main = main
        self.folder, self.own_name = os.path.split(main.name)
        self.sources = {self.own_name: main}

    def __getitem__(self, name: str) -> Source:
        if name not in self.sources:
            path = os.path.join(self.folder, name.removeprefix("./"))
            # `#line` may name a file that is not there.
            self.sources[name] = read_source(path) if os.path.isfile(path) else Source("", name)
        return self.sources[name]


def preprocess(source: Source, options: Options) -> Expansion:
    files = _Files(source)
    # The text goes in on standard input: it is decoded already, and its name never becomes an argument.
    text = f"#line 1 {toolchain.string_literal(os.fsencode(files.own_name))}\n{source.text}\n"
    done = toolchain.preprocess(text, options.arguments(), files.folder or ".")
    if done.returncode:
        raise _failure(os.fsdecode(done.stderr), files)
    lines, origins = [], []
    origin, number = source, 1
    for line in done.stdout.decode(errors="replace").split("\n"):
        if marker := _MARKER.match(line):
            origin, number = files[_unescaped(marker[2])], int(marker[1])
            continue
        if not line.startswith(("#pragma", "#ident")):
            lines.append(_RESPELLED.sub(_as_written, line) if "\\U" in line else line)
            origins.append((origin, number))
        number += 1
    return Expansion("\n".join(lines), origins, [each.name for each in files.sources.values()])


def whole_line(source: Source, number: int) -> Span:
    """A line without its indent; the last one if there are fewer."""
    number = max(1, min(number, source.locate(len(source.text))[0]))
    line, start = source.line(number), source.offset(number, 1)
    return Span(source, start + len(line) - len(line.lstrip()), start + len(line))


def _as_written(found: re.Match[str]) -> str:
    return chr(int(found[2], 16)) if found[2] else found[0]


def _unescaped(name: str) -> str:
    return os.fsdecode(name.encode().decode("unicode_escape", "replace").encode("latin-1", "replace"))


def _failure(complaints: str, files: _Files) -> Exception:
    diagnostics = [
        Diagnostic("error", "preprocessor", message, whole_line(files[name], int(number)))
        for name, number, message in _ERROR.findall(complaints)
    ]
    if diagnostics:
        return AffixkitError(diagnostics)
    return UsageError(f"the C preprocessor failed on {files.main.name}: {complaints.strip()}")
