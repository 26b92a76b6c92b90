"""Translates a unit again only if its own files have changed, or the head of a module that it requires."""

from __future__ import annotations

import contextlib
import os
import pickle

from affixkit.support.cache import Cache, digest
from affixkit.support.diagnostics import UsageError
from affixkit.support.progress import Progress
from affixkit.support.source import Span
from aleph.compiler import Translated, translate
from aleph.options import Options
from aleph.syntax import tree
from aleph.syntax.reader import Parsed
from aleph.units.files import Files

_Stamp = tuple[
    str, bytes, bytes | None
]  # a file, the hash of its text, and that of its head if only that counts


class Incremental:
    def __init__(self, cache: Cache, progress: Progress) -> None:
        self.cache, self.progress = cache, progress
        self._texts: dict[str, bytes] = {}
        self._heads: dict[str, tuple[bytes, Parsed]] = {}

    def translate(self, name: str, files: Files, options: Options, is_first: bool) -> Translated:
        self.progress.doing = f"compiling {name}"
        key = "unit", os.getcwd(), name, files.folders, tuple(options), is_first
        if stored := self.cache.get(key):
            stamps, absent, pickled = pickle.loads(stored)
            if not any(map(os.path.isfile, absent)) and all(self._holds(stamp, files) for stamp in stamps):
                files.absent.update(absent)
                unit: Translated = pickle.loads(pickled)
                return unit
        if self.cache.enabled:
            files.head = lambda each: self._head(each, files)[1]
        unit = translate(name, files, options, is_first)
        # A program of one unit gains nothing, and a head's errors must be shown at their present places.
        if (
            self.cache.enabled
            and (unit.heads or not is_first)
            and all(d.severity != "error" for d in unit.diagnostics)
        ):
            stamps = [(each, self._text(each, files), None) for each in unit.own_files]
            stamps += [(each, self._text(each, files), self._head(each, files)[0]) for each in unit.heads]
            self.cache.put(key, pickle.dumps((stamps, unit.absent, pickle.dumps(unit, -1))))
        return unit

    def _holds(self, stamp: _Stamp, files: Files) -> bool:
        name, text, head = stamp
        try:
            if files.name(name) != name:
                return False
            return self._text(name, files) == text or (
                head is not None and self._head(name, files)[0] == head
            )
        except UsageError:
            return False

    def _text(self, name: str, files: Files) -> bytes:
        if name not in self._texts:
            self._texts[name] = digest(files.source(name).text.encode())
        return self._texts[name]

    def _head(self, name: str, files: Files) -> tuple[bytes, Parsed]:
        """The hash of a module's head, and the file as far as a unit that requires it reads it."""
        if name not in self._heads:
            key, source = ("head", self._text(name, files)), files.source(name)
            if stored := self.cache.get(key):
                hashed, declarations = pickle.loads(stored)
                self._heads[name] = hashed, Parsed(source, "2025", declarations, Span(source, 0, 0), ())
            else:
                self._heads[name] = hashed, parsed = _without_body(files.parsed(name, "2025"))
                if not parsed.errors:
                    with contextlib.suppress(RecursionError):  # a head too deep to store is read each time
                        self.cache.put(key, pickle.dumps((hashed, parsed.declarations), -1))
        return self._heads[name]


def _without_body(parsed: Parsed) -> tuple[bytes, Parsed]:
    """Leave out what is between `if=compile` and its `else` or `endif`.

    ALICE has line numbers, so a part with declarations is hashed together with the line where it starts.
    """
    source, start, depth, declares = parsed.source, 0, 0, False
    parts: list[object] = [bool(parsed.errors)]
    kept = []
    for declaration in parsed.declarations:
        outside = not depth
        if isinstance(declaration, tree.Pragmat):
            tag, value = declaration
            opens_body = tag.name == "if" and isinstance(value, tree.Tag) and value.name == "compile"
            if tag.name in ("if", "ifnot", "ifdef", "ifndef") and (depth or opens_body):
                if outside:
                    parts.append((source.text[start : tag.start], declares and source.locate(start)))
                depth, declares = depth + 1, False
            elif depth and (tag.name == "endif" or (tag.name == "else" and depth == 1)):
                depth, start = depth - 1, tag.start
        else:
            declares |= outside
        if outside or not depth:
            kept.append(declaration)
    parts.append((depth, source.text[start:], declares and source.locate(start)))
    return digest(ascii(parts).encode()), parsed._replace(declarations=tuple(kept))
