"""The extended affix grammars of gamma.

There, a formal is an affix form; here it is a variable, which an equation matches or builds. A group with
parameters becomes a rule. In a token, a guard on their offsets tests that the characters touch.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from attrs import evolve

from affixkit import model
from affixkit.analysis.check import Analysis
from affixkit.notation.importers import building, expressions
from affixkit.notation.importers.building import Importer
from affixkit.notation.importers.eag_affixes import Domains, Scope, Signature, is_formal, string_of
from affixkit.notation.importers.syntax import blank, marks, parse, tokens, trees
from affixkit.runtime.results import Token, Tree
from affixkit.scanning import regular
from affixkit.support.diagnostics import Findings
from affixkit.support.source import Source, Span

_PIECE = re.compile(r"""//.*|/\*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`]*`""")
_TOUCHING = "no gap"  # no name of the format has a space
_COMMENT = r"\(\*(?:\(\*(?:\(\*[\s\S]*?\*\)|[\s\S])*?\*\)|[\s\S])*?\*\)"


def read(source: Source, findings: Findings) -> model.Grammar:
    grammar = _Eag(source, findings).grammar()
    ambiguous = Analysis(grammar).domains.ambiguous  # which gamma does not mind
    marked = (
        evolve(d, preferred=True) if isinstance(d, model.Domain) and d.name in ambiguous else d
        for d in grammar.declarations
    )
    return evolve(grammar, declarations=tuple(marked))


def _without_comments(text: str) -> str:
    """They nest."""
    pieces, at = [], 0
    while found := _PIECE.search(text, at):
        end, depth = found.end(), int(found[0] == "/*")
        for bracket in re.compile(r"/\*|\*/").finditer(text, end) if depth else ():
            depth += 1 if bracket[0] == "/*" else -1
            if not depth:
                end = bracket.end()
                break
        piece = text[found.start() : end]
        pieces += [text[at : found.start()], blank(piece) if piece[0] == "/" and not depth else piece]
        at = end
    return "".join([*pieces, text[at:]])


class _Body(NamedTuple):
    """Alternatives, with what they are put in: ( [ { or nothing.

    `head` has formals for all; `last` for none.
    """

    choice: Tree
    bracket: str = ""
    head: Tree | None = None
    last: Tree | None = None

    @property
    def formals(self) -> Tree | None:
        firsts = (sequence.children[:1] for sequence in trees(self.choice, "sequence"))
        own = (node for first in firsts for node in first if isinstance(node, Tree) and is_formal(node))
        return self.head or next(own, self.last)


class _Eag(Importer):
    def __init__(self, source: Source, findings: Findings) -> None:
        super().__init__(source, findings)
        self.tree = parse("eag", source, _without_comments(source.text))
        self.domains = Domains([rule for rule in trees(self.tree, "rule") if "=" in marks(rule)], findings)
        self.signatures: dict[str, Signature] = {}
        self.keywords: dict[str, model.Token] = {}
        self.marked: set[str] = set()

    def grammar(self) -> model.Grammar:
        bodies = [(tokens(rule)[0], _body(rule)) for rule in trees(self.tree, "rule") if ":" in marks(rule)]
        self.marked = {
            tokens(rule)[0].text for rule in trees(self.tree, "rule") if marks(rule)[:2] == ["*", ":"]
        }
        for name, body in bodies:
            if body.formals and not self.signatures.get(name.text):
                self.signatures[name.text] = self.domains.signature(body.formals)
        for name, body in bodies:
            self._rule(name.text, body, name.span, name.text in self.marked, False)
        if self.marked:
            ended, starts = (model.Expression((model.Variable(f"INT{n}"),)) for n in (1, 2))
            test = model.Call("end offset", (ended,)), model.Call("start offset", (starts,))
            self.add_rule(
                _TOUCHING,
                [model.Alternative((*test, model.Equation(model.Variable("INT1"), starts)))],
                self.tree.span,
            )
            self.rules[_TOUCHING] = evolve(self.rules[_TOUCHING], span=Span(self.source, 0, 0))
        self.declarations += [*self.domains.declarations, *self.keywords.values(), *self._skips()]
        return self.finish(own=["start offset", "end offset"])

    def _skips(self) -> list[model.Skip]:
        patterns = []
        for layout in (
            layout for rule in trees(self.tree, "white space") for layout in trees(rule, "layout")
        ):
            opening, *closing = (
                expressions.text(regular.literal(string_of(s))) for s in tokens(layout, "string")
            )
            patterns.append(opening + (rf"[\s\S]*?{closing[0]}" if closing else ".*" * bool(marks(layout))))
        return [model.Skip(model.Pattern(pattern)) for pattern in patterns or [r"\s", _COMMENT]]

    def _rule(self, name: str, body: _Body, span: Span, in_token: bool, begun: bool) -> None:
        """`begun` says that part of the token has been read by then."""
        signature = self.signatures.get(name, ())
        formals = tuple(
            model.Formal(variable, direction, span=variable.span) for variable, direction in signature
        )
        self.rules.setdefault(name, model.Rule(name, formals, (), span=span))
        alternatives = []
        for sequence in trees(body.choice, "sequence"):
            parts = sequence.children
            own = parts.pop(0) if parts and isinstance(parts[0], Tree) and is_formal(parts[0]) else body.head
            assert not isinstance(own, Token)
            scope = Scope(self.domains, signature, own, sequence.span)
            again = (
                parts.pop() if body.bracket == "{" and signature and parts and self._are_own(parts) else None
            )
            self._members(name, parts, scope, in_token, begun, body.bracket in ("[", "{"))
            if body.bracket == "{":
                assert not isinstance(again, Token)
                scope.call(name, signature, again, again.span if again else sequence.span)
            alternatives.append(scope.finish())
        if body.bracket in ("[", "{"):
            where = (
                body.last.span if body.last else Span(self.source, body.choice.span.end, body.choice.span.end)
            )
            alternatives.append(Scope(self.domains, signature, body.last or body.head, where).finish())
        self.rules[name] = evolve(
            self.rules[name], alternatives=(*self.rules[name].alternatives, *alternatives)
        )

    def _are_own(self, parts: list[Tree | Token]) -> bool:
        """Whether the last part is the actuals of the next round, rather than those of a name."""
        before = parts[-2] if len(parts) > 1 else None
        taken = isinstance(before, Token) and self.signatures.get(before.text)
        return (
            isinstance(parts[-1], Tree)
            and parts[-1].rule == "parameters"
            and not is_formal(parts[-1])
            and not taken
        )

    def _members(
        self, name: str, parts: list[Tree | Token], scope: Scope, in_token: bool, begun: bool, optional: bool
    ) -> None:
        parts = parts[::-1]

        def take(formal: bool) -> Tree | None:
            following = parts[-1] if parts else None
            if (
                isinstance(following, Tree)
                and following.rule == "parameters"
                and is_formal(following) == formal
            ):
                parts.pop()
                return following
            return None

        if in_token and begun and optional:
            scope.members.append(model.Call(_TOUCHING, span=scope.span))
        while parts:
            actuals = take(formal=False)
            part = parts.pop() if parts else None
            if isinstance(part, Token) and not actuals:
                if part.kind == "string":
                    scope.members += self._terminal(part)
                else:
                    signature = self.signatures.get(part.text, ())
                    scope.call(part.text, signature, take(formal=False) if signature else None, part.span)
            elif isinstance(part, Tree) and part.rule == "group":
                bracket = marks(part)[0]
                body = _Body(
                    trees(part, "choice")[0], bracket, None, take(formal=True) if bracket != "(" else None
                )
                self._group(name, body, actuals, part.span, scope, in_token, begun)
            else:
                misplaced = actuals or part
                assert misplaced is not None
                self.findings.error("syntax", "these parameters belong to nothing", misplaced.span)
            begun = True

    def _group(
        self,
        outer: str,
        body: _Body,
        actuals: Tree | None,
        span: Span,
        scope: Scope,
        in_token: bool,
        begun: bool,
    ) -> None:
        if in_token and not begun and body.bracket == "{":
            self.left_out("white space is skipped within a token that begins with a repetition", span)
        if (
            any(isinstance(node, Tree) and node.rule == "parameters" for node in body.choice.walk())
            or body.last
        ):
            name = next(
                f"{outer} {n}" for n in range(1, len(self.rules) + 2) if f"{outer} {n}" not in self.rules
            )
            self.signatures[name] = self.domains.signature(body.formals) if body.formals else ()
            self._rule(name, body, span._replace(end=span.start + 1), in_token, begun)
            scope.call(name, self.signatures[name], actuals, span)
            return
        alternatives = []
        for sequence in trees(body.choice, "sequence"):
            inner = Scope(self.domains, (), None, sequence.span)
            self._members(outer, sequence.children, inner, in_token, begun, body.bracket != "(")
            alternatives.append(inner.finish())
        scope.members += building.repeated(
            building.group(alternatives, span), {"(": "", "[": "?", "{": "*"}[body.bracket], span
        )

    def _terminal(self, token: Token) -> list[model.Member]:
        """A keyword is a whole word; within a longer one, its letters are terminals of their own."""
        text = string_of(token)
        if len(text) < 2 or not (text.isalnum() and self.marked):
            return [model.String(text, span=token.span)] * bool(text)
        name, pattern = model.quoted(text), rf"(?<![^\W\d_])(?<![^\W\d_]\d){text}(?![^\W_])"
        self.keywords.setdefault(name, model.Token(f"'{text}'", model.Pattern(pattern), span=token.span))
        return [model.Call(self.keywords[name].name, span=token.span)]


def _body(rule: Tree) -> _Body:
    """A rule that is just one group with formals of its own is that group."""
    choice, head = trees(rule, "choice")[0], next(iter(trees(rule, "parameters")), None)
    sequences = trees(choice, "sequence")
    match sequences[0].children if len(sequences) == 1 and not head else []:
        case [Tree("group", _) as group, *rest] if len(rest) < 2 and all(
            isinstance(r, Tree) and is_formal(r) for r in rest
        ):
            inner = _Body(
                trees(group, "choice")[0], marks(group)[0], None, *trees(sequences[0], "parameters")
            )
            if inner.formals:
                return inner
    return _Body(choice, "", head)
