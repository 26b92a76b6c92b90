"""Lists: selection, the mapping operators, and the machinery of ordered bags and sets."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import TypeAlias

from alfl.builtins.table import ANY, LATER, LAZY, Later, builtin, define, title
from alfl.values import (
    INTEGER,
    LIST,
    PAIR,
    Fault,
    Lazy,
    Pair,
    Register,
    Value,
    callee,
    cell,
    describe,
    elements,
    equal,
    expect,
    force,
    list_of,
)

_APPEND, _REDUCE, _LAYERED = map(title, ("append", "reduce", "layered_apply"))

define("fby", Pair, LAZY, LAZY)
define("hd", lambda pair: force(pair.head), PAIR)
define("tl", lambda pair: force(pair.tail), PAIR)


def _selector(path: str) -> None:
    """`ht` makes `htl`, the head of the tail."""
    name = path + ("d" if path.endswith("h") else "l")

    def select(value: Value) -> Value:
        for step in reversed(path):
            pair = expect(value, PAIR, f"'{name}'")
            value = force(pair.head if step == "h" else pair.tail)
        return value

    define(name, select, ANY)


for _path in (*product("ht", repeat=2), *product("ht", repeat=3)):
    _selector("".join(_path))


@builtin("append", LATER, LAZY, LAZY)
def append(later: Later, front: Lazy, back: Lazy) -> Value:
    pair = cell(front, _APPEND)
    return Pair(pair.head, later(lambda: append(later, pair.tail, back))) if pair else force(back)


def _count(count: int, least: int, who: str) -> int:
    if count < least:
        raise Fault("range", f"{who} needs {least} or more, not {describe(count)}")
    return count


@builtin("pre", LATER, INTEGER, LAZY)
def prefix(later: Later, count: int, items: Lazy) -> Value:
    pair = cell(items, "'pre'") if _count(count, 0, "'pre'") else None
    return pair and Pair(pair.head, later(lambda: prefix(later, count - 1, pair.tail)))


@builtin("suf", INTEGER, LAZY)
def suffix(count: int, items: Lazy) -> Value:
    for _ in range(_count(count, 0, "'suf'")):
        if not (pair := cell(items, "'suf'")):
            break
        items = pair.tail
    return force(items)


@builtin("nth", INTEGER, LAZY)
def nth(index: int, items: Lazy) -> Value:
    for passed in range(_count(index, 1, "'nth'")):
        if not (pair := cell(items, "'nth'")):
            raise Fault("range", f"a list of length {passed} has no element {describe(index)}")
        item, items = pair.head, pair.tail
    return force(item)


@builtin("length", LIST)
def length(items: Lazy) -> int:
    count = 0
    while pair := cell(items, "'length'"):
        count, items = count + 1, pair.tail
    return count


define("reverse", lambda items: list_of(elements(items, "'reverse'")[::-1]), LIST)


@builtin("mem", LAZY, LIST)
@builtin("member", LAZY, LIST)
def member(wanted: Lazy, items: Lazy) -> bool:
    while pair := cell(items, "'member'"):
        if equal(wanted, pair.head):
            return True
        items = pair.tail
    return False


@builtin("force", LIST)
def force_each(items: Lazy) -> Value:
    if items is None:
        raise Fault("range", "'force' needs at least one element, not []")
    while pair := cell(items, "'force'"):
        last, items = force(pair.head), pair.tail
    return last


# ---- The mapping operators


@builtin("reduce", LATER, LIST, LAZY)
def reduce(later: Later, how: Value, items: Lazy) -> Value:
    if len(parts := elements(how, _REDUCE)) != 2:
        raise Fault("type", f"{_REDUCE} needs [function, initial value], not a list of length {len(parts)}")
    return _fold(later, parts[0], parts[1], items)


def _fold(later: Later, function: Lazy, initial: Lazy, items: Lazy) -> Value:
    if not (pair := cell(items, _REDUCE)):
        return force(initial)
    rest = later(lambda: _fold(later, function, initial, pair.tail))
    return callee(callee(force(function))(pair.head))(rest)


@builtin("layered_apply", LATER, LAZY, PAIR)
def layered_apply(later: Later, function: Lazy, lists: Pair) -> Value:
    return _layers(later, function, lists.head, elements(lists.tail, _LAYERED))


def _layers(later: Later, function: Lazy, first: Lazy, others: list[Lazy]) -> Value:
    if not (pair := cell(first, _LAYERED)):
        return None
    halves = [_halves(later, other) for other in others]

    def layer() -> Value:
        value = callee(force(function))(pair.head)
        for head, _ in halves:
            value = callee(value)(head)
        return value

    return Pair(
        later(layer), later(lambda: _layers(later, function, pair.tail, [tail for _, tail in halves]))
    )


def _halves(later: Later, items: Lazy) -> tuple[Lazy, Lazy]:
    """The head and the tail, without evaluating the list yet."""
    return later(lambda: force(_longer(force(items)).head)), later(lambda: force(_longer(force(items)).tail))


def _longer(items: Value) -> Pair:
    if not (pair := cell(items, _LAYERED)):
        raise Fault("range", f"{_LAYERED} needs lists that are at least as long as the first")
    return pair


def _each_atom(later: Later, change: Callable[[Value], Value], tree: Lazy) -> Value:
    value = force(tree)
    if type(value) is not Pair:
        return None if value is None else change(value)
    head, tail = value.head, value.tail
    return Pair(
        later(lambda: _each_atom(later, change, head)), later(lambda: _each_atom(later, change, tail))
    )


@builtin("nested_map", LATER, LAZY, ANY)
def nested_map(later: Later, function: Lazy, tree: Value) -> Value:
    return _each_atom(later, lambda atom: callee(force(function))(atom), tree)


@builtin("structured_apply", LATER, ANY, LAZY)
def structured_apply(later: Later, functions: Value, argument: Lazy) -> Value:
    return _each_atom(later, lambda function: callee(function)(argument), functions)


# ---- Ordered bags and sets

# What is left of a generator's list, and what to do with an element of it. That step gives None to skip the
# element, the next generator, or in the last generator a list whose one element belongs in the bag.
Generator: TypeAlias = "tuple[Lazy, Callable[[Lazy], Generator | Pair | None]]"


def bag(later: Later, generators: list[Generator]) -> Value:
    """`generators` are those under way, the outermost first."""
    while generators:
        items, step = generators[-1]
        if not (pair := cell(items, "a generator")):
            generators.pop()
            continue
        found = step(pair.head)
        generators[-1] = pair.tail, step
        if isinstance(found, Pair):
            return Pair(found.head, later(lambda: bag(later, generators)))
        if found:
            generators.append(found)
    return None


@builtin("ordered set", LATER, LIST)  # for `{* *}` alone: no program can spell this name
def ordered_set(later: Later, items: Pair | None) -> Value:
    if items is None:
        return None
    first, rest = items.head, items.tail
    return Pair(first, later(lambda: _unseen(later, first, rest, Register())))


def _unseen(later: Later, first: Lazy, items: Lazy, seen: Register) -> Value:
    """The `first` element of the set is evaluated only when there is a second to compare it with."""
    while pair := cell(items, "a set"):
        if not seen.values:
            seen.number(force(first))
        items, size = pair.tail, len(seen.values)
        if seen.number(force(pair.head)) == size:
            break
    return pair and Pair(pair.head, later(lambda: _unseen(later, first, items, seen)))
