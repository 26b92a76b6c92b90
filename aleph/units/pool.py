"""Reads the files of one unit in the manual's order (7.1): its own and the heads it requires, then
libraries.
"""

from __future__ import annotations

import os
from collections import deque
from functools import cache

from affixkit.support.diagnostics import AffixkitError, Findings, Label, UsageError
from affixkit.support.files import read_source
from affixkit.support.source import Source, Span
from aleph.options import Dialect, Options
from aleph.syntax import tree
from aleph.syntax.reader import Parsed, parse
from aleph.units.files import Files
from aleph.units.pragmats import STRINGS, Pragmats
from aleph.units.scope import Context, Module, Settings
from aleph.units.unit import Unit

_LIBRARY = os.path.join(os.path.dirname(os.path.dirname(__file__)), "library")
_MAIN_ONLY = ("module", "require", "library", "include", "macro", "title")


def read_unit(name: str, files: Files, options: Options, findings: Findings, is_first: bool = True) -> Unit:
    return _Pool(name, files, options, findings, is_first).unit


@cache
def standard_library(dialect: Dialect) -> Unit:
    """A unit of which nothing is compiled but what another unit uses. Its text is in the 2025 language."""
    text = read_source(os.path.join(_LIBRARY, f"standard-{dialect}.ale")).text
    shared = read_source(os.path.join(_LIBRARY, "shared.ale")).text
    unit = Unit("2025", Findings())
    parsed = parse(Source(shared + text, "<standard library>"), "2025")
    context = Context(parsed.source, unit.main, Settings(compile=False))
    _read(unit, parsed, Pragmats(unit, context, lambda *_: None))
    if unit.findings:
        raise AffixkitError(unit.findings)
    return unit


def _read(unit: Unit, parsed: Parsed, pragmats: Pragmats) -> None:
    unit.findings += parsed.errors
    for declaration in parsed.declarations:
        if isinstance(declaration, tree.Pragmat):
            pragmats.apply(declaration)
        elif pragmats.skipping:
            if unit.dialect == "1982":
                pragmats.skip(declaration)
        elif isinstance(declaration, tree.Broken):
            unit.damaged.update(declaration.names)
            unit.has_root |= declaration.is_root
        elif not isinstance(declaration, tree.Root):
            unit.declare(declaration, pragmats.context)
        elif pragmats.context.settings.compile:
            if unit.root:
                first = Label(unit.root[1].span(unit.root[0]), "the first one")
                unit.findings.error(
                    "syntax", "a unit has one root", pragmats.context.span(declaration), first
                )
            unit.root, unit.has_root = unit.root or (declaration, pragmats.context), True
    if not parsed.errors:  # or the end of a conditional may have been lost
        pragmats.finish()


class _Pool:
    def __init__(self, name: str, files: Files, options: Options, findings: Findings, is_first: bool) -> None:
        main = files.parsed(name, options.dialect if is_first else "2025")
        self.files = files
        self.unit = unit = Unit(main.dialect, findings)
        self.modules = {name: unit.main}
        self.included = {(name, unit.main)}
        self.plain: deque[tuple[str, Module, Settings, Span | None]] = deque()
        self.libraries: deque[tuple[str, Module, Settings, Span | None]] = deque()
        self.defaults = Settings(bounds=main.dialect == "1982")
        unit.defined.update("".join(tag.split()) for tag in options.define)
        self._obey(options.pragmats, is_first)
        self.plain.appendleft((name, unit.main, self.defaults, None))
        while queue := self.plain or self.libraries:
            self._read(*queue.popleft())
        if not unit.has_root and not unit.main.name and not unit.incomplete:
            word = "ROOT main" if main.dialect == "1982" else "'root' main"
            findings.error(
                "syntax", "the program has no root", main.end, help=f"say where it starts: `{word}.`"
            )

    def _obey(self, settings: tuple[str, ...], is_first: bool) -> None:
        """Pragmats from the command line hold at the start of every file."""
        for setting in settings:
            name, equals, value = (part.strip() for part in setting.partition("="))
            if name.replace(" ", "") in (each.replace(" ", "") for each in STRINGS) and not value.startswith(
                '"'
            ):
                value = '"' + value.replace('"', '""') + '"'
            parsed = parse(Source(f"'pragmat' {name}={value}.", "<--pragmat>"), "2025")
            pragmat = parsed.declarations[0]
            if (
                not equals
                or parsed.errors
                or not all(isinstance(each, tree.Pragmat) for each in parsed.declarations)
            ):
                raise UsageError(f"--pragmat takes NAME=VALUE, not {setting}")
            if is_first or (isinstance(pragmat, tree.Pragmat) and pragmat.tag.name not in _MAIN_ONLY):
                pragmats = Pragmats(
                    self.unit, Context(parsed.source, self.unit.main, self.defaults), self._open
                )
                _read(self.unit, parsed, pragmats)
                self.defaults = pragmats.context.settings

    def _read(self, name: str, module: Module, settings: Settings, required_at: Span | None) -> None:
        unit = self.unit
        parsed = self.files.parsed(name, unit.dialect) if settings.compile else self.files.head(name)
        (unit.own_files if settings.compile else unit.heads).append(name)
        unit.changes.setdefault(name, []).append((0, settings))
        _read(unit, parsed, Pragmats(unit, Context(parsed.source, module, settings), self._open))
        if required_at and module.name:
            unit.required.append(name)
        elif required_at and not parsed.errors:
            help = "start it with `'pragmat' module=NAME.`, or read it with `include`"
            unit.findings.error("module", f"{name} is not a module", required_at, help=help)

    def _open(self, how: str, text: tree.Text, context: Context) -> None:
        unit, span = self.unit, context.span(text)
        name, tried = self.files.find(text.text, context.source.name)
        unit.absent += tried
        try:
            if name is None:
                raise UsageError(f"there is no file '{text.text}'")
            self.files.source(name)
        except UsageError as problem:
            unit.incomplete = True
            notes = (f"tried {', '.join(tried)}",) if name is None else ()
            help = None if name else "name its folder with -I"
            unit.findings.add("error", "module", str(problem), span, notes=notes, help=help)
            return
        is_library = how == "library" or context.module.is_library
        queue = self.libraries if is_library else self.plain
        if how == "include":
            if (name, context.module) not in self.included:
                self.included.add((name, context.module))
                now = context.settings
                kept = self.defaults._replace(
                    compile=now.compile, prototype=now.prototype, title=now.title, module_name=now.module_name
                )
                queue.append((name, context.module, kept, None))
            return
        if name not in self.modules:
            module = self.modules[name] = Module(is_library)
            self.included.add((name, module))
            unit.modules.append(module)
            queue.append(
                (
                    name,
                    module,
                    self.defaults._replace(compile=False, prototype="import", module_name=""),
                    span,
                )
            )
        (unit.libraries if how == "library" else context.module.requires).append(self.modules[name])
