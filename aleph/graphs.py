"""A program's calls, and one rule's flow of control, as drawings."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from affixkit.support.diagnostics import UsageError, did_you_mean
from affixkit.support.stack import recursive
from affixkit.tools.views.drawing import BLUE, GREEN, PALE, RED, Drawing
from aleph.compiler import Compilation
from aleph.syntax import tree
from aleph.units.pool import standard_library
from alice.code.rules import Call, Goto

_PINK = "#f6dcd8"
_COLOURS = {"action": BLUE, "predicate": BLUE, "exit": _PINK}


def calls(compilation: Compilation) -> Drawing:
    """The library is left out. A rule with side effects is blue, and one that can fail is an ellipse."""
    drawing, program = Drawing("LR"), compilation.program
    own = {
        serial: rule
        for serial, rule in program.rules.items()
        if any(
            not isinstance(node, Goto) and node.place.file in compilation.files.sources for node in rule.nodes
        )
    }
    spellings = {
        rule.tag.name: text[rule.tag.start : rule.tag.end]
        for text, rule in _rules(compilation)
        if isinstance(rule, tree.Rule)
    }
    for serial, rule in own.items():
        name = spellings.get(rule.name.replace(" ", ""), rule.name.lstrip("@"))
        shape = "ellipse" if rule.signature.can_fail and serial not in program.roots else "box"
        drawing.node(
            serial,
            name,
            shape=shape,
            fillcolor=GREEN if serial in program.roots else _COLOURS.get(rule.signature.type, PALE),
        )
        for callee in dict.fromkeys(
            node.callee for node in rule.nodes if isinstance(node, Call) and node.callee in own
        ):
            drawing.edge(serial, callee)
    return drawing


def _rules(compilation: Compilation) -> Iterator[tuple[str, tree.Rule | tree.Root]]:
    for name, source in compilation.files.sources.items():
        for declaration in compilation.files.parsed(name).declarations:
            if isinstance(declaration, tree.Rule | tree.Root) and declaration.body:
                yield source.text, declaration


def control_flow(compilation: Compilation, name: str) -> Drawing:
    """`root` names the root. A red, dashed edge is taken on failure."""
    rules: dict[str, tuple[str, tree.Rule | tree.Root]] = {}
    for text, each in _rules(compilation):
        rules.setdefault(each.tag.name if isinstance(each, tree.Rule) else "root", (text, each))
    tag = name.replace(" ", "")
    if tag not in rules:
        raise UsageError(
            f"the program has no rule named '{name}'; {did_you_mean(tag, rules) or 'the root is named root'}"
        )
    text, rule = rules[tag]
    assert rule.body is not None
    library = standard_library(compilation.files.parsed(next(iter(compilation.files.sources))).dialect)
    declared: list[object] = [item.declaration for items in library.main.items.values() for item in items]
    declared += [
        each for file in compilation.files.sources for each in compilation.files.parsed(file).declarations
    ]
    flow = _Flow(text, {each.tag.name: each.kind for each in declared if isinstance(each, tree.Rule)})
    flow.drawing.node("start", name, shape="ellipse", fillcolor=BLUE)
    flow.edge("start", flow.compound(rule.body, "succeeds", "fails", {}, tag))
    return flow.finished()


class _Flow:
    """Built from the end, so that each member knows where it leads."""

    def __init__(self, text: str, types: dict[str, str]) -> None:
        self.text, self.types, self.drawing = text, types, Drawing()
        self.edges: list[tuple[Hashable, Hashable, str, bool]] = []
        self.entries: dict[Hashable, Hashable] = {}  # of the compound members, which jumps name

    def edge(self, start: Hashable, end: Hashable, label: str = "", fails: bool = False) -> None:
        self.edges.append((start, end, label, fails))

    def finished(self) -> Drawing:
        for start, end, label, fails in self.edges:
            for _ in self.entries:
                end = self.entries.get(end, end)
            if end in ("succeeds", "fails"):
                self.drawing.node(
                    end, str(end), shape="ellipse", fillcolor=GREEN if end == "succeeds" else _PINK
                )
            self.drawing.edge(start, end, label, **({"color": RED, "style": "dashed"} if fails else {}))
        return self.drawing

    @recursive
    def compound(
        self,
        compound: tree.Compound,
        yes: Hashable,
        no: Hashable,
        labels: dict[str, Hashable],
        name: str = "",
    ) -> Hashable:
        key = "compound", compound.start, compound.end
        labels = labels | {name: key, compound.label.name if compound.label else "": key}
        entry = no
        for alternative in reversed(compound.alternatives):
            following = yes
            for member in reversed(alternative.members):
                is_guard = member is alternative.members[0] and not compound.classifier
                following = self.member(member, following, entry if is_guard else no, labels)
            entry = following
            if compound.classifier:
                area = self.text[alternative.start : alternative.members[0].start].strip().rstrip(",")
                self.edge(compound.classifier.start, following, area or "else")
        if classifier := compound.classifier:
            self.drawing.node(
                entry := classifier.start, self.text[classifier.start : classifier.end], shape="diamond"
            )
        self.entries[key] = entry
        return entry

    def type(self, member: tree.Member) -> str:
        if isinstance(member, tree.Call):
            return self.types.get(member.rule.name, "predicate")
        if isinstance(member, tree.Comparison):
            return "question"
        return "exit" if isinstance(member, tree.Exit) else ""

    def member(
        self, member: tree.Member, yes: Hashable, no: Hashable, labels: dict[str, Hashable]
    ) -> Hashable:
        if isinstance(member, tree.Compound):
            return self.compound(member, yes, no, labels)
        if isinstance(member, tree.Jump):
            return labels[member.label.name]
        if isinstance(member, tree.Verdict):
            return yes if member.succeeds else no
        type = self.type(member)
        self.drawing.node(
            member.start,
            self.text[member.start : member.end].replace("\n", " "),
            fillcolor=_COLOURS.get(type, PALE),
        )
        if type != "exit":
            self.edge(member.start, yes)
        if type in ("question", "predicate"):
            self.edge(member.start, no, fails=True)
        return member.start
