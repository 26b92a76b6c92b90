"""The recogniser and the guide of an ALEPH parser give the library's derivation and error, in linear time."""

import os
from random import Random

import pytest

import affixkit
import aleph
from tests.scanning.test_aleph import outcome, outcome_in_aleph
from tests.scanning.test_oracle import steps
from tests.support import check_aleph, execute

SEEDS = int(os.environ.get("AFFIXKIT_TEST_GUIDES", "8"))
FIRST_SEED = int(os.environ.get("AFFIXKIT_TEST_SEED", "0"))


def random_grammar(random):
    names = "pqrs"[: random.randint(1, 4)]

    def member(depth):
        chance = random.random()
        if chance < 0.5:
            return random.choice(['"a"', '"b"', '"c"'])
        if chance < 0.85 or depth > 1:
            return random.choice(names)
        return random.choice(['("b", ({}))*', "[{}]", '(({}), "c")+']).format(choice(depth + 1))

    def choice(depth):
        alternatives = [
            ", ".join(
                [*(member(depth) for _ in range(random.randint(0, 3))), f"produce + {random.randrange(99)}"]
            )
            for _ in range(random.randint(1, 3))
        ]
        return "; ".join([*alternatives, 'error + "stop"'] if random.random() < 0.15 else alternatives)

    words = f"'called' {random.choice(names)} \"one\". 'contextual' \"a\"." if random.random() < 0.3 else ""
    return " ".join([*(f"{name}: {choice(0)}." for name in names), words])


def guided(random):
    while True:
        source = random_grammar(random)
        try:
            grammar = affixkit.Grammar(source)
            text = grammar.generate("aleph")
        except affixkit.GrammarError:
            continue
        if "Settle+" in text:
            return source, grammar, text


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_random_grammars(seed):
    random = Random(seed)
    source, grammar, text = guided(random)
    assert not check_aleph(text)
    program = aleph.compile_text(text.replace("Few origins=24", f"Few origins={random.choice([0, 2, 24])}"))
    words = {"".join(random.choices("aaabbbccc?", k=random.randint(0, 7))) for _ in range(80)}
    outcomes = {word: outcome(grammar, word) for word in sorted(words)}
    sentences = [word for word in outcomes if isinstance(outcomes[word], str)]
    for word in [*sentences[:15], *random.sample(list(outcomes), 10)]:
        assert outcome_in_aleph(program, word) == outcomes[word], f"{source}\n{word!r}"


@pytest.mark.parametrize(
    ("source", "unit", "ending"),
    [
        ('text: list, "!"; list, "?". list: list, "a"; "a".', "a", "?"),
        ('text: list, "!"; list, "?". list: "a", list; "a".', "a", "?"),
        ('text: list, "!"; list, "?". list: "a", list; "a".', "a", ""),
        ('text: item*, "!". item: "a", "b"*, "c"; "a", "b"*, "c"; "a", "b"*, "d".', "abc", "!"),
        ("""'left' "+". e: e, "+", e; "a"; "(", e, ")"; f. f: "(", "a"+, ")", ">", e.""", "a+", "a"),
    ],
)
def test_the_work_is_linear(source, unit, ending):
    text = affixkit.Grammar(source).generate("aleph")
    assert "Settle+" in text
    program = aleph.compile_text(text)

    def run(size):
        assert execute(program, stdin=(unit * size + ending).encode()).status == (0 if ending else 1)

    run(30)
    small, large = (steps(lambda size=size: run(size)) for size in (60, 240))
    assert large < 6 * small


@pytest.mark.parametrize(
    ("source", "texts"),
    [
        ('p: "a"; p, p; "b", [p], &"a".', ["ab", "ba", "bb", "bab"]),
        ('p: x, "!"; x, "?". x: "a"*, &"!"; "b", (&"!", produce + 1; "c").', ["aa?", "aa!", "b?", "b!"]),
        (
            'p: [p, "x"], "c", q; p, "a", "a"*, "d"; p, "a"*, "e". q: "b"; error + "no b".',
            ["c", "cbxc", "cbx"],
        ),
        ('p: q, "!"; q, "?". q: q, "+", r; r. r: "a"; "(", p, ")"; error + "no r".', ["a+", "(a+a+!", "+"]),
    ],
)
def test_peeks_and_errors_of_the_grammar(source, texts):
    grammar = affixkit.Grammar(source)
    program = aleph.compile_text(grammar.generate("aleph"))
    for text in texts:
        expected, found = outcome(grammar, text), outcome_in_aleph(program, text)
        assert found == expected or (found[:3] == expected[:3] and found[2] == "context")


def test_nothing_has_been_read_before_the_first_terminal():
    grammar = affixkit.Grammar('s + INT>: end offset + INT, ("a", "b"; "a", "c").')
    program = aleph.compile_text(grammar.generate("aleph"))
    assert execute(program, stdin=b" a b").out == "0\n" and grammar.parse(" a b").value == 0
