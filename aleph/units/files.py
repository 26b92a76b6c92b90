"""Finds and parses the source files of a build, each once, and remembers what it looked at."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence

from affixkit.support.files import read_source
from affixkit.support.source import Source
from aleph.options import Dialect
from aleph.syntax.reader import Parsed, detect, parse


class Files:
    def __init__(self, folders: Sequence[str], named: Sequence[str] = ()) -> None:
        """`named` files are found by their name alone, wherever they are."""
        self.folders = list(dict.fromkeys([*folders, *map(os.path.dirname, named)]))
        self.sources: dict[str, Source] = {}  # by name
        self.absent: set[str] = set()  # paths where a file would have been taken, had there been one
        self.head: Callable[[str], Parsed] = lambda name: self.parsed(name, "2025")  # may leave out the body
        self._names: dict[str, str] = {}  # a real path: the name under which it was first met
        self._parsed: dict[str, Parsed] = {}
        self._found: dict[tuple[str, str], tuple[str | None, list[str]]] = {}

    def name(self, path: str) -> str:
        return self._names.setdefault(os.path.realpath(path), path)

    def add(self, source: Source) -> str:
        self.sources[self.name(source.name)] = source
        return source.name

    def source(self, name: str) -> Source:
        if name not in self.sources:
            self.sources[name] = read_source(name)
        return self.sources[name]

    def parsed(self, name: str, dialect: Dialect | None = None) -> Parsed:
        if name not in self._parsed:
            source = self.source(name)
            self._parsed[name] = parse(source, dialect or detect(source.text))
        return self._parsed[name]

    def find(self, wanted: str, beside: str) -> tuple[str | None, list[str]]:
        """The file's name if there is one, and the paths that were tried in vain."""
        key = wanted, os.path.dirname(beside)
        if key not in self._found:
            names = [wanted] if wanted.endswith(".ale") else [f"{wanted}.ale", wanted]
            paths = [
                os.path.normpath(os.path.join(folder, name))
                for folder in (key[1], *self.folders)
                for name in names
            ]
            paths = list(dict.fromkeys(paths))
            index = next((index for index, path in enumerate(paths) if os.path.isfile(path)), len(paths))
            self._found[key] = self.name(paths[index]) if index < len(paths) else None, paths[:index]
            self.absent.update(paths[:index])
        return self._found[key]
