"""Finds the handles of a van Wijngaarden grammar (thesis 3.3.1.2).

Hypernotions that can match one another must all fit one template: fixed words, with places between them that
each take the forms of one metanotion. The words are then the name of a rule, and the places its affixes.

    row N        row i        row N i        all fit `row N`, and become row + N, row + i and row + N i
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, combinations, islice, pairwise
from typing import NamedTuple

import networkx as nx

from affixkit import model
from affixkit.analysis.affixes.sentential import Outline, Stretches, Symbols
from affixkit.support.diagnostics import AffixkitError, Diagnostic, Label
from affixkit.vw.check import TwoLevelAnalysis
from affixkit.vw.metarules import VARIABLE
from affixkit.vw.reader import Notion

Parts = tuple[model.Part, ...]
Template = tuple[str | int, ...]  # words, and the types of places

_MOST_TEMPLATES = 400


class Handle(NamedTuple):
    template: Template
    rules: tuple[int, ...]

    @property
    def types(self) -> list[int]:
        return [part for part in self.template if isinstance(part, int)]


def obstacle(message: str, notion: Notion, *related: Label, help: str) -> AffixkitError:
    return AffixkitError(
        [Diagnostic("error", "not-translatable", message, notion.span, related=related, help=help)]
    )


class Handles:
    def __init__(self, analysis: TwoLevelAnalysis) -> None:
        self.metarules, self.analysis = analysis.metarules, analysis
        # In the order of the deriver's rewrites.
        self._forms = [form for metarule in analysis.grammar.metarules.values() for form in metarule.forms]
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
        """The first that all fit. The notions themselves are tried, and then wider and wider ones."""
        candidates = list(dict.fromkeys(map(self._as_template, notions)))
        stretches = [self._stretches(notion) for notion in notions]
        nearest, fewest = candidates[0], list[Notion]()
        for template in islice(candidates, _MOST_TEMPLATES):
            misfits = [n for n, own in zip(notions, stretches, strict=True) if not self._fits(template, own)]
            if not misfits and self._is_clear(template):
                return template
            if misfits and (not fewest or len(misfits) < len(fewest)):
                nearest, fewest = template, misfits
            if len(candidates) < _MOST_TEMPLATES:
                known = set(candidates)
                candidates += [
                    wider for wider in dict.fromkeys(self._widened(template)) if wider not in known
                ]
        notion = fewest[0] if fewest else notions[-1]
        shown = " ".join(part if isinstance(part, str) else self.metarules.names[part] for part in nearest)
        others = [Label(other.span, "such as this one") for other in notions if other is not notion]
        raise obstacle(
            f"'{notion}' has no handle in common with the hypernotions that it can match",
            notion,
            *others[:1],
            help=f"each must be `{shown}` or the like, with every metanotion "
            "replaced by one of its forms in just one way",
        )

    def _as_template(self, notion: Notion) -> Template:
        return tuple(
            part if isinstance(part, str) else self.metarules.type_named(part) for part in notion.parts
        )

    def _pieces(self, template: Template) -> list[str]:
        return [part if isinstance(part, str) else self.metarules.variable(part) for part in template]

    def _stretches(self, notion: Notion) -> Stretches:
        return Stretches(self.metarules.deriver, self.metarules.encoded(notion))

    def _widened(self, template: Template) -> Iterator[Template]:
        """With some parts replaced by a metanotion that derives them."""
        pieces = self._pieces(template)
        stretches = Stretches(self.metarules.deriver, "".join(pieces))
        offsets = [0, *accumulate(map(len, pieces))]
        for start, end in combinations(range(len(offsets)), 2):
            for type in self.metarules.forms:
                if stretches.covers(self.metarules.variable(type), offsets[start], offsets[end]):
                    yield *template[:start], type, *template[end:]

    def _is_clear(self, template: Template) -> bool:
        """Whether it is plain where one place ends and the next begins."""
        automata = self.metarules.automata
        for one, other in pairwise(template):
            if isinstance(one, int) and isinstance(other, int):
                going_on = {
                    letter for state in automata[one].accepts for letter in automata[one].moves[state]
                }
                if going_on & automata[other].letters.first:
                    return False
        return True

    def _fits(self, template: Template, stretches: Stretches) -> bool:
        """Whether the places can be filled, and the first of them in just one way."""
        body = "".join(self._pieces(template))
        choices = stretches.choices(body)
        if choices is None:
            return False
        first_place = VARIABLE.search(body)
        return first_place is None or len(choices[first_place.start()]) == 1

    def affixes(self, template: Template, notion: Notion) -> list[Parts]:
        """What fills each place, in a notion that fits."""
        body, stretches = "".join(self._pieces(template)), self._stretches(notion)
        borders = [0, *(ends[0] for ends in stretches.choices(body) or ())]
        variables = iter(notion.variables)
        return [
            self._parts(place[0], stretches.form[borders[place.start()] : borders[place.end()]], variables)
            for place in VARIABLE.finditer(body)
        ]

    def value(self, type: int, word: str) -> Parts:
        """A value of a metanotion as an affix expression."""
        return self._parts(self.metarules.variable(type), word, iter(()))

    def _parts(self, head: str, form: Symbols, variables: Iterator[model.Variable]) -> Parts:
        """The first derivation of a form, in the words of the metarules and with the given variables."""
        parts: list[model.Part] = []
        pending: list[Outline | str | model.Mark | model.String] = []
        pending += self.metarules.deriver.derivations(head, form)[:1]
        while pending:
            node = pending.pop()
            if isinstance(node, Outline):
                pending += reversed(list(self._children(node)))
            elif isinstance(node, str):
                parts.append(next(variables))
            else:
                parts.append(node)
        return tuple(parts)

    def _children(self, outline: Outline) -> Iterator[Outline | str | model.Mark | model.String]:
        """With a mark for the letters of each word."""
        at = 0
        for part in self._forms[outline.number].parts:
            if isinstance(part, str):
                yield _mark(part)
                at += len(part)
            else:
                yield outline.children[at]
                at += 1


def _mark(word: str) -> model.Mark | model.String:
    return model.Mark(word) if word.isalpha() else model.String(word)


def form_parts(form: Notion) -> Parts:
    """Of an alternative of a metarule, as an affix expression has them."""
    return tuple(_mark(part) if isinstance(part, str) else part for part in form.parts)
