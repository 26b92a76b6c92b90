"""The rules of an EBNF grammar, with its strings and classes as they are written.

    word ::= 'if' | ([a-z] - 'i')+         word: "if"; /[a-hj-z]/+.

Whether those become tokens is settled afterwards.
"""

from __future__ import annotations

import re
from difflib import get_close_matches

from attrs import evolve

from affixkit import model
from affixkit.notation.importers import building, customs, expressions
from affixkit.notation.importers.building import Importer, Members
from affixkit.notation.importers.ebnf.inventory import Inventory
from affixkit.notation.importers.ebnf.lexical import RegularRules
from affixkit.notation.importers.ebnf.skipped import drop_skipped
from affixkit.notation.importers.ebnf.style import style_of
from affixkit.notation.importers.ebnf.tokens import make_tokens
from affixkit.notation.importers.ebnf.w3c import make_terminals
from affixkit.notation.importers.ebnf.words import (
    CONTROL_ESCAPE,
    Page,
    bracket_of,
    is_link,
    name_in,
    operator_of,
)
from affixkit.notation.importers.syntax import first_mark, marks, tokens, tokens_below, trees, trees_below
from affixkit.runtime.trees import Token, Tree
from affixkit.scanning import regular
from affixkit.scanning.regular import Characters, Either, Ranges, Regular, Repeat
from affixkit.support.diagnostics import Findings
from affixkit.support.source import Span
from affixkit.support.stack import recursive

_ANNOTATION = re.compile(
    r"(?P<constraint>\[\s*(?i:wfc|vc):[^\]]*\])|(?P<spacing>/\*\s*ws:\s*explicit\s*\*/)|/\*[\s\S]*?\*/|//.*"
)
_MOST_COMPARED = 300  # rules, with each word that has none


class Ebnf(Importer):
    def __init__(self, page: Page, findings: Findings, tree: Tree, spelling: str) -> None:
        super().__init__(page.source, findings)
        self.page, self.tree, self.spelling = page, tree, spelling
        self.bodies: dict[str, list[Tree]] = {}
        self.spans: dict[str, Span] = {}
        self.in_prose: dict[Tree, Span] = {}
        self.tight: set[str] = set()  # the rules that allow no white space but their own
        self.classes: dict[str, Ranges] = {}  # by the names of their calls
        rules = trees(tree, "rule")
        ends = [*(rule.span.start for rule in rules[1:]), len(self.source.text)]
        for rule, end in zip(rules, ends, strict=True):
            self._add_body(rule, end)
        written = {
            n: body if self.in_prose.keys().isdisjoint(body) else [] for n, body in self.bodies.items()
        }
        self.regular_rules = RegularRules(page, written, self.spans)
        self._head = tokens(rules[0])[0]
        self._is_angled = self._head.text.startswith("<")
        self._has_classes = bool(tokens_below(tree, "set"))
        self._bare_keywords = {each.text for each in tokens_below(tree, "name")} & customs.KEYWORDS
        self._bare_keywords -= self.bodies.keys()
        self._rule = ""

    def _add_body(self, rule: Tree, end: int) -> None:
        head, (choice,) = tokens(rule)[0], trees(rule, "choice")
        name = name_in(head)
        self.bodies.setdefault(name.text, []).append(choice)
        self.spans.setdefault(name.text, name.span)
        if not choice.span.text:
            closing = tokens(rule, '"."', '";"')
            line_end = self.source.text.find("\n", head.span.end, end)
            if closing:
                line_end = closing[0].span.start
            if customs.has_prose(self.source.text[head.span.end : end if line_end < 0 else line_end]):
                self.in_prose[choice] = name.span
        is_words = head.text.startswith("<") and re.fullmatch(r"[\w ]+", choice.span.text)
        if is_words and customs.is_prose(choice.span.text):
            self.in_prose[choice] = choice.span
        if self.spelling == "w3c":
            self._take_annotations(rule, name.text, end)

    def _take_annotations(self, rule: Tree, name: str, end: int) -> None:
        """They stand between the terminals, like comments."""
        spans = [node.span for node in rule.walk() if isinstance(node, Token)]
        for before, stop in zip(spans, [*(span.start for span in spans[1:]), end], strict=True):
            for found in _ANNOTATION.finditer(self.source.text, before.end, stop):
                if found["constraint"]:
                    self.left_out("constraints in prose are left out", Span(self.source, *found.span()))
                elif found["spacing"]:
                    self.tight.add(name)

    def grammar(self) -> model.Grammar:
        for name, body in self.bodies.items():
            self._rule = name
            alternatives = [each for choice in body for each in self._alternatives(choice)]
            self.add_rule(self._rule, alternatives, self.spans[self._rule])
        self._drop_what_only_exceptions_use()
        if self.spelling == "w3c":
            drop_skipped(self, self.classes)
        root = self.widest_root()
        self.tell_root(root)
        lexical = self.regular_rules.tokens()
        lexical.pop(root, None)
        inventory = Inventory(self.rules, self.classes, lexical)
        are_declared = self.page.tokens_from is not None
        if self.spelling == "w3c" and not are_declared:
            root = make_terminals(self, inventory, root, self.tight)
        else:
            make_tokens(self, inventory, are_declared)
        style = style_of(self.page, self.tree, self.spelling, self.rules)
        return evolve(self.finish(model.Root(root, span=self.rules[root].span)), style=style)

    def _drop_what_only_exceptions_use(self) -> None:
        exceptions = [
            each for each in trees_below(self.tree, "element") if '"-"' in (t.kind for t in tokens(each))
        ]
        named = {name_in(token).text for each in exceptions for token in tokens_below(each, "name")}
        first = next(iter(self.rules))
        while unused := [name for name in self.uncalled() if name in named and name != first]:
            for name in unused:
                named |= {call.name for call in model.calls(self.rules.pop(name).alternatives)}

    # ---- Members

    def _alternatives(self, choice: Tree) -> list[model.Alternative]:
        if span := self.in_prose.get(choice):
            return [building.alternative([self.prose(self._rule, span)], span)]
        return building.alternatives(choice, self._element)

    @recursive
    def _element(self, element: Tree) -> Members:
        atom, *excepted = trees(element, "atom", "element")
        span = element.span
        if (ranges := self.page.range_in(element)) is not None:
            self.assumed("a dash between two characters is taken as a range", span, span.text)
            return [self._class(ranges, span)]
        if excepted:
            if (difference := self.regular_rules.tree(element)) is not None:
                return self._regular(difference, span)
            self.left_out("exceptions that are not between regular parts are left out", excepted[0].span)
        members = building.repeated(self._atom(atom), bracket_of(element), atom.span)
        self._tell_brackets(element, atom)
        if "-" in marks(element) and not excepted and members and isinstance(members[0], model.Repetition):
            return [model.Repetition(members[0].body, True, span=span)]  # ISO's way to say at least once
        if counts := tokens(element, "count"):
            return building.so_often(members, counts[0].text, span)
        if numbers := tokens(element, "number"):
            copies = building.count(numbers[0].text, numbers[0].span)
            return building.times(members, copies, copies, span)
        return building.repeated(members, operator_of(element), span)

    def _tell_brackets(self, element: Tree, atom: Tree) -> None:
        span, suffix = atom.span, operator_of(element)
        if first_mark(atom) == "{" and suffix in ("?", "+"):
            self.assumed("braces before ? or + are taken only to group", span)
        elif element.span == span and re.fullmatch(r"\( *<?[\w -]+>? *\)", span.text):
            help = "put them in quotes if they are terminals"
            self.assumed("parentheses around just names are taken only to group", span, help=help)
        elif tokens(atom, "set") and CONTROL_ESCAPE.search(span.text):
            self.assumed("a backslash in a class is taken as an escape", span, span.text)
        elif tokens(atom, "set") and re.fullmatch(r"\[(?:[A-Z]{3,}|[a-z]{3,})\]", span.text):
            help = "for an option, put the word in quotes"
            self.assumed("this is taken as a class of characters", span, span.text, help)

    def _atom(self, atom: Tree) -> Members:
        """Without what its brackets stand for."""
        first, span = tokens(atom)[0], atom.span
        if choices := trees(atom, "choice"):
            return building.group(building.alternatives(choices[0], self._element), span)
        if (ranges := self.page.class_in(atom)) is not None:
            return [self._class(ranges, span)]
        if first.kind == "special" or is_link(first):
            return [self.prose(self._rule, span)]
        if first.kind == "name":
            return self._named(first, span)
        text = self.page.text_in(first)
        if self.page.has_escapes and "\\" in span.text:
            self.assumed("a backslash in a string is taken as an escape", span, span.text)
        return building.terminal(text, span)

    def _class(self, ranges: Ranges, span: Span) -> model.Call:
        name = f"/{regular.shortest_class(ranges)}/"
        self.classes[name] = ranges
        return model.Call(name, span=span)

    @recursive
    def _regular(self, tree: Regular, span: Span) -> Members:
        if isinstance(tree, Characters):
            spelling = expressions.spelling(tree, span)
            return [spelling if isinstance(spelling, model.String) else self._class(tree.ranges, span)]
        if isinstance(tree, Repeat):
            return building.repeated(self._regular(tree.body, span), "*", span)
        parts = [self._regular(part, span) for part in regular.parts_of(tree)]
        if isinstance(tree, Either):
            choice = building.group([building.alternative(part, span) for part in parts if part], span)
            return building.repeated(choice, "" if all(parts) else "?", span)
        return [member for part in parts for member in part]

    def _named(self, token: Token, span: Span) -> Members:
        name, is_bare = name_in(token).text, token.text[0] != "<"
        if name in self.bodies:
            return [model.Call(name, span=span)]
        if customs.spells_empty(name):
            return []
        if not is_bare and customs.is_prose(name):
            return [self.prose(self._rule, span)]
        if name.isupper() and len(name) > 1 and is_bare and (name.isalpha() or not self._has_classes):
            self.assumed("names in capitals that have no rule are taken as keywords", span, name)
        elif not (is_bare and self._is_angled):
            if not self._is_terminal(name, is_bare):
                return [model.Call(name, span=span)]
            self.assumed("these have no rule, and are taken as terminals", span, name)
        return building.terminal(name, span)

    def _is_terminal(self, name: str, is_bare: bool) -> bool:
        """For a name without a rule. After an arrow, or among bare keywords, a word needs no quotes."""
        if self._has_classes:
            return False
        if name.lower() in customs.TOKEN_NAMES:
            return True
        needs_quotes = "→" not in self._head.text and len(self._bare_keywords) < 2
        if not is_bare or needs_quotes or (len(name) == 1 and name.isupper()):
            return False
        return len(self.bodies) > _MOST_COMPARED or not get_close_matches(name, self.bodies, n=1, cutoff=0.85)
