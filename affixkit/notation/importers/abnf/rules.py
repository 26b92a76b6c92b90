"""The rules of an ABNF grammar, as a grammar of characters that ignores case.

    size = 1*2DIGIT ["k" / %s"M"]         size: digit, [digit], ["k"; /M/].        digit: /[0-9]/.

Names have no case. A core rule that the grammar lacks is added, as if it stood where it is first used.
"""

from __future__ import annotations

import re
from importlib.resources import files

from attrs import evolve

from affixkit import model
from affixkit.notation.importers import building
from affixkit.notation.importers.building import Importer, Members
from affixkit.notation.importers.clutter import within_fences
from affixkit.notation.importers.syntax import parse, tokens, trees
from affixkit.runtime.trees import Token, Tree
from affixkit.scanning import regular
from affixkit.support.diagnostics import Findings, Label
from affixkit.support.source import Source, Span, spaces
from affixkit.support.stack import recursive

_BASES = {"x": 16, "d": 10, "b": 2}
_PAGE_BREAK = re.compile(r"^.*\[Page [0-9]+\][ \t]*$|^\f?RFC [0-9]+ {2,}.*$", re.MULTILINE)
_MOST_NESTED = 30  # optional copies; more are counted by a rule


def read(source: Source, findings: Findings) -> model.Grammar:
    return _Abnf(source, findings).grammar(tree_of(source))


def tree_of(source: Source) -> Tree:
    return parse("abnf", source, _PAGE_BREAK.sub(lambda found: spaces(found[0]), within_fences(source.text)))


def _name(head: Token) -> Token:
    text = re.split(r"[\s;=]", head.text)[0]
    return Token("name", text, head.span._replace(end=head.span.start + len(text)))


class _Abnf(Importer):
    def __init__(self, source: Source, findings: Findings) -> None:
        super().__init__(source, findings)
        core = Source(files(__package__).joinpath("core.abnf").read_text(), "the core rules")
        self.core = {_name(tokens(rule)[0]).text.lower(): rule for rule in trees(tree_of(core), "rule")}
        self.names: dict[str, str] = {}  # as they are first written, by their lower case
        self._wanted: list[tuple[Tree, Span]] = []  # core rules, each with its first use
        self._parts: dict[str, model.Rule] = {}  # of long repetitions
        self._rule = ""
        self._place: Span | None = None  # of all that is in a core rule

    def grammar(self, tree: Tree) -> model.Grammar:
        rules = [rule for rule in trees(tree, "rule") if not self._stands_for_core_rule(rule)] or trees(
            tree, "rule"
        )
        self._check_heads(rules)
        for rule in rules:
            self._add(rule, _name(tokens(rule)[0]).span)
        self.rules |= self._parts
        root = self.widest_root()
        for rule, place in self._wanted:  # to which each may add
            self._place = place
            self._add(rule, place)
        self.declarations += [model.Characters(), model.IgnoreCase()]
        return self.finish(model.Root(root, span=self.rules[root].span))

    def _stands_for_core_rule(self, rule: Tree) -> bool:
        """As `DIGIT = <see RFC 5234>` does."""
        is_prose = [each.kind for each in rule.walk() if isinstance(each, Token)] == ["head", "prose"]
        return is_prose and _name(tokens(rule)[0]).text.lower() in self.core

    def _check_heads(self, rules: list[Tree]) -> None:
        defined: dict[str, Tree] = {}
        for rule in rules:
            head = tokens(rule)[0]
            name = _name(head)
            self.names.setdefault(name.text.lower(), name.text)
            if not head.text.endswith("/"):
                first = defined.setdefault(name.text.lower(), rule)
                if first.span.text.split() != rule.span.text.split():
                    earlier = Label(tokens(first)[0].span, "first defined here")
                    help = "further alternatives are added with =/"
                    self.findings.error(
                        "duplicate-name", f"'{name.text}' is defined twice", name.span, earlier, help=help
                    )
        for rule in rules:
            name = _name(tokens(rule)[0])
            if name.text.lower() in self.core.keys() - defined.keys():
                self._wanted.append((self.core[name.text.lower()], name.span))
            elif name.text.lower() not in defined:
                self.left_out(
                    "these rules only add to ones that are defined elsewhere", name.span, name=name.text
                )

    def _add(self, rule: Tree, span: Span) -> None:
        self._rule = self.names[_name(tokens(rule)[0]).text.lower()]
        alternatives = self._choice(trees(rule, "choice")[0])
        known = self.rules[self._rule].alternatives if self._rule in self.rules else ()
        self.add_rule(self._rule, [each for each in alternatives if each not in known], span)

    def _choice(self, choice: Tree) -> list[model.Alternative]:
        alternatives = building.alternatives(choice, self._element)
        return [evolve(each, span=self._place or each.span) for each in alternatives]

    @recursive
    def _element(self, element: Tree) -> Members:
        span, atom = self._place or element.span, trees(element, "atom")[0]
        if not tokens(element, "count"):
            return self._atom(atom)
        written = tokens(element, "count")[0]
        low, sign, high = (
            re.split(r"([*#])", written.text)
            if not written.text.isdecimal()
            else (written.text, "*", written.text)
        )
        least, most = building.count(low or "0", span), building.count(high, span) if high else None
        if most is not None and most < least:
            self.findings.error("syntax", "the second count is less than the first", written.span)
            most = least
        if most == 0:
            return []
        members = self._atom(atom)
        if sign == "*":
            return self._times(members, least, most, span)
        self.assumed("# is taken as a list with commas, as RFC 9110 has it for a sender", written.span)
        white = building.repeated([model.Call("/[\\t ]/", span=span)], "*", span)
        further = [*white, model.String(",", span=span), *white, *members]
        whole = members + self._times(further, max(least - 1, 0), most and most - 1, span)
        return whole if least else building.repeated(whole, "?", span)

    def _times(self, members: Members, least: int, most: int | None, span: Span) -> Members:
        if most is None:
            copies = building.times(members, max(least - 1, 0), max(least - 1, 0), span)
            return copies + building.repeated(members, "+" if least else "*", span)
        if most - least <= _MOST_NESTED:
            return building.times(members, least, most, span)
        return building.times(members, least, least, span) + self._up_to(members, most - least, span)

    def _up_to(self, members: Members, most: int, span: Span) -> Members:
        """A chain of rules, each with some of the optional copies."""
        rest: Members = []
        for count in range(1, most + 1):
            rest = building.repeated(members + rest, "?", span)
            if count % _MOST_NESTED == 0:
                name = f"{self._rule} part {len(self._parts) + 1}"
                self._parts[name] = model.Rule(name, (), (building.alternative(rest, span),), span=span)
                rest = [model.Call(name, span=span)]
        return rest

    def _atom(self, atom: Tree) -> Members:
        first, span = tokens(atom)[0], self._place or atom.span
        if choices := trees(atom, "choice"):
            inner = building.group(self._choice(choices[0]), span)
            return building.repeated(inner, building.BRACKETS[first.text], span)
        if first.kind == "name":
            return [self._call(first.text, span)]
        if first.kind == "prose":
            return [self.prose(self._rule, span)]
        if first.kind == "codes":
            return self._codes(first.text, span)
        text = first.text[first.text.index('"') + 1 : -1]
        if first.text[:2].lower() == "%s" or not text.isascii():
            return [_exactly(ord(each), ord(each), span) for each in text]
        return building.terminal(text, span)

    def _call(self, name: str, span: Span) -> model.Call:
        if name.lower() in self.core and name.lower() not in self.names:
            self.names[name.lower()] = name.upper()
            self._wanted.append((self.core[name.lower()], span))
        return model.Call(self.names.get(name.lower(), name), span=span)

    def _codes(self, text: str, span: Span) -> Members:
        digits = re.split(r"[.-]", text[2:])
        codes = [int(each.lstrip("0")[:40] or "0", _BASES[text[1].lower()]) for each in digits]
        if max(codes) > regular.LAST or ("-" in text and codes[0] > codes[1]):
            self.findings.error("syntax", "there is no such character, or range of characters", span)
            return []
        if max(codes) in range(0x80, 0x100):
            self.assumed("codes past %x7F are taken as characters of Unicode, and not as bytes", span)
        return [_exactly(codes[0], codes[1], span)] if "-" in text else [_exactly(n, n, span) for n in codes]


def _exactly(low: int, high: int, span: Span) -> model.Member:
    """A string would ignore case."""
    character = chr(low)
    is_legible = character.isprintable() or character in model.ESCAPES
    if low == high and is_legible and character.lower() == character.upper():
        return model.String(character, span=span)
    return model.Call(f"/{regular.shortest_class(((low, high),))}/", span=span)
