"""The statements of a Lark file, and of the files that it imports, as a namespace of definitions.

    %import .numbers.sum -> total

makes `total` the definition of `sum`. The names in that keep the meaning that they have in numbers.lark, and
are told apart from those here by their origin: `term of numbers`.
"""

from __future__ import annotations

import os
import re
from importlib.resources import files
from typing import NamedTuple

from affixkit.notation.importers.blanking import Blanker
from affixkit.notation.importers.building import NEVER, Importer
from affixkit.notation.importers.syntax import first_mark, marks, parse, tokens, trees
from affixkit.runtime.trees import Token, Tree
from affixkit.support.diagnostics import did_you_mean
from affixkit.support.files import read_source
from affixkit.support.source import Source, Span
from affixkit.support.stack import Recursion, unwind

_PIECE = re.compile(r"""(?P<comment>(?://|\#).*)|"(?:[^"\\\n]|\\.)*"|/(?:[^/\\]|\\.)+/|\\["\\]|\\/(?!/)""")


class LarkDefinition(NamedTuple):
    """One from `common` has just a `pattern`. `namespace` has the definitions that its names mean."""

    name: str
    span: Span
    namespace: Namespace
    choices: tuple[Tree, ...] = ()
    parameters: tuple[str, ...] = ()
    priority: int = 0
    pattern: str | None = None


Namespace = dict[str, LarkDefinition]


class _Import(NamedTuple):
    module: list[str]
    relative: bool
    aliases: list[tuple[Token, Token]]  # a name there, and its name here


def is_terminal(name: str) -> bool:
    return name.lstrip("_")[:1].isupper()


class Definitions:
    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.ignored: list[Tree] = []
        self._namespaces: dict[str, Namespace] = {}  # by file
        self._followed: set[tuple[str, int]] = set()  # the files and places of the imports under way
        self.namespace = unwind(self._load(importer.source, origin=""))

    def _load(self, source: Source, origin: str) -> Recursion[Namespace]:
        """`origin` is added to the names of an imported file."""
        namespace = self._namespaces[os.path.abspath(source.name)] = {}
        for statement in trees(parse("lark", source, _without_comments(source.text)), "statement"):
            verb = first_mark(statement)
            if verb == "%ignore" and not origin:
                self.ignored += trees(statement, "choice")
            elif verb == "%import":
                yield self._import(statement, namespace, source)
            elif verb == "%declare":
                message = "a declared terminal comes from Python code, so here it never occurs"
                self.importer.left_out(message, statement.span)
                namespace |= {name.text: _never(name) for name in tokens(statement, "name")}
            for definition in trees(statement, "definition"):
                self._define(definition, verb, namespace, origin)
        return namespace

    def _define(self, tree: Tree, verb: str, namespace: Namespace, origin: str) -> None:
        name, *parameters = tokens(tree, "name")
        choices, earlier = tuple(trees(tree, "choice")), namespace.get(name.text)
        numbers = tokens(tree, "number")
        priority = int(numbers[0].text[:9]) if numbers else 0
        if earlier and not verb:
            self.importer.findings.error("duplicate-name", f"'{name.text}' is defined twice", name.span)
        if priority:
            effect = (
                "only breaks ties here: the longest match wins" if is_terminal(name.text) else "is left out"
            )
            self.importer.left_out(f"the priority of '{name.text}' {effect}", name.span)
        if earlier and verb == "%extend":
            both = namespace if earlier.namespace is namespace else earlier.namespace | namespace
            namespace[name.text] = earlier._replace(choices=choices + earlier.choices, namespace=both)
        else:
            namespace[name.text] = LarkDefinition(
                name.text + origin, name.span, namespace, choices, tuple(p.text for p in parameters), priority
            )

    def _import(self, statement: Tree, namespace: Namespace, source: Source) -> Recursion[None]:
        wanted = _as_import(statement)
        file = os.path.join(os.path.dirname(source.name), *wanted.module) + ".lark"
        place = os.path.abspath(source.name), statement.span.start
        offered: Namespace = {}
        advice = f"put {os.path.basename(file)} beside this file"
        if wanted.module == ["common"] and not wanted.relative:
            offered = _common(statement.span)
        elif known := self._namespaces.get(os.path.abspath(file)):
            offered = known
        elif place in self._followed:
            advice = "these files import each other before they define anything"
        elif os.path.isfile(file):
            self._followed.add(place)
            offered = yield self._load(read_source(file), f" of {'.'.join(wanted.module)}")
            self._followed.remove(place)
        for name, alias in wanted.aliases:
            if name.text in offered:
                namespace[alias.text] = offered[name.text]._replace(name=alias.text, span=alias.span)
            else:
                help = did_you_mean(name.text, offered) if offered else advice
                message = f"there is no '{name.text}' to import"
                self.importer.findings.error("undefined-name", message, name.span, help=help)
                namespace[alias.text] = _never(alias)


def _without_comments(text: str) -> str:
    blanker = Blanker(text)
    for found in blanker.pieces(_PIECE):
        if found["comment"]:
            blanker.blank_from(found.start())
    return blanker.result()


def _as_import(statement: Tree) -> _Import:
    """Of `%import a.b (x, y)`, `%import a.b.x -> y` or `%import a.b.x`."""
    words, names = tokens(statement), tokens(statement, "name")
    if "(" in marks(statement):
        listed = words[[word.text for word in words].index("(") :]
        aliases = [(name, name) for name in listed if name.kind == "name"]
        path = names[: -len(aliases)]
    elif "->" in marks(statement):
        path, aliases = names[:-2], [(names[-2], names[-1])]
    else:
        path, aliases = names[:-1], [(names[-1], names[-1])]
    return _Import([name.text for name in path], words[1].text == ".", aliases)


def _common(span: Span) -> Namespace:
    rows = (
        line.split(None, 1) for line in files(__package__).joinpath("common.txt").read_text().splitlines()
    )
    return {name: LarkDefinition(name, span, {}, pattern=pattern) for name, pattern in rows}


def _never(name: Token) -> LarkDefinition:
    return LarkDefinition(name.text, name.span, {}, pattern=NEVER)
