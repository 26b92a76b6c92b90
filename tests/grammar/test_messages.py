"""Small grammars for each decision of the lowering: what gives way, what is undone, and what is blamed."""

import pytest

import affixkit
from tests.support import execute

NO = "less + 1 + 0"
TESTS = ", ".join(f"less + 0 + {number}" for number in range(1, 120))


def said(parse, text):
    try:
        return str(parse(affixkit.Source(text, "<stdin>")))
    except affixkit.ParseError as error:
        return str(error).partition("\n")[0].removeprefix("<stdin>:")


@pytest.mark.parametrize(
    ("grammar", "text", "expected"),
    [
        # An empty alternative tests what can follow where its failure leads elsewhere, however deep it lies.
        (f"""a: 'prefer' b; "y", produce + "2". b: {NO}, "y"; .""", "y", "2"),
        (f"""a: 'prefer' b; "y", produce + "2". b: c. c: {NO}, "y"; .""", "y", "2"),
        ("""a: 'prefer' b, c; "y", produce + "2". b: "-"; . c: "1"; error + "no".""", "y", "2"),
        ("""a: 'prefer' b, error + "no"; "y". b: "-"; .""", "y", "1:1: error[rejected]: no"),
        # Nothing gives way once it has read, in a rule, an option or an earlier round.
        (f"""a: 'prefer' b, {NO}, "x"; "x"; "-". b: ["-"].""", "- x", "1:3: error[context]"),
        ("""a: 'prefer' "-"*, "x"; "y"; "-".""", "- y", "1:3: error[syntax]"),
        ("""a: 'prefer' b; "y"; "-". b: "-"*, "x".""", "- y", "1:3: error[syntax]"),
        (f"""a: 'prefer' b; "x"; "-". b: ["-"], ({NO}, "x"; "z").""", "- x", "1:3: error[context]"),
        # What a guard has produced is dropped.
        (f"""a: produce + "1", {NO}, "x"; "x", produce + "2".""", "x", "2"),
        (f"""a: (b, {NO}, "x")*, "x", produce + "2". b: produce + "1".""", "x", "2"),
        (f"""a: produce + "1", {TESTS}, {NO}, "x"; "x", produce + "2".""", "x", "2"),
        (f"""a: produce + "1", {TESTS}, "x"; "x", produce + "2".""", "x", "1"),
        # The first round of a + is no option.
        (f"""a: ({NO}, "x")+, "x".""", "x", "1:1: error[context]"),
        # A call is no test of the next terminal if something has to be built for it first.
        ("""N :: i INT. a: b + i 1; "y", produce + "2". b + >N: "x".""", "y", "2"),
        # An action in front of a terminal waits for the test of that terminal.
        ("""a: to int + "x" + ?, "y".""", "z", '1:1: error[syntax]: expected "y"'),
        # A rule that calls itself last gives its own results.
        ("""a + INT> + INT1>: "x", a + INT1 + INT; INT = 1, INT1 = 2.""", "x", "2\n1\n"),
        # A condition after a terminal is about that terminal, unless it picks among alternatives.
        (f"""a: "x", {NO}, "y".""", "x y", f"1:1: error[context]: the condition `{NO}` of 'a'"),
        (f"""a: "x", ({NO}; "y"), "y".""", "x z", '1:3: error[syntax]: expected "y"'),
        (f"""a: {NO}, "x"; "y".""", "x", '1:1: error[context]: "x" cannot come here'),
    ],
    ids=lambda value: value[:30],
)
def test_python_and_aleph(grammar, text, expected):
    loaded = affixkit.Grammar(grammar)
    assert loaded.well_formed and loaded.ll1
    done = execute(loaded.generate("aleph"), stdin=text.encode())
    for result in (said(loaded.parse, text), done.err.removeprefix("<stdin>:") or done.out):
        assert result.startswith(expected) if "error[" in expected else result == expected


@pytest.mark.parametrize("code", [0x01, 0x1B, 0x7F, 0x9B])
def test_a_stray_control_character_is_named_by_its_number(code):
    grammar = affixkit.Grammar('a: "x".')
    done = execute(grammar.generate("aleph"), stdin=chr(code).encode())
    expected = f'1:1: error[syntax]: expected "x", found the character U+{code:04X}'
    assert said(grammar.parse, chr(code)) == expected
    assert done.err == f"<stdin>:{expected}\n"


def test_aleph_shows_no_control_character_of_a_token():
    grammar = affixkit.Grammar("'token' note = /<[^>]*>/. a: \"x\", note.")
    done = execute(grammar.generate("aleph"), stdin="<\x1b[2J\t\x9bé>".encode())
    assert done.err.endswith("found note '<\ufffd[2J\t\ufffdé>'\n")


def test_a_group_in_a_guard_is_blamed_as_a_whole():
    grammar = affixkit.Grammar(f"""a: "x", b, "z"; "y", b, "x". b: (less + 0 + 1, {NO}), "x"; .""")
    assert f"`(less + 0 + 1, {NO})`" in said(grammar.parse, "x x")


def test_a_guard_that_fails_leaves_nothing_in_the_tree():
    grammar = affixkit.Grammar(f"""a: b, {NO}, "x"; "x". b: ["-"].""")
    assert grammar.parse("x", tree=True).tree.pretty() == 'a\n  "x"\n'


def test_a_transform_gets_the_children_of_each_rule():
    tree = (
        affixkit.Grammar('a: b, "(", b, b, ")". b: ["x", "y"], "."; "-", c. c: ["!"].')
        .parse("x y . ( - . )", tree=True)
        .tree
    )
    texts = {kind: lambda token: token.text for kind in ('"x"', '"y"', '"."', '"-"', '"("', '")"')}
    assert tree.transform(texts) == [["x", "y", "."], "(", ["-", []], ["."], ")"]
    assert tree.children[2].transform(texts) == ["-", []]


def test_terms_of_different_forms_differ():
    grammar = affixkit.Grammar("A :: INT x. B :: INT x. a + A> + B>: A = 1 x, B = 1 x.")
    one, other = grammar.parse("").affixes
    assert one != other and one != (1, "x") and one == grammar.parse("").affixes[0]
