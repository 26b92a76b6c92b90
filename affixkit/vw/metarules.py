"""The language of each metanotion: an automaton that accepts at least that, and an exact test.

For `N :: i; N i.` the automaton is exact. For `S :: EMPTY; a S b.` it also accepts `aab`, and only the search
for a derivation rejects that.

From here on a hypernotion is a string, in which one character beyond ASCII is a variable. Its code tells its
*type*, the number of its metanotion. A hypernotion without variables is *ground*.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache

import networkx as nx

from affixkit import model
from affixkit.analysis.affixes.sentential import Deriver, Rewrite
from affixkit.analysis.syntax.graphs import components, derivable
from affixkit.support.diagnostics import Findings, did_you_mean
from affixkit.vw.automata import Dfa, Nfa, anything, exactly
from affixkit.vw.reader import Notion, TwoLevel

SOME, UNKNOWN = 0, 1  # the types of a piece that is not empty, and of a metanotion with a fault
VARIABLE = re.compile("[^\0-\x7f]")
PIECE = re.compile("[\0-\x7f]+|.")  # a row of letters, or a variable
_FIRST_CODE = 0x100

is_ground: Callable[[str], bool] = str.isascii


class Metarules:
    def __init__(self, grammar: TwoLevel, findings: Findings) -> None:
        self.grammar, self.findings = grammar, findings
        self.names = ["", "", *grammar.metarules]
        self.types = {name: number for number, name in enumerate(self.names) if name}
        self.most_serials = (0x110000 - _FIRST_CODE) // len(self.names)
        self.forms = {
            self.types[name]: [self.encoded(form) for form in metarule.forms]
            for name, metarule in grammar.metarules.items()
        }
        self.deriver = Deriver(
            Rewrite(self.variable(type), form) for type, forms in self.forms.items() for form in forms
        )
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
                grammar.metarules[name].span,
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
        pieces = []
        for part in notion.parts:
            if isinstance(part, str):
                pieces.append(part)
            else:
                pieces.append(self.variable(self.type_named(part), serials[part.name] if serials else 0))
        return "".join(pieces)

    def _build(self, component: set[int]) -> None:
        """Within a strongly connected component, a metanotion returns to all its callers.

        If all recur on one side, no more is accepted.
        """
        nfa = Nfa()
        entries = {type: nfa.state() for type in component}
        exits = {type: nfa.state() for type in component}
        exact, sides = True, set()  # the sides on which a recursion has something beside it
        for type in component:
            for form in self.forms[type]:
                state = entries[type]
                for piece in PIECE.finditer(form):
                    if is_ground(piece[0]):
                        state = nfa.append(state, exactly(piece[0]))
                    elif (inner := self.type_of(piece[0])) in component:
                        nfa.skips[state].append(entries[inner])
                        state = nfa.state()
                        nfa.skips[exits[inner]].append(state)
                        if piece.start() > 0:
                            sides.add("left")
                        if piece.end() < len(form):
                            sides.add("right")
                    else:
                        state = nfa.append(state, self.automata[inner])
                        exact = exact and self.automata[inner].exact
                nfa.skips[state].append(exits[type])
        for type in component:
            self.automata[type] = nfa.deterministic(entries[type], exits[type], exact and len(sides) < 2)

    def _verdict(self, notion: str, type: int) -> bool | None:
        """Whether the metanotion derives it for all values of its variables, or for none; else None."""
        automaton = self.automata[type]
        states, sure = {0}, automaton.exact
        for piece in PIECE.findall(notion):
            if is_ground(piece):
                reached = {automaton.run(piece, state) for state in states}
                states = {state for state in reached if state is not None}
                sure = sure and None not in reached
            else:
                passages = [automaton.passage(state, self.automaton(piece)) for state in states]
                states = {state for passage in passages for state in passage.ends}
                sure = sure and all(passage.is_whole for passage in passages)
        if states.isdisjoint(automaton.accepts):
            return False
        if sure and states <= automaton.accepts:
            return True
        if not automaton.exact:
            form = VARIABLE.sub(lambda found: self.variable(self.type_of(found[0])), notion)
            if self.deriver.derives(self.variable(type), form):
                return True
        return False if is_ground(notion) else None

    def values(self, variable: str) -> Iterator[str | None]:
        """Shortest first; None for each word that was tried in vain."""
        type = self.type_of(variable)
        return (word if self.verdict(word, type) else None for word in self.automata[type].words())

    def spaced(self, value: str) -> str:
        """With spaces between the words of the metarules, if it falls apart into them."""
        forms = (form for metarule in self.grammar.metarules.values() for form in metarule.forms)
        words = {part for form in forms for part in form.parts if isinstance(part, str)}
        pieces = re.findall("|".join(map(re.escape, sorted(words, key=len, reverse=True))) or ".", value)
        return " ".join(pieces) if "".join(pieces) == value else value
