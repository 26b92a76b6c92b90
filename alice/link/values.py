"""Works out the values that a unit had to leave open, and reports those that cannot be."""

from __future__ import annotations

from collections.abc import Mapping

from affixkit.support.diagnostics import Findings, Label, Severity
from affixkit.support.source import Source, Span
from alice.code.operands import OPERATORS, Address, Bound, Calculation, Limit, Symbol, Value
from alice.code.program import Constant, List, Unplaced
from alice.code.rules import Site
from alice.words import wrap

Reprs = Mapping[int, int]  # from those of a unit to those of the program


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
        self.constants: dict[int, tuple[Constant, Reprs]] = {}
        self.pointers: set[int] = set()
        self.unplaced: dict[int, Unplaced] = {}
        self.lists: dict[int, List] = {}
        self.known: dict[int, int | None] = {}
        self._open: dict[int, Constant] = {}

    def of(self, value: Value, reprs: Reprs, site: Site | None = None) -> int:
        if isinstance(value, int):
            return value
        if isinstance(value, Symbol):
            return self.symbol(reprs.get(value.repr, 0))
        if isinstance(value, Calculation):
            left, right = self.of(value.left, reprs, site), self.of(value.right, reprs, site)
            try:
                return wrap(OPERATORS[value.operator](left, right))
            except ZeroDivisionError:
                self.reporter.report("error", "constant-value", "this divides by zero", site)
                raise Unknown from None
        assert isinstance(value.list, Address)
        return self._limit(reprs.get(value.list.repr, 0), value)

    def or_zero(self, value: Value, reprs: Reprs, site: Site | None = None) -> int:
        try:
            return self.of(value, reprs, site)
        except Unknown:
            return 0

    def symbol(self, repr: int) -> int:
        if repr not in self.known:
            if repr in self.pointers:
                raise Unsettled
            if repr not in self.constants:
                raise Unknown
            if repr in self._open:
                self._report_cycle(repr)
                raise Unknown
            constant, reprs = self.constants[repr]
            self._open[repr] = constant
            try:
                self.known[repr] = self.of(constant.value, reprs, constant.site)
            except Unknown:
                self.known[repr] = None
            finally:
                del self._open[repr]
        value = self.known[repr]
        if value is None:
            raise Unknown
        return value

    def _limit(self, repr: int, limit: Limit) -> int:
        if repr not in self.unplaced:
            raise Unknown
        if limit.bound is Bound.CALIBRE:
            return self.unplaced[repr].calibre
        # Tables are placed first, and their actual limits may be used to size the stacks.
        if repr not in self.lists or (limit.bound > Bound.UPPER and len(self.lists) < len(self.unplaced)):
            raise Unsettled
        placed = self.lists[repr]
        if limit.bound in (Bound.LOWER, Bound.VIRTUAL_LOWER):
            return placed.first + placed.calibre - 1
        return placed.last

    def _report_cycle(self, repr: int) -> None:
        cycle = list(self._open.values())[list(self._open).index(repr) :]
        names = [f"'{constant.name}'" for constant in (*cycle, cycle[0])]
        names[5:-2] = ["..."] * (len(names) > 7)
        message = f"the constant {names[0]} depends on itself: {' -> '.join(names)}"
        help = "give one of them a value that does not need the others"
        self.reporter.report("error", "constant-value", message, cycle[0].site, help=help)
