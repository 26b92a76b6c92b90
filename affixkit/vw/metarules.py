"""The language of each metanotion: an automaton that accepts at least that, and an exact test.

From here on a hypernotion is a string, in which one character beyond ASCII is a variable. Its code tells its
metanotion, so a notion without variables is just one that `isascii`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cache

import networkx as nx

from affixkit import model
from affixkit.analysis.graphs import components, derivable
from affixkit.support.diagnostics import Findings, did_you_mean
from affixkit.vw.automata import Dfa, Nfa, anything
from affixkit.vw.reader import Notion, TwoLevel

SOME, UNKNOWN = 0, 1  # the types of a piece that is not empty, and of a metanotion with a fault
VARIABLE = re.compile("[^\0-\x7f]")
_FIRST_CODE = 0x100


class Metarules:
    def __init__(self, grammar: TwoLevel, findings: Findings) -> None:
        self.grammar, self.findings = grammar, findings
        self.names = ["", "", *grammar.metarules]
        self.types = {name: number for number, name in enumerate(self.names) if name}
        self.most_serials = (0x110000 - _FIRST_CODE) // len(self.names)
        self.forms = {
            self.types[name]: [self.encoded(form) for form in forms]
            for name, (_, forms) in grammar.metarules.items()
        }
        self.graph: nx.DiGraph[int] = nx.DiGraph()
        self.graph.add_nodes_from(self.forms)
        self.graph.add_edges_from(
            (t, inner) for t, forms in self.forms.items() for f in forms for inner in self.types_in(f)
        )
        productions = (
            (t, set(self.types_in(form)) - {UNKNOWN}) for t, forms in self.forms.items() for form in forms
        )
        productive = derivable(productions)
        self.automata = {SOME: anything(1), UNKNOWN: anything(0)}
        for type in self.forms.keys() - productive:
            self.automata[type], name = self.automata[UNKNOWN], self.names[type]
            help = "add an alternative that ends the recursion, such as EMPTY"
            findings.error(
                "non-productive",
                f"the metanotion '{name}' derives nothing finite",
                grammar.metarules[name][0],
                help=help,
            )
        for component in components(self.graph.subgraph(productive)):
            self._build(component)
        self.verdict = cache(self._verdict)

    def type_named(self, variable: model.Variable) -> int:
        type = self.types.get(variable.name) or self.types.get(variable.domain)
        if type is None and not self.grammar.damaged:
            help = (
                did_you_mean(variable.domain, self.types)
                or f"write a metarule, as in `{variable.domain} :: a; b.`"
            )
            self.findings.error(
                "undefined-name", f"no metanotion is named '{variable.domain}'", variable.span, help=help
            )
        return type or UNKNOWN

    def variable(self, type: int, serial: int = 0) -> str:
        return chr(_FIRST_CODE + serial * len(self.names) + type)

    def type_of(self, variable: str) -> int:
        return (ord(variable) - _FIRST_CODE) % len(self.names)

    def types_in(self, notion: str) -> list[int]:
        return [self.type_of(variable) for variable in VARIABLE.findall(notion)]

    def automaton(self, variable: str) -> Dfa:
        return self.automata[self.type_of(variable)]

    def encoded(self, notion: Notion, serials: Mapping[str, int] | None = None) -> str:
        """Without `serials`, variables of one type are not told apart."""
        return "".join(
            part
            if isinstance(part, str)
            else self.variable(self.type_named(part), serials[part.name] if serials else 0)
            for part in notion.parts
        )

    def _build(self, knot: set[int]) -> None:
        """Within a knot, a metanotion returns to all its callers.

        If all recur on one side, no more is accepted.
        """
        nfa = Nfa()
        ends = {type: (nfa.state(), nfa.state()) for type in knot}
        exact, sides = True, set()
        for type in knot:
            for form in self.forms[type]:
                state = ends[type][0]
                for piece in re.finditer("[\0-\x7f]+|.", form):
                    if piece[0].isascii():
                        state = nfa.append(state, piece[0])
                    elif (inner := self.type_of(piece[0])) in knot:
                        nfa.skips[state].append(ends[inner][0])
                        nfa.skips[ends[inner][1]].append(state := nfa.state())
                        sides |= {"left"} if piece.start() else set()
                        sides |= {"right"} if piece.end() < len(form) else set()
                    else:
                        state, exact = (
                            nfa.append(state, self.automata[inner]),
                            exact and self.automata[inner].exact,
                        )
                nfa.skips[state].append(ends[type][1])
        self.automata |= {type: nfa.deterministic(*ends[type], exact and len(sides) < 2) for type in knot}

    def _verdict(self, notion: str, type: int) -> bool | None:
        """Whether the metanotion derives it: for all values of its variables, for none, or perhaps for
        some.
        """
        automaton = self.automata[type]
        states, sure = {0}, automaton.exact
        for piece in re.findall("[\0-\x7f]+|.", notion):
            if piece.isascii():
                reached = {automaton.run(piece, state) for state in states}
                states, sure = {state for state in reached if state is not None}, sure and None not in reached
            else:
                passages = [automaton.passage(state, self.automaton(piece)) for state in states]
                states, sure = (
                    {state for ends, _ in passages for state in ends},
                    sure and all(whole for _, whole in passages),
                )
        if states.isdisjoint(automaton.accepts):
            return False
        if (sure and states <= automaton.accepts) or (not automaton.exact and self._derives(type, notion)):
            return True
        return False if notion.isascii() else None

    def _derives(self, type: int, notion: str) -> bool:
        """Earley's recogniser, for a sentential form."""
        symbols = [c if c.isascii() else self.variable(self.type_of(c)) for c in notion]
        goal = -1, self.variable(type), 0, 0
        waiting: list[dict[str, list[tuple[int, str, int, int]]]] = []
        items = [goal]
        for at in range(len(symbols) + 1):
            waiting.append({})
            seen, empty = set(items), set()
            for head, form, dot, origin in items:
                if dot == len(form):
                    name = self.variable(head) if head >= 0 else ""
                    empty |= {name} if origin == at else set()
                    fresh = waiting[origin].get(name, [])
                else:
                    onward = head, form, dot + 1, origin
                    waiting[at].setdefault(form[dot], []).append(onward)
                    inner = -1 if form[dot].isascii() else self.type_of(form[dot])
                    fresh = [(inner, each, 0, at) for each in self.forms.get(inner, ())] + [onward] * (
                        form[dot] in empty
                    )
                items += [item for item in dict.fromkeys(fresh) if item not in seen]
                seen.update(fresh)
            if at < len(symbols):
                items = list(waiting[at].get(symbols[at], ()))
        return (-1, goal[1], 1, 0) in items

    def values(self, variable: str) -> Iterator[str | None]:
        """Shortest first; None for each word that was tried in vain."""
        type = self.type_of(variable)
        return (word if self.verdict(word, type) else None for word in self.automata[type].words())

    def spaced(self, value: str) -> str:
        """With spaces between the words of the metarules, if it falls apart into them."""
        words = {
            part
            for _, forms in self.grammar.metarules.values()
            for f in forms
            for part in f.parts
            if isinstance(part, str)
        }
        pieces = re.findall("|".join(map(re.escape, sorted(words, key=len, reverse=True))) or ".", value)
        return " ".join(pieces) if "".join(pieces) == value else value
