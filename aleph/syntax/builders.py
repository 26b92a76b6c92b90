"""The primitives of both ALEPH grammars: they make the tree, and refuse what the grammars let through."""

from __future__ import annotations

import re
from typing import TypeVar

from affixkit.support.source import Source
from aleph.syntax import tree
from alice.words import MAX_INT, wrap

T = TypeVar("T")
Sources = tuple[tree.Source, ...]
Tags = tuple[tree.Tag, ...]
Packs = tuple[tree.Pack, ...]
Body = tuple[tree.Source | None, tuple[tree.Alternative, ...]]


class Misformed(Exception):
    """The arguments are the message, the start and end of what is wrong, and perhaps a help line."""


def _first(optional: tuple[T, ...]) -> T | None:
    return optional[0] if optional else None


def _plain(tag: tree.Tag, what: str) -> tree.Tag:
    if tag.qualifier is not None:
        raise Misformed(f"{what} cannot have a qualifier", tag.start, tag.end)
    return tag


class Builders:
    def __init__(self, source: Source) -> None:
        self.source = source

    # ---- Sources

    def make_tag(self, text: str, start: int) -> tree.Tag:
        name = text.replace(" ", "").replace("\t", "")
        if "::" not in name:
            return tree.Tag(name, None, start, start + len(text))
        qualifier, _, name = name.partition("::")
        return tree.Tag(name, qualifier, start, start + len(text))

    def make_number(self, text: str, start: int) -> tree.Number:
        digits, end = "".join(text.split()), start + len(text)
        if digits == "_line_":
            return tree.Number(self.source.locate(start)[0], start, end)
        if digits.endswith("x"):
            raise Misformed("0x must be followed by hexadecimal digits", start, end)
        hexadecimal = "x" in digits
        base = 16 if hexadecimal else 10
        value = int(digits, base) if len(digits) < 1000 else 2**32
        if not (abs(value) < 2**32 if hexadecimal else -MAX_INT - 1 <= value <= MAX_INT):
            raise Misformed("this number does not fit in a word", start, end, f"max int is {MAX_INT}")
        return tree.Number(wrap(value), start, end)

    def make_character(self, text: str, start: int) -> tree.Number:
        if text[1] < " ":
            raise Misformed(
                "a control character has no denotation", start, start + 3, f"write {ord(text[1])}"
            )
        return tree.Number(ord(text[1]), start, start + 3)

    def make_text(self, text: str, start: int, end: int) -> tree.Text:
        if control := re.search("[\0-\x08\x0e-\x1f]", text):
            raise Misformed(
                "a string cannot hold a control character", start + control.start(), start + control.end()
            )
        return tree.Text(_string(text), False, start, end)

    def make_manifest(self, text: str, start: int) -> tree.Text:
        return tree.Text(text, True, start, start + len(text))

    def make_limit(self, bound: int, tag: tree.Tag, start: int) -> tree.Limit:
        return tree.Limit(bound, tag, start, tag.end)

    def make_element(self, selector: Tags, tag: tree.Tag, index: Sources, end: int) -> tree.Element:
        return tree.Element(_first(selector), tag, _first(index), (_first(selector) or tag).start, end)

    def make_dummy(self, start: int) -> tree.Dummy:
        return tree.Dummy(start, start + 1)

    def make_anchor(self, start: int) -> tree.Anchor:
        return tree.Anchor(start, start + 1)

    def make_binary(self, operator: str, left: tree.Source, right: tree.Source) -> tree.Binary:
        return tree.Binary(operator, left, right, left.start, right.end)

    def make_unary(self, operator: str, operand: tree.Source, start: int) -> tree.Binary:
        return self.make_binary(operator, tree.Number(0 if operator == "sub" else -1, start, start), operand)

    # ---- Members

    def make_call(self, rule: tree.Tag, actuals: Sources, end: int) -> tree.Call:
        for actual in actuals[:-1]:
            if type(actual) is tree.Anchor:
                raise Misformed("@ must be the last actual affix", actual.start, actual.end)
        return tree.Call(rule, actuals, rule.start, end)

    def make_transport(self, source: tree.Source, destinations: Sources) -> tree.Transport:
        return tree.Transport(source, destinations, source.start, destinations[-1].end)

    def make_comparison(self, relation: str, left: tree.Source, right: tree.Source) -> tree.Comparison:
        return tree.Comparison(relation, left, right, left.start, right.end)

    def make_field(self, source: tree.Source, selectors: Tags) -> tuple[tree.Source, Tags]:
        return source, selectors

    def make_extension(
        self, fields: tuple[tuple[tree.Source, Tags], ...], stack: tree.Tag, outdated: int, start: int
    ) -> tree.Extension:
        return tree.Extension(fields, stack, bool(outdated), start, stack.end)

    def make_verdict(self, succeeds: int, start: int) -> tree.Verdict:
        return tree.Verdict(bool(succeeds), start, start + 1)

    def make_jump(self, label: tree.Tag, start: int) -> tree.Jump:
        return tree.Jump(label, start, label.end)

    def make_exit(self, status: tree.Source, start: int) -> tree.Exit:
        return tree.Exit(status, start, status.end)

    def make_range(self, low: Sources, high: Sources) -> tree.Zone:
        return tree.Zone(_first(low), _first(high), False)

    def make_point(self, value: tree.Source) -> tree.Zone:
        return tree.Zone(value, value, True)

    def make_alternative(
        self, area: tuple[tree.Zone, ...], members: tuple[tree.Member, ...], start: int, end: int
    ) -> tree.Alternative:
        for member in members[:-1]:
            if type(member) in (tree.Verdict, tree.Jump, tree.Exit):
                what = self.source.text[member.start : member.end]
                raise Misformed(
                    f"`{what}` must be the last member of its alternative", member.start, member.end
                )
        return tree.Alternative(area, members, start, end)

    def make_body(self, classifier: Sources, alternatives: tuple[tree.Alternative, ...]) -> Body:
        for alternative in alternatives[:-1] if classifier else ():
            if not alternative.area:
                help = "start it with an area such as `[0:9],`, or move it to the end"
                raise Misformed(
                    "only the last class can do without an area", alternative.start, alternative.end, help
                )
        return _first(classifier), alternatives

    def make_compound(self, label: Tags, locals: Tags, body: Body, start: int, end: int) -> tree.Compound:
        for tag in (*label, *locals):
            _plain(tag, "a label or local affix")
        closed = self.source.text[start] == "(" and self.source.text[end : end + 1] == ")"
        return tree.Compound(_first(label), locals, *body, start, end + closed)

    # ---- Rules

    def make_formal(self, kind: str, tag: tree.Tag, packs: Packs) -> tree.Formal:
        return tree.Formal(kind, _plain(tag, "a formal affix"), packs)

    def make_formal_file(self, quotes: tree.Text, tag: tree.Tag) -> tree.Formal:
        if quotes.text:
            raise Misformed(
                'a formal file is written with two quote marks: +""file', quotes.start, quotes.end
            )
        return self.make_formal("f", tag, ())

    def make_formal_anchor(self, start: int) -> tree.Formal:
        return tree.Formal("@", tree.Tag("@", None, start, start + 1), ())

    def make_head(self, kind: str, tag: tree.Tag, formals: tuple[tree.Formal, ...]) -> tree.Rule:
        anchors = [formal.tag for formal in formals if formal.kind == "@"]
        if len(anchors) > 1:
            raise Misformed("a rule has one repeat block at most", anchors[1].start, anchors[1].end)
        return tree.Rule(tag, kind, formals)

    def make_prototype(self, head: tree.Rule) -> tree.Rule:
        if head.formals and head.formals[-1].kind == "@":
            anchor = head.formals[-1].tag
            raise Misformed("@ must be followed by the affixes of the repeat block", anchor.start, anchor.end)
        return head

    def make_rule(self, head: tree.Rule, body: tree.Compound) -> tree.Rule:
        return self.make_prototype(head)._replace(body=body)

    def make_external_rule(self, head: tree.Rule, text: str) -> tree.Rule:
        return head._replace(external=_string(text))

    def make_root(self, body: tree.Compound, start: int, end: int) -> tree.Root:
        return tree.Root(body, start, end)

    # ---- Data

    def make_scalar(self, kind: str, tag: tree.Tag, value: Sources, static: int) -> tree.Scalar:
        return tree.Scalar(tag, kind, _first(value), bool(static))

    def make_size(self, value: Sources, relative: int) -> tree.Size:
        return tree.Size(_first(value), bool(relative and value))

    def make_list(
        self,
        kind: str,
        tag: tree.Tag,
        size: tuple[tree.Size, ...],
        packs: Packs,
        declared: int,
        filling: tuple[tuple[tree.Unit, ...], ...],
        static: int,
    ) -> tree.List:
        if size and kind == "table":
            raise Misformed(
                "a table has no size estimate", tag.start, tag.end, "its fillings give it its size"
            )
        if kind == "stack" and bool(size) != bool(declared):
            help = "as in `'stack' [10] name[].`; a prototype or a filling has neither"
            raise Misformed(
                "a stack is declared with a size estimate before it and [] after it", tag.start, tag.end, help
            )
        return tree.List(tag, kind, packs, bool(declared), _first(size), _first(filling), bool(static))

    def make_word(self, word: tree.Source, times: Sources, pointers: Tags) -> tree.Unit:
        return tree.Unit(word, (), _first(times), pointers, word.start, word.end)

    def make_block(
        self, block: tuple[tree.Entry, ...], times: Sources, pointers: Tags, start: int, end: int
    ) -> tree.Unit:
        if len({bool(entry.selectors) for entry in block}) > 1:
            raise Misformed("either all values of a block have selectors, or none has", start, end)
        return tree.Unit(None, block, _first(times), pointers, start, end)

    def make_entry(self, value: tree.Source, selectors: Tags) -> tree.Entry:
        return tree.Entry(value, selectors)

    def make_repeated_entry(self, value: tree.Source, times: Sources) -> tree.Entry:
        return tree.Entry(value, (), True, _first(times))

    def make_file(
        self,
        kind: str,
        tag: tree.Tag,
        area: tuple[tree.Zone, ...],
        path: tuple[tree.Text, ...],
        reads: int,
        writes: int,
    ) -> tree.File:
        return tree.File(tag, kind, area, _first(path), bool(reads), bool(writes))

    def make_external_data(self, kind: str, tag: tree.Tag, packs: Packs, text: str) -> tree.Definition:
        if kind in ("table", "stack"):
            return tree.List(tag, kind, packs, True, external=_string(text))
        if packs:
            raise Misformed(f"a {kind} has no fields", tag.start, tag.end)
        if kind in ("charfile", "datafile"):
            return tree.File(tag, kind, external=_string(text))
        return tree.Scalar(tag, kind, None, external=_string(text))

    def make_pragmat(self, tag: tree.Tag, value: Sources) -> tree.Pragmat:
        return tree.Pragmat(tag, _first(value))


def _string(text: str) -> str:
    pieces = re.findall('"((?>[^"]*(?:""[^"]*)*))"', text)
    return "".join(pieces).replace('""', '"').replace("\t", " ")
