"""What every importer needs to put a model together."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import networkx as nx

from affixkit import model
from affixkit.analysis.syntax.graphs import reached
from affixkit.analysis.syntax.names import END_OF_INPUT, PREDEFINED
from affixkit.notation.importers import customs
from affixkit.notation.importers.syntax import trees
from affixkit.runtime.trees import Tree
from affixkit.scanning.regular import NEVER
from affixkit.support.diagnostics import AffixkitError, Diagnostic, Findings, Severity, counted, listed
from affixkit.support.source import Source, Span

Members = list[model.Member]
BRACKETS = {"(": "", "[": "?", "(/": "?", "{": "*", "(:": "*"}  # the operator that each stands for

_MOST_COPIES = 1000
_MOST_OPTIONAL_COPIES = 90  # each is a group within the one before
_MOST_MEMBERS = 20_000  # in all the copies
_MOST_CANDIDATES = 200  # for the root
_MOST_NAMES = 6  # in a warning


def limit(message: str, span: Span) -> AffixkitError:
    return AffixkitError([Diagnostic("error", "limit", message, span)])


def syntax_error(message: str, span: Span, help: str | None = None) -> AffixkitError:
    return AffixkitError([Diagnostic("error", "syntax", message, span, help=help)])


def terminal(text: str, span: Span) -> Members:
    """The empty string is none."""
    return [model.String(text, span=span)] if text else []


def at_end(span: Span) -> model.Peek:
    return model.Peek(model.Call(END_OF_INPUT, span=span), span=span)


def alternative(members: Iterable[model.Member], span: Span) -> model.Alternative:
    return model.Alternative(tuple(members), span=span)


def alternatives(choice: Tree, members: Callable[[Tree], Members]) -> list[model.Alternative]:
    """For a choice of sequences of elements."""
    return [
        alternative(
            (member for element in trees(sequence, "element") for member in members(element)), sequence.span
        )
        for sequence in trees(choice, "sequence")
    ]


def distinct(alternatives: Sequence[model.Alternative]) -> tuple[model.Alternative, ...]:
    """Alternatives that were nothing but actions have become one."""
    return tuple(alternatives if any(a.members for a in alternatives) else alternatives[:1])


def group(alternatives: Sequence[model.Alternative], span: Span) -> Members:
    alternatives = distinct(alternatives)
    return [*alternatives[0].members] if len(alternatives) == 1 else [model.Group(alternatives, span=span)]


def one_of(members: Iterable[model.Member], span: Span) -> Members:
    return group([alternative([member], span) for member in members], span)


def repeated(members: Members, operator: str, span: Span, lazy: bool = False) -> Members:
    """The operator is `?`, `*`, `+` or nothing."""
    if not (members and operator):
        return members
    body = model.Group((alternative(members, span),), span=span)
    match members:
        case [model.Group() as only]:
            body = only
        case [model.String() | model.Call(actuals=()) as only] if operator != "?":
            return [model.Repetition(only, operator == "+", lazy, span=span)]
    if operator == "?":
        return [model.Option(body.alternatives, lazy, span=span)]
    return [model.Repetition(body, operator == "+", lazy, span=span)]


def bracket_operator(opening: str, suffix: str) -> str:
    """Braces before a suffix only group, as in `{x}+`; and `[x]?` or `[x]*` needs no second option."""
    if (opening == "{" and suffix) or (opening == "[" and suffix in ("?", "*")):
        return ""
    return BRACKETS.get(opening, "")


def count(text: str, span: Span) -> int:
    if len(text) > 9 or not 0 <= int(text) <= _MOST_COPIES:
        raise limit(f"a count lies between 0 and {_MOST_COPIES}", span)
    return int(text)


def times(members: Members, least: int, most: int, span: Span) -> Members:
    """From 1 to 3 times `x` is `x, [x, [x]]`."""
    size = len(list(model.members(members)))
    if most * size > _MOST_MEMBERS or most - least > _MOST_OPTIONAL_COPIES:
        raise limit("this repetition is too large to write out", span)
    more: Members = []
    for _ in range(most - least):
        more = repeated(members + more, "?", span)
    return members * least + more


def bounds(written: str, span: Span) -> tuple[int, int | None]:
    """Of `{4}`, `{2,3}` or `{2,}`."""
    first, comma, second = written[1:-1].partition(",")
    least = count(first, span)
    if comma and not second:
        return least, None
    most = count(second, span) if comma else least
    if most < least:
        raise syntax_error("the second count is less than the first", span)
    return least, most


def so_often(members: Members, written: str, span: Span) -> Members:
    """As often as a count in braces says."""
    least, most = bounds(written, span)
    if most is None:
        return times(members, least, least, span) + repeated(members, "*", span)
    return times(members, least, most, span)


class _Difference(NamedTuple):
    """One way in which the model may differ from its source."""

    severity: Severity
    help: str | None
    places: dict[Span, None]
    names: dict[str, None]


class Importer:
    def __init__(self, source: Source, findings: Findings) -> None:
        self.source, self.findings = source, findings
        self.rules: dict[str, model.Rule] = {}
        self.declarations: list[model.Declaration] = []  # all others
        self._differences: dict[str, _Difference] = {}

    def left_out(self, kind: str, span: Span, help: str | None = None, name: str | None = None) -> None:
        """Note a place where the language or the tree may differ. `finish` gives one warning for each kind.

        `kind` is a sentence that fits all its places, and `name` is what stands at this one.
        """
        self._add_difference(kind, _Difference("warning", help, {}, {}), span, name)

    def assumed(self, kind: str, span: Span, name: str | None = None, help: str | None = None) -> None:
        """The same, but only a note: the text has two readings, and this one was taken."""
        self._add_difference(kind, _Difference("note", help, {}, {}), span, name)

    def _add_difference(self, kind: str, new: _Difference, span: Span, name: str | None) -> None:
        difference = self._differences.setdefault(kind, new)
        difference.places[span] = None
        if name:
            difference.names[name] = None

    def _report_differences(self) -> None:
        for kind, (severity, help, places, names) in self._differences.items():
            first = min(
                places, key=lambda span: (span.source is not self.source, span.source.name, span.start)
            )
            message = f"{kind}: {listed(list(names), 'and', _MOST_NAMES)}" if names else kind
            code = "assumed" if severity == "note" else "not-imported"
            self.findings.add(
                severity, code, f"{message} ({counted(len(places), 'place')})", first, help=help
            )

    def add_rule(self, name: str, alternatives: Sequence[model.Alternative], span: Span) -> None:
        """A second rule of a name adds alternatives."""
        earlier = self.rules.get(name, model.Rule(name, (), (), span=span))
        whole = [*earlier.alternatives, *alternatives]
        if len(whole) > 1 and not any(each.members or each.span.text for each in whole):
            self.findings.error(
                "first-first", f"all alternatives of '{name}' are empty", span, help="keep one"
            )
        self.rules[name] = model.Rule(name, (), distinct(whole), span=earlier.span)

    def never(self, name: str, span: Span) -> model.Call:
        """A token that no text is."""
        token = model.Token(name, model.Pattern(NEVER), span=span)
        if token not in self.declarations:
            self.declarations.append(token)
        return model.Call(name, span=span)

    def prose(self, name: str, span: Span) -> model.Call:
        """For words that stand in the place of members."""
        help = "write it out, or give it a token of its own after `affixkit convert`"
        self.left_out("what is given only in prose never occurs here", span, help, name)
        return self.never(f"{name} in prose", span)

    def widest_root(self) -> str:
        """For a format without a start rule: the first, unless another leads to more."""
        outermost = sorted(self.outermost(), key=lambda name: name.lower() not in customs.START_NAMES)
        reach = self.reach([next(iter(self.rules)), *self.uncalled(), *outermost])
        return max(reach, key=lambda name: len(reach[name] & self.rules.keys()))

    def tell_root(self, root: str) -> None:
        if root != next(iter(self.rules)):
            span = self.rules[root].span
            self.assumed("the start rule is not the first", span, root, "--root names another")

    def reach(self, candidates: Sequence[str]) -> dict[str, set[str]]:
        """For a format that has no start rule: the rules and tokens that each of the first few leads to."""
        calls = self._calls()
        return {name: reached(calls, [name]) for name in candidates[:_MOST_CANDIDATES]}

    def outermost(self) -> list[str]:
        """The rules that no other calls, unless they call that one too."""
        components = nx.condensation(self._calls())
        component_of = components.graph["mapping"]
        return [name for name in self.rules if not components.in_degree(component_of[name])]

    def _calls(self) -> nx.DiGraph[str]:
        calls: nx.DiGraph[str] = nx.DiGraph()
        for rule in self.rules.values():
            calls.add_node(rule.name)
            calls.add_edges_from((rule.name, call.name) for call in model.calls(rule.alternatives))
        return calls

    def uncalled(self) -> list[str]:
        called = {
            c.name for r in self.rules.values() for c in model.calls(r.alternatives) if c.name != r.name
        }
        return [name for name in self.rules if name not in called]

    def finish(self, root: model.Root | None = None, own: Iterable[str] = ()) -> model.Grammar:
        """Only the predefined names that are the importer's `own` have their meaning."""
        self._report_differences()
        known = {*self.rules, *own, END_OF_INPUT, *(getattr(each, "name", "") for each in self.declarations)}
        damaged: set[str | None] = set()
        for call in (call for rule in self.rules.values() for call in model.calls(rule.alternatives)):
            if call.name not in known and (call.name in PREDEFINED or call.name.endswith(" symbol")):
                self.findings.error("undefined-name", f"no rule or token is named '{call.name}'", call.span)
                damaged.add(call.name)
        roots = [root] if root and root.name != next(iter(self.rules), None) else []
        declarations = (*roots, *self.declarations, *self.rules.values())
        return model.Grammar(declarations, frozenset(damaged), span=Span(self.source, 0, 0))
