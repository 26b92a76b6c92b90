"""A grammar of the W3C describes characters. Tokens serve for it only as long as they keep apart.

It is read as characters if it spells out its white space, or if one terminal could take the text of another.
White space that it does not spell out is then put after each terminal:

    word ::= 'if' | [a-z]+                word: "if", blank*; (/[a-z]/, blank*)+.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations

import networkx as nx
from attrs import evolve

from affixkit import model
from affixkit.analysis.syntax.graphs import reached
from affixkit.analysis.syntax.names import Names, Terminal
from affixkit.analysis.syntax.sets import Sets
from affixkit.analysis.syntax.skeleton import Skeleton
from affixkit.notation.importers import building
from affixkit.notation.importers.building import Importer, Members
from affixkit.notation.importers.ebnf.inventory import Inventory
from affixkit.notation.importers.ebnf.skipped import WHITE, is_white
from affixkit.notation.importers.ebnf.tokens import make_tokens
from affixkit.scanning import regular
from affixkit.scanning.regular import Characters, Ranges
from affixkit.support.diagnostics import Findings
from affixkit.support.stack import recursive

_SPACE = regular.single(" ")


def make_terminals(importer: Importer, inventory: Inventory, root: str, tight: set[str]) -> str:
    """The `tight` rules allow no white space but their own. The result is the root."""
    if _spells_out_space(inventory, tight):
        importer.declarations.append(model.Characters())
        return root
    while hidden := _overlapping_characters(inventory):
        for name in hidden:
            del inventory.lexical[name]
    if tight or _clashes(inventory, root):
        importer.declarations.append(model.Characters())
        return _Spacing(importer, inventory, tight).root(root)
    tokens, strings = inventory.tokens().values(), _initials(inventory.strings())
    pairs = [*combinations(tokens, 2), *((each, strings) for each in tokens)]
    if any(regular.overlap(*pair) for pair in pairs):
        importer.declarations.append(model.Contextual())
    make_tokens(importer, inventory, are_declared=False)
    return root


def _initials(strings: Iterable[str]) -> Ranges:
    return regular.united((ord(text[0]), ord(text[0])) for text in strings)


def _all_of(classes: Iterable[Ranges]) -> Ranges:
    return regular.united(part for ranges in classes for part in ranges)


def _spells_out_space(inventory: Inventory, tight: set[str]) -> bool:
    for member in inventory.members(without=tight):
        if isinstance(member, model.String) and member.text != member.text.strip(" "):
            return True
        if isinstance(member, model.Call):
            tree = inventory.lexical.get(member.name) or Characters(inventory.classes.get(member.name, ()))
            ranges = _all_of(part.ranges for part in regular.walk(tree) if isinstance(part, Characters))
            if regular.overlap(ranges, _SPACE) and is_white(ranges):
                return True
    return False


def _overlapping_characters(inventory: Inventory) -> list[str]:
    """The tokens of one character that would hide another terminal, or be hidden. They stay rules."""
    tokens = inventory.tokens()
    plain = _all_of([*inventory.used_classes(), _initials(inventory.strings())])
    return [
        name
        for name, ranges in tokens.items()
        if regular.one_character(inventory.lexical[name])
        and regular.overlap(ranges, _all_of([plain, *(tokens[other] for other in tokens if other != name)]))
    ]


def _clashes(inventory: Inventory, root: str) -> bool:
    tokens = inventory.tokens()
    words = _initials(text for text in inventory.strings() if len(text) > 1)
    if regular.overlap(_all_of(inventory.used_classes()), _all_of([_SPACE, words, *tokens.values()])):
        return True
    return not tokens and _has_hiding_strings(inventory, root)


def _has_hiding_strings(inventory: Inventory, root: str) -> bool:
    """As `'an'` hides `'a' 'n'`."""
    strings = inventory.strings()
    rests: dict[str, set[str]] = {}
    for text in strings:
        for size in (size for size in range(1, len(text)) if text[:size] in strings):
            rests.setdefault(text[:size], set()).add(text[size:])
    if not rests:
        return False

    def goes_on(terminal: Terminal, rest: str) -> bool:
        if isinstance(terminal.spelling, model.String):
            return rest.startswith(terminal.spelling.text) or terminal.spelling.text.startswith(rest)
        return regular.overlap(inventory.classes.get(terminal.kind, ()), _initials([rest]))

    tokens = [model.Token(name, model.Pattern(name[1:-1])) for name in inventory.classes]
    names = Names(model.Grammar((model.Root(root), *tokens, *inventory.rules.values())), Findings())
    sets = Sets(Skeleton(names))
    for choice in sets.skeleton.choices:
        for items in (production.items for production in choice.productions):
            for index, item in enumerate(items):
                if isinstance(item.origin, model.String) and item.origin.text in rests:
                    first, is_empty = sets.first_of(items[index + 1 :])
                    following = names.members(first | sets.follow[choice] if is_empty else first)
                    if any(goes_on(each, rest) for each in following for rest in rests[item.origin.text]):
                        return True
    return False


class _Spacing:
    """A rule in capitals is tight too, and so is a stretch around a class that takes a space.

    pair ::= key '=' '"' [^"]* '"'        pair: key, "=", blank*, "\\"", /[^"]/*, "\\"", blank*.
    """

    def __init__(self, importer: Importer, inventory: Inventory, tight: set[str]) -> None:
        self.importer, self.inventory, self.rules = importer, inventory, importer.rules
        calls = inventory.calls()
        tight = tight | inventory.lexical.keys()
        self.with_space = {
            name for name, ranges in inventory.classes.items() if regular.overlap(ranges, _SPACE)
        }
        for name in nx.dfs_postorder_nodes(calls):
            if name in self.rules and any(map(self._is_one_with_space, self.rules[name].alternatives)):
                self.with_space.add(name)
        tight |= self.with_space
        for rule in self.rules.values():
            tight |= {call.name for call in self._calls_in_stretches(rule.alternatives)}
        self.loose = self.rules.keys() - reached(calls, tight & self.rules.keys())
        self.blank = self._fresh("blank")

    def _is_one_with_space(self, alternative: model.Alternative) -> bool:
        match alternative.members:
            case [model.Call(name)]:
                return name in self.with_space
        return False

    @recursive
    def _takes_space(self, member: model.Member) -> bool:
        """As its first character."""
        match member:
            case model.Call(name):
                return name in self.with_space
            case model.Repetition(body):
                return self._takes_space(body)
            case model.Group(inner) | model.Option(inner):
                return any(self._takes_space(each.members[0]) for each in inner if each.members)
        return False

    def _cut(self, alternative: model.Alternative) -> tuple[Members, Members, Members]:
        """The members before the tight stretch, those in it with their delimiters, and those after it."""
        members = list(alternative.members)
        places = [index for index, member in enumerate(members) if self._takes_space(member)]
        if not places:
            return members, [], []
        start, stop = max(places[0] - 1, 0), places[-1] + 2
        return members[:start], members[start:stop], members[stop:]

    def _calls_in_stretches(self, alternatives: Iterable[model.Alternative]) -> Iterator[model.Call]:
        groups = (
            each for each in model.members(alternatives) if isinstance(each, model.Group | model.Option)
        )
        for alternative in [*alternatives, *(inner for group in groups for inner in group.alternatives)]:
            _, stretch, _ = self._cut(alternative)
            yield from model.calls([model.Alternative(tuple(stretch))])

    def root(self, root: str) -> str:
        if root not in self.loose:
            return root
        spelled = [*filter(is_white, self.inventory.used_classes())]
        spelled.append(_initials(text for text in self.inventory.strings() if text.isspace()))
        white = regular.shortest_class(regular.common(WHITE, regular.complement(_all_of(spelled))))
        for name in self.loose:
            self.rules[name] = evolve(
                self.rules[name], alternatives=self._spaced(self.rules[name].alternatives)
            )
        whole, span = self._fresh(f"whole_{root}"), self.rules[root].span
        call = model.Call(root, span=span)
        self.importer.add_rule(whole, [building.alternative([self._blanks(call), call], span)], span)
        white_class = model.Call(f"/{white}/", span=span)
        self.importer.add_rule(self.blank, [building.alternative([white_class], span)], span)
        kind = "the grammar does not spell out its white space, so that may stand after each terminal"
        self.importer.assumed(kind, span)
        return whole

    def _fresh(self, name: str) -> str:
        while name in self.rules:
            name += "'"
        return name

    def _blanks(self, beside: model.Member) -> model.Repetition:
        return model.Repetition(model.Call(self.blank, span=beside.span), span=beside.span)

    @recursive
    def _spaced(self, alternatives: Iterable[model.Alternative]) -> tuple[model.Alternative, ...]:
        spaced = []
        for alternative in alternatives:
            before, stretch, after = self._cut(alternative)
            members = [new for old in before for new in self._with_blanks(old)]
            if stretch:
                members += [*stretch, self._blanks(stretch[-1])]
            members += [new for old in after for new in self._with_blanks(old)]
            spaced.append(evolve(alternative, members=tuple(members)))
        return tuple(spaced)

    def _with_blanks(self, member: model.Member) -> Members:
        match member:
            case model.Group(inner) | model.Option(inner):
                return [evolve(member, alternatives=self._spaced(inner))]
            case model.Repetition(body, at_least_once):
                return building.repeated(self._with_blanks(body), "+" if at_least_once else "*", member.span)
            case model.Call(name) if name in self.loose:
                return [member]
        return [member, self._blanks(member)]
