"""Divides the address space among the lists (manual 4.2.1), and fills them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from alice.code.operands import Value
from alice.code.program import (
    EXTERNAL_SIZE,
    FIRST_ADDRESS,
    LAST_ADDRESS,
    MOST_FILLED,
    Fill,
    List,
    Pointer,
    Repeat,
    Unplaced,
    filled_size,
)
from alice.code.rules import Site
from alice.link.values import Numbering, Unknown, Unsettled, Values

_GAP = 64  # unused addresses between lists, so that a pointer just outside one is in no other

Fillings = list[tuple[tuple[Fill, ...], Numbering]]


class Layout:
    def __init__(
        self, values: Values, owners: Mapping[int, Numbering], fillings: Mapping[int, Fillings]
    ) -> None:
        self.values, self.owners, self.fillings = values, owners, fillings
        self.report = values.reporter.report
        self._offsets: dict[int, tuple[int, int]] = {}  # of a pointer: its list, and the words up to it

    def place(self) -> dict[int, List]:
        lists = self.values.unplaced
        sizes = {number: self._measure(number) for number in lists}
        if sum(sizes.values()) > MOST_FILLED:
            largest = lists[max(sizes, key=sizes.__getitem__)]
            self.report("error", "limit", f"the fillings hold more than {MOST_FILLED:,} words", largest.site)
        tables = [number for number, each in lists.items() if not each.is_stack and each.external is None]
        address = self._assign({number: sizes.pop(number) for number in tables}, FIRST_ADDRESS)
        shares = {}
        for number in sizes:
            unplaced = lists[number]
            size = (
                EXTERNAL_SIZE if unplaced.external is not None else self._size(unplaced, self.owners[number])
            )
            if unplaced.relative:
                shares[number] = size
            else:
                sizes[number] = max(sizes[number], size)
        spare = LAST_ADDRESS - address - sum(sizes.values()) - _GAP * len(sizes)
        if spare < 0 and sizes:
            largest = lists[max(sizes, key=sizes.__getitem__)]
            message = (
                f"the lists need more than the {LAST_ADDRESS - FIRST_ADDRESS:,} addresses that there are"
            )
            self.report(
                "error", "stack-size", message, largest.site, help="use a relative size, such as [10]"
            )
        total = sum(shares.values()) or 1
        self._assign(
            {r: size + max(spare, 0) * shares.get(r, 0) // total for r, size in sizes.items()}, address
        )
        for symbol, (number, words) in self._offsets.items():
            self.values.known[symbol] = self.values.lists[number].first + words - 1
        return {
            number: placed._replace(
                fills=tuple(
                    f for fills, numbering in self.fillings[number] for f in self._fill(fills, numbering)
                )
            )
            for number, placed in self.values.lists.items()
        }

    def _assign(self, sizes: dict[int, int], address: int) -> int:
        for number, size in sizes.items():
            name, is_stack, calibre, _, _, external, _ = self.values.unplaced[number]
            self.values.lists[number] = List(
                name, is_stack, calibre, address, address + size - 1, (), external
            )
            address += size + _GAP
        return address

    def _early(
        self, value: Value, numbering: Numbering, site: Site | None, code: str, what: str
    ) -> int | None:
        """A value that is needed before there are addresses."""
        try:
            return self.values.of(value, numbering, site)
        except Unsettled:
            help = "pointers and limits get their values only after all sizes are known"
            self.report(
                "error", code, f"{what} depends on a pointer or on a limit of a list", site, help=help
            )
        except Unknown:
            pass
        return None

    def _size(self, stack: Unplaced, numbering: Numbering) -> int:
        if stack.size is None:
            return 0
        what = f"the size of '{stack.name}'"
        size = self._early(stack.size, numbering, stack.site, "stack-size", what)
        if size is not None and size < 1:
            self.report("warning", "stack-size", f"{what} is {size}, but should be positive", stack.site)
        elif size is not None and stack.relative and size > 100:
            help = f"write [= {size} =] for that many locations"
            self.report(
                "warning",
                "stack-size",
                f"{what} is {size}; a relative size is at most 100",
                stack.site,
                help=help,
            )
        return max(size or 0, 1 if stack.relative else 0)

    def _measure(self, number: int) -> int:
        size = 0
        for fills, numbering in self.fillings[number]:
            for fill in fills:
                if isinstance(fill, Pointer):
                    self._offsets[numbering[fill.symbol]] = number, size
                size += self._words(fill, numbering)
        return size

    def _words(self, fill: Fill, numbering: Numbering) -> int:
        if not isinstance(fill, Repeat):
            return filled_size([fill])
        times = self._early(fill.times, numbering, fill.site, "filling", "this multiplier")
        if times is not None and times < 1:
            self.report(
                "error", "filling", f"a multiplier must be at least 1, and this one is {times}", fill.site
            )
        return max(times or 1, 1) * sum(self._words(inner, numbering) for inner in fill.fills)

    def _fill(self, fills: Iterable[Fill], numbering: Numbering) -> Iterator[Fill]:
        for fill in fills:
            if isinstance(fill, Repeat):
                yield Repeat(
                    self.values.or_zero(fill.times, numbering), tuple(self._fill(fill.fills, numbering))
                )
            elif isinstance(fill, str):
                yield fill
            elif not isinstance(fill, Pointer):
                yield self.values.or_zero(fill, numbering)
