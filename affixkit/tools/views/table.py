"""FIRST, FOLLOW and the LL(1) table, with a row for each alternative.

    a: b, "y"; "y".  b: "x"; .          a       b, "y"   on "y" "x"   in conflict on "y"
                                                "y"      on "y"       in conflict on "y"

A group, option or repetition that has a choice to make gets rows of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import fill, shorten
from typing import NamedTuple, get_args

from affixkit.analysis.check import Analysis
from affixkit.analysis.syntax.names import ERROR_BIT
from affixkit.analysis.syntax.skeleton import Choice, Shape
from affixkit.model import RuleType
from affixkit.runtime.scanner import END


class Row(NamedTuple):
    alternative: str
    terminals: list[str]  # that allow it
    shared: list[str]  # those that allow another alternative too


class ChoiceTable(NamedTuple):
    """The rule itself, or a group, option or repetition in it."""

    within: str | None
    line: int
    rows: list[Row]


class RuleSets(NamedTuple):
    name: str
    type: str
    nullable: bool
    first: list[str]
    follow: list[str]
    table: list[ChoiceTable]

    @property
    def kind(self) -> str:
        named = f"{self.type} in ALEPH" if self.type in get_args(RuleType) else self.type
        return f"{named}, can be empty" if self.nullable else named


def rule_sets(analysis: Analysis) -> list[RuleSets]:
    sets = analysis.sets
    tables: dict[str, list[ChoiceTable]] = {name: [] for name in analysis.skeleton.rules}
    for choice in sorted(analysis.skeleton.choices, key=lambda c: (c.shape is not Shape.RULE, c.span.start)):
        if choice not in sets.predicates and (len(choice.productions) > 1 or choice.shape is Shape.RULE):
            within = None if choice.shape is Shape.RULE else shorten(choice.span.text, 60, placeholder=" ...")
            tables[choice.rule.name].append(
                ChoiceTable(within, choice.span.line, list(_rows(analysis, choice)))
            )
    return [
        RuleSets(
            name,
            analysis.traits.rule_type(rule),
            rule in sets.nullable,
            _kinds(analysis, sets.first[rule]),
            _kinds(analysis, sets.follow[rule]),
            tables[name],
        )
        for name, rule in analysis.skeleton.rules.items()
    ]


def _kinds(analysis: Analysis, terminals: int) -> list[str]:
    """The end comes last."""
    kinds = analysis.names.kinds(terminals)
    if END in kinds:
        kinds.remove(END)
        kinds.append("<end>")
    return kinds


def _rows(analysis: Analysis, choice: Choice) -> Iterator[Row]:
    starts = [analysis.sets.first_of(production.items) for production in choice.productions]
    allowed = [analysis.lookahead.allowed(choice, production) for production in choice.productions]
    seen = twice = 0
    for terminals in allowed:
        seen, twice = seen | terminals, twice | (seen & terminals)
    texts = ["take it", "skip it"] if choice.shape is Shape.OPTION else ["once more", "go on"]
    if choice.shape in (Shape.RULE, Shape.GROUP):
        texts = [", ".join(str(item.origin) for item in p.items) or "(empty)" for p in choice.productions]
    for text, (first, _), terminals in zip(texts, starts, allowed, strict=True):
        kinds = ["<any>"] if first & ERROR_BIT else _kinds(analysis, terminals)
        yield Row(shorten(text, 70, placeholder=" ..."), kinds, _kinds(analysis, terminals & twice))


def as_text(rules: list[RuleSets]) -> str:
    def line(label: str, words: list[str]) -> str:
        text = " ".join(word.replace(" ", "\0") for word in words) or "(none)"
        wrapped = fill(
            text,
            100,
            initial_indent=label,
            subsequent_indent=" " * len(label),
            break_on_hyphens=False,
            break_long_words=False,
        )
        return wrapped.replace("\0", " ")

    lines = []
    for rule in rules:
        lines.append(f"{rule.name} ({rule.kind})")
        lines += [line("  FIRST   ", rule.first), line("  FOLLOW  ", rule.follow)]
        for within, number, rows in rule.table:
            if within:
                lines.append(f"  in {within} (line {number})")
            for alternative, terminals, shared in rows:
                lines += [f"    {alternative}", line("      on ", terminals)]
                if shared:
                    lines.append(line("      in conflict on ", shared))
        lines.append("")
    return "\n".join(lines)


def as_json(rules: list[RuleSets]) -> dict[str, object]:
    def choice(each: ChoiceTable) -> dict[str, object]:
        return {**each._asdict(), "rows": [row._asdict() for row in each.rows]}

    return {"rules": [{**rule._asdict(), "table": list(map(choice, rule.table))} for rule in rules]}
