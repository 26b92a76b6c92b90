import os
import random
from collections import Counter
from itertools import count, product

import pytest

import affixkit
from tests.support import affixkit as command
from tests.support import codes, write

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


def random_list(chance):
    """With "a" and "b" for elements and "c" for the separator, in one rule or in two."""
    numbers, collected = count(1), []

    def extra():
        return chance.choice(["", "", "", "", ', produce + "p"', ", end offset + INT8", ", less + INT9 + 2"])

    def part(form):
        elements = [f"INT{next(numbers) + 10}" for _ in range(form.count("x"))]
        collected.extend(f"{each}*" if form[0] in "(['" else each for each in elements)
        for element in elements:
            form = form.replace("x", f"e + {element}", 1)
        return form.replace("_", extra())

    lazy = chance.choice(["", "", "", "'lazy' "])
    front = chance.choice(
        [["x", '("c", x_)*'], ["x", '("c"_, x)+'], ['(x_, "c")*'], ['(x, "c")+'], ['[x, "c"]']]
    )
    back = chance.choice(
        [['["c"_]'], ["[x_]"], ["x", '["c"]'], ['"c"'], ['["c", "c"]'], ['("c"; produce + "n")']]
    )
    members = [part(lazy + each if each[0] in "([" else each) for each in front]
    inner = ""
    if chance.random() < 0.5:
        body = chance.choice(
            [
                f"{', '.join(members)}, INTS = {' '.join(collected)}",
                f"{', '.join(members)}, INTS = {' '.join(collected)}; INTS = EMPTY",
                'e + INT, INTS = INT; i + INT9 + INTS1, "c", e + INT, INTS = INTS1 INT',
                'e + INT, ("c", i + INT + INTS1, INTS = INT INTS1, produce + INT; INTS = INT)',
            ]
        )
        inner = f"i + >INT9 + INTS>: {body}."
        members, collected[:] = ["i + INT9 + INTS7"], ["INTS7"]
    members += [part(each) for each in back]
    return f"""INTS :: INT*.
        text + INTS>: INT9 = 1, {", ".join(members)}, INTS = {" ".join(collected)}.
        {inner}
        e + INT>: "a", INT = 1{chance.choice(["", ', produce + "e"'])}; "b", INT = 2."""


def assert_no_more_conflicts(grammar, fixed):
    before, after = (Counter(codes(each.diagnostics)) for each in (grammar, fixed))
    after.subtract(before)
    added = after["first-first"] + after["first-follow"]
    assert added <= 0
    assert added + after["left-recursion"] <= 0


@pytest.mark.parametrize("random_grammar", [random_grammar, random_list])
@pytest.mark.parametrize("seed", SEEDS)
def test_sentences_and_results_are_kept(seed, random_grammar):
    chance = random.Random(seed)
    while True:
        grammar = affixkit.Grammar(text := random_grammar(chance))
        if grammar.well_formed and not grammar.ll1 and (fixed := grammar.fix()) != text:
            try:
                before = results(grammar)
            except affixkit.SearchLimitError:
                continue
            assert results(affixkit.Grammar(fixed)) == before, f"{text}\n\n{fixed}"
            assert_no_more_conflicts(grammar, affixkit.Grammar(fixed))
            return


@pytest.mark.parametrize(
    "text",
    [
        'p: q; "a". q: p, "b", "c".',
        'p: q, "a"; "b". q: r, "c"; "a". r: p, "b".',
        'p: q; r. q: "a", "b". r: "a", "c".',
        'p: (p, "b"; "a"), "c".',
        'p: [p, "b"], "a".',
        'p: "a", ("c", "a")*, ["c"].',
        'p: "b", ["a", ("c", "a")*], ["c"], "b".',
        'p: "a"; "b", [p, ("c", p)*, ["c"]], "d".',
        'p: ("a", "c")*, ["a"].',
        'p: ("a", "c")*, "a", ["c"].',
        'p: ("a", "c")+, ["a"].',
        'p: "a", ("c", "a")+, ("c"; ).',
        'p: "a", (("b"; "c"), "a")*, ["b"; "c"].',
        'p: "a", ("c", "a")*, ["c", "b"].',
        'p: "a", \'lazy\' ("c", "a")*, ["c"].',
        'p: "a", ("c", "a")*; "a", ("c", "a")*, "c".',
        'p: q, ["c"]. q: "a", ("c", "a")*.',
        'p: "b", q, "b"; "b", q, "c", "b". q: "a"; q, "c", "a".',
        'p: [q], r. q: "a", ["c", q]. r: "c"; .',
        'p: "a", ("c", "a", produce + "a")*, ["c", produce + "c"].',
        'p: "a", ("c", q + INT)*, ["c"], produce + INT*. q + INT>: "a", INT = 1; "b", INT = 2.',
        'L :: INT*. p + L>: (q + INT1, "c")*, [q + INT2], L = INT1* INT2*. q + INT>: "a", INT = 1.',
        'p + INT>: q + INT, ["c"]. q + INT>: "a", INT = 1; q + INT1, "c", "a", add + INT1 + 1 + INT.',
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


def test_an_ambiguity_that_left_recursion_hides_keeps_its_result():
    grammar = affixkit.Grammar("""p: r; r, r, p, "b".
        r: produce + "0"; q, r, "c", produce + "1".
        q: "a"; produce + "2".""")
    assert results(affixkit.Grammar(grammar.fix())) == results(grammar)


OPERATORS = """'left' "a". 'left' "b". 'right' sign. 'left' call.
T :: leaf; a T T; b T T; minus T; call T TS.  TS :: T*.
p + T>: p + T1, "a", p + T2, T = a T1 T2; p + T1, "b", p + T2, T = b T1 T2; """


@pytest.mark.parametrize(
    ("more", "is_cured"),
    [
        ('"c", T = leaf.', True),
        ('"c", T = leaf; \'level\' sign, "a", p + T1, T = minus T1; "c", "c", T = minus leaf.', True),
        (
            '"c", T = leaf; \'level\' call, p + T1, "(", (p + T2, ",")*, [p + T3], ")", T = call T1 T2* T3*.',
            True,
        ),
        ('"c", T = leaf; q + T; "a", "-", T = leaf. q + T>: "a", p + T1, T = minus T1.', False),
        ('"c", T = leaf; p + T1, "a", "a", p + T2, T = a T2 T1.', False),
    ],
)
def test_operators_keep_their_grouping(more, is_cured):
    grammar = affixkit.Grammar(OPERATORS + more)
    fixed = affixkit.Grammar(grammar.fix())
    assert fixed.ll1 is is_cured
    assert results(fixed) == results(grammar) != {}
    if "(" in more:
        assert fixed.parse("cac(cbc, c,)bc").value == grammar.parse("cac(cbc, c,)bc").value


def test_a_rule_with_operators_is_not_unfolded():
    text = """'left' "a". s: p, "b"; "c", "c". p: p, "a", p; "c"."""
    assert affixkit.Grammar(text).fix() == text


def test_the_scanning_declarations_stay():
    head = """'token' text = /[a-z]+/ 'in' quoted. 'token' open = "<" 'push' quoted.
        'token' close = ">" 'in' quoted 'pop'. 'skip' 'nested' "(*" "*)". 'ignore case'. 'contextual' "if".
        'layout' line, in, out. 'called' q "a quotation".
    """
    fixed = affixkit.Grammar(head + 'p: q, line; open, close, "if", line. q: open, text, close.').fix()
    assert fixed == head + 'p: open, (text, close, line; close, "if", line). q: open, text, close.'
    assert affixkit.Grammar(fixed).parse("<> (* (* *) *) IF").output == ""


def test_a_prefix_that_unfolds_for_ever_is_left():
    text = 'p: "a"; r + ?, p, "b". r + INT>: r + INT1, add + INT1 + 1 + INT; ["c"], INT = 0.'
    assert affixkit.Grammar(text).fix() == text


def test_a_list_stays_if_an_error_would_hide_its_end():
    text = 'p: q, ("c", q)*, ["c"], "b". q: "a"; error + "an a is missing".'
    assert affixkit.Grammar(text).fix() == text


def test_a_long_list_keeps_its_elements():
    grammar = affixkit.Grammar("""'token' name = /[a-z]+/.  NAMES :: TEXT*.  OTHERS :: TEXT*.
        p + OTHERS>: name + TEXT1, (",", name + TEXT2)*, [","], OTHERS = TEXT1 TEXT2*.""")
    fixed = affixkit.Grammar(grammar.fix())
    assert fixed.ll1
    assert fixed.parse("a, b, " * 5000).value == ("a", "b") * 5000


def test_left_recursion_stays_if_it_hides_more_conflicts_than_are_repaired():
    def fixed(q):
        return affixkit.Grammar(f'p: p, "a", p; q. q: q, "y"; {q}.').fix()

    assert fixed('"z"') == 'p: p, "a", p; q. q: "z", "y"*.'
    assert fixed('"z", "x"; "z"') == 'p: q, ("a", p)*. q: "z", ["x"], "y"*.'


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


@pytest.mark.parametrize("opening", ["less + 1 + 2,", "'prefer'"])
def test_a_guard_that_becomes_final_is_named(opening):
    grammar = affixkit.Grammar(f's: ({opening} "a", "b"; "a", "c"), u. u: "!", "1"; "!", "2".')
    with pytest.warns(UserWarning, match="'prefer' in 's' is now final"):
        grammar.fix()
