"""Lark, with its `common` terminals, templates and imports."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping
from importlib.resources import files
from typing import NamedTuple

from affixkit import model
from affixkit.notation.importers import building, expressions
from affixkit.notation.importers.building import NEVER, Importer, Members
from affixkit.notation.importers.syntax import blank, marks, parse, tokens, trees, unescaped
from affixkit.runtime.results import Token, Tree
from affixkit.scanning import regular
from affixkit.support.diagnostics import Findings, did_you_mean
from affixkit.support.files import read_source
from affixkit.support.source import Source, Span

_PIECE = re.compile(r"""((?://|\#).*)|"(?:[^"\\\n]|\\.)*"|/(?:[^/\\]|\\.)+/""")
_MOST_RULES, _MOST_CHARACTERS = 20_000, 200_000


def read(source: Source, findings: Findings) -> model.Grammar:
    return _Lark(source, findings).grammar()


def _is_terminal(name: str) -> bool:
    return name.lstrip("_")[:1].isupper()


class _Definition(NamedTuple):
    """One from `common` has just a `pattern`. `scope` has the definitions that its names mean."""

    name: str
    span: Span
    scope: dict[str, _Definition]
    choices: tuple[Tree, ...] = ()
    parameters: tuple[str, ...] = ()
    priority: int = 0
    pattern: str | None = None


class _Lark(Importer):
    def __init__(self, source: Source, findings: Findings) -> None:
        super().__init__(source, findings)
        self.scopes: dict[str, dict[str, _Definition]] = {}
        self.ignored: list[Tree] = []
        self.tokens: dict[str, tuple[int, model.Token]] = {}
        self.pending: list[tuple[str, _Definition, dict[str, Members]]] = []
        self.called: set[str] = set()
        self.open: list[str] = []

    def grammar(self) -> model.Grammar:
        scope = self._load(self.source, "")
        for definition in scope.values():
            if not definition.parameters and not _is_terminal(definition.name):
                self._call(definition, [], definition.span)
        for name, definition, arguments in self.pending:
            if len(self.pending) > _MOST_RULES or len(name) > 2000:
                raise building.limit("the templates expand without end", definition.span)
            alternatives = [
                a for choice in definition.choices for a in self._choice(choice, definition.scope, arguments)
            ]
            self.add_rule(name, alternatives, definition.span)
        self.declarations += [
            token
            for _, token in sorted(self.tokens.values(), key=lambda pair: (-pair[0], pair[1].span.start))
        ]
        self.declarations += [model.Skip(self._spelling((each,), scope, each.span)) for each in self.ignored]
        if not self.ignored:
            self.declarations.append(model.Skip(model.Pattern(NEVER)))  # not even white space
        return self.finish(model.Root("start", span=scope["start"].span) if "start" in self.rules else None)

    def _load(self, source: Source, prefix: str) -> dict[str, _Definition]:
        scope = self.scopes[os.path.abspath(source.name)] = {}
        text = _PIECE.sub(lambda found: blank(found[0]) if found[1] else found[0], source.text)
        for statement in trees(parse("lark", source, text), "statement"):
            verb, names = "".join(marks(statement)[:1]), tokens(statement, "name")
            if verb == "%ignore":
                self.ignored += trees(statement, "choice") * (not prefix)
            elif verb == "%import":
                self._import(statement, scope, source)
            elif verb == "%declare":
                self.left_out(
                    "a declared terminal comes from Python code, so here it never occurs", statement.span
                )
                scope |= {
                    name.text: _Definition(name.text, name.span, scope, pattern=NEVER) for name in names
                }
            for definition in trees(statement, "definition"):
                self._define(definition, verb, scope, prefix)
        return scope

    def _define(self, tree: Tree, verb: str, scope: dict[str, _Definition], prefix: str) -> None:
        name, *parameters = tokens(tree, "name")
        choices, earlier = tuple(trees(tree, "choice")), scope.get(name.text)
        priority = sum(int(number.text[:9]) for number in tokens(tree, "number"))
        if earlier and not verb:
            self.findings.error("duplicate-name", f"'{name.text}' is defined twice", name.span)
        if priority:
            effect = (
                "only breaks ties here: the longest match wins" if _is_terminal(name.text) else "is left out"
            )
            self.left_out(f"the priority of '{name.text}' {effect}", name.span)
        if earlier and verb == "%extend":
            scope[name.text] = earlier._replace(
                choices=choices + earlier.choices,
                scope={**earlier.scope, **scope} if earlier.scope is not scope else scope,
            )
        else:
            full = name.text if _is_terminal(name.text) and not prefix else name.text + prefix
            scope[name.text] = _Definition(
                full, name.span, scope, choices, tuple(p.text for p in parameters), priority
            )

    def _import(self, statement: Tree, scope: dict[str, _Definition], source: Source) -> None:
        pieces = tokens(statement)[1:]
        cut = next((index for index, piece in enumerate(pieces) if piece.text in ("(", "->")), len(pieces))
        path, after = (
            [piece for piece in part if piece.kind == "name"] for part in (pieces[:cut], pieces[cut:])
        )
        wanted = (
            [(name, name) for name in after] if "(" in marks(statement) else [(path[-1], (after or path)[-1])]
        )
        module = [name.text for name in (path if "(" in marks(statement) else path[:-1])]
        file = os.path.join(os.path.dirname(source.name), *module) + ".lark"
        if module == ["common"] and pieces[0].text != ".":
            rows = (
                line.split(None, 1)
                for line in files(__package__).joinpath("lark_common.txt").read_text().splitlines()
            )
            offered = {name: _Definition(name, statement.span, {}, pattern=pattern) for name, pattern in rows}
        elif os.path.isfile(file):
            offered = self.scopes.get(os.path.abspath(file)) or self._load(
                read_source(file), f" of {'.'.join(module)}"
            )
        else:
            offered = {}
        for name, alias in wanted:
            if name.text in offered:
                scope[alias.text] = offered[name.text]._replace(name=alias.text, span=alias.span)
            else:
                help = (
                    did_you_mean(name.text, offered)
                    if offered
                    else f"put {os.path.basename(file)} beside this file"
                )
                self.findings.error(
                    "undefined-name", f"there is no '{name.text}' to import", name.span, help=help
                )
                scope[alias.text] = _Definition(alias.text, alias.span, {}, pattern=NEVER)

    # ---- Rules

    def _choice(
        self, choice: Tree, scope: dict[str, _Definition], arguments: Mapping[str, Members]
    ) -> list[model.Alternative]:
        alternatives = []
        for sequence in trees(choice, "sequence"):
            members: Members = []
            for element in trees(sequence, "element"):
                atom, bounds = self._atom(trees(element, "atom")[0], scope, arguments), _bounds(element)
                operator = "".join(marks(element))
                members += (
                    building.times(atom, *bounds, element.span)
                    if bounds
                    else building.repeated(atom, operator, element.span)
                )
            alternatives.append(building.alternative(members, sequence.span))
        return alternatives

    def _atom(self, atom: Tree, scope: dict[str, _Definition], arguments: Mapping[str, Members]) -> Members:
        first, span = tokens(atom)[0], atom.span
        if first.text in "([":
            inner = building.group(self._choice(trees(atom, "choice")[0], scope, arguments), span)
            return building.repeated(inner, "?" * (first.text == "["), span)
        if first.kind != "name":
            spelling = self._pattern(self._regular_atom(atom, scope), span, False)
            if isinstance(spelling, model.String):
                return [spelling]
            same = (name for name, (_, token) in self.tokens.items() if token.spelling == spelling)
            name = next(same, span.text)
            self.tokens.setdefault(
                name, (int(first.kind == "string"), model.Token(name, spelling, span=span))
            )
            return [model.Call(name, span=span)]
        if first.text in arguments:
            return arguments[first.text]
        if first.text not in scope:
            return [model.Call(first.text, span=span)]
        return self._call(
            scope[first.text], [self._atom(a, scope, arguments) for a in trees(atom, "atom")], span
        )

    def _call(self, definition: _Definition, given: list[Members], span: Span) -> Members:
        name = definition.name + (
            f"{{{', '.join(' '.join(map(str, each)) for each in given)}}}" if given else ""
        )
        if len(given) != len(definition.parameters):
            self.findings.error(
                "affix-count", f"'{definition.name}' has {len(definition.parameters)} parameters", span
            )
            return []
        if name not in self.called:
            self.called.add(name)
            if _is_terminal(name):
                spelling = self._pattern(
                    self._regular(definition, span), definition.span, _has_bar(definition.choices)
                )
                self.tokens[name] = definition.priority, model.Token(name, spelling, span=definition.span)
            else:
                self.pending.append((name, definition, dict(zip(definition.parameters, given, strict=True))))
        return [model.Call(name, span=span)]

    # ---- Terminals

    def _spelling(
        self, choices: tuple[Tree, ...], scope: dict[str, _Definition], span: Span
    ) -> model.String | model.Pattern:
        return self._pattern(
            self._regular(_Definition("", span, scope, choices), span), span, _has_bar(choices)
        )

    def _pattern(self, text: str, span: Span, longest: bool) -> model.String | model.Pattern:
        try:
            with warnings.catch_warnings(action="ignore"):
                re.compile(text)
        except (re.error, OverflowError, RecursionError) as problem:
            self.findings.error("syntax", f"bad regular expression: {getattr(problem, 'msg', problem)}", span)
            text = NEVER
        tree = regular.read(text)
        plain = expressions.spelling(tree, span) if not regular.irregularity(tree) else None
        return (
            plain
            if isinstance(plain, model.String)
            else model.Pattern(text, bool(plain and longest and plain.longest), span=span)
        )

    def _regular(self, definition: _Definition, span: Span) -> str:
        if definition.name in self.open or not _is_terminal(definition.name or "A"):
            self.findings.error("syntax", "a terminal cannot hold itself or a rule", span)
            return NEVER
        self.open.append(definition.name)
        options = [self._regular_choice(choice, definition.scope) for choice in definition.choices]
        text = "|".join([*options, *filter(None, [definition.pattern])])
        if len(text) > _MOST_CHARACTERS:
            raise building.limit(
                f"written out, this terminal has more than {_MOST_CHARACTERS:,} characters", span
            )
        self.open.pop()
        return text

    def _regular_choice(self, choice: Tree, scope: dict[str, _Definition]) -> str:
        options = []
        for sequence in trees(choice, "sequence"):
            elements, text = trees(sequence, "element"), ""
            for element in elements:
                atom, bounds = self._regular_atom(trees(element, "atom")[0], scope), _bounds(element)
                operator = "{{{},{}}}".format(*bounds) if bounds else "".join(marks(element))
                text += f"(?:{atom}){operator}" if operator or ("|" in atom and len(elements) > 1) else atom
            options.append(text)
        return "|".join(options)

    def _regular_atom(self, atom: Tree, scope: dict[str, _Definition]) -> str:
        first, *rest = tokens(atom)
        if first.text in "([":
            return f"(?:{self._regular_choice(trees(atom, 'choice')[0], scope)}){'?' * (first.text == '[')}"
        if first.kind == "name":
            if first.text not in scope:
                help = did_you_mean(first.text, scope)
                self.findings.error(
                    "undefined-name", f"no terminal is named '{first.text}'", first.span, help=help
                )
            return self._regular(scope[first.text], first.span) if first.text in scope else NEVER
        body, _, flags = first.text[1:].rpartition(first.text[0])
        if rest:
            low, high = (ord(_string(token)[:1] or "\0") for token in (first, rest[-1]))
            return expressions.text(regular.Characters(((low, high),) * (low <= high)))
        if first.kind == "string":
            body = expressions.text(regular.literal(_string(first)))
        elif "x" in flags:  # the notation has an expression on one line
            body = re.sub(r"(\\.|\[(?:[^\]\\]|\\.)*\])|\s+|#.*", lambda found: found[1] or "", body)
        flags = "".join(sorted(set(flags) & set("ims")))
        return f"(?{flags}:{body})" if flags else body.replace("\n", "\\n")


def _string(token: Token) -> str:
    return unescaped(token.text[1:].rpartition('"')[0], keep_unknown=True)


def _bounds(element: Tree) -> tuple[int, int] | None:
    numbers = [building.count(number.text, number.span) for number in tokens(element, "number")]
    return (numbers[0], max(numbers)) if numbers else None


def _has_bar(choices: tuple[Tree, ...]) -> bool:
    """Lark tries the longer alternatives of a terminal first."""
    return len(choices) > 1 or any(
        isinstance(n, Token) and n.kind == "bar" for c in choices for n in c.walk()
    )
