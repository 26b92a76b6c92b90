"""No parser is limited by Python's stack."""

import sys
from pathlib import Path

import pytest

import affixkit
from tests.support import call, execute, needs_cc

LIST = 'N :: EMPTY; N i. list + N>: "a", list + N1, N = N1 i; N = EMPTY.'
TWICE = """
T :: leaf; "(" T ")".
text + T>: nest + T, nest + T1, T = T1.
nest + T>: "(", nest + T1, ")", T = "(" T1 ")"; "x", T = leaf.
"""
NESTED = "(" * 100_000 + "x" + ")" * 100_000
CASES = pytest.mark.parametrize(
    ("grammar", "text", "printed"),
    [
        pytest.param(LIST, "a" * 1_000_000, "i " * 999_999 + "i\n", id="long"),
        pytest.param(TWICE, NESTED * 2, "( " * 100_000 + "leaf" + " )" * 100_000 + "\n", id="deep"),
    ],
)


@CASES
def test_ll1(grammar, text, printed):
    limit = sys.getrecursionlimit()
    assert str(affixkit.Grammar(grammar).parse(text)) == printed
    assert sys.getrecursionlimit() == limit


@CASES
def test_generated_python(grammar, text, printed):
    Path("made.py").write_text(affixkit.Grammar(grammar).generate("python"), "utf-8")
    assert call(sys.executable, "made.py", stdin=text) == (0, printed, "")


@CASES
@pytest.mark.parametrize("back_end", ["vm", pytest.param("native", marks=needs_cc)])
def test_generated_aleph(grammar, text, printed, back_end):
    assert execute(affixkit.Grammar(grammar).generate("aleph"), back_end, stdin=text.encode()) == (
        0,
        printed,
        "",
    )


@pytest.mark.parametrize("rule", ['list: "a", list; "a".', 'list: list, "a"; "a".', 'list: "a"; "a", "a"*.'])
def test_general_lists(rule):
    tree = affixkit.Grammar(rule).parse("a" * 30_000, tree=True).tree
    assert sum(isinstance(node, affixkit.Token) for node in tree.walk()) == 30_000


def test_general_nesting():
    deep = "(" * 20_000 + "x" + ")" * 20_000
    value = affixkit.Grammar(TWICE).parser(general=True).parse(deep * 2).value
    assert str(value).count("(") == 20_000


def test_deep_trees_and_values():
    result = affixkit.Grammar(TWICE).parse(NESTED * 2, tree=True)
    one, other = (child.affixes[0] for child in result.tree.children)
    assert one == other and hash(one) == hash(other) and one != one[1]
    assert repr(one).count("(") == 100_000
    assert result.tree.transform({"nest": lambda parts: parts[1] + 1 if parts[1:] else 0}) == [100_000] * 2


def test_a_deep_affix_expression():
    marks = " i" * 300
    grammar = affixkit.Grammar(
        f"N :: EMPTY; N i. a + N>: b +{marks} + N. b + >N1 + N>: N1 = N2{marks[2:]}, N = N2{marks}."
    )
    assert str(grammar.parse("").value) == f"i{marks}"
