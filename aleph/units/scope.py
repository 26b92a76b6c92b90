"""The modules of a unit, what they define, and which definition a tag means (manual 7.3 and 7.4)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from affixkit.support.source import Source, Span
from aleph.syntax import tree
from alice.code.rules import Place, Site

LIBRARY_RANK = 1_000_000  # hops that a user library is above every plain module


class Settings(NamedTuple):
    """The pragmats that hold at a place in a file."""

    compile: bool = True
    prototype: str = "none"
    bounds: bool = False
    counting: str = "off"  # or rule; or, in the 1982 dialect, compound or member
    trace: bool = False
    library_mode: bool = False
    list: bool = False
    dictionary: bool = False
    warning_level: int = 4
    tab_width: int = 8
    right_margin: int = 120
    title: str = ""
    module_name: str = ""


class Module:
    """A source file with the files that it includes."""

    def __init__(self, is_library: bool = False) -> None:
        self.name = ""
        self.is_library = is_library
        self.requires: list[Module] = []
        self.items: dict[str, list[Item]] = {}


class Spanned(Protocol):
    @property
    def start(self) -> int: ...

    @property
    def end(self) -> int: ...


class Context(NamedTuple):
    source: Source
    module: Module
    settings: Settings

    def span(self, node: Spanned) -> Span:
        return Span(self.source, node.start, node.end)

    def text(self, node: Spanned) -> str:
        """As the user wrote it, on one line."""
        return " ".join(self.source.text[node.start : node.end].split())

    def site(self, node: Spanned) -> Site:
        return Site(self.source.name, *self.source.locate(node.start), node.end - node.start)

    def place(self, node: Spanned, rule: str) -> Place:
        return Place(self.source.name, self.source.locate(node.start)[0], rule, self.settings.bounds)


class Item:
    """A global tag.

    It has no declaration if it is a pointer; a `dummy` rule has lost its body to a pragmat.
    """

    __slots__ = ("context", "declaration", "dummy", "imported", "kind", "qualifier", "tag")

    def __init__(self, tag: tree.Tag, declaration: tree.Definition | None, context: Context) -> None:
        self.tag, self.declaration, self.context = tag, declaration, context
        self.qualifier = context.module.name if tag.qualifier is None else tag.qualifier
        if isinstance(declaration, tree.Rule):
            self.kind = "rule"
        else:
            self.kind = declaration.kind if declaration else "constant"
        self.imported = self.dummy = False

    @property
    def name(self) -> str:
        return self.context.text(self.tag).rpartition("::")[2].strip()

    @property
    def span(self) -> Span:
        return self.context.span(self.tag)

    @property
    def external(self) -> str | None:
        return self.declaration.external if self.declaration else None

    @property
    def read_only(self) -> bool:
        """A static item of another module."""
        return (
            self.imported
            and isinstance(self.declaration, (tree.Scalar, tree.List))
            and self.declaration.static
        )


class Scope:
    """`modules[0]` is the unit itself."""

    def __init__(self, modules: list[Module], libraries: list[Module], standard: Module | None) -> None:
        self.modules, self.libraries, self.standard = modules, libraries, standard
        self._definers: dict[str, list[Item]] = {}
        for module in modules:
            for name, items in module.items.items():
                self._definers[name] = self._definers[name] + items if name in self._definers else items
        self._ranks: dict[Module, dict[Module, int]] = {}
        self._found: dict[tuple[Module, str | None, str], list[Item]] = {}

    def find(self, tag: tree.Tag, module: Module) -> list[Item]:
        """The best definitions: one, unless the tag is undefined or ambiguous."""
        key = module, tag.qualifier, tag.name
        if key not in self._found:
            self._found[key] = self._search(*key)
        return self._found[key]

    def visible(self, module: Module) -> Iterator[Item]:
        for each in [*self._above(module), *filter(None, [self.standard])]:
            for items in each.items.values():
                yield from (item for item in items if "@" not in item.tag.name)

    def elsewhere(self, name: str) -> list[Item]:
        return self._definers.get(name, [])

    def _search(self, module: Module, qualifier: str | None, name: str) -> list[Item]:
        candidates = self._definers.get(name, []) if module is not self.standard else []
        if candidates and module is not self.modules[0]:
            meant = module.name if qualifier is None else qualifier
            below = [
                item
                for item in candidates
                if item.qualifier == meant
                and item.context.module is not module
                and module in self._above(item.context.module)
            ]
            if below:
                return _nearest(below, self._above(self.modules[0]))
        if qualifier is not None:
            candidates = [item for item in candidates if item.qualifier == qualifier]
        found = _nearest(candidates, self._above(module)) if candidates else []
        if len(found) > 1:  # a module's own name wins from one that it defines for another module
            found = [
                item for item in found if item.context.module is module and item.qualifier == module.name
            ] or found
        if not found and self.standard and qualifier in (None, self.standard.name):
            return self.standard.items.get(name, [])
        return found

    def _above(self, module: Module) -> dict[Module, int]:
        """The modules that it can use, each with its rank."""
        if module not in self._ranks:
            ranks = self._ranks[module] = {}
            for rank, layer in ((0, [module]), (LIBRARY_RANK, [] if module.is_library else self.libraries)):
                while layer := [each for each in dict.fromkeys(layer) if each not in ranks]:
                    ranks.update(dict.fromkeys(layer, rank))
                    rank, layer = rank + 1, [required for each in layer for required in each.requires]
        return self._ranks[module]


def _nearest(items: list[Item], ranks: dict[Module, int]) -> list[Item]:
    items = [item for item in items if item.context.module in ranks]
    best = min((ranks[item.context.module] for item in items), default=0)
    return [item for item in items if ranks[item.context.module] == best]
