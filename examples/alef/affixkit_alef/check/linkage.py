"""Joins the declarations of one global, in one file or in several, and finds what is left undefined."""

from __future__ import annotations

from collections.abc import Mapping

from affixkit import Label, Span
from affixkit_alef import core, types
from affixkit_alef.check.context import Binding, Context, Fault, Findings, duplicate
from affixkit_alef.syntax import tree
from affixkit_alef.types import Array, Type

_ARGUMENTS = types.Function(types.VOID, (types.INT, types.Pointer(types.Pointer(types.BYTE))))
_MAINS = (types.Function(types.VOID, ()), _ARGUMENTS)
_MOST_STATIC = 3 << 29  # bytes; code reaches its globals by offsets of 32 bits


def declare(context: Context, name: tree.Name, type: Type, intern: bool) -> core.Global:
    """The global that a declaration means; the name is bound to it."""
    in_file = context.scope.maps[-1].get(name.text)
    match in_file.meaning if in_file else None:
        case core.Variable(known, core.Global() as symbol):
            _agree(symbol, type, name.span)
            type = type if types.is_complete(type) else known
        case _:
            symbol = _symbol(context.findings, name.text, type, name.span, intern)
    variable = core.Variable(type, symbol)
    earlier = context.declared_here(name)
    if isinstance(earlier, core.Variable) and earlier.symbol is symbol:
        context.scope[name.text] = Binding(variable, name.span)
    else:
        context.declare(name, variable)
    return symbol


def define(symbol: core.Global, type: Type, span: Span) -> None:
    if symbol.defined:
        raise duplicate(f"'{symbol.name}' is defined twice", span, symbol.defined)
    symbol.defined, symbol.type = span, type


def method_symbol(context: Context, adt: types.Shape, method: types.Method) -> core.Global:
    return _symbol(context.findings, f"{adt.name or ''}.{method.name}", method.type, method.span, False)


def _symbol(findings: Findings, name: str, type: Type, span: Span, intern: bool) -> core.Global:
    if not intern and (symbol := findings.externals.get(name)):
        _agree(symbol, type, span)
        return symbol
    symbol = core.Global(name, type, span)
    findings.globals.append(symbol)
    if not intern:
        findings.externals[name] = symbol
    return symbol


def _agree(symbol: core.Global, type: Type, span: Span) -> None:
    one, other = symbol.type, type
    if isinstance(one, Array) and isinstance(other, Array) and None in (one.length, other.length):
        one, other = one.element, other.element
    if not types.same(one, other):
        raise conflict(symbol.name, type, span, symbol.type, symbol.span)


def conflict(name: str, type: Type, span: Span, earlier: Type, earlier_span: Span) -> Fault:
    message = f"'{name}' is declared with two different types; here it is {type}"
    return Fault("conflicting-types", message, span, Label(earlier_span, f"here it is {earlier}"))


def link(context: Context, library: Mapping[str, core.Global], start: Span) -> core.Program:
    """The whole program. A missing `main` is reported at `start`."""
    findings, static = context.findings, 0
    for symbol in findings.globals:
        with context.recovering():
            if not symbol.defined and symbol.first_use:
                _from_library(symbol, library.get(symbol.name), symbol.first_use)
            elif symbol.defined and not symbol.body:
                before, static = static, static + types.size(symbol.type)
                if before <= _MOST_STATIC < static:
                    raise Fault("limit", "with this, the variables take more than 1.5 GiB", symbol.defined)
    main = next((symbol for symbol in findings.globals if symbol.name == "main" and symbol.defined), None)
    if main is None:
        help = "define `void main(void)`, or check a part of a program with `check --unit`"
        context.report(Fault("undefined", "the program has no function 'main'", start, help=help))
    elif main.type not in _MAINS:
        message = f"'main' must be {_MAINS[0]} or {_MAINS[1]}, not {main.type}"
        context.report(Fault("conflicting-types", message, main.defined or start))
    return core.Program(findings.globals, main)


def _from_library(symbol: core.Global, offered: core.Global | None, use: Span) -> None:
    if offered is None:
        message = f"'{symbol.name}' is used, but defined nowhere"
        help = "define it, or name the file that does on the command line too"
        raise Fault("undefined", message, use, Label(symbol.span, "it is only declared"), help=help)
    if not types.same(symbol.type, offered.type):
        raise conflict(symbol.name, symbol.type, symbol.span, offered.type, offered.span)
    symbol.in_library = True
