"""Checks the declaration of an aggr, union or adt."""

from __future__ import annotations

from attrs import evolve

from affixkit import Span
from affixkit_alef import types
from affixkit_alef.check import specifiers
from affixkit_alef.check.context import Context, Fault, duplicate, storable
from affixkit_alef.syntax import tree
from affixkit_alef.types import Record, Shape, Type


def forward(context: Context, kind: str, name: tree.Name) -> Record:
    """The record that this scope has under the name, or a new one without members."""
    earlier = context.declared_here(name)
    if isinstance(earlier, Record) and (earlier.shape.kind, earlier.shape.name) == (kind, name.text):
        return earlier
    record = Record(Shape(kind, name.text))
    context.declare(name, record)
    return record


def polymorph(context: Context, name: tree.Name) -> types.Poly:
    poly = types.Poly(name.text)
    if context.declared_here(name) != poly:
        context.declare(name, poly)
    return poly


def define(context: Context, node: tree.Record) -> Record:
    record = forward(context, node.kind, node.name) if node.name else Record(Shape(node.kind))
    shape = record.shape
    if node.name and (shape.size is not None or shape in context.open_shapes):
        raise duplicate(f"{record} is defined twice", node.name.span, context.scope[node.name.text].span)
    if node.parameters and node.kind != "adt":
        context.report(Fault("declaration", "only an adt can have type parameters", node.parameters[0].span))
    for name in node.parameters:
        with context.recovering():
            if types.Poly(name.text) in shape.parameters:
                raise Fault("duplicate", f"the parameter '{name.text}' is there twice", name.span)
            shape.parameters += (polymorph(context, name),)
    before = len(context.findings.diagnostics)
    taken: dict[str, Span] = {}
    with context.setting(open_shapes=(*context.open_shapes, shape)):
        for declaration in node.members:
            with context.recovering():
                _members(context, record, declaration, taken)
    shape.faulty = len(context.findings.diagnostics) > before
    shape.lay_out()
    storable(record, node.span)
    return record


def _members(context: Context, record: Record, node: tree.Declaration, taken: dict[str, Span]) -> None:
    shape = record.shape
    if node.visibility and shape.kind != "adt":
        raise Fault("declaration", f"only members of an adt can be {node.visibility}", node.type.span)
    hidden = shape.kind == "adt" and node.visibility != "extern"
    base = specifiers.resolve(context, node.type)
    if not node.items and not isinstance(node.type, tree.Enumeration):
        if isinstance(base, types.Pointer | types.Array | types.Poly):
            raise Fault("declaration", f"a member of type {base} needs a name", node.type.span)
        written = node.type.name if isinstance(node.type, tree.Named | tree.Record) else None
        name = written.text if written and isinstance(base, Record) else None
        shape.fields.append(types.Field(None, storable(base, node.type.span), hidden, name))
    for item in node.items:
        own, steps = plain_name(item.declarator), item.declarator.steps
        if own.text in taken:
            raise duplicate(f"{record} has two members named '{own.text}'", own.span, taken[own.text])
        taken[own.text] = own.span
        if shape.kind == "adt" and steps and isinstance(last := steps[-1], tree.FunctionStep):
            type, mark = _signature(context, record, specifiers.derive(context, base, steps[:-1]), last)
            shape.methods[own.text] = types.Method(
                own.text, type, mark, node.visibility == "intern", own.span
            )
        else:
            member = storable(specifiers.derive(context, base, steps), own.span)
            shape.fields.append(types.Field(own.text, member, hidden))


def _signature(
    context: Context, adt: Record, result: Type, step: tree.FunctionStep
) -> tuple[types.Function, str]:
    """The type of a method, and the mark of its receiver."""
    if not step.parameters or not isinstance(first := step.parameters[0], tree.Receiver):
        return specifiers.function(context, result, step.parameters, step.span), ""
    if first.adt.text != adt.shape.name:
        raise Fault(
            "declaration", f"the receiver must be of the adt that is being declared, {adt}", first.span
        )
    type = specifiers.function(context, result, step.parameters[1:], step.span)
    receiver = types.Pointer(adt) if first.mark == "*" else adt
    return evolve(type, parameters=(receiver, *type.parameters)), first.mark


def plain_name(declarator: tree.Declarator) -> tree.Name:
    if len(declarator.names) > 1:
        message = "a name with a dot is for the definition of a method, which has a body"
        raise Fault("declaration", message, declarator.names[0].span)
    return declarator.names[0]
