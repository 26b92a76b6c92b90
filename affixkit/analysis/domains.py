"""Domains, and the derivation of an affix expression in one.

A domain is a context-free grammar and an expression a sentential form, which must have exactly one
derivation. Derivations are counted up to two, top down, and remembered by domain and form.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Literal

import networkx as nx

from affixkit import model
from affixkit.analysis.affix_trees import AffixTree, Construction, Form, Listing, Splice
from affixkit.analysis.graphs import derivable
from affixkit.analysis.names import first_of_each_name
from affixkit.support.diagnostics import Findings, did_you_mean, listed

BUILT_IN = ("INT", "TEXT")

# What matters of a part to its derivation, and a derivation with its parts left out.
_Symbol = tuple[Literal["mark", "string", "integer", "value", "values"], str]
_Symbols = tuple[_Symbol, ...]
_Outline = tuple[Form | Literal["part", "splice", "list"], tuple["_Outline", ...]]
_PART: _Outline = ("part", ())
_SPLICE: _Outline = ("splice", ())


class Domains:
    def __init__(self, grammar: model.Grammar, findings: Findings) -> None:
        self.findings = findings
        self.damaged = grammar.damaged
        declarations = [d for d in grammar.declarations if isinstance(d, model.Domain | model.Opaque)]
        self.declared = first_of_each_name([d for d in declarations if self._well_named(d)], findings)
        self.forms: dict[str, list[Form]] = {}
        self.lists: dict[str, str] = {}  # a list domain: that of its elements
        self.graph: nx.DiGraph[str] = nx.DiGraph()  # from a domain to those in its alternatives
        self.graph.add_nodes_from([*BUILT_IN, *self.declared])
        self.ambiguous: set[str] = set()  # those that have derived something in two ways
        self._synonyms: dict[str, str] = {}
        self._alphabets: dict[str, set[_Symbol | str | None]] = {}
        self._faulty: set[str] = set()
        self._derivations: dict[tuple[str, _Symbols], list[_Outline]] = {}
        rules = [d for d in self.declared.values() if isinstance(d, model.Domain)]
        for rule in rules:
            self._declare(rule)
        self._check_productive(rules)
        for name in list(self._faulty):
            self._faulty |= nx.ancestors(self.graph, name)
        self._nullable = derivable(
            [*self._productions(only_empty=True), *((name, ()) for name in self.lists)]
        )
        self._units = self._unit_graph()

    def resolve(self, variable: model.Variable) -> str | None:
        """The domain of a variable, synonyms aside; None if a reported fault spoils it."""
        name = variable.domain
        if name not in self.graph:
            if name not in self.damaged:
                help = (
                    did_you_mean(name, self.graph)
                    or f"declare it, as in `{name} :: a; b.` or `{name} :: TEXT.`"
                )
                self.findings.error(
                    "undefined-name", f"no domain is named '{name}'", variable.span, help=help
                )
            return None
        return None if name in self._faulty else self._canonical(name)

    def derive(self, position: model.Variable, expression: model.Expression) -> AffixTree | None:
        """The one derivation of an expression in the domain of `position`; otherwise that is reported."""
        symbols = [self._symbol(part) for part in expression.parts]
        if position.domain not in self.graph or None in symbols or (domain := self.resolve(position)) is None:
            return None
        outlines = self._derive(domain, tuple(symbol for symbol in symbols if symbol))
        trees = [_fill(outline, iter(expression.parts)) for outline in outlines]
        if len(trees) == 1:
            return trees[0]
        if trees:
            message = f"'{position.domain}' derives `{expression}` in more than one way"
            help = f"give each alternative of '{domain}' a mark of its own, or write 'prefer' after its ::"
            notes = tuple(
                f"{way} is {_bracketed(tree)}" for way, tree in zip(("one", "another"), trees, strict=True)
            )
        else:
            message = f"'{position.domain}' does not derive `{expression}`"
            help, notes = self._way_out(domain, expression), ()
        if domain in self.declared:
            notes = (f"the domain is {self.declared[domain]}", *notes)
        self.findings.add("error", "affix-domain", message, expression.span, notes=notes, help=help)
        return None

    # ---- Declarations

    def _well_named(self, declaration: model.Domain | model.Opaque) -> bool:
        name = declaration.name
        stem = model.Variable(name).domain
        if name in BUILT_IN:
            self.findings.error("duplicate-name", f"the domain '{name}' is built in", declaration.span)
        elif name != stem and str(declaration) != f"{name} :: {stem}.":  # which merely says what holds anyway
            help = f"{name} is a variable of the domain {stem}"
            self.findings.error(
                "syntax", "the name of a domain cannot end in a digit", declaration.span, help=help
            )
        return name == stem and name not in BUILT_IN

    def _declare(self, rule: model.Domain) -> None:
        variables = [variable for form in rule.alternatives for variable in form.variables]
        sole = len(rule.alternatives) == len(rule.alternatives[0].parts) == len(variables) == 1
        for variable in variables:
            if variable.domain in self.graph:
                self.graph.add_edge(rule.name, variable.domain)
            else:
                self.resolve(variable)
                self._faulty.add(rule.name)
            if variable.collected and not sole:
                help = f"give it a domain of its own: `{variable.domain}S :: {variable.domain}*.`"
                self.findings.error("syntax", "a list must be the whole affix rule", variable.span, help=help)
                self._faulty.add(rule.name)
        if sole:
            (self.lists if variables[0].collected else self._synonyms)[rule.name] = variables[0].domain
        else:
            only = len(rule.alternatives) == 1
            self.forms[rule.name] = [
                Form(rule.name, i, e.parts, only, str(e)) for i, e in enumerate(rule.alternatives)
            ]

    def _productions(self, only_empty: bool) -> Iterator[tuple[str, list[str]]]:
        yield from ((name, [meant]) for name, meant in self._synonyms.items())
        for name, forms in self.forms.items():
            for form in forms:
                needs = [part.domain for part in form.parts if isinstance(part, model.Variable)]
                if len(needs) == len(form.parts) or not only_empty:
                    yield name, needs

    def _check_productive(self, rules: list[model.Domain]) -> None:
        productions = list(self._productions(only_empty=False))
        recursive = self.forms.keys() | self._synonyms.keys()
        productive = derivable((name, [n for n in needs if n in recursive]) for name, needs in productions)
        for rule in rules:
            if rule.name in recursive and rule.name not in productive:
                self._faulty.add(rule.name)
                message = f"the domain '{rule.name}' derives nothing finite"
                help = "add an alternative that ends the recursion, such as EMPTY"
                self.findings.error("non-productive", message, rule.span, help=help)

    def _canonical(self, name: str) -> str:
        while name in self._synonyms:
            name = self._synonyms[name]
        return name

    def _unit_graph(self) -> nx.DiGraph[str]:
        """From a domain to each one that can derive a whole form on its behalf."""
        units: nx.DiGraph[str] = nx.DiGraph()
        units.add_nodes_from(self.graph)
        for name in self.lists.keys() - self._faulty:
            units.add_edge(name, self._canonical(self.lists[name]))
        for name in self.forms.keys() - self._faulty:
            for form in self.forms[name]:
                solid = [part for part in form.parts if not self._can_be_empty(part)]
                for part in form.parts if not solid else solid if len(solid) == 1 else ():
                    if isinstance(part, model.Variable):
                        units.add_edge(name, self._canonical(part.domain))
        return units

    def _can_be_empty(self, part: model.Part) -> bool:
        return isinstance(part, model.Variable) and part.domain in self._nullable

    # ---- Derivations

    def _symbol(self, part: model.Part) -> _Symbol | None:
        match part:
            case model.Mark(word):
                return "mark", word
            case model.String(text):
                return "string", text
            case model.Integer(value):
                return "integer", str(value)
            case model.Variable(_, collected):
                domain = self.resolve(part)
                return ("values" if collected else "value", domain) if domain else None

    def _derive(self, domain: str, symbols: _Symbols) -> list[_Outline]:
        found = self._derivations
        if (domain, symbols) not in found:
            # Only these can need one another for the same form. A cycle among them makes a count grow to two.
            group = [d for d in nx.dfs_postorder_nodes(self._units, domain) if (d, symbols) not in found]
            found.update({(member, symbols): [] for member in group})
            growing = True
            while growing:
                growing = False
                for member in group:
                    most = 1 if getattr(self.declared.get(member), "preferred", False) else 2
                    if most == len(found[member, symbols]) == 1:
                        continue
                    outlines = list(islice(self._outlines(member, symbols), most))
                    if len(outlines) > 1:
                        self.ambiguous.add(member)
                    growing |= len(outlines) > len(found[member, symbols])
                    found[member, symbols] = outlines
        return found[domain, symbols]

    def _outlines(self, domain: str, symbols: _Symbols) -> Iterator[_Outline]:
        if domain in self.lists:
            yield from (("list", elements) for elements in self._elements(domain, symbols))
            return
        if len(symbols) == 1:
            kind, name = symbols[0]
            if (kind, domain) in (("value", name), ("integer", "INT"), ("string", "TEXT")):
                yield _PART
        for form in self.forms.get(domain, ()):
            yield from ((form, children) for children in self._sequences(form.parts, symbols))

    def _sequences(self, parts: tuple[model.Part, ...], symbols: _Symbols) -> Iterator[tuple[_Outline, ...]]:
        if not parts:
            if not symbols:
                yield ()
            return
        part, rest = parts[0], parts[1:]
        if not isinstance(part, model.Variable):
            if symbols and symbols[0] == self._symbol(part):
                yield from ((_PART, *tail) for tail in self._sequences(rest, symbols[1:]))
            return
        if any(not isinstance(p, model.Variable) and self._symbol(p) not in symbols for p in rest):
            return
        inner = self._canonical(part.domain)
        alphabet = self._alphabet(inner)
        fitting = next(
            (n for n, s in enumerate(symbols) if s not in alphabet and s[0] not in alphabet), len(symbols)
        )
        most = len(symbols) - sum(not self._can_be_empty(later) for later in rest)
        least = 0 if self._can_be_empty(part) else 1
        for size in range(least if rest else max(least, most), min(most, fitting) + 1):
            tails = list(islice(self._sequences(rest, symbols[size:]), 2))
            for head in self._derive(inner, symbols[:size]) if tails else ():
                yield from ((head, *tail) for tail in tails)

    def _alphabet(self, domain: str) -> set[_Symbol | str | None]:
        """The symbols, and whole kinds of them, that can be part of what it derives."""
        if domain not in self._alphabets:
            within = nx.descendants(self.graph, domain) | {domain}
            parts = (part for name in within for form in self.forms.get(name, ()) for part in form.parts)
            self._alphabets[domain] = {
                *(self._symbol(part) for part in parts if not isinstance(part, model.Variable)),
                *(("value", name) for name in within),
                *(kind for kind, name in (("integer", "INT"), ("string", "TEXT")) if name in within),
                "values",
            }
        return self._alphabets[domain]

    def _elements(self, domain: str, symbols: _Symbols) -> list[tuple[_Outline, ...]]:
        element = self._canonical(self.lists[domain])
        ways: dict[int, list[tuple[_Outline, ...]]] = {
            len(symbols): [()]
        }  # to derive what starts at an index
        for start in reversed(range(len(symbols))):
            spliced = symbols[start] in (("value", domain), ("values", element))
            ways[start] = [(_SPLICE, *tail) for tail in ways[start + 1] if spliced]
            for end in range(start + 1, len(symbols) + 1):
                ways[start] += [
                    (head, *tail) for tail in ways[end] for head in self._derive(element, symbols[start:end])
                ]
            del ways[start][2:]
        return ways[0]

    def _way_out(self, domain: str, expression: model.Expression) -> str:
        within = nx.descendants(self.graph, domain) | {domain}
        parts = [part for name in within for form in self.forms.get(name, ()) for part in form.parts]
        marks = sorted({part.word for part in parts if isinstance(part, model.Mark)})
        for part in expression.parts:
            if isinstance(part, model.Mark) and part.word not in marks and marks:
                return did_you_mean(part.word, marks) or f"its marks are {listed(marks, 'and')}"
            if isinstance(part, model.Variable) and self._canonical(part.domain) not in within:
                return f"{part} is of the domain {part.domain}, which is no part of {domain}"
        examples = {"INT": "an integer or a variable of INT", "TEXT": "a string or a variable of TEXT"}
        return f"write {examples.get(domain, 'one of its forms, or a variable of it')}"


def _fill(outline: _Outline, parts: Iterator[model.Part]) -> AffixTree:
    kind, children = outline
    if isinstance(kind, Form):
        return Construction(kind, tuple(_fill(child, parts) for child in children))
    if kind == "part":
        return next(parts)
    elements: list[AffixTree | Splice] = []
    for child in children:
        part = next(parts) if child is _SPLICE else None
        elements.append(Splice(part) if isinstance(part, model.Variable) else _fill(child, parts))
    return Listing(tuple(elements))


def _bracketed(tree: AffixTree | Splice) -> str:
    match tree:
        case Construction(form, children):
            return f"{form.domain}({' '.join(map(_bracketed, children))})"
        case Listing(elements):
            return f"[{', '.join(map(_bracketed, elements))}]"
        case Splice(variable):
            return f"{variable}..."
    return str(tree)
