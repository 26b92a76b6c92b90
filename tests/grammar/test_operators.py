"""Levels: what `check` says of them, and the trees that they give in every parser."""

import re

import pytest

import affixkit
import aleph
from tests.support import bracketed, execute

LEVELS = """
'token' name = /[a-z]/.
'right' "=".  'right' "~".  'nonassoc' "<", ">".  'left' "?".  'left' "+", "-".  'left' "*".
'right' sign.  'right' "^".  'left' "!", "[".
"""
FORMS = [
    *(f'e + T1, "{sign}", e + T2, T = "(" T1 "{sign}" T2 ")"' for sign in "=<>+-*^"),
    '"~", e + T1, T = "(" "~" T1 ")"',
    "'level' sign, " + '"-", e + T1, T = "(" "-" T1 ")"',
    *(f'e + T1, "{sign}", T = "(" T1 "{sign}" ")"' for sign in "?!"),
    'e + T1, "[", e + T2, "]", T = "(" T1 "[" T2 "]" ")"',
    "'level' \"*\" 'then' \"=\", " + 'e + T1, "%", e + T2, T = "(" T1 "%" T2 ")"',
    "name + TEXT, T = TEXT",
]
CLIMBING = f"{LEVELS} T :: TEXT*. e + T>: {'; '.join(FORMS)}."
# A second grammar with the same trees, but for a decision that no fixed number of terminals settles.
GUIDED = f'{CLIMBING} \'root\' s. s + T>: e + T, "."*; e + T, "."*, ";".'
# And one whose left operands inherit another value, so that it is read from the top down.
INHERITING = re.sub(r"\be \+ T", "e + 1 + T", "; ".join(FORMS))
TOP_DOWN = f"{LEVELS} T :: TEXT*. s + T>: e + 0 + T. e + >INT + T>: {INHERITING}."

GROUPED = {
    "a - b - c": "((a-b)-c)",
    "a ^ b ^ c": "(a^(b^c))",
    "a + b * c + d": "((a+(b*c))+d)",
    "- a ^ b * c": "((-(a^b))*c)",
    "a ^ - b * c": "((a^(-b))*c)",
    "a * ~ b + c = d": "((a*(~(b+c)))=d)",
    "a + b ? * c": "(((a+b)?)*c)",
    "a ! [ b = c ] ^ d": "(((a!)[(b=c)])^d)",
    "a < ~ b < c": "(a<(~(b<c)))",
    "a < b = c > d": "((a<b)=(c>d))",
    "a + b % c + d = e": "(a+(b%((c+d)=e)))",
    "a < b > c": "1:7",
    "a < b + - c ! < d": "1:15",
    "a = b < c ? < d": "1:13",
}


def python_parser(grammar, general=False):
    parser = grammar.parser(general=general)

    def parse(text):
        try:
            return "".join(parser.parse(text).value)
        except affixkit.ParseError as error:
            return f"{error.span.line}:{error.span.column}"

    return parse


def aleph_parser(grammar):
    program = aleph.compile_text(grammar.generate("aleph"))

    def parse(text):
        done = execute(program, stdin=text.encode())
        return "".join(done.out.split()) or ":".join(done.err.split(":")[1:3])

    return parse


@pytest.mark.parametrize("text", [CLIMBING, GUIDED, TOP_DOWN], ids=["climbing", "guided", "top-down"])
def test_every_parser_groups_as_precedence_climbing_does(text):
    grammar = affixkit.Grammar(text)
    assert grammar.well_formed and grammar.ll1 == (text is CLIMBING)
    for parse in python_parser(grammar), python_parser(grammar, general=True), aleph_parser(grammar):
        assert {each: parse(each) for each in GROUPED} == GROUPED


@pytest.mark.parametrize("text", [CLIMBING, GUIDED], ids=["climbing", "guided"])
@pytest.mark.parametrize("sign", "+^")
def test_a_long_row_of_operators(text, sign):
    tree = affixkit.Grammar(text).parse("a" + f"{sign}a" * 3000, tree=True).tree
    assert len([node for node in tree.walk() if isinstance(node, affixkit.Tree) and node.rule == "e"]) == 6001


@pytest.mark.parametrize(
    ("text", "codes", "says"),
    [
        ("""'left' "+". 'left' "*". e: e, ("+"; "*"), e; "x".""", ["mixed-levels"], "different levels"),
        ("""'left' "+". 'left' "*". e: 'level' "*", e, ("+"; "*"), e; "x".""", [], ""),
        ("""'token' plus = "+". 'left' plus. e: e, "+", e; "x".""", [], ""),
        ("""'left' "+". 'right' "+". e: e, "+", e; "x".""", ["duplicate-name"], "has two levels"),
        ("""'left' sign. e: 'level' sing, "-", e; "x".""", ["undefined-name"], "did you mean 'sign'"),
        ("""'left' "+". e: ('level' "+", "y"); "x".""", ["syntax"], "not one of a group"),
        ("""'left' "+". e: e, "+", e; e, "*", e; "x".""", ["left-recursion"], '"*" has no level'),
        ("""'left' "+". e: produce + 1, e, "+", e; "x".""", ["left-recursion"], "not the first member"),
        (
            """'left' "+". s: e + 1. e + >INT: e + 2, "+", e + 3; "x".""",
            ["left-recursion"],
            "changes an inherited",
        ),
        ("""'left' "+". e: e, "+", e; e, "+", "+"; "x".""", ["first-first"], "two operators"),
        ("""'left' "+". e: e, "+", e; "if", e; "x".""", ["first-follow"], "can also follow it"),
        ("""'left' "+". e: 'prefer' e, "+", e; "if", e; "x".""", [], ""),
        ("""'left' "+". s: e, "+". e: e, "+", e; "x".""", ["first-follow"], "it can come after this"),
        ("""s: 'lazy' "a".""", ["syntax"], "only an option or a repetition"),
        ("""s: 'lazy' (less + 1 + 2, "a")*, "a".""", ["first-follow"], "can also follow it"),
    ],
)
def test_what_check_says(text, codes, says):
    errors = [each for each in affixkit.Grammar(text).diagnostics if each.severity == "error"]
    assert [each.code for each in errors] == codes
    assert says in "".join(map(str, errors))


def test_levels_print_back():
    grammar = affixkit.Grammar(CLIMBING + " x: 'lazy' [e + T], 'lazy' \"a\"+.")
    assert affixkit.Grammar(grammar.convert()).declarations == grammar.declarations


def test_a_level_ignores_case_with_its_grammar():
    grammar = affixkit.Grammar(
        """'ignore case'. 'left' "OR". 'left' "AND". e: e, "and", e; e, "or", e; "n"."""
    )
    assert grammar.ll1 and bracketed(grammar, "n AND n or n") == "e(e(e(n) AND e(n)) or e(n))"


@pytest.mark.parametrize("text", ["1/0+1", "1/0/2", "1/0"])
def test_a_condition_on_operands_does_not_blame_the_next_operator(text):
    grammar = affixkit.Grammar(
        """'token' n = /[0-9]+/. 'left' "+". 'left' "/".
        e + INT>: e + INT1, "+", e + INT2, add + INT1 + INT2 + INT;
            e + INT1, "/", e + INT2, div + INT1 + INT2 + INT; n + TEXT, to int + TEXT + INT."""
    )
    message = ":1:3: error[context]: the condition `div + INT1 + INT2 + INT` of 'e' does not hold"
    for general in (False, True):
        with pytest.raises(affixkit.ParseError, match=re.escape(message)):
            grammar.parser(general=general).parse(text)
    assert message in execute(aleph.compile_text(grammar.generate("aleph")), stdin=text.encode()).err


@pytest.mark.parametrize("operator", ['e, ("+", e; "-", e)', 'e, "+", e, ["!"]'])
def test_an_operand_that_no_level_acts_on_is_explained(operator):
    grammar = affixkit.Grammar(f"""'left' "+", "-". e: {operator}; "n".""")
    assert "last reading member" in grammar.diagnostics[0].help


def test_an_operator_whose_left_operand_can_be_empty_is_judged():
    grammar = affixkit.Grammar("""'left' ";". s: s, s, ";"; "x"; .""")
    assert grammar.diagnostics[0].code == "left-recursion" and grammar.parse("x x ;")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n n", {"<", "+"}),
        ("n < n n", {"+"}),
        ("n < n + n n", {"+"}),
        ("n < ~ n n", {"<", "+"}),
        ("n < ~ n < n n", {"+"}),
    ],
)
def test_an_operator_that_is_barred_is_not_expected(text, expected):
    rules = 'e: e, "<", e; e, "+", e; "~", e; "n".'
    grammar = affixkit.Grammar(f"""'right' "~". 'nonassoc' "<". 'left' "+". {rules}""")
    messages = [execute(aleph.compile_text(grammar.generate("aleph")), stdin=text.encode()).err]
    for general in False, True:
        with pytest.raises(affixkit.ParseError) as caught:
            grammar.parser(general=general).parse(text)
        messages.append(caught.value.diagnostics[0].message)
    assert [set(re.findall('"([<+])"', message)) for message in messages] == [expected] * 3


@pytest.mark.parametrize("general", [False, True])
def test_an_error_after_an_empty_operand(general):
    grammar = affixkit.Grammar("""'left' "*". e: e, "*", e, error + "no products"; .""")
    with pytest.raises(affixkit.ParseError, match="no products"):
        grammar.parser(general=general).parse("*")
