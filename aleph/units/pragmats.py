"""The pragmats of both dialects, as they are met in one file."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from affixkit.support.diagnostics import Label, did_you_mean, listed
from aleph.syntax import tree
from aleph.units.scope import Context, Item
from aleph.units.unit import Unit

SWITCHES = {
    "bounds": "bounds",
    "trace": "trace",
    "list": "list",
    "dictionary": "dictionary",
    "librarymode": "library_mode",
}
NUMBERS = {
    "tabwidth": ("tab_width", 1, 99),
    "rightmargin": ("right_margin", 1, 9999),
    "warninglevel": ("warning_level", 0, 9),
}
STRINGS = ("error", "warning", "title", "front matter", "back matter", "require", "library", "include")
_OTHERS = (
    "count",
    "macro",
    "define",
    "module",
    "prototype",
    "std library",
    "library mode",
    "tab width",
    "right margin",
)
_CONDITIONALS = ("if", "ifnot", "ifdef", "ifndef", "else", "endif")
_CONDITIONS = ("compile", "module", "library mode", "list", "dictionary")
_REVERSED = {"import": "public", "public": "import", "none": "none"}

Opener = Callable[[str, tree.Text, Context], None]


class _BadValue(Exception):
    """The argument says what the pragmat takes."""


class _Conditional(NamedTuple):
    pragmat: tree.Pragmat
    name: str
    taken: bool
    has_else: bool = False


class Pragmats:
    """Keeps the context up to date, and says whether the text is being skipped."""

    def __init__(self, unit: Unit, context: Context, open_file: Opener) -> None:
        self.unit, self.findings, self.context, self.open_file = unit, unit.findings, context, open_file
        self.skipping = False
        self.conditionals: list[_Conditional] = []
        self.compile = "on"  # of the 1982 dialect

    def apply(self, pragmat: tree.Pragmat) -> None:
        name = pragmat.tag.name
        try:
            if self.unit.dialect == "1982":
                self._of_1982(name, pragmat.value)
            elif name in _CONDITIONALS:
                self._conditional(name, pragmat)
            elif not self.skipping:
                self._of_2025(name, pragmat)
        except _BadValue as wanted:
            self._error(
                f"the pragmat `{self.context.text(pragmat.tag)}` takes {wanted}", pragmat.value or pragmat.tag
            )

    def finish(self) -> None:
        for conditional in self.conditionals:
            help = f"add `'pragmat' endif={conditional.name}.`"
            self._error("this conditional does not end in its file", conditional.pragmat.tag, help=help)

    def skip(self, declaration: tree.Declaration) -> None:
        """In the 1982 dialect, a rule that is not compiled can still be called."""
        if self.unit.dialect == "1982" and isinstance(declaration, tree.Rule) and declaration.body:
            item = Item(declaration.tag, declaration, self.context)
            item.dummy = True
            self.unit.define(item)

    def _error(self, message: str, node: tree.Source, *related: Label, help: str | None = None) -> None:
        self.findings.error("pragmat", message, self.context.span(node), *related, help=help)

    def _set(self, at: tree.Source | None, **changes: Any) -> None:
        self.context = self.context._replace(settings=self.context.settings._replace(**changes))
        self.unit.changes.setdefault(self.context.source.name, []).append(
            (at.start if at else 0, self.context.settings)
        )

    # ---- The 2025 language

    def _conditional(self, kind: str, pragmat: tree.Pragmat) -> None:
        name = pragmat.value.name if isinstance(pragmat.value, tree.Tag) else ""
        settings, open_ones = self.context.settings, self.conditionals
        if kind not in ("else", "endif"):
            values = (
                settings.compile,
                bool(settings.module_name),
                settings.library_mode,
                settings.list,
                settings.dictionary,
            )
            holding = {
                each.replace(" ", "") for each, value in zip(_CONDITIONS, values, strict=True) if value
            }
            holds = name in (self.unit.defined if kind.endswith("def") else holding)
            open_ones.append(_Conditional(pragmat, name, holds == (kind in ("if", "ifdef"))))
        elif not open_ones or (kind == "else" and open_ones[-1].has_else):
            self._error(f"this `{kind}` belongs to no `if`", pragmat.tag)
        else:
            innermost = open_ones.pop()
            if name and innermost.name and name != innermost.name:
                other = Label(
                    self.context.span(innermost.pragmat.value or pragmat.tag), "the one that is open"
                )
                self._error(f"this `{kind}` does not match the innermost conditional", pragmat.tag, other)
            if kind == "else":
                open_ones.append(innermost._replace(taken=not innermost.taken, has_else=True))
        self.skipping = not all(each.taken for each in open_ones)
        _tag(pragmat.value)
        if kind in ("if", "ifnot"):
            _word(pragmat.value, *_CONDITIONS)

    def _of_2025(self, name: str, pragmat: tree.Pragmat) -> None:
        unit, value, settings = self.unit, pragmat.value, self.context.settings
        if name in SWITCHES:
            self._set(value, **{SWITCHES[name]: _word(value, "on", "off") == "on"})
        elif name in NUMBERS:
            setting, least, most = NUMBERS[name]
            self._set(value, **{setting: _number(value, least, most)})
        elif name in (each.replace(" ", "") for each in STRINGS):
            self._with_string(name, _string(value))
        elif name == "count":
            self._set(value, counting="rule" if _word(value, "on", "off") == "on" else "off")
        elif name == "macro":
            unit.macros.append((_tag(value), self.context))
        elif name == "define":
            unit.defined.add(_tag(value).name)
        elif name == "module":
            self._module(_tag(value))
        elif name == "prototype":
            mode = _word(value, "import", "public", "none", "reverse")
            self._set(value, prototype=_REVERSED[settings.prototype] if mode == "reverse" else mode)
        elif name == "stdlibrary":
            wanted = _word(value, "on", "off") == "on"
            unit.uses_standard_library = wanted if settings.compile else unit.uses_standard_library
        elif name == "compile":
            self._error(
                "the compiler sets the pragmat `compile` itself",
                pragmat.tag,
                help="test it with `if=compile`",
            )
        else:
            help = did_you_mean(
                self.context.text(pragmat.tag),
                [*SWITCHES, *STRINGS, *_OTHERS, *_CONDITIONALS, "warning level"],
            )
            self._error(f"there is no pragmat `{self.context.text(pragmat.tag)}`", pragmat.tag, help=help)

    def _with_string(self, name: str, text: tree.Text) -> None:
        unit, settings = self.unit, self.context.settings
        if name in ("error", "warning"):
            self.findings.add(
                "error" if name == "error" else "warning", "pragmat", text.text, self.context.span(text)
            )
        elif name == "title" and settings.compile:
            unit.title = text.text
            self._set(text, title=text.text)
        elif name.endswith("matter"):
            (unit.front_matter if name == "frontmatter" else unit.back_matter).append(text.text)
            if not settings.library_mode:
                help = "write `'pragmat' library mode=on.` before it"
                self._error("front and back matter are allowed in library mode only", text, help=help)
        elif name in ("require", "include") or (name == "library" and settings.compile):
            self.open_file(name, text, self.context)

    def _module(self, tag: tree.Tag) -> None:
        module = self.context.module
        if module.name and module.name != tag.name:
            self._error(f"this module has the name '{module.name}' already", tag)
            return
        module.name = tag.name
        self._set(
            tag, module_name=tag.name, prototype="public" if self.context.settings.compile else "import"
        )

    # ---- The 1982 dialect. The scanner has seen to the columns, and any other pragmat is the user's.

    def _of_1982(self, name: str, value: tree.Source | None) -> None:
        if name == "compile":
            wanted = _word(value, "on", "off", "all")
            self.compile = (
                wanted if self.compile == "on" or (self.compile, wanted) == ("off", "on") else self.compile
            )
            self.skipping = self.compile == "off"
        elif self.skipping:
            return
        elif name == "title":
            self.unit.title = _string(value).text
        elif name == "macro":
            self.unit.macros.append((_tag(value), self.context))
        elif name == "count":
            self._set(value, counting=_word(value, "rule", "member", "off").replace("rule", "compound"))
        elif name == "dump":
            self.unit.dumps.add(_word(value, "global", "rule", "member"))
        elif name == "background":
            _tag(value)  # the operating system decides what is kept in memory
        elif name in ("firstcol", "lastcol"):
            _number(value, 1, 999_999_999)


def _tag(value: tree.Source | None) -> tree.Tag:
    if not isinstance(value, tree.Tag) or value.qualifier is not None:
        raise _BadValue("a tag without a qualifier")
    return value


def _word(value: tree.Source | None, *words: str) -> str:
    if not isinstance(value, tree.Tag) or value.name not in (word.replace(" ", "") for word in words):
        raise _BadValue(listed(words))
    return value.name


def _number(value: tree.Source | None, least: int, most: int) -> int:
    if not isinstance(value, tree.Number) or not least <= value.value <= most:
        raise _BadValue(f"a number from {least} to {most}")
    return value.value


def _string(value: tree.Source | None) -> tree.Text:
    if not isinstance(value, tree.Text) or value.manifest:
        raise _BadValue("a string in quotes")
    return value
