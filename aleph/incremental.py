"""Translates a unit again only if its own files have changed, or the head of a module that it requires."""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterator

from affixkit.text.diagnostics import UsageError
from affixkit.text.progress import Progress
from aleph.compiler import Translated, translate
from aleph.options import Options
from aleph.syntax import tree
from aleph.syntax.reader import Parsed
from aleph.units.files import Files
from alice.cache import Cache, digest

_Stamp = tuple[
    str, bytes, bytes | None
]  # a file, the hash of its text, and that of its head if only that counts


class Incremental:
    def __init__(self, cache: Cache, progress: Progress) -> None:
        self.cache, self.progress = cache, progress
        self._texts: dict[str, bytes] = {}
        self._heads: dict[str, bytes] = {}

    def translate(self, name: str, files: Files, options: Options, is_first: bool) -> Translated:
        self.progress.doing = f"compiling {name}"
        key = "unit", os.getcwd(), name, files.folders, tuple(options), is_first
        if stored := self.cache.get(key):
            stamps, absent, pickled = pickle.loads(stored)
            if not any(map(os.path.isfile, absent)) and all(self._holds(stamp, files) for stamp in stamps):
                files.absent.update(absent)
                unit: Translated = pickle.loads(pickled)
                return unit
        unit = translate(name, files, options, is_first)
        # A program of one unit gains nothing, and a head's errors must be shown at their present places.
        if (
            self.cache.enabled
            and (unit.heads or not is_first)
            and all(d.severity != "error" for d in unit.diagnostics)
        ):
            stamps = [(each, self._text(each, files), None) for each in unit.own_files]
            stamps += [(each, self._text(each, files), self._head(each, files)) for each in unit.heads]
            self.cache.put(key, pickle.dumps((stamps, unit.absent, pickle.dumps(unit, -1))))
        return unit

    def _holds(self, stamp: _Stamp, files: Files) -> bool:
        name, text, head = stamp
        try:
            if files.name(name) != name:
                return False
            return self._text(name, files) == text or (head is not None and self._head(name, files) == head)
        except UsageError:
            return False

    def _text(self, name: str, files: Files) -> bytes:
        if name not in self._texts:
            self._texts[name] = digest(files.source(name).text.encode())
        return self._texts[name]

    def _head(self, name: str, files: Files) -> bytes:
        if name not in self._heads:
            self._heads[name] = digest(ascii(list(_head_of(files.parsed(name, "2025")))).encode())
        return self._heads[name]


def _head_of(parsed: Parsed) -> Iterator[object]:
    """The text without what is between `if=compile` and its `else` or `endif`.

    ALICE has line numbers, so a part with declarations counts together with the line where it starts.
    """
    text, start, depth, declares = parsed.source.text, 0, 0, False
    yield bool(parsed.errors)
    for declaration in parsed.declarations:
        if not isinstance(declaration, tree.Pragmat):
            declares |= not depth
            continue
        tag, value = declaration
        opens_body = tag.name == "if" and isinstance(value, tree.Tag) and value.name == "compile"
        if tag.name in ("if", "ifnot", "ifdef", "ifndef") and (depth or opens_body):
            if not depth:
                yield text[start : tag.start], declares and parsed.source.locate(start)
            depth, declares = depth + 1, False
        elif depth and (tag.name == "endif" or (tag.name == "else" and depth == 1)):
            depth, start = depth - 1, tag.start
    yield depth, text[start:], declares and parsed.source.locate(start)
