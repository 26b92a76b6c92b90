"""Checks declarations, of a file or a block, and the definitions of functions."""

from __future__ import annotations

from affixkit import did_you_mean
from affixkit_alef import core, types
from affixkit_alef.check import initialisers, jumps, linkage, records, specifiers, statements
from affixkit_alef.check.context import Context, Fault, Flow, KnownFault, Routine, storable
from affixkit_alef.syntax import tree
from affixkit_alef.types import Type

_RESERVED = "ALEF"


def declaration(context: Context, node: tree.AnyDeclaration) -> None:
    match node:
        case tree.Forward():
            with context.recovering():
                records.forward(context, node.kind, node.name)
        case tree.Polymorph():
            with context.recovering():
                records.polymorph(context, node.name)
        case tree.Synonym():
            with context.declaring(node.declarator.names[0]):
                type = specifiers.derive(
                    context, specifiers.resolve(context, node.type), node.declarator.steps
                )
                context.declare(records.plain_name(node.declarator), type)
        case tree.Declaration():
            _items(context, node)


def _items(context: Context, node: tree.Declaration) -> None:
    base = None
    with context.recovering():
        base = specifiers.resolve(context, node.type)
        if not node.items and not isinstance(node.type, tree.Record | tree.Enumeration):
            raise Fault("declaration", "this declares nothing: a name must follow the type", node.type.span)
    for item in node.items:
        with context.declaring(item.declarator.names[0]):
            if base is None:
                raise KnownFault
            type = specifiers.derive(context, base, item.declarator.steps)
            if isinstance(item, tree.Definition):
                _function(context, item, type, node.visibility)
            elif isinstance(type, types.Function):
                if item.initialiser:
                    raise Fault("initialiser", "a function cannot be initialised", item.initialiser.span)
                linkage.declare(
                    context, records.plain_name(item.declarator), type, node.visibility == "intern"
                )
            elif context.routine:
                _local(context, records.plain_name(item.declarator), type)
                if item.initialiser:
                    message = "only a variable of file scope can have an initialiser"
                    help = "assign to it after the declarations"
                    raise Fault("initialiser", message, item.initialiser.span, help=help)
            else:
                _variable(context, item, type, node.visibility)


def _unreserved(context: Context, name: tree.Name) -> None:
    if name.text.startswith(_RESERVED):
        context.report(Fault("reserved", f"names that start with {_RESERVED} are the run time's", name.span))


def _local(context: Context, name: tree.Name, type: Type) -> None:
    _unreserved(context, name)
    context.declare(name, context.local(storable(type, name.span), name.text))


def _variable(context: Context, item: tree.Item, type: Type, visibility: str) -> None:
    name = records.plain_name(item.declarator)
    if visibility == "extern" and item.initialiser is None:
        if not isinstance(type, types.Array | types.Record):
            storable(type, name.span)
        linkage.declare(context, name, type, False)
        return
    _unreserved(context, name)
    if item.initialiser:
        type = initialisers.measured(context, type, [item.initialiser])
    symbol = linkage.declare(context, name, storable(type, name.span), visibility == "intern")
    linkage.define(symbol, type, name.span)
    if item.initialiser:
        symbol.initial = initialisers.initial(context, type, item.initialiser)


def _function(context: Context, node: tree.Definition, type: Type, visibility: str) -> None:
    *owner, name = node.declarator.names
    head = node.declarator.steps[-1] if node.declarator.steps else None
    if not isinstance(head, tree.FunctionStep) or not isinstance(type, types.Function):
        raise Fault("declaration", f"'{name.text}' has a body, but no list of parameters", name.span)
    if context.routine:
        raise Fault("declaration", "a function cannot be defined inside another", name.span)
    _unreserved(context, name)
    adt = None
    if owner:
        adt, symbol = _method(context, owner[0], name, type)
    else:
        symbol = linkage.declare(context, name, type, visibility == "intern")
    linkage.define(symbol, type, name.span)
    if type.result != types.VOID:
        storable(type.result, name.span)
    body = symbol.body = core.Body()
    scope = context.scope.new_child()
    with context.setting(scope=scope, routine=Routine(type, body, adt), flow=Flow(body.frame)):
        written = [parameter for parameter in head.parameters if isinstance(parameter, tree.Parameter)]
        for parameter, parameter_type in zip(written, type.parameters, strict=False):
            if parameter.declarator.names:
                with context.declaring(parameter.declarator.names[0]):
                    _local(context, parameter.declarator.names[0], parameter_type)
            else:
                context.local(storable(parameter_type, parameter.span))
        if type.variadic:
            context.local(types.ADDRESS, "rest")
        body.parameters = list(body.frame.locals)
        body.statements = statements.contents(context, node.body)
        jumps.require_targets(context)


def _method(
    context: Context, owner: tree.Name, name: tree.Name, type: types.Function
) -> tuple[types.Shape, core.Global]:
    adt = specifiers.named(context, owner)
    if not isinstance(adt, types.Record) or adt.shape.kind != "adt":
        raise Fault("declaration", f"{adt} is not an adt, so it has no methods", owner.span)
    method = adt.shape.methods.get(name.text)
    if method is None:
        if adt.shape.faulty:
            raise KnownFault
        help = did_you_mean(name.text, list(adt.shape.methods))
        raise Fault("no-member", f"{adt} declares no method '{name.text}'", name.span, help=help)
    if not types.same(method.type, type):
        raise linkage.conflict(f"{adt}.{name.text}", type, name.span, method.type, method.span)
    return adt.shape, linkage.method_symbol(context, adt.shape, method)
