"""The tags inside one rule, and its sources and destinations as ALICE operands.

Each mention of a formal or local variable is noted as an access, for the flow analysis.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from affixkit.flow import Access
from affixkit.support.diagnostics import Label
from affixkit.support.stack import recursive
from aleph.syntax import tree
from aleph.translate.shapes import Fields
from aleph.translate.symbols import Reported, Symbols
from aleph.units.scope import Context, Item
from alice.code.operands import Address, Bound, Destination, Element, Global, Limit, Operand, Slot, Symbol
from alice.code.rules import FILE, STACK, TABLE

_NOUNS = {TABLE: "table", STACK: "stack", FILE: "file"}


class Affix(NamedTuple):
    """A formal, with its kind; or a local, whose kind is empty."""

    tag: tree.Tag
    kind: str
    slot: Slot
    fields: Fields | None = None

    @property
    def noun(self) -> str:
        return _NOUNS.get(self.kind, "variable")


class ListOperand(NamedTuple):
    address: Address | Slot
    fields: Fields
    changeable: bool


class Affixes:
    def __init__(self, symbols: Symbols, context: Context) -> None:
        self.symbols, self.context = symbols, context
        self.all: list[Affix] = []
        self.visible: dict[str, Affix] = {}
        self.accesses: list[Access] = []  # since they were last taken
        self.has_effect = False  # likewise

    def add(self, tag: tree.Tag, kind: str = "", fields: Fields | None = None) -> Affix:
        affix = self.visible[tag.name] = Affix(tag, kind, Slot(len(self.all)), fields)
        self.all.append(affix)
        return affix

    def take(self) -> list[Access]:
        accesses, self.accesses = self.accesses, []
        return accesses

    def meaning(self, tag: tree.Tag) -> Affix | Item:
        if tag.qualifier is None and tag.name in self.visible:
            return self.visible[tag.name]
        return self.symbols.find(tag, self.context, self._names())

    def _names(self) -> Iterator[str]:
        for affix in self.visible.values():
            yield self.context.text(affix.tag)

    def misused(
        self, code: str, tag: tree.Tag, meaning: Affix | Item, wanted: str, help: str | None = None
    ) -> Reported:
        if isinstance(meaning, Affix):
            what, where = (
                f"a {'formal' if meaning.kind else 'local'} {meaning.noun}",
                self.context.span(meaning.tag),
            )
        else:
            what, where = (
                f"a static {meaning.kind} of another module" if meaning.read_only else f"a {meaning.kind}",
                meaning.span,
            )
        related = [] if where.source.name.startswith("<") else [Label(where, "defined here")]
        return self.symbols.fail(
            code,
            f"'{self.context.text(tag)}' is {what}, but {wanted}",
            self.context,
            tag,
            *related,
            help=help,
        )

    def source(self, node: tree.Source, code: str = "name-kind") -> Operand:
        if isinstance(node, tree.Tag):
            meaning = self.meaning(node)
            if isinstance(meaning, Affix):
                if meaning.kind not in _NOUNS:
                    self.accesses.append(Access(meaning.slot.number, node))
                    return meaning.slot
            elif meaning.kind in ("constant", "variable"):
                known = meaning.kind == "constant" and meaning.external is None
                return (Symbol if known else Global)(self.symbols.serial(meaning))
            return self._top(node, meaning, code, "a value is needed here", changes=False)
        if isinstance(node, tree.Number):
            return node.value
        if isinstance(node, tree.Element):
            return self._element(node, code, changes=False)
        if isinstance(node, tree.Limit):
            return Limit(self.list(node.list).address, Bound(node.bound))
        raise self.symbols.fail(
            code, f"`{self.context.text(node)}` has no value, but one is needed here", self.context, node
        )

    def destination(self, node: tree.Source, code: str = "name-kind") -> Destination | None:
        """None for the dummy."""
        if isinstance(node, tree.Tag):
            meaning = self.meaning(node)
            if isinstance(meaning, Affix) and meaning.kind not in _NOUNS:
                self.accesses.append(Access(meaning.slot.number, node, True))
                return meaning.slot
            self.has_effect = True
            if isinstance(meaning, Item) and meaning.kind == "variable" and not meaning.read_only:
                return Global(self.symbols.serial(meaning))
            return self._top(node, meaning, code, "this would change it", changes=True)
        if isinstance(node, tree.Element):
            self.has_effect = True
            return self._element(node, code, changes=True)
        if isinstance(node, tree.Dummy):
            return None
        raise self.symbols.fail(
            code, f"`{self.context.text(node)}` is a constant, but this would change it", self.context, node
        )

    def list(self, tag: tree.Tag, code: str = "name-kind", changes: bool = False) -> ListOperand:
        meaning = self.meaning(tag)
        found = self._as_list(meaning)
        if found is None or (changes and not found.changeable):
            help = (
                f"declare it as +[]{self.context.text(tag)}[]"
                if found and isinstance(meaning, Affix)
                else None
            )
            raise self.misused(code, tag, meaning, f"a {'stack' if changes else 'list'} is needed here", help)
        return found

    def file(self, tag: tree.Tag) -> Address | Slot:
        meaning = self.meaning(tag)
        if meaning.kind not in (FILE, "charfile", "datafile"):
            raise self.misused("affix-kind", tag, meaning, "a file is needed here")
        return meaning.slot if isinstance(meaning, Affix) else Address(self.symbols.serial(meaning))

    def _as_list(self, meaning: Affix | Item) -> ListOperand | None:
        if isinstance(meaning, Affix):
            return (
                ListOperand(meaning.slot, meaning.fields, meaning.kind == STACK) if meaning.fields else None
            )
        if meaning.kind not in ("table", "stack"):
            return None
        changeable = meaning.kind == "stack" and not meaning.read_only
        return ListOperand(Address(self.symbols.serial(meaning)), self.symbols.fields(meaning), changeable)

    def _top(self, tag: tree.Tag, meaning: Affix | Item, code: str, wanted: str, changes: bool) -> Element:
        """The tag of a list stands for its last element, but not in the 1982 dialect."""
        if self.symbols.unit.dialect == "1982" and not self.context.source.name.startswith("<"):
            help = (
                f"its last element is {self.context.text(tag)}[>>{self.context.text(tag)}]"
                if self._as_list(meaning)
                else None
            )
            raise self.misused(code, tag, meaning, wanted, help)
        if self._as_list(meaning) is None:
            raise self.misused(code, tag, meaning, wanted)
        return self._element(tree.Element(None, tag, None, tag.start, tag.end), code, changes)

    @recursive
    def _element(self, node: tree.Element, code: str, changes: bool) -> Element:
        address, fields, changeable = self.list(node.list)
        if changes and not changeable:
            self.list(node.list, code, changes=True)
        offset = self.symbols.offset(fields, node.selector, node.list, self.context)
        return Element(
            address, self.source(node.subscript) if node.subscript else Limit(address, Bound.UPPER), offset
        )
