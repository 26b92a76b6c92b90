"""The grammars, and what holds for every sentence of them."""

import random
from contextlib import suppress
from unittest.mock import patch

import pytest
from alfl_running import Screen, run, value
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import affixkit
from affixkit.strategies import from_grammar
from alfl import faults, printing, reader
from alfl.builtins import BUILTINS, streams
from alfl.builtins.table import WORLD

seeded = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))

programs = from_grammar(affixkit.load(reader.GRAMMAR), primitives=reader.PRIMITIVES, affixes={"MODE": "file"})
programs = programs.filter(lambda text: text.strip().lower() != "$library")
PURE = sorted(
    name for name, builtin in BUILTINS.items() if WORLD not in builtin.parameters and " " not in name
)
SAMPLES = [
    "0",
    "3",
    "(-2)",
    "1.5",
    '""',
    '"a~a"',
    "true",
    "[]",
    "[1,2]",
    "[[1],[2]]",
    "[add,0]",
    "(1^2)",
    "succ",
]


def outcome(text):
    """What it printed, and the codes of its errors. Any other exception fails the test."""
    screen, codes = Screen(1000), []
    with patch.object(faults, "DEPTH", 5000), patch.object(printing, "LONG", 50), suppress(BrokenPipeError):
        try:
            run(text, output=screen)
        except affixkit.AffixkitError as error:
            assert all(each.span.source.text == text and each.span.text for each in error.diagnostics)
            codes = [each.code for each in error.diagnostics]
    return screen.getvalue(), codes


@pytest.mark.parametrize("path", [reader.GRAMMAR, streams.OBJECTS], ids=lambda path: path.name)
def test_the_grammar_is_ll1_without_remarks(path):
    assert affixkit.load(path).diagnostics == []


@settings(seeded, max_examples=80)
@given(programs, st.randoms(use_true_random=False))
def test_a_program_ends_alike_in_any_case_and_layout(text, chance):
    """Random names would be undefined, so they give way to a few that are defined."""
    names = ["hd", "add", "true", "false", "fby", "reverse"]
    tokens = [
        (kind, chance.choice(names) if kind == "name" else word)
        for kind, word, _ in reader.parser().scan(text)
    ]
    plain = outcome(" ".join(word for _, word in tokens))
    assert "syntax" not in plain[1]
    assert (
        outcome(' % "\n'.join(word if kind == "string" else word.swapcase() for kind, word in tokens))
        == plain
    )


@settings(seeded, max_examples=30)
@given(programs, st.data())
def test_a_damaged_program_gets_a_diagnostic_or_runs(text, data):
    at = data.draw(st.integers(0, len(text) - 1))
    with suppress(affixkit.AffixkitError):
        run(text[:at] + data.draw(st.sampled_from(["", '"', ";", "}", "\0", "'"])) + text[at + 1 :])


def test_a_built_in_is_the_same_when_passed_as_a_value():
    chance = random.Random(1)
    for name in PURE * 6:
        arguments = " ".join(chance.choices(SAMPLES, k=BUILTINS[name].arity))
        direct = outcome(f"{{ result {name} {arguments} }}")
        assert outcome(f"{{ f == {name}; result f {arguments} }}") == direct, f"{name} {arguments}"


@seeded
@given(st.integers(), st.integers().filter(bool))
def test_quotient_and_remainder(a, b):
    holds = "[(a/b)*b + a\\b = a, abs (a\\b) < abs b, (a\\b)*a >= 0]"
    assert value(f"{holds}; a == {a}; b == {b}") == "[true,true,true]"
