"""Finds the handles of a van Wijngaarden grammar (thesis 3.3.1.2).

Hypernotions that can match one another must all fit one template: fixed words, with places between them that
each take the forms of one metanotion. The words are then the name of a rule, and the places its affixes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, pairwise
from typing import NamedTuple

import networkx as nx

from affixkit import model
from affixkit.support.diagnostics import AffixkitError, Diagnostic, Label
from affixkit.vw.check import TwoLevelAnalysis
from affixkit.vw.reader import Notion

Symbols = tuple[str | model.Variable, ...]  # single letters, and variables
Parts = tuple[model.Part, ...]
Template = tuple[str | int, ...]  # words, and the types of places

_MOST_TEMPLATES, _MOST_STEPS = 400, 500_000


class Handle(NamedTuple):
    template: Template
    rules: tuple[int, ...]


def obstacle(message: str, notion: Notion, *related: Label, help: str) -> AffixkitError:
    return AffixkitError(
        [Diagnostic("error", "not-translatable", message, notion.span, related=related, help=help)]
    )


def symbols_of(parts: Sequence[str | model.Variable]) -> Symbols:
    return tuple(symbol for part in parts for symbol in (part if isinstance(part, str) else [part]))


class Handles:
    def __init__(self, analysis: TwoLevelAnalysis) -> None:
        self.metarules, self.analysis = analysis.metarules, analysis
        self._steps, self._notion = 0, analysis.root
        self._open: set[tuple[int, Symbols]] = set()
        rules, of = analysis.grammar.rules, analysis.references.of
        reachable = analysis.skeleton.sets.reachable
        used = [
            n for n, name in enumerate(analysis.names) if analysis.skeleton.skeleton.rules[name] in reachable
        ]
        members = [m for m in (analysis.root, *(m for n in used for m in rules[n].members)) if of(m).rules]
        matching: nx.Graph[int] = nx.Graph()
        for member in members:
            nx.add_path(matching, of(member).rules)
        self.of_rule: dict[int, Handle] = {}
        for component in nx.connected_components(matching):
            numbers = tuple(sorted(component))
            notions = [
                *(m for m in members if of(m).rules[0] in component),
                *(rules[n].left for n in numbers),
            ]
            self.of_rule |= dict.fromkeys(numbers, Handle(self._template(notions), numbers))

    def _template(self, notions: list[Notion]) -> Template:
        candidates = list(dict.fromkeys(self._as_template(notion.parts) for notion in notions))
        best: tuple[int, Notion, Template] | None = None
        for template in islice(candidates, _MOST_TEMPLATES):
            misfits = [notion for notion in notions if len(self.fits(template, notion)) != 1]
            if not misfits and self._is_clear(template):
                return template
            if misfits and (best is None or len(misfits) < best[0]):
                best = len(misfits), misfits[0], template
            candidates += [
                wider for wider in dict.fromkeys(self._widened(template)) if wider not in candidates
            ]
        notion, template = best[1:] if best else (notions[-1], candidates[0])
        shown = " ".join(part if isinstance(part, str) else self.metarules.names[part] for part in template)
        other = next((each for each in notions if each is not notion), notion)
        raise obstacle(
            f"'{notion}' has no handle in common with the hypernotions that it can match",
            notion,
            *[Label(other.span, "such as this one")] * (other is not notion),
            help=f"each must be `{shown}` or the like, with every metanotion "
            "replaced by one of its forms in just one way",
        )

    def _as_template(self, parts: Sequence[str | model.Variable]) -> Template:
        return tuple(part if isinstance(part, str) else self.metarules.type_named(part) for part in parts)

    def _widened(self, template: Template) -> Iterator[Template]:
        """With some parts replaced by a metanotion that derives them."""
        parts = [
            part if isinstance(part, str) else model.Variable(self.metarules.names[part]) for part in template
        ]
        for start in range(len(parts)):
            for end in range(start + 1, len(parts) + 1):
                types = (
                    type
                    for type in self.metarules.forms
                    if self.derived(type, symbols_of(parts[start:end])) is not None
                )
                yield from ((*template[:start], type, *template[end:]) for type in types)

    def _is_clear(self, template: Template) -> bool:
        """Whether it is plain where one place ends and the next begins."""
        automata = self.metarules.automata
        for one, other in pairwise(template):
            if isinstance(one, int) and isinstance(other, int):
                going_on = {
                    letter for state in automata[one].accepts for letter in automata[one].moves[state]
                }
                if going_on & automata[other].outline[0]:
                    return False
        return True

    def fits(self, template: Template, notion: Notion) -> list[list[Parts]]:
        """Up to two ways to fill the places."""
        self._notion = notion
        return list(islice(self._filled(template, symbols_of(notion.parts), False), 2))

    def _filled(self, template: Template, symbols: Symbols, with_marks: bool) -> Iterator[list[Parts]]:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise obstacle(
                f"the search for the handle of '{self._notion}' gave up",
                self._notion,
                help="write it shorter",
            )
        if not template:
            yield from [[]] * (not symbols)
        elif isinstance(first := template[0], str):
            if symbols[: len(first)] == tuple(first):
                own: list[Parts] = [(_mark(first),)] * with_marks
                yield from (
                    own + rest for rest in self._filled(template[1:], symbols[len(first) :], with_marks)
                )
        else:
            for size in range(len(symbols) + 1) if template[1:] else [len(symbols)]:
                rest = next(self._filled(template[1:], symbols[size:], with_marks), None)
                if rest is not None and (parts := self.derived(first, symbols[:size])) is not None:
                    yield [parts, *rest]

    def derived(self, type: int, symbols: Symbols) -> Parts | None:
        """The symbols as an affix expression of a metanotion, in the words of its metarules."""
        metarules = self.metarules
        if (
            len(symbols) == 1
            and isinstance(symbols[0], model.Variable)
            and metarules.type_named(symbols[0]) == type
        ):
            return (symbols[0],)
        encoded = "".join(
            s if isinstance(s, str) else metarules.variable(metarules.type_named(s)) for s in symbols
        )
        if (type, symbols) in self._open or metarules.verdict(encoded, type) is False:
            return None
        self._open.add((type, symbols))
        forms = metarules.grammar.metarules[metarules.names[type]][1]
        ways = (way for form in forms for way in self._filled(self._as_template(form.parts), symbols, True))
        way = next(ways, None)
        self._open.remove((type, symbols))
        return None if way is None else tuple(part for parts in way for part in parts)


@cache
def _mark(word: str) -> model.Mark | model.String:
    return model.Mark(word) if word.isalpha() else model.String(word)


def expression(notion: Notion) -> model.Expression:
    """A form of a metarule."""
    return model.Expression(tuple(_mark(part) if isinstance(part, str) else part for part in notion.parts))
