"""The meta rules of an extended affix grammar as domains, and its parameters as affixes and equations."""

from __future__ import annotations

from affixkit import model
from affixkit.model import Direction
from affixkit.notation.importers.building import Members
from affixkit.notation.importers.syntax import marks, tokens, trees, unescaped
from affixkit.notation.printing import words_of
from affixkit.runtime.results import Token, Tree
from affixkit.support.diagnostics import Findings, counted
from affixkit.support.source import Span

Signature = tuple[tuple[model.Variable, Direction], ...]

_FORMALS, _TEMPORARIES = (
    100,
    200,
)  # their numbers start above these; those of the grammar's variables are kept


def string_of(token: Token) -> str:
    return token.text[1:-1] if token.text[0] == "`" else unescaped(token.text[1:-1])


def is_formal(tree: Tree) -> bool:
    return tree.rule == "parameters" and marks(trees(tree, "parameter")[0])[:1] in (["+"], ["-"])


def _alone(variable: model.Variable) -> model.Expression:
    return model.Expression((variable,), span=variable.span)


class Domains:
    def __init__(self, rules: list[Tree], findings: Findings) -> None:
        self.findings = findings
        self._names: dict[str, str] = {}
        forms: dict[str, list[model.Expression]] = {}
        spans: dict[str, Span] = {}
        for rule in rules:
            name = tokens(rule)[0]
            spans.setdefault(self.name(name.text), name.span)
            forms.setdefault(self.name(name.text), []).extend(map(self.form, trees(rule, "form")))
        self.declarations = [
            model.Domain(name, tuple(each), span=spans[name]) for name, each in forms.items()
        ]

    def name(self, original: str) -> str:
        if original not in self._names:
            name = "_".join(words_of(original)).upper().rstrip("0123456789") or "X"
            while name in (*self._names.values(), "INT", "TEXT", "EMPTY"):
                name += "_"
            self._names[original] = name
        return self._names[original]

    def variable(self, tree: Tree) -> model.Variable:
        name, *number = tokens(tree, "name", "number")
        digits = "".join(token.text for token in number)
        return model.Variable(self.name(name.text) + "0" * (len(digits) > 2) + digits, span=tree.span)

    def form(self, form: Tree) -> model.Expression:
        parts = (
            model.String(string_of(p), span=p.span) if isinstance(p, Token) else self.variable(p)
            for p in form.children
        )
        return model.Expression(tuple(parts), span=form.span)

    def signature(self, formals: Tree) -> Signature:
        signature = []
        for number, parameter in enumerate(trees(formals, "parameter"), _FORMALS + 1):
            form = trees(parameter, "form")[0]
            named = [
                *tokens(parameter, "name"),
                *(n for v in trees(form, "variable") for n in tokens(v, "name")),
            ]
            if not tokens(parameter, "name") and (len(form.children) != 1 or not named):
                self.findings.error("syntax", "this formal needs a domain after a colon", parameter.span)
            variable = model.Variable(
                f"{self.name(named[0].text) if named else 'TEXT'}{number}", span=parameter.span
            )
            signature.append(
                (variable, Direction.DERIVED if "+" in marks(parameter) else Direction.INHERITED)
            )
        return tuple(signature)


class Scope:
    """One alternative, from left to right."""

    def __init__(self, domains: Domains, signature: Signature, formals: Tree | None, span: Span) -> None:
        self.domains, self.span = domains, span
        self.members: Members = []
        self.known: set[str] = set()
        self._meant: dict[str, model.Variable] = {}  # variables that are just another name for a formal
        self._unequal: list[tuple[model.Variable, model.Variable]] = []
        self._temporaries = _TEMPORARIES
        pairs = self._paired(signature, formals, span)
        self._owed = [(formal, form) for formal, direction, form in pairs if direction is Direction.DERIVED]
        for formal, direction, form in pairs:
            if direction is Direction.INHERITED:
                self.known.add(formal.name)
                if single := self._new_variable(form, formal):
                    self._meant[single.name] = formal
                else:
                    self.members.append(self._match(formal, form))
        self._test_unequal()

    def _paired(
        self, signature: Signature, given: Tree | None, span: Span
    ) -> list[tuple[model.Variable, Direction, Tree]]:
        forms = [trees(parameter, "form")[0] for parameter in trees(given, "parameter")] if given else []
        if len(forms) != len(signature):
            message = f"this needs {counted(len(signature), 'parameter')}, not {len(forms)}"
            self.domains.findings.error("affix-count", message, given.span if given else span)
            return []
        return [
            (variable, direction, form) for (variable, direction), form in zip(signature, forms, strict=True)
        ]

    def _variable(self, variable: model.Variable) -> model.Variable:
        return model.Variable(self._meant.get(variable.name, variable).name, span=variable.span)

    def _temporary(self, like: model.Variable, span: Span) -> model.Variable:
        self._temporaries += 1
        return model.Variable(f"{like.domain}{self._temporaries}", span=span)

    def _new_variable(self, form: Tree, position: model.Variable) -> model.Variable | None:
        """If the form is just that, and of the position's own domain."""
        match form.children:
            case [Tree() as only] if not marks(only):
                variable = self._variable(self.domains.variable(only))
                return (
                    variable
                    if variable.name not in self.known and variable.domain == position.domain
                    else None
                )
        return None

    def _match(self, subject: model.Variable, form: Tree) -> model.Equation:
        parts: list[model.Part] = []
        for node, part in zip(form.children, self.domains.form(form).parts, strict=True):
            if isinstance(node, Tree) and isinstance(part, model.Variable):
                part = self._variable(part) if not marks(node) else part
                if marks(node):
                    self._unequal.append((part, part := self._temporary(part, part.span)))
                self.known.add(part.name)
            parts.append(part)
        return model.Equation(subject, model.Expression(tuple(parts), span=form.span), span=form.span)

    def _test_unequal(self, at_end: bool = False) -> None:
        for pair in list(self._unequal):
            one, other = self._variable(pair[0]), pair[1]
            if one.name in self.known or at_end:
                self._unequal.remove(pair)
                self.members.append(model.Equation(other, _alone(one), True, span=other.span))

    def _build(self, form: Tree) -> model.Expression:
        parts = [
            self._variable(p) if isinstance(p, model.Variable) else p for p in self.domains.form(form).parts
        ]
        for part in parts:
            if isinstance(part, model.Variable) and part.name not in self.known:
                self.known.add(part.name)
                help = (
                    "only affixes that flow from left to right are imported; "
                    "gamma needs a sweep or SOAG evaluator here"
                )
                self.domains.findings.error(
                    "uninitialized-affix", f"{part} is used before it has a value", part.span, help=help
                )
        for negated in (variable for variable in trees(form, "variable") if marks(variable)):
            self.domains.findings.error(
                "not-imported", "! is imported only in a form that is matched", negated.span
            )
        return model.Expression(tuple(parts), span=form.span)

    def call(self, name: str, signature: Signature, given: Tree | None, span: Span) -> None:
        pairs = self._paired(signature, given, span)
        actuals = {f: self._build(form) for f, direction, form in pairs if direction is Direction.INHERITED}
        after: Members = []
        derived = [(formal, form) for formal, _, form in pairs if formal not in actuals]
        for formal, form in derived:
            if single := self._new_variable(form, formal):
                self.known.add(single.name)
                actuals[formal] = _alone(single)
        for formal, form in derived:
            if formal not in actuals:
                actuals[formal] = _alone(temporary := self._temporary(formal, form.span))
                after.append(self._match(temporary, form))
        if len(pairs) == len(signature):
            self.members += [
                model.Call(name, tuple(actuals[formal] for formal, _, _ in pairs), span=span),
                *after,
            ]
        self._test_unequal()

    def finish(self) -> model.Alternative:
        self._test_unequal(at_end=True)
        for formal, form in self._owed:
            self.members.append(model.Equation(formal, self._build(form), span=form.span))
        return model.Alternative(tuple(self.members), span=self.span)
