"""Works out the type that a specifier and a declarator spell, and declares the types that they define."""

from __future__ import annotations

from collections.abc import Sequence

from affixkit import Span
from affixkit_alef import core, types
from affixkit_alef.check import expressions, records
from affixkit_alef.check.context import Context, Fault, mismatch, storable
from affixkit_alef.syntax import tree
from affixkit_alef.types import Type


def resolve(context: Context, node: tree.Type) -> Type:
    match node:
        case tree.Basic():
            return types.BASIC[node.keyword]
        case tree.Named():
            return _instance(context, node)
        case tree.Channel():
            return _channel(context, node)
        case tree.TupleType():
            if len(node.members) < 2:
                raise Fault("declaration", "a tuple has at least two members", node.span)
            members = [storable(resolve(context, member), member.span) for member in node.members]
            return storable(types.tuple_of(members), node.span)
        case tree.Derived():
            return derive(context, resolve(context, node.base), node.declarator.steps)
        case tree.Record():
            return records.define(context, node)
        case tree.Enumeration():
            return _enumeration(context, node)


def named(context: Context, name: tree.Name) -> Type:
    meaning = context.look_up(name)
    if isinstance(meaning, core.Expression):
        raise mismatch(f"'{name.text}' is not a type", name.span)
    return meaning


def derive(context: Context, type: Type, steps: Sequence[tree.Step]) -> Type:
    for step in steps:
        match step:
            case tree.PointerStep():
                type = types.Pointer(type)
            case tree.ArrayStep():
                type = _array(context, type, step)
            case tree.FunctionStep():
                type = function(context, type, step.parameters, step.span)
    return type


def function(
    context: Context,
    result: Type,
    parameters: Sequence[tree.Parameter | tree.Receiver | tree.Rest],
    span: Span,
) -> types.Function:
    if isinstance(result, types.Array):
        raise Fault("declaration", "a function cannot return an array", span)
    found = []
    for parameter in parameters:
        if isinstance(parameter, tree.Receiver):
            message = "a receiver can only be the first parameter of a method, where its adt declares it"
            raise Fault("declaration", message, parameter.span)
        if isinstance(parameter, tree.Rest):
            if parameter is not parameters[-1]:
                raise Fault("declaration", "'...' must come last", parameter.span)
            continue
        type = _passed(derive(context, resolve(context, parameter.type), parameter.declarator.steps))
        if type != types.VOID:
            found.append(type)
        elif len(parameters) > 1 or parameter.declarator.names:
            storable(type, parameter.span)
    return types.Function(_passed(result), tuple(found), any(isinstance(p, tree.Rest) for p in parameters))


def _passed(type: Type) -> Type:
    if isinstance(type, types.Array):
        return types.Pointer(type.element)
    return types.Pointer(type) if isinstance(type, types.Function) else type


def _array(context: Context, element: Type, step: tree.ArrayStep) -> Type:
    if not isinstance(element, types.Array):  # an initialiser may yet give the inner lengths
        storable(element, step.span)
    if step.length is None:
        return types.Array(element, None)
    length = expressions.integer_constant(context, step.length, "the length of an array")
    if length <= 0:
        raise Fault("declaration", f"the length of an array must be positive, not {length}", step.span)
    if length > types.INT.wrap(length):
        raise Fault("limit", "the length of an array must fit in an int", step.span)
    return types.Array(element, length)


def _carried(context: Context, node: tree.Type) -> Type:
    """A type for a channel or an adt to hold. A record may be completed later."""
    type = resolve(context, node)
    if isinstance(type, types.Array):
        raise mismatch(f"an array ({type}) is not a value", node.span, "put it in an aggr")
    return type if isinstance(type, types.Record) else storable(type, node.span)


def _instance(context: Context, node: tree.Named) -> Type:
    type = named(context, node.name)
    if not node.arguments:
        return type
    count = len(type.shape.parameters) if isinstance(type, types.Record) else 0
    if not isinstance(type, types.Record) or count != len(node.arguments):
        message = f"{type} has {count} type parameter{'s' * (count != 1)}, not {len(node.arguments)}"
        raise Fault("argument-count", message, node.span)
    return types.Record(type.shape, tuple(_carried(context, argument) for argument in node.arguments))


def _channel(context: Context, node: tree.Channel) -> Type:
    variants: list[Type] = []
    for written in node.variants:
        variant = _carried(context, written)
        if twin := next((earlier for earlier in variants if types.same(earlier, variant)), None):
            raise Fault("duplicate", f"this channel carries the same type already, as {twin}", written.span)
        variants.append(variant)
    buffer = expressions.integer_constant(context, node.buffer, "the size of a buffer") if node.buffer else 0
    if buffer < 0 or buffer != types.INT.wrap(buffer):
        raise Fault("declaration", f"a channel cannot have {buffer} buffers", node.span)
    return types.Channel(tuple(variants), buffer)


def _enumeration(context: Context, node: tree.Enumeration) -> Type:
    if node.name:
        context.declare(node.name, types.INT)
    value = 0
    for enumerator in node.enumerators:
        with context.declaring(enumerator.name):
            if enumerator.value:
                value = expressions.integer_constant(context, enumerator.value, "the value of an enumerator")
            if value not in (types.INT.wrap(value), types.UINT.wrap(value)):
                raise Fault("limit", f"{value} does not fit in an enumerator's 32 bits", enumerator.name.span)
            context.declare(enumerator.name, core.number(types.INT.wrap(value)))
            value += 1
    return types.INT
