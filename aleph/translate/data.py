"""Constants, variables, lists with their fillings, and files."""

from __future__ import annotations

import contextlib

from affixkit.support.diagnostics import Severity, counted, listed
from aleph.syntax import tree
from aleph.translate.shapes import Fields
from aleph.translate.symbols import Reported, Symbols
from aleph.units.scope import Context, Item, Spanned
from alice.code.operands import Value, calculate
from alice.code.program import Constant, File, Fill, Pointer, Repeat, Unplaced, Variable
from alice.words import MAX_INT, MIN_INT

_STANDARD_1982 = {"input": "<<stdin>>", "output": "<<stdout>>"}


def translate_data(symbols: Symbols, item: Item, serial: int) -> None:
    declaration, context, program = item.declaration, item.context, symbols.program
    site = context.site(item.tag)
    if isinstance(declaration, tree.Scalar):
        if declaration.value is None:
            program.variables[serial] = Variable(item.name, 0, declaration.external)
        elif item.kind == "constant":
            program.constants[serial] = Constant(item.name, symbols.value(declaration.value, context), site)
        else:
            program.variables[serial] = Variable(
                item.name, symbols.value(declaration.value, context), None, site
            )
    elif isinstance(declaration, tree.List):
        unplaced = Unplaced(
            item.name, item.kind == "stack", symbols.fields(item).calibre, None, False, item.external, site
        )
        program.unplaced[serial] = unplaced
        if declaration.size and declaration.size.value:
            size = symbols.value(declaration.size.value, context)
            program.unplaced[serial] = unplaced._replace(size=size, relative=declaration.size.relative)
    elif isinstance(declaration, tree.File):
        program.files[serial] = _file(symbols, item, declaration)


def _file(symbols: Symbols, item: Item, file: tree.File) -> File:
    context, is_data, old = item.context, item.kind == "datafile", symbols.unit.dialect == "1982"
    if file.path is None:
        return File(item.name, file.external or "", is_data, True, True, shared=True)
    if file.area and not (is_data or old):
        raise symbols.fail("syntax", "only a datafile has an area", context, file.tag)
    lists: list[int] = []
    zones: list[tuple[Value, Value]] = []
    for low, high, point in file.area:
        if (
            point
            and isinstance(low, tree.Tag)
            and not (old and symbols.find(low, context).kind == "constant")
        ):
            lists.append(symbols.serial(symbols.find_list(low, context)))
        elif old:
            zones.append(
                (
                    symbols.value(low, context) if low else MIN_INT,
                    symbols.value(high, context) if high else MAX_INT,
                )
            )
        else:
            raise symbols.fail(
                "syntax", "the area of a datafile holds only lists", context, low or high or file.tag
            )
    if old and file.area and not zones:
        zones = [(1, 0)]  # no number belongs in it
    path, reads, writes = symbols.text(file.path, context), file.reads, file.writes
    if old and not is_data and path in _STANDARD_1982:
        path, reads, writes = _STANDARD_1982[path], path == "input", path == "output"
    return File(item.name, path, is_data, reads, writes, old, False, tuple(lists), tuple(zones))


def filled_list(symbols: Symbols, filling: tree.List, context: Context) -> Item:
    """The list that a filling is for, which learns the filling's selectors."""
    item = symbols.find_list(filling.tag, context)
    if item.external is not None or (item.kind != filling.kind and not item.read_only):
        what = "an external list" if item.external is not None else f"a {item.kind}"
        raise symbols.fail(
            "name-kind", f"'{item.name}' is {what}, so this cannot fill it", context, filling.tag
        )
    if not filling.declared:
        symbols.add_selectors(item, filling, context)
    return item


def translate_filling(symbols: Symbols, item: Item, filling: tree.List, context: Context) -> None:
    fills: list[Fill] = []
    for unit in filling.filling or ():
        with contextlib.suppress(Reported):
            words = _Unit(symbols, symbols.fields(item), filling.tag, context).words(unit)
            fills += (
                [Repeat(symbols.value(unit.times, context), tuple(words), context.site(unit.times))]
                if unit.times
                else words
            )
        fills += [
            Pointer(symbols.serial(symbols.unit.pointers[context.source.name, tag.start]))
            for tag in unit.pointers
        ]
    symbols.program.fillings.append((symbols.serial(item), tuple(fills)))


def end_section(
    symbols: Symbols, code: str, offsets: list[int], fields: Fields, context: Context, node: Spanned
) -> None:
    """The fields that an extension or a selector block sets must be the last ones of a block, each once."""

    def names(which: set[int]) -> str:
        named = {offset: f"'{fields.spellings[name]}'" for name, offset in reversed(fields.offsets.items())}
        return listed(
            [named.get(offset, f"field {fields.calibre - offset}") for offset in sorted(which, reverse=True)],
            "and",
        )

    if twice := {offset for offset in offsets if offsets.count(offset) > 1}:
        raise symbols.fail(code, f"this sets {names(twice)} twice", context, node)
    missing = set(range(fields.calibre)) - set(offsets)
    if missing and (min(missing) < max(offsets) or symbols.unit.dialect == "1982"):
        help = (
            None if symbols.unit.dialect == "1982" else "only fields at the start of a block can be left out"
        )
        raise symbols.fail(code, f"this does not set {names(missing)}", context, node, help=help)
    if missing:
        help = "the list gets an incomplete block"
        symbols.findings.warning(code, f"this does not set {names(missing)}", context.span(node), help=help)


def _fills_up(entry: tree.Entry) -> bool:
    return entry.repeated and entry.times is None


class _Unit:
    def __init__(self, symbols: Symbols, fields: Fields, tag: tree.Tag, context: Context) -> None:
        self.symbols, self.fields, self.tag, self.context = symbols, fields, tag, context

    def words(self, unit: tree.Unit) -> list[Fill]:
        if unit.word is None:
            return self.by_selectors(unit) if unit.block[0].selectors else self.in_order(unit)
        if self.symbols.unit.dialect == "1982":
            self.check_size(1, unit)
        if isinstance(unit.word, tree.Text):
            return [self.symbols.text(unit.word, self.context)]
        return [self.symbols.value(unit.word, self.context)]

    def check_size(self, size: int, unit: tree.Unit) -> None:
        if size != self.fields.calibre:
            message = (
                f"this block has {counted(size, 'value')}, but the calibre of "
                f"'{self.context.text(self.tag)}' is {self.fields.calibre}"
            )
            severity: Severity = "error" if self.symbols.unit.dialect == "1982" else "warning"
            self.symbols.findings.add(severity, "filling", message, self.context.span(unit))

    def times(self, entry: tree.Entry) -> Value:
        if entry.times:
            return self.symbols.value(entry.times, self.context)
        return 0 if entry.repeated else 1

    def in_order(self, unit: tree.Unit) -> list[Fill]:
        symbols, context = self.symbols, self.context
        size: Value = 0  # without the value that fills up
        times = [self.times(entry) for entry in unit.block]
        for each in times:
            size = symbols.shortened(calculate("add", size, each), context, unit)
        fillers = [entry for entry in unit.block if _fills_up(entry)]
        if len(fillers) > 1:
            raise symbols.fail(
                "filling", "only one value of a block can fill it up", context, fillers[1].value
            )
        rest = calculate("sub", self.fields.calibre, size)
        if isinstance(size, int):
            rest = max(self.fields.calibre - size, 1)
            self.check_size(size + rest * len(fillers), unit)
        words: list[Fill] = []
        for entry, count in zip(unit.block, times, strict=True):
            value = symbols.value(entry.value, context)
            count = rest if _fills_up(entry) else count
            words.append(
                value if count == 1 else Repeat(count, (value,), context.site(entry.times or entry.value))
            )
        return words

    def by_selectors(self, unit: tree.Unit) -> list[Fill]:
        symbols, context = self.symbols, self.context
        values = [
            (selector, symbols.value(entry.value, context))
            for entry in unit.block
            for selector in entry.selectors
        ]
        named = [
            (symbols.offset(self.fields, tag, self.tag, context), value)
            for tag, value in values
            if tag.name != "*"
        ]
        others = set(range(self.fields.calibre)) - {offset for offset, _ in named}
        named += [(offset, value) for tag, value in values if tag.name == "*" for offset in others]
        end_section(symbols, "filling", [offset for offset, _ in named], self.fields, context, unit)
        return [value for _, value in sorted(named, key=lambda pair: -pair[0])]
