import os
import random
from itertools import product

import pytest

import affixkit
from tests.support import affixkit as command
from tests.support import write

TEXTS = ["".join(letters) for size in range(6) for letters in product("abc", repeat=size)]
SEEDS = range(int(os.environ.get("AFFIXKIT_TEST_GRAMMARS", "60")))


def random_grammar(chance):
    """Rules often begin with one another. Each derives a number that tells how it was parsed."""
    names, plain = ["p", "q", "r"][: chance.randint(1, 3)], chance.random() < 0.3

    def alternative(name):
        members, total = [], "INT9"
        for index in range(chance.choice([0, 1, 1, 2, 2, 3, 3])):
            if chance.random() < (0.5 if index == 0 else 0.2):
                given = "INT9" if chance.random() < 0.9 else total
                callee = chance.choice(names)
                if plain:
                    members.append(callee)
                else:
                    members.append(f"{callee} + {given} + INT{index + 1}")
                    members.append(f"subtr + INT{index + 1} + {total} + INT{index + 11}")
                total = f"INT{index + 11}"
            else:
                members.append(
                    chance.choice(['"a"', '"b"', '"c"', '"a"', '"b"', '["c"]', '("a"; "b", "c")', '"b"+'])
                )
            if not plain and chance.random() < 0.25:
                members.append(chance.choice([f'produce + "{name}{index}"', f"less + {total} + 6"]))
        last = f"add + {total} + {chance.randint(1, 9)} + INT"
        return ", ".join(members if plain else [*members, last])

    head = "" if plain else " + >INT9 + INT>"
    rules = (
        f"{name}{head}: {'; '.join(alternative(name) for _ in range(chance.randint(2, 3)))}."
        for name in names
    )
    return "\n".join(["text: p." if plain else "text + INT>: p + 1 + INT.", *rules])


def results(grammar):
    parser, found = grammar.parser(), {}
    for text in TEXTS:
        try:
            found[text] = str(parser.parse(text, max_steps=3000))
        except affixkit.ParseError:
            continue
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_sentences_and_results_are_kept(seed):
    chance = random.Random(seed)
    while True:
        grammar = affixkit.Grammar(text := random_grammar(chance))
        if grammar.well_formed and not grammar.ll1 and (fixed := grammar.fix()) != text:
            try:
                before = results(grammar)
            except affixkit.SearchLimitError:
                continue
            assert results(affixkit.Grammar(fixed)) == before, f"{text}\n\n{fixed}"
            return


@pytest.mark.parametrize(
    "text",
    [
        'p: q; "a". q: p, "b", "c".',
        'p: q, "a"; "b". q: r, "c"; "a". r: p, "b".',
        'p: q; r. q: "a", "b". r: "a", "c".',
        'p: (p, "b"; "a"), "c".',
        'p: [p, "b"], "a".',
        'p: "a", "b", "c"; "b"; "a", "b"; "a", "c".',
        'p: produce + "1", "a", "b"; produce + "2", "a", "c".',
        'T :: leaf; node T. p + T>: p + T1, "b", T = node T1, produce + T; "a", T = leaf.',
        'T :: leaf; node T. p + T>: q + T; "a", T = leaf. q + T>: p + T1, "b", T = node T1.',
    ],
)
def test_it_becomes_ll1(text):
    grammar = affixkit.Grammar(text)
    fixed = affixkit.Grammar(grammar.fix())
    fixed.check(strict=True)
    assert results(fixed) == results(grammar) != {}


def test_an_ambiguity_further_down_keeps_its_result():
    grammar = affixkit.Grammar('p: q; p, "b", produce + "p". q: "a", "b", produce + "q"; ("a"; "c").')
    assert results(affixkit.Grammar(grammar.fix())) == results(grammar)


def test_a_prefix_that_unfolds_for_ever_is_left():
    text = 'p: "a"; r + ?, p, "b". r + INT>: r + INT1, add + INT1 + 1 + INT; ["c"], INT = 0.'
    assert affixkit.Grammar(text).fix() == text


def test_comments_and_other_rules_stay():
    text = '$ top\nlist :  list, item  $ more\n  ; item.  $ behind\n\nitem :   "a" ;"b"  .\n'
    assert (
        affixkit.Grammar(text).fix()
        == '$ top\n$ more\nlist: item, item*.  $ behind\n\nitem :   "a" ;"b"  .\n'
    )


def test_what_cannot_be_repaired_is_named_and_left():
    text = 'e + INT>: e + INT1, "-", e + INT2, subtr + INT1 + INT2 + INT; "a", INT = 1.\n'
    write({"e.ag": text})
    done = command("fix", "e.ag")
    assert (done.status, done.out) == (1, text)
    assert "'e' is left-recursive" in done.err
    assert command("fix", "e.ag", "-o", "e.ag").status == 2


def test_a_test_in_a_mutually_recursive_rule_may_ask_for_another_answer():
    text = """text: p + ?.
    p + INT>: "a", less + 1 + 2, INT = 1; "a", INT = 2; "b", q + INT.
    q + INT>: p + INT, less + 1 + INT."""
    assert "ba" in results(affixkit.Grammar(affixkit.Grammar(text).fix()))


@pytest.mark.parametrize(
    "text",
    [
        pytest.param('p + INT>: end offset + INT, "a", "b"; "a", "c", INT = 7.', id="an offset"),
        pytest.param('p: &"a", q, "b"; q, "c". q: "a"; "b".', id="a peek"),
        pytest.param('p: produce + "1", q, "b"; q, "c". q: "a", produce + "q".', id="an effect"),
        pytest.param('p: INT = 1, q + INT, "b"; q + 1, "c". q + >INT: "a", produce + INT.', id="a value"),
    ],
)
def test_a_member_does_not_pass_what_depends_on_it(text):
    grammar = affixkit.Grammar(text)
    assert results(affixkit.Grammar(grammar.fix())) == results(grammar) != {}


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        pytest.param(
            'p + INT>: q + INT, "b"; q + ?, "c", INT = 2.\nq + INT>: "a", INT = 1.',
            'p + INT>: q + INT1, (INT = INT1, "b"; "c", INT = 2).\nq + INT>: "a", INT = 1.',
            id="a formal gets the result of a common head",
        ),
        pytest.param(
            'p: p, "b", INT = 2, produce + INT; "a", INT = 1, produce + INT.',
            'p: "a", INT1 = 1, produce + INT1, ("b", INT = 2, produce + INT)*.',
            id="a variable of the base stays out of the repetition",
        ),
        pytest.param(
            'p: q; "a", "c".\nq: "a", $ note\n "b". r: "c".',
            'p: "a", ("b"; "c").\n$ note\n r: "c".',
            id="the comment of a used-up rule swallows nothing",
        ),
        pytest.param(
            'p: q; "a", "c".\nq: "a", "b".\nr: "c".',
            'p: "a", ("b"; "c").\nr: "c".',
            id="a used-up rule takes its line along",
        ),
    ],
)
def test_the_text_of_a_repair(text, fixed):
    assert affixkit.Grammar(text).fix() == fixed
