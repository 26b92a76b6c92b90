"""From the trail of a search to its terminals, its output and its tree."""

from __future__ import annotations

from typing import Any

from affixkit import model
from affixkit.runtime.run import Node
from affixkit.runtime.scanner import Tokens
from affixkit.vw.metarules import VARIABLE
from affixkit.vw.search import Expansion, Leaf, Tables

_Events = dict[
    object, tuple[Expansion | Leaf, tuple[str, ...]]
]  # by their places, with the metanotions' values


class Derivation:
    def __init__(self, tables: Tables, trail: Any, tree: bool = False) -> None:
        self.tables, self.tree = tables, tree
        self.tokens = Tokens()
        self.output: list[str] = []
        self.nodes: list[Node] = []
        self._walk(self._events(trail), None, self.nodes)

    def _events(self, trail: Any) -> _Events:
        """The trail runs backward, so a variable's value is known by the time that it is asked for."""
        metarules, events = self.tables.analysis.metarules, {}
        values: dict[str, str] = {}

        def ground(notion: str) -> str:
            def value(variable: str) -> str:
                if variable not in values:  # nothing depends on it
                    values[variable] = next(word for word in metarules.values(variable) if word is not None)
                return values[variable]

            return VARIABLE.sub(lambda found: value(found[0]), notion)

        while trail:
            trail, event, bindings = trail
            shown: list[str] = []
            for variable, notion in reversed(bindings) if self.tree else ():
                values[variable] = ground(notion)
            if isinstance(event, Expansion) and self.tree:
                names = self.tables.rules[event.rule].variables
                shown = [
                    f"{names[old]} = {metarules.spaced(ground(new)) or 'EMPTY'}"
                    for old, new in event.variables.items()
                ]
                for new in event.variables.values():
                    del values[new]
            if event is not None:
                events[event.place] = event, tuple(shown)
        return events

    def _walk(self, events: _Events, place: object, siblings: list[Node]) -> None:
        event, values = events[place]
        if isinstance(event, Expansion):
            first, children = len(self.tokens.kinds), list[Node]()
            for part in event.parts:
                self._walk(events, part, children)
            name = str(self.tables.analysis.grammar.rules[event.rule].left)
            siblings.append((name, values, first, len(self.tokens.kinds), children))
        elif event.trail:
            self._walk(self._events(event.trail), None, siblings)
        elif event.start is None:
            self.output.append(event.text)
        else:
            self.tokens.add(model.quoted(event.text), event.text, event.start, event.start + len(event.text))
