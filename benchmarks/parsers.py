"""Parsing JSON, beside Lark and at two sizes."""

from __future__ import annotations

import gc
import json
import random
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import affixkit
from benchmarks.measure import AFFIXKIT, Cost, Row, Setup, in_turn, ratio, run, timed

_JSON = Path(__file__).parent.parent / "grammars" / "json.ag"
_STRING = r'/"[^"\\]*(?:\\.[^"\\]*)*"/'
_NUMBER = r"/-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?/"
_TOKENS = f"'token' string = {_STRING}. 'token' number = {_NUMBER}."

_TREE = f"""{_TOKENS}
value: object; array; string; number; "true"; "false"; "null".
object: "{{", [pair, (",", pair)*], "}}".
pair: string, ":", value.
array: "[", [value, (",", value)*], "]".
"""
_VALUES = f"""{_TOKENS}
'opaque' V. VS :: V*. PAIR :: V V. PAIRS :: PAIR*.
'function' make string + >TEXT + V>. 'function' make number + >TEXT + V>. 'function' constant + >TEXT + V>.
'function' make list + >VS + V>. 'function' make dict + >PAIRS + V>.
value + V>:
    string + TEXT, make string + TEXT + V;
    number + TEXT, make number + TEXT + V;
    "{{", (pair + PAIR1, (",", pair + PAIR2)*, PAIRS = PAIR1 PAIR2*; PAIRS = EMPTY), "}}",
        make dict + PAIRS + V;
    "[", (value + V1, (",", value + V2)*, VS = V1 V2*; VS = EMPTY), "]", make list + VS + V;
    "true", constant + "true" + V; "false", constant + "false" + V; "null", constant + "null" + V.
pair + PAIR>: string + TEXT, make string + TEXT + V1, ":", value + V2, PAIR = V1 V2.
"""
_LARK = rf"""
?value: object | array | STRING -> string | NUMBER -> number
    | "true" -> true | "false" -> false | "null" -> null
object: "{{" (pair ("," pair)*)? "}}"
pair: STRING ":" value
array: "[" (value ("," value)*)? "]"
STRING: {_STRING}
NUMBER: {_NUMBER}
%ignore /\s+/
"""
_PRIMITIVES = {
    "make string": lambda text: text[1:-1],
    "make number": float,
    "constant": {"true": True, "false": False, "null": None}.get,
    "make list": list,
    "make dict": dict,
}
_CALLBACKS: dict[str, Callable[[Any], Any]] = {
    "string": lambda children: children[0][1:-1],
    "number": lambda children: float(children[0]),
    "true": lambda _: True,
    "false": lambda _: False,
    "null": lambda _: None,
    "pair": lambda children: (children[0][1:-1], children[1]),
    "array": list,
    "object": dict,
}


def document(size: int) -> str:
    """Records of about `size` characters in all."""
    chance = random.Random(1)

    def word() -> str:
        return "".join(chance.choices("abcdefghijklmnopqrstuvwxyz", k=chance.randint(3, 10)))

    def record(number: int) -> dict[str, object]:
        place = {"x": round(chance.uniform(-90, 90), 4), "y": round(chance.uniform(-180, 180), 4)}
        tags = [word() for _ in range(chance.randint(0, 6))]
        return {
            "id": number,
            "name": word(),
            "active": number % 3 == 0,
            "place": place,
            "tags": tags,
            "next": None,
        }

    return json.dumps([record(number) for number in range(size // 135)])


def _cleanly(parse: Callable[[str], object], text: str) -> Callable[[], Cost]:
    def job() -> Cost:
        gc.collect()
        return timed(lambda: parse(text))

    return job


def _native() -> str:
    run(AFFIXKIT, "generate", _JSON, "--to", "aleph", "-o", "json.ale")
    run(AFFIXKIT, "aleph", "build", "json.ale", "--native", "-o", "json")
    return "./json"


def beside_lark(setup: Setup) -> Iterator[Row]:
    from lark import Lark, Transformer

    text = document(2_000_000)
    Path("input.json").write_text(text)
    transformer = type("Values", (Transformer,), {name: staticmethod(f) for name, f in _CALLBACKS.items()})()
    their_values = Lark(_LARK, start="value", parser="lalr", transformer=transformer).parse
    our_values = affixkit.Grammar(_VALUES).parser(_PRIMITIVES).parse
    if not their_values(text) == our_values(text).value == json.loads(text):
        sys.exit("the parsers disagree on the value of the JSON text")
    tree = affixkit.Grammar(_TREE)
    lalr, ours, lalr_values, values, native = in_turn(
        setup.rounds,
        _cleanly(Lark(_LARK, start="value", parser="lalr").parse, text),
        _cleanly(tree.parser(tree=True).parse, text),
        _cleanly(their_values, text),
        _cleanly(our_values, text),
        partial(run, _native(), "input.json"),
    )
    yield ratio("2 MB of JSON to a tree: Lark's LALR against ours", lalr.seconds, ours.seconds)
    yield ratio("The same to Python values", lalr_values.seconds, values.seconds)
    yield ratio("Lark's LALR to values against our native program", lalr_values.seconds, native.seconds)
    earley, general = in_turn(
        1,
        _cleanly(Lark(_LARK, start="value", parser="earley", lexer="basic").parse, text),
        _cleanly(tree.parser(tree=True, general=True).parse, text),
    )
    yield ratio(
        "To a tree: Lark's Earley against our general parser (one round)", earley.seconds, general.seconds
    )


def scale(setup: Setup) -> Iterator[Row]:
    for name, size in (("small.json", 2_000_000), ("large.json", 20_000_000)):
        Path(name).write_text(document(size))
    for what, command in (
        ("`affixkit parse`", [AFFIXKIT, "parse", _JSON]),
        ("The native program", [_native()]),
    ):
        jobs = (partial(run, *command, name) for name in ("small.json", "large.json"))
        small, large = in_turn(min(setup.rounds, 3), *jobs)
        yield ratio(f"{what}: 20 MB of JSON against 2 MB", large.seconds, small.seconds)
        yield ratio("The same, memory", large.megabytes, small.megabytes, "MB")
