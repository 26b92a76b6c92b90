"""What applies to values of any type: predicates, equality, logic, application and hashing."""

from __future__ import annotations

import operator

from alfl import values
from alfl.builtins.table import ANY, LATER, LAZY, WORLD, Later, builtin, define
from alfl.values import BOOLEAN, FUNCTION, INTEGER, LIST, Fault, Kind, Lazy, Pair, Value, callee, force
from alfl.world import World


def _predicate(name: str, kind: Kind) -> None:
    define(name, lambda value: type(value) in kind.types, ANY)


_predicate("boolp", BOOLEAN)
_predicate("intp", INTEGER)
_predicate("floatp", values.FLOAT)
_predicate("nump", values.NUMBER)
_predicate("stringp", values.STRING)
_predicate("functionp", FUNCTION)
_predicate("pairp", values.PAIR)
define("atomp", lambda value: type(value) is not Pair, ANY)
define("nullp", lambda value: value is None, ANY)
define(
    "listp",
    lambda value: type(force(value.tail)) in LIST.types if type(value) is Pair else value is None,
    ANY,
)

define("equal", values.equal, ANY, ANY)
define("notequal", lambda left, right: not values.equal(left, right), ANY, ANY)

define("not", operator.not_, BOOLEAN)
define(
    "and", operator.and_, BOOLEAN, BOOLEAN
)  # the compiler writes these two out, to stop at the first operand
define("or", operator.or_, BOOLEAN, BOOLEAN)

define("apply", lambda function, argument: function(argument), FUNCTION, LAZY)


@builtin("compose", LATER, LAZY, LAZY)
def compose(later: Later, outer: Lazy, inner: Lazy) -> Value:
    return lambda argument: callee(force(outer))(later(lambda: callee(force(inner))(argument)))


define("hash", lambda world, value: world.hashes.number(value), WORLD, ANY)


@builtin("unhash", WORLD, INTEGER)
def unhash(world: World, number: int) -> Value:
    if not 0 <= number < len(world.hashes.values):
        raise Fault("range", f"{values.describe(number)} is not a number that 'hash' has given")
    return world.hashes.values[number]
