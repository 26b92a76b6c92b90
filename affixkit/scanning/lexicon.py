"""A grammar's terminals: what competes for the text, and the tables of a scanner that decides."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from affixkit import model
from affixkit.scanning.automata import Graph
from affixkit.scanning.rivals import Rival, Vocabulary
from affixkit.scanning.tables import scanner_tables

__all__ = ["CharacterFacts", "Lexicon", "Margins", "Rival", "graph_of"]


def graph_of(rivals: Iterable[Rival]) -> Graph:
    return Graph([(rival.tree, rival.longest) for rival in rivals])


class CharacterFacts(NamedTuple):
    """Of a grammar of 'characters'."""

    needs_returns: bool  # some terminal cannot match without a carriage return
    classes: dict[str, list[str]]  # those that were cut, the largest first, with the kinds of their pieces


class Margins(NamedTuple):
    """A 'layout': the kinds of its tokens, and the strings of its exceptions."""

    newline: str
    indent: str
    dedent: str
    pairs: list[tuple[str, str]]
    joiners: list[str]


class Lexicon:
    """`strings` has the kind of each terminal that is spelled so; `used` are the kinds that rules read.

    `syntax` gives the tables of the grammar's network, and is called only for a well-formed grammar.
    """

    def __init__(
        self,
        grammar: model.Grammar,
        strings: Mapping[str, str],
        used: set[str],
        syntax: Callable[[], tuple[Any, ...]] = tuple,
        characters: CharacterFacts | None = None,
    ) -> None:
        self.characters = characters
        self.classes = characters.classes if characters else {}
        self.used, self.syntax, self.vocabulary = used, syntax, Vocabulary(grammar)
        self._declarations = declarations = grammar.declarations
        self.ordered = any(isinstance(each, model.Ordered) for each in declarations)
        skips = (each for each in declarations if isinstance(each, model.Skip))
        self.skips_space = not any(
            model.DEFAULT_MODE in skip.mode_names and not isinstance(skip.spelling, model.Nested)
            for skip in skips
        )
        self._in_rules = [
            Rival(kind, model.String(text), ignores_case=self.vocabulary.ignores_case)
            for text, kind in strings.items()
            if kind not in self.vocabulary.kinds
        ]

    @cached_property
    def rivals(self) -> list[Rival]:
        """Of two that match the same text, the earlier wins."""
        declared = self.vocabulary.rivals
        if self.ordered:
            rivals = sorted(self._in_rules, key=lambda rival: -len(rival.string or "")) + declared
        else:
            tokens = [rival for rival in declared if rival.wins_ties and rival.kind]
            skips = [rival for rival in declared if rival.wins_ties and not rival.kind]
            others = [rival for rival in declared if not rival.wins_ties]
            rivals = [*tokens, *self._in_rules, *skips, *others]
        rivals.sort(key=lambda rival: -rival.priority)
        return [*self._joiners(rivals[0].priority if rivals else 0), *rivals]

    def _joiners(self, priority: int) -> Iterator[Rival]:
        for joiner, line_end in product(self.layout.joiners if self.layout else (), ("\n", "\r\n")):
            spelling, ignores_case = model.String(joiner + line_end), self.vocabulary.ignores_case
            yield Rival(None, spelling, priority=priority, ignores_case=ignores_case, joins=True)

    @cached_property
    def modes(self) -> dict[str, list[Rival]]:
        modes: dict[str, list[Rival]] = {model.DEFAULT_MODE: []}
        for rival in self.rivals:
            for mode in rival.modes:
                modes.setdefault(mode, []).append(rival)
        return modes

    @cached_property
    def entered_modes(self) -> list[str]:
        entered = [model.DEFAULT_MODE]
        for mode in entered:
            targets = (target for rival in self.modes.get(mode, ()) for _, target in rival.changes if target)
            entered += [target for target in dict.fromkeys(targets) if target not in entered]
        return entered

    @cached_property
    def spellings(self) -> dict[str, list[Rival]]:
        """By kind."""
        spellings: dict[str, list[Rival]] = {}
        for rival in self.rivals:
            if rival.kind:
                spellings.setdefault(rival.kind, []).append(rival)
        return spellings

    @cached_property
    def strings(self) -> dict[str, str | None]:
        """The kinds of the strings of the default mode."""
        rivals = [rival for rival in self.modes[model.DEFAULT_MODE] if rival.string and not rival.joins]
        strings: dict[str, str | None] = {}
        for rival in sorted(rivals, key=lambda rival: rival.kind is not None):
            if rival.string and strings.get(rival.string) is None:
                strings[rival.string] = rival.kind
        return strings

    @cached_property
    def patterns(self) -> list[Rival]:
        return [rival for rival in self.rivals if rival.string is None]

    @cached_property
    def layout(self) -> Margins | None:
        layout = next((each for each in self._declarations if isinstance(each, model.Layout)), None)
        if layout is None:
            return None
        pairs = [(each[0].text, each[1].text) for each in layout.exceptions if len(each) == 2]
        joiners = [each[0].text for each in layout.exceptions if len(each) == 1]
        return Margins(layout.newline.name, layout.indent.name, layout.dedent.name, pairs, joiners)

    def is_foreign_bracket(self, rival: Rival) -> bool:
        """A string of a layout's pairs means a terminal of another mode only if the default mode has none."""
        if self.layout is None or rival.string is None or rival.kind is None:
            return False
        same = self.vocabulary.same_string
        if all(same(rival.string) != same(text) for pair in self.layout.pairs for text in pair):
            return False
        return self.kind_of(model.String(rival.string)) in (None, rival.kind)

    @cached_property
    def contextual(self) -> set[str]:
        """The kinds that compete only where they can come next."""
        declarations = [each for each in self._declarations if isinstance(each, model.Contextual)]
        if any(not each.names for each in declarations):
            return {rival.kind for rival in self.rivals if rival.kind}
        return {kind for each in declarations for name in each.names if (kind := self.kind_of(name))}

    @cached_property
    def called_terminals(self) -> dict[str, str]:
        """The words of messages, by kind."""
        return {kind: words.text for name, words in self._wordings() if (kind := self.kind_of(name))}

    @cached_property
    def called_rules(self) -> dict[str, str]:
        return {
            name.name: words.text
            for name, words in self._wordings()
            if isinstance(name, model.Call) and name.name in self._rule_names
        }

    def _wordings(self) -> list[tuple[model.Call | model.String, model.String]]:
        return [
            pair for each in self._declarations if isinstance(each, model.Called) for pair in each.wordings
        ]

    @cached_property
    def _rule_names(self) -> set[str]:
        return {each.name for each in self._declarations if isinstance(each, model.Rule)}

    def kind_of(self, name: model.Call | model.String) -> str | None:
        """The terminal that a declaration means, if there is one."""
        vocabulary = self.vocabulary
        if isinstance(name, model.String):
            same = vocabulary.same_string(name.text)
            return vocabulary.kind_of_string(name.text) or self._kinds_in_rules.get(same)
        if name.name in vocabulary.kinds:
            return vocabulary.kinds[name.name]
        if name.name.endswith(" symbol") and name.name not in self._rule_names:
            return self.kind_of(model.String(name.name.removesuffix(" symbol")))
        return None

    @cached_property
    def _kinds_in_rules(self) -> dict[Hashable, str | None]:
        return {self.vocabulary.same_string(rival.string or ""): rival.kind for rival in self._in_rules}

    @cached_property
    def has_plain_contests(self) -> bool:
        """Whether it has only strings and expressions of one mode, of which the longest always wins."""
        if self.ordered or self.layout or self.contextual:
            return False
        return all(
            rival == Rival(rival.kind, rival.spelling)
            and not isinstance(rival.spelling, model.Nested)
            and not (rival.longest and rival.is_irregular)
            for rival in self.rivals
        )

    @cached_property
    def keeps_returns(self) -> bool:
        """Whether the grammar tells line ends apart, so that they must come to it as they were saved."""
        if self.characters:
            return self.characters.needs_returns
        read = [rival for rival in self.rivals if rival.kind in self.used]
        terminals = (spellings for kind, spellings in self.spellings.items() if kind in self.used)
        needs_return = any(all(rival.needs("\r") for rival in spellings) for spellings in terminals)
        return needs_return and not any(rival.matches_alone("\n") for rival in read)

    @cached_property
    def tables(self) -> tuple[Any, ...]:
        """The arguments of a `Scanner`, as plain data."""
        return scanner_tables(self)
