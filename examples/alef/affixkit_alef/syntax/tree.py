"""The syntax tree. Each class takes the affixes of its primitive in alef.ag, in the same order.

An option reaches a class as a list of at most one, and is stored as that one or None. Spans take no part
in comparisons, so two expressions are equal if they are written alike.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import field, frozen

from affixkit import Span


def _option(found: Sequence[Any]) -> Any:
    return found[0] if found else None


# ---- Expressions


@frozen
class Name:
    text: str
    span: Span = field(eq=False)


@frozen
class Literal:
    """`kind` is integer, fraction, character, string, runes, nil or `...`. Strings may be in `parts`."""

    kind: str
    parts: Sequence[str]
    span: Span = field(eq=False)


@frozen
class Group:
    """A tuple, written out."""

    members: Sequence[Expression]
    span: Span = field(eq=False)


@frozen
class MethodName:
    """`.Adt.method`"""

    adt: Name
    method: Name
    span: Span = field(eq=False)


@frozen
class Index:
    array: Expression
    index: Expression
    span: Span = field(eq=False)


@frozen
class Call:
    callee: Expression
    arguments: Sequence[Expression]
    span: Span = field(eq=False)


@frozen
class Select:
    record: Expression
    arrow: int
    member: Name
    span: Span = field(eq=False)


@frozen
class Prefix:
    operator: str
    operand: Expression
    span: Span = field(eq=False)


@frozen
class Postfix:
    operator: str
    operand: Expression
    span: Span = field(eq=False)


@frozen
class Size:
    type: Type
    span: Span = field(eq=False)


@frozen
class Cast:
    allocates: int
    type: Type
    operand: Expression
    span: Span = field(eq=False)


@frozen
class Binary:
    operator: str
    left: Expression
    right: Expression
    span: Span = field(eq=False)


Expression = (
    Name | Literal | Group | MethodName | Index | Call | Select | Prefix | Postfix | Size | Cast | Binary
)


# ---- Types


@frozen
class Basic:
    keyword: str
    span: Span = field(eq=False)


@frozen
class Named:
    name: Name
    arguments: Sequence[Type]
    span: Span = field(eq=False)


@frozen
class Channel:
    variants: Sequence[Type]
    buffer: Expression | None = field(converter=_option)
    span: Span = field(eq=False)


@frozen
class TupleType:
    members: Sequence[Type]
    span: Span = field(eq=False)


@frozen
class Derived:
    base: Type
    declarator: Declarator
    span: Span = field(eq=False)


@frozen
class Record:
    kind: str
    name: Name | None = field(converter=_option)
    parameters: Sequence[Name]
    members: Sequence[Declaration]
    span: Span = field(eq=False)


@frozen
class Enumerator:
    name: Name
    value: Expression | None = field(converter=_option)


@frozen
class Enumeration:
    name: Name | None = field(converter=_option)
    enumerators: Sequence[Enumerator]
    span: Span = field(eq=False)


Type = Basic | Named | Channel | TupleType | Derived | Record | Enumeration


@frozen
class PointerStep:
    """`*`"""


@frozen
class ArrayStep:
    length: Expression | None = field(converter=_option)
    span: Span = field(eq=False)


@frozen
class FunctionStep:
    parameters: Sequence[Parameter | Receiver | Rest]
    span: Span = field(eq=False)


@frozen
class Parameter:
    type: Type
    declarator: Declarator
    span: Span = field(eq=False)


@frozen
class Receiver:
    """`*Adt` or `.Adt`, the first parameter of a method where the adt declares it."""

    mark: str
    adt: Name
    span: Span = field(eq=False)


@frozen
class Rest:
    """`...`"""

    span: Span = field(eq=False)


Step = PointerStep | ArrayStep | FunctionStep


@frozen
class Declarator:
    """`names` holds no name, one, or an adt's and its method's. `steps` apply to the base type in order."""

    names: Sequence[Name]
    steps: Sequence[Step] = ()


# ---- Declarations


@frozen
class Braces:
    elements: Sequence[Initialiser | AtIndex | AtMember]
    span: Span = field(eq=False)


@frozen
class AtIndex:
    index: Expression
    value: Initialiser


@frozen
class AtMember:
    member: Name
    value: Initialiser


Initialiser = Expression | Braces


@frozen
class Item:
    declarator: Declarator
    initialiser: Initialiser | None = field(converter=_option)


@frozen
class Definition:
    declarator: Declarator
    body: Block


@frozen
class Declaration:
    visibility: str
    type: Type
    items: Sequence[Item | Definition]


@frozen
class Forward:
    kind: str
    name: Name


@frozen
class Polymorph:
    name: Name


@frozen
class Synonym:
    type: Type
    declarator: Declarator


AnyDeclaration = Declaration | Forward | Polymorph | Synonym


# ---- Statements


@frozen
class Block:
    guarded: int
    declarations: Sequence[AnyDeclaration]
    statements: Sequence[Statement]
    span: Span = field(eq=False)


@frozen
class Labelled:
    label: Name
    statement: Statement


@frozen
class Evaluate:
    expression: Expression | None = field(converter=_option)


@frozen
class If:
    condition: Expression
    then: Statement
    otherwise: Statement | None = field(converter=_option)


@frozen
class Case:
    """With neither `value` nor `type` it is the default."""

    value: Expression | None = field(converter=_option)
    type: Type | None = field(converter=_option)
    statements: Sequence[Statement]
    span: Span = field(eq=False)


@frozen
class Selection:
    """A switch, typeof or alt."""

    keyword: str
    subject: Expression | None = field(converter=_option)
    guarded: int
    cases: Sequence[Case]
    span: Span = field(eq=False)


@frozen
class For:
    start: Expression | None = field(converter=_option)
    condition: Expression | None = field(converter=_option)
    step: Expression | None = field(converter=_option)
    body: Statement


@frozen
class Do:
    body: Statement
    condition: Expression


@frozen
class Goto:
    label: Name


@frozen
class Leave:
    """A break or continue."""

    keyword: str
    count: str | None = field(converter=_option)
    span: Span = field(eq=False)


@frozen
class Return:
    value: Expression | None = field(converter=_option)
    span: Span = field(eq=False)


@frozen
class Become:
    value: Expression
    span: Span = field(eq=False)


@frozen
class Rescue:
    name: Name | None = field(converter=_option)
    body: Statement


@frozen
class Raise:
    name: Name | None = field(converter=_option)
    span: Span = field(eq=False)


@frozen
class Check:
    condition: Expression
    message: Literal | None = field(converter=_option)


@frozen
class Command:
    """A proc, task, alloc or unalloc."""

    keyword: str
    operands: Sequence[Expression]


@frozen
class Par:
    block: Block


Statement = (
    Block
    | Labelled
    | Evaluate
    | If
    | Selection
    | For
    | Do
    | Goto
    | Leave
    | Return
    | Become
    | Rescue
    | Raise
    | Check
    | Command
    | Par
)
