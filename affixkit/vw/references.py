"""Which hypernotion can match which left-hand side, and the context-free skeleton that this gives.

Metanotions are taken as their automata and each on its own, so no real match is ever missed.
"""

from __future__ import annotations

import re
from functools import cache
from itertools import islice, pairwise, product
from typing import NamedTuple

from affixkit import model
from affixkit.support.diagnostics import Findings, did_you_mean
from affixkit.vw.automata import Dfa
from affixkit.vw.metarules import UNKNOWN, VARIABLE, Metarules
from affixkit.vw.reader import HyperRule, Notion, TwoLevel

SYMBOL = "symbol"
_MOST_PAIRS = 1500  # of states, past which two hypernotions are taken to match
_MOST_TERMINALS = 300  # that one hypernotion stands for


class Meaning(NamedTuple):
    """What a hypernotion can be. `terminals` are notions, or None if there are too many to list."""

    rules: list[int]
    terminals: list[str] | None
    can_be_empty: bool


class _Outline(NamedTuple):
    """The pairs of letters that a hypernotion must have and can have, its two ends included."""

    words: list[str]
    pieces: list[Dfa]
    needs: frozenset[str]
    allows: frozenset[str]


class References:
    def __init__(self, grammar: TwoLevel, metarules: Metarules) -> None:
        self.grammar, self.metarules = grammar, metarules
        self.meaning, self._outline = cache(self._meaning), cache(self._outlined)
        self._sides = [
            (n, self._outline(metarules.encoded(r.left)))
            for n, r in enumerate(grammar.rules)
            if not r.starred
        ]

    def of(self, notion: Notion) -> Meaning:
        return self.meaning(self.metarules.encoded(notion))

    def _meaning(self, notion: str) -> Meaning:
        own, metarules = self._outline(notion), self.metarules
        rules = [
            n
            for n, side in self._sides
            if own.needs <= side.allows and side.needs <= own.allows and _meet(own, side)
        ]
        declared = [each for each in self.grammar.terminals if _meet(own, self._outline(each))]
        terminals: list[str] | None = declared
        if _meet(own, self._outline(metarules.variable(UNKNOWN) + SYMBOL)):
            options = [
                [c] if c.isascii() else list(islice(metarules.automaton(c).words(), _MOST_TERMINALS + 1))
                for c in notion
            ]
            words = list(islice(map("".join, product(*options)), _MOST_TERMINALS + 1))
            plain = [
                word for word in words if word.endswith(SYMBOL) and word != SYMBOL and word not in declared
            ]
            terminals = None if len(words) > _MOST_TERMINALS else declared + plain
        can_be_empty = all(not c.isascii() and 0 in metarules.automaton(c).accepts for c in notion)
        return Meaning(rules, terminals, can_be_empty)

    def _outlined(self, notion: str) -> _Outline:
        pieces = [
            Dfa([*({c: n} for n, c in enumerate(piece, 1)), {}], {len(piece)}, True)
            if piece.isascii()
            else self.metarules.automaton(piece)
            for piece in re.findall("[\0-\x7f]+|.", notion)
        ]
        needs = {one + other for one, other in pairwise(f"^{notion}$") if (one + other).isascii()}
        allows, last = set(), {"^"}
        for piece in pieces:
            firsts, lasts, pairs = piece.outline
            allows |= pairs | {one + other for one in last for other in firsts}
            last = lasts | last if 0 in piece.accepts else lasts
        return _Outline(
            VARIABLE.split(notion), pieces, frozenset(needs), frozenset(allows | {one + "$" for one in last})
        )

    def report_blind_alleys(self, findings: Findings) -> None:
        sides = {str(rule.left) for rule in self.grammar.rules}
        suggestions = 100  # each compares with every left-hand side
        for member in (member for rule in self.grammar.rules for member in rule.members):
            if self.of(member) == ([], [], False):
                suggestions -= 1
                help = did_you_mean(str(member), sides) if suggestions > 0 else None
                message = f"'{member}' matches no left-hand side and is no terminal"
                findings.warning(
                    "blind-alley", message, member.span, help=help or "write a hyper-rule for it"
                )


def _can_hold(row: list[Dfa], word: str) -> bool:
    """Whether a word can be part of one that passes the row; that settles most pairs quickly."""
    states = [set(piece.after.get(word[:1], ())) for piece in row]
    for letter in word[1:]:
        entering = False
        for index, piece in enumerate(row):
            own = states[index] | {0} if entering else states[index]
            entering = not piece.accepts.isdisjoint(own)
            states[index] = {piece.moves[state][letter] for state in own if letter in piece.moves[state]}
        if not any(states):
            break
    return any(states) or not word


def _meet(one: _Outline, other: _Outline) -> bool:
    """Whether some word passes both rows of automata. A state is the number of a piece and a state in it."""
    left, right = one.pieces, other.pieces
    if not all(
        _can_hold(row, word) for row, words in ((right, one.words), (left, other.words)) for word in words
    ):
        return False
    pending = [(0, 0, 0, 0)]
    seen = set(pending)
    while pending and len(seen) < _MOST_PAIRS:
        i, p, j, q = pending.pop()
        onward = []
        if i < len(left) and j < len(right):
            ours, theirs = left[i].moves[p], right[j].moves[q]
            onward = [(i, ours[letter], j, theirs[letter]) for letter in ours.keys() & theirs.keys()]
        elif i == len(left) and j == len(right):
            return True
        if i < len(left) and p in left[i].accepts:
            onward.append((i + 1, 0, j, q))
        if j < len(right) and q in right[j].accepts:
            onward.append((i, p, j + 1, 0))
        for state in onward:
            if state not in seen:
                seen.add(state)
                pending.append(state)
    return bool(pending)


def rule_names(rules: list[HyperRule]) -> list[str]:
    """A left-hand side that comes again gets its line."""
    names: dict[str, None] = {}
    for rule in rules:
        options = (str(rule.left), f"{rule.left} (line {rule.left.span.line})", f"{rule.left} ({len(names)})")
        names[next(name for name in options if name not in names)] = None
    return list(names)


def skeleton(references: References, root: Notion) -> model.Grammar:
    """A rule for each hyper-rule, and one for each hypernotion that can be several things."""
    grammar, metarules = references.grammar, references.metarules
    names = rule_names(grammar.rules)
    added: dict[str, model.Rule | model.Token] = {}

    def member(notion: Notion) -> list[model.Member]:
        meaning, span = references.of(notion), notion.span
        options: list[list[model.Member]] = [
            [model.Call(names[number], span=span)] for number in meaning.rules
        ]
        for letters in meaning.terminals or ():
            terminal = grammar.terminals.get(letters)
            text = terminal.text if terminal else letters.removesuffix(SYMBOL)
            options.append([] if terminal and terminal.is_output else [model.String(text, span=span)])
        if meaning.terminals is None or not (options or meaning.can_be_empty):
            token = added.setdefault(f"<{notion}>", model.Token(f"<{notion}>", span=span))
            options.append([model.Call(token.name, span=span)])
        options = [option for option in options if option] + [[]] * (meaning.can_be_empty or [] in options)
        if len(options) == 1:
            return options[0]
        name = "any " + VARIABLE.sub(
            lambda v: f" {metarules.names[metarules.type_of(v[0])] or '?'} ", metarules.encoded(notion)
        )
        name = " ".join(name.split())
        added.setdefault(
            name,
            model.Rule(name, (), tuple(model.Alternative(tuple(o), span=span) for o in options), span=span),
        )
        return [model.Call(name, span=span)]

    rules = [
        model.Rule(
            name,
            (),
            tuple(
                model.Alternative(tuple(m for n in a.members for m in member(n)), span=a.span)
                for a in rule.alternatives
            ),
            span=rule.left.span,
        )
        for name, rule in zip(names, grammar.rules, strict=True)
    ]
    start = member(root)
    if not (
        start and isinstance(start[0], model.Call) and not isinstance(added.get(start[0].name), model.Token)
    ):
        added["the root"] = model.Rule(
            "the root", (), (model.Alternative(tuple(start), span=root.span),), span=root.span
        )
        start = [model.Call("the root")]
    return model.Grammar(
        (model.Root(str(start[0]), span=root.span), *rules, *added.values()),
        span=root.span._replace(start=0, end=0),
    )
