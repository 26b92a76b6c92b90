"""Resolves names and translates expressions.

Each has two translations: `value` evaluates it, and `lazy` gives something to store or pass in its place.
"""

from __future__ import annotations

import ast
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NoReturn, TypeAlias

from affixkit import AffixkitError, Diagnostic, Source, Span, did_you_mean
from alfl import syntax, values
from alfl.builtins import BUILTINS, lists
from alfl.builtins.table import ANY, LATER, LAZY, WORLD, Builtin, title
from alfl.compiler import python as py
from alfl.compiler.definitions import definitions
from alfl.compiler.patterns import Local, Match, variables
from alfl.compiler.python import Code, Unit
from alfl.syntax import Expression
from alfl.values import Fault, Kind, Lazy, Value
from alfl.world import World

Scope: TypeAlias = ChainMap[str, Local | Builtin]

_ON_INTEGERS: dict[str, ast.operator | ast.cmpop] = {
    "add": ast.Add(), "sub": ast.Sub(), "mult": ast.Mult(), "equal": ast.Eq(), "notequal": ast.NotEq(),
    "lt": ast.Lt(), "le": ast.LtE(), "gt": ast.Gt(), "ge": ast.GtE(),
}  # fmt: skip
_GIVE_BOOLEANS = {"equal", "notequal", "lt", "le", "gt", "ge", "and", "or", "not"}


def compile_expression(
    command: syntax.Evaluate, source: Source, defined: Mapping[str, Lazy], world: World
) -> Callable[[], Value]:
    """A function that evaluates it. Raises AffixkitError."""
    with _compiler(source, command.place, defined, world) as (compiler, scope):
        return compiler.unit.load(compiler.value(command.expression, scope))


def compile_definitions(
    command: syntax.Define, source: Source, defined: Mapping[str, Lazy], world: World
) -> dict[str, Lazy]:
    """What each of its names stands for, not evaluated yet. Raises AffixkitError."""
    with _compiler(source, command.place, defined, world) as (compiler, scope):
        names, steps = compiler.equations(command.equations, scope)
        result = py.tuple_(*(py.get(local.name) for local in names.values()))
        return dict(zip(names, compiler.unit.load(py.item(py.tuple_(*steps, result), -1))(), strict=True))


@contextmanager
def _compiler(
    source: Source, place: syntax.Place, defined: Mapping[str, Lazy], world: World
) -> Iterator[tuple[_Compiler, Scope]]:
    unit = Unit(source, place, world.recursion_limit)
    known = {"true": True, "false": False, **defined}
    outermost: Scope = ChainMap(dict(BUILTINS))
    outermost.update({name: Local(unit.global_name(lazy)) for name, lazy in known.items()})
    try:
        with world.recursion_limit(50_000):
            yield _Compiler(unit, world), outermost
    except RecursionError:
        message, advice = "an expression here is nested too deeply", "give its parts equations of their own"
        raise AffixkitError(
            [Diagnostic("error", "limit", message, Span(source, *place), help=advice)]
        ) from None


def _no_match(what: str, *arguments: Lazy) -> NoReturn:
    raise Fault("no-match", f"{what} {' and '.join(map(values.describe, arguments))}")


def _no_alternative() -> NoReturn:
    raise Fault("no-alternative", "this condition is false, and its -> has no alternative")


class _Compiler:
    def __init__(self, unit: Unit, world: World) -> None:
        self.unit, self._world = unit, world
        self._mentions: list[Local | Builtin] = []

    def value(self, node: Expression, scope: Scope) -> Code:
        unit = self.unit
        match node:
            case syntax.Literal(constant):
                code = unit.constant(constant)
            case syntax.Name():
                code = self._named(self._resolve(node, scope), node.place)
            case syntax.List(items):
                code = unit.call(values.list_of, py.tuple_(*[self.lazy(item, scope) for item in items]))
            case syntax.Operation(name, operands):
                code = self._builtin(BUILTINS[name], operands, scope)
            case syntax.Application():
                code = self._application(node, scope)
            case syntax.Conditional(condition, then, otherwise):
                alternative = self.value(otherwise[0], scope) if otherwise else unit.call(_no_alternative)
                code = py.choose(
                    [self._truth(condition, "'->'", scope)], self.value(then, scope), alternative
                )
            case syntax.Clause():
                parameters, body = self._function([node], scope)
                code = py.curried(parameters, body)
            case syntax.Group(equations, result):
                names, steps = self.equations(equations, scope)
                code = py.item(py.tuple_(*steps, self.value(result, _within(scope, names))), -1)
            case syntax.Bag():
                code = self._bag(node, scope)
        return unit.at(node.place, code)

    def lazy(self, node: Expression, scope: Scope) -> Code:
        """What can neither fail nor take long is done at once, which is cheaper than a thunk."""
        match node:
            case syntax.Name() if isinstance(local := scope.get(node.text), Local):
                self._mentions.append(local)
                return py.get(local.name)
            case syntax.Name() | syntax.Literal() | syntax.List() | syntax.Clause() | syntax.Operation("fby"):
                return self.value(node, scope)
        thunk = self.unit.thunk(self.value(node, scope))
        match node:
            case syntax.Operation("add" | "sub" as name, operands) if all(
                _is_simple(e, scope) for e in operands
            ):
                left, right = (self.lazy(operand, scope) for operand in operands)
                tests = [
                    self.unit.has_type(code, int) for code in (left, right) if isinstance(code, ast.Name)
                ]
                return py.choose(tests, _infix(name, left, right), thunk)
        return thunk

    def _truth(self, node: Expression, who: str, scope: Scope) -> Code:
        if isinstance(node, syntax.Operation) and node.name in _GIVE_BOOLEANS:
            return self.value(node, scope)
        return self.unit.at(node.place, self._checked(self.value(node, scope), values.BOOLEAN, who))

    def _checked(self, code: Code, kind: Kind, who: str) -> Code:
        return self.unit.call(values.expect, code, self.unit.constant(kind), self.unit.constant(who))

    # ---- Names and calls

    def _resolve(self, node: syntax.Name, scope: Scope) -> Local | Builtin:
        if node.text not in scope:
            advice = did_you_mean(node.text, [name for name in scope if " " not in name])
            self.unit.error("undefined-name", f"'{node.text}' is not defined", node.place, help=advice)
            return Local(node.text)
        self._mentions.append(scope[node.text])
        return scope[node.text]

    def _named(self, meaning: Local | Builtin, place: syntax.Place) -> Code:
        if isinstance(meaning, Local):
            return py.get(meaning.name) if meaning.evaluated else self.unit.forced(meaning.name)
        parameters = [self.unit.fresh() for _ in range(meaning.arity)]
        scope: Scope = ChainMap({name: Local(name) for name in parameters})
        body = self._builtin(meaning, [syntax.Name(name, place) for name in parameters], scope)
        return self.unit.call(
            values.predefined, self.unit.constant(meaning.name), py.curried(parameters, body)
        )

    def _application(self, node: syntax.Application, scope: Scope) -> Code:
        """A function whose equations are known gets its arguments all at once, any other one by one."""
        head, arguments = node.function, node.arguments
        meaning = scope.get(head.text) if isinstance(head, syntax.Name) else None
        if meaning and 0 < meaning.arity <= len(arguments):
            first, arguments = arguments[: meaning.arity], arguments[meaning.arity :]
            if isinstance(meaning, Builtin):
                code = self._builtin(meaning, first, scope)
            else:
                code = py.call(py.get(meaning.direct), *[self.lazy(argument, scope) for argument in first])
        else:
            code = self.value(head, scope)
        for argument in arguments:
            code = py.call(self.unit.call(values.callee, code), self.lazy(argument, scope))
        return code

    def _builtin(self, builtin: Builtin, arguments: Sequence[Expression], scope: Scope) -> Code:
        unit, name = self.unit, builtin.name
        if name in ("and", "or"):
            operands = [self._truth(argument, title(name), scope) for argument in arguments]
            return ast.BoolOp(ast.And() if name == "and" else ast.Or(), operands)
        kinds = [parameter for parameter in builtin.parameters if parameter not in (LATER, WORLD)]
        codes = [
            self.lazy(argument, scope) if kind is LAZY else self.value(argument, scope)
            for kind, argument in zip(kinds, arguments, strict=True)
        ]
        if name not in _ON_INTEGERS:
            return self._call(builtin, codes)
        left, right = unit.fresh(), unit.fresh()
        general = self._call(builtin, [py.get(left), py.get(right)])
        types = unit.call(type, py.let(left, codes[0])), unit.call(type, py.let(right, codes[1]))
        return py.choose(
            [py.same(*types, unit.constant(int))], _infix(name, py.get(left), py.get(right)), general
        )

    def _call(self, builtin: Builtin, codes: Sequence[Code]) -> Code:
        given, passed = iter(codes), []
        for parameter in builtin.parameters:
            if isinstance(parameter, Kind):
                passed.append(self._checked(next(given), parameter, title(builtin.name)))
            elif parameter in (ANY, LAZY):
                passed.append(next(given))
            else:
                passed.append(self._later() if parameter is LATER else self.unit.constant(self._world))
        return self.unit.call(builtin.function, *passed)

    def _later(self) -> Code:
        """The thunks that this makes run through compiled code, which puts its place in their tracebacks."""
        return py.lambda_(["code"], self.unit.thunk(py.call(py.get("code"))))

    # ---- Equations

    def equations(
        self, equations: tuple[syntax.Equation, ...], outer: Scope
    ) -> tuple[dict[str, Local], list[Code]]:
        """The names, and the assignments that define them. Those evaluate nothing, so any order will do."""
        unit, found = self.unit, definitions(equations, self.unit)
        names: dict[str, Local] = {}
        for definition in found:
            if isinstance(definition, syntax.Destructuring):
                names |= {name.text: Local(unit.fresh(name.text)) for name in variables(definition.pattern)}
            else:
                name, patterns, body, _ = definition[0]
                curried, evaluated = unit.fresh(name), bool(patterns) or isinstance(body, syntax.Literal)
                direct = unit.fresh(name) if len(patterns) > 1 else curried
                names[name] = Local(curried, evaluated, direct, len(patterns))
        scope, steps = _within(outer, names), []
        for definition in found:
            if isinstance(definition, syntax.Destructuring):
                steps += self._destructuring(definition, names, scope)
            else:
                steps += self._definition(definition, names[definition[0].name], scope)
        return names, steps

    def _definition(self, clauses: list[syntax.Clause], local: Local, scope: Scope) -> list[Code]:
        parameters, body = self._function(clauses, scope)
        if not parameters:
            return [py.let(local.name, body if local.evaluated else self.unit.thunk(body))]
        steps = [py.let(local.direct, py.lambda_(parameters, body))]
        if local.direct != local.name:
            whole = py.call(py.get(local.direct), *map(py.get, parameters))
            steps.append(py.let(local.name, py.curried(parameters, whole)))
        return [self.unit.at(clauses[0].place, step) for step in steps]

    def _function(self, clauses: list[syntax.Clause], scope: Scope) -> tuple[list[str], Code]:
        """The parameters, and code that tries the equations in turn."""
        unit, first = self.unit, clauses[0]
        parameters = [unit.fresh() for _ in range(max(len(clause.patterns) for clause in clauses))]
        what = (
            "this function does not match" if first.name == "@" else f"no equation of '{first.name}' matches"
        )
        code = unit.call(_no_match, unit.constant(what), *map(py.get, parameters))
        code = unit.at(first.place, code)
        for clause in reversed(clauses):
            conditions, inner = self._match(clause.patterns, parameters, scope)
            code = unit.at(clause.place, py.choose(conditions, self.value(clause.body, inner), code))
        return parameters, code

    def _match(
        self, patterns: Sequence[syntax.Pattern], subjects: Sequence[str], outer: Scope
    ) -> tuple[list[Code], Scope]:
        match = Match(self.unit)
        for pattern, subject in zip(patterns, subjects, strict=False):
            match.add(pattern, subject)
        scope = _within(outer, match.bound)
        compared = [
            match.compared(subject, self.lazy(wanted, scope)) for subject, wanted in match.comparisons
        ]
        return match.shape + compared, scope

    def _destructuring(self, node: syntax.Destructuring, names: dict[str, Local], scope: Scope) -> list[Code]:
        """One thunk matches and gives a tuple of the parts; each name is a thunk that takes its own."""
        unit, subject, parts = self.unit, self.unit.fresh(), self.unit.fresh()
        conditions, inner = self._match([node.pattern], [subject], scope)
        own = list(dict.fromkeys(name.text for name in variables(node.pattern)))
        mismatch = unit.call(_no_match, unit.constant("this pattern does not match"), py.get(subject))
        matched = py.choose(conditions, py.tuple_(*(py.get(inner[name].name) for name in own)), mismatch)
        steps = [
            py.let(parts, unit.thunk(py.call(py.lambda_([subject], matched), self.lazy(node.body, scope))))
        ]
        for index, name in enumerate(own):
            part = unit.call(values.force, py.item(unit.forced(parts), index))
            steps.append(py.let(names[name].name, unit.thunk(part)))
        return [unit.at(node.place, step) for step in steps]

    # ---- Ordered bags

    def _bag(self, node: syntax.Bag, outer: Scope) -> Code:
        unit, match = self.unit, Match(self.unit)
        subjects, sources, conditions, comparisons = [], [], [], []
        born: dict[Local | Builtin, int] = {}  # the generator that binds each variable
        for index, (pattern, items) in enumerate(node.generators):
            sources.append(self.lazy(items, _within(outer, match.bound)))
            subjects.append(unit.fresh())
            match.shape, match.comparisons = [], []
            match.add(pattern, subjects[-1])
            conditions.append(match.shape)
            comparisons += [(index, *comparison) for comparison in match.comparisons]
            born = dict.fromkeys(match.bound.values(), index) | born
        scope = _within(outer, match.bound)
        for index, subject, wanted in comparisons:  # each waits for the last generator that it mentions
            before = len(self._mentions)
            test = match.compared(subject, self.lazy(wanted, scope))
            conditions[max([index, *(born.get(local, 0) for local in self._mentions[before:])])].append(test)
        conditions[-1] += [self._truth(test, "a filter", scope) for test in node.filters]
        nothing = unit.constant(None)
        code = unit.call(values.Pair, self.lazy(node.element, scope), nothing)
        for subject, source, tests in reversed(list(zip(subjects, sources, conditions, strict=True))):
            code = py.tuple_(source, py.lambda_([subject], py.choose(tests, code, nothing)))
        return unit.call(lists.bag, self._later(), ast.List([code], ast.Load()))


def _within(outer: Scope, names: Mapping[str, Local]) -> Scope:
    return outer.new_child(dict(names)) if names else outer


def _is_simple(node: Expression, scope: Scope) -> bool:
    """Whether it is an integer or a variable."""
    if isinstance(node, syntax.Name):
        return isinstance(scope.get(node.text), Local)
    return isinstance(node, syntax.Literal) and type(node.value) is int


def _infix(name: str, left: Code, right: Code) -> Code:
    operator = _ON_INTEGERS[name]
    if isinstance(operator, ast.cmpop):
        return ast.Compare(left, [operator], [right])
    return ast.BinOp(left, operator, right)
