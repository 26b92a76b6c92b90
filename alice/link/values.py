"""Works out the values that a unit had to leave open, and reports those that cannot be."""

from __future__ import annotations

from collections.abc import Mapping

from affixkit.support.diagnostics import Findings, Label, Severity
from affixkit.support.source import Source, Span
from affixkit.support.stack import Recursion, unwind
from alice.code.operands import OPERATORS, Address, Bound, Calculation, Limit, Symbol, Value
from alice.code.program import Constant, List, Unplaced
from alice.code.rules import Site
from alice.words import wrap

Numbering = Mapping[int, int]  # from the numbers of a unit's items to those of the program


class Unknown(Exception):
    """A value is missing, for a reason that has been reported or need not be."""


class Unsettled(Exception):
    """A value depends on an address, and the lists have none yet."""


class Reporter:
    def __init__(self, findings: Findings, sources: Mapping[str, Source]) -> None:
        self.findings, self.sources = findings, sources

    def span(self, site: Site | None) -> Span:
        file, line, column, width = site or Site("<linker>", 1, 1)
        source = self.sources.get(file)
        if source is None:
            return Span(_Absent(file, line, column), 0, 0)
        start = source.offset(line, column)
        return Span(source, start, start + width)

    def report(
        self,
        severity: Severity,
        code: str,
        message: str,
        site: Site | None,
        *related: Label,
        help: str | None = None,
    ) -> None:
        self.findings.add(severity, code, message, self.span(site), *related, help=help)


class _Absent(Source):
    """A source that is not at hand, of which one place is known."""

    def __init__(self, name: str, line: int, column: int) -> None:
        super().__init__("", name)
        self.place = line, column

    def locate(self, offset: int) -> tuple[int, int]:
        return self.place


class Values:
    def __init__(self, reporter: Reporter) -> None:
        self.reporter = reporter
        self.constants: dict[int, tuple[Constant, Numbering]] = {}
        self.pointers: set[int] = set()
        self.unplaced: dict[int, Unplaced] = {}
        self.lists: dict[int, List] = {}
        self.known: dict[int, int | None] = {}
        self._open: dict[int, Constant] = {}

    def of(self, value: Value, numbering: Numbering, site: Site | None = None) -> int:
        if isinstance(value, int):
            return value
        if (
            isinstance(value, Symbol)
            and (known := self.known.get(numbering.get(value.serial, 0))) is not None
        ):
            return known
        try:
            result = unwind(self._value(value, numbering, site))
        finally:
            self._open.clear()  # of the constants that Unsettled has cut short
        if result is None:
            raise Unknown
        return result

    def or_zero(self, value: Value, numbering: Numbering, site: Site | None = None) -> int:
        try:
            return self.of(value, numbering, site)
        except Unknown:
            return 0

    def settle_constants(self) -> None:
        """Those that nothing uses may be faulty too."""
        for number in self.constants:
            unwind(self._symbol(number))

    def _value(self, value: Value, numbering: Numbering, site: Site | None) -> Recursion[int | None]:
        """None if it is unknown. A chain of constants may have any length."""
        if isinstance(value, int):
            return value
        if isinstance(value, Symbol):
            return (yield from self._symbol(numbering.get(value.serial, 0)))
        if not isinstance(value, Calculation):
            assert isinstance(value.list, Address)
            return self._limit(numbering.get(value.list.serial, 0), value)
        left = yield self._value(value.left, numbering, site)
        if left is None:
            return None
        right = yield self._value(value.right, numbering, site)
        if right is None:
            return None
        try:
            return wrap(OPERATORS[value.operator](left, right))
        except ZeroDivisionError:
            self.reporter.report("error", "constant-value", "this divides by zero", site)
            return None

    def _symbol(self, number: int) -> Recursion[int | None]:
        if number not in self.known:
            if number in self.pointers:
                raise Unsettled
            if number not in self.constants:
                return None
            if number in self._open:
                self._report_cycle(number)
                return None
            constant, numbering = self.constants[number]
            self._open[number] = constant
            self.known[number] = yield self._value(constant.value, numbering, constant.site)
            del self._open[number]
        return self.known[number]

    def _limit(self, number: int, limit: Limit) -> int | None:
        if number not in self.unplaced:
            return None
        if limit.bound is Bound.CALIBRE:
            return self.unplaced[number].calibre
        # Tables are placed first, and their actual limits may be used to size the stacks.
        if number not in self.lists or (limit.bound > Bound.UPPER and len(self.lists) < len(self.unplaced)):
            raise Unsettled
        placed = self.lists[number]
        if limit.bound in (Bound.LOWER, Bound.VIRTUAL_LOWER):
            return placed.first + placed.calibre - 1
        return placed.last

    def _report_cycle(self, number: int) -> None:
        cycle = list(self._open.values())[list(self._open).index(number) :]
        names = [f"'{constant.name}'" for constant in (*cycle, cycle[0])]
        if len(names) > 7:
            names[5:-2] = ["..."]
        message = f"the constant {names[0]} depends on itself: {' -> '.join(names)}"
        help = "give one of them a value that does not need the others"
        self.reporter.report("error", "constant-value", message, cycle[0].site, help=help)
