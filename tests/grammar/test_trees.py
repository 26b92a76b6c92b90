"""Walking, transforming and printing trees and values."""

import json
import pickle
import random
import sys
from fractions import Fraction

import pytest

from affixkit import Grammar, Source, Token, Tree, UsageError, load_parser
from affixkit.tools.views.results import result_as_json
from tests.grammar.random_grammars import ll1_grammar
from tests.support import affixkit, call, write

BLOCKS = """
'token' name = /[a-z]+/.
block: "{", label, item*, "}", label.
item: block; call.
call: label, name, ["(", item, ")"].
label: ["@"].
"""
TERMS = """
'token' word = /[^ ;]+/.
E :: nil; leaf TEXT; count INT; all ES; pair E E.  ES :: E*.
e + E>:
    ";", E = nil;
    "pair", e + E1, e + E2, E = pair E1 E2;
    "all", (e + E1)*, "end", ES = E1*, E = all ES;
    "#", word + TEXT, to int + TEXT + INT, E = count INT;
    word + TEXT, E = leaf TEXT.
"""


def descendants(node):
    yield node
    for child in getattr(node, "children", ()):
        yield from descendants(child)


def identity(node):
    return (node.rule, node.span) if isinstance(node, Tree) else node


def nested(node):
    return [nested(child) for child in node.children] if isinstance(node, Tree) else node


def outline(node):
    return (
        (node.rule, node.affixes, list(map(outline, node.children))) if isinstance(node, Tree) else node.text
    )


def compacted(node):
    """The outline of a compact tree, from the full one."""
    if isinstance(node, Token):
        return node.text
    children = list(map(compacted, node.children))
    return children[0] if len(children) == 1 else (node.rule, node.affixes, children)


def assert_compact_trees(grammar, texts):
    full, parsers = (
        grammar.parser(tree=True),
        [grammar.parser(tree="compact", general=g) for g in (False, True)],
    )
    for text in texts:
        tree = full.parse(text).tree
        expected = compacted(tree)
        if isinstance(expected, str):
            expected = tree.rule, tree.affixes, [expected]
        assert [outline(parser.parse(text).tree) for parser in parsers] == [expected, expected], text


def as_json(result):
    return json.loads("".join(result_as_json(result)))


@pytest.mark.parametrize("own_scanner", [False, True])
def test_walk_and_transform_agree_with_children_on_every_subtree(own_scanner):
    parser = Grammar(BLOCKS).parser(tree=True)
    text = Source("{ a @b({} ) {@ {}@ c(d) } " + "e(f) " * 300 + "}")
    root = parser.parse(parser.scan(text) if own_scanner else text).tree
    assert [node for node in root.walk() if isinstance(node, Token)] == parser.scan(text)
    assert next(root.walk()) is root
    for tree in (node for node in descendants(root) if isinstance(node, Tree)):
        assert list(map(identity, tree.walk())) == list(map(identity, descendants(tree)))
        assert tree.transform({}) == nested(tree)


@pytest.mark.parametrize(
    ("grammar", "texts"),
    [
        (BLOCKS, "{}|{a @b(c) {@}}@"),
        (
            'a + INT>: b + INT. b + INT>: c, INT = 7. c: "x"; "y", "z"; d; . d: "w", e. e: ["v"].',
            "x|yz||w|wv",
        ),
        ('a: b, b. b: c. c: ["x"].', "|x|xx"),
        ('a: "x", yes. yes: less + 1 + 2.', "x"),
        ('sum: term, ("+", term)*. term: "x"; "(", sum, ")".', "x|x+x|(x)|((x+x))+x"),
        ('s: s, "+", t; t. t: u; "x". u: t, "!".', "x|x!|x+x!!+x"),
        ("""'left' "+". 'left' "-". s: e. e: e, "+", e; "-", e; n. n: "x".""", "x|-x|x+-x+x"),
        ('s: a, "y"; b, "z"; a. a: "x", ["x"]. b: "x"+.', "x|xy|xxy|xz|xxxz|xx"),
        ('s: INT = 1, (less + INT + 0, a; a, ["y"]). a: "x".', "x|xy"),
    ],
)
def test_a_compact_tree_has_no_rule_with_one_child(grammar, texts):
    assert_compact_trees(Grammar(grammar), texts.split("|"))


@pytest.mark.parametrize("seed", range(8))
def test_compact_trees_of_random_grammars(seed):
    assert_compact_trees(*ll1_grammar(random.Random(seed)))


def test_compact_trees_of_a_two_level_grammar():
    parser = Grammar("N :: n; N n.\ns: N x. n x: a symbol. N n x: b symbol, N x.", format="vw").parser(
        tree="compact"
    )
    assert outline(parser.parse("a").tree) == ("s", ("N = n",), ["a"])
    assert outline(parser.parse("b a").tree) == ("N n x", ("N = n",), ["b", "a"])


def test_the_kind_of_tree_is_checked_cached_apart_and_pickled():
    write({"g.ag": 'a: b, "y". b: "x".'})
    trees = [load_parser("g.ag", tree=kind).parse("xy").tree for kind in (True, "compact", True)]
    assert [len(list(tree.walk())) for tree in trees] == [4, 3, 4]
    assert outline(pickle.loads(pickle.dumps(trees[1]))) == ("a", (), ["x", "y"])
    with pytest.raises(UsageError, match="compact"):
        load_parser("g.ag", tree="small")


def test_the_commands_give_compact_trees_and_json():
    write({"g.ag": 'a + INT>: b, "y", INT = 1. b: "x".', "bad.ag": "a: b."})
    expected = 'a + 1\n  "x"\n  "y"\n1\n'
    assert affixkit("parse", "g.ag", "--compact", stdin="xy").out == expected
    affixkit("generate", "g.ag", "--to", "python", "--compact", "-o", "g.py")
    assert call(sys.executable, "g.py", stdin="xy").out == expected

    result = json.loads(affixkit("parse", "g.ag", "--format", "json", stdin="xy").out)
    assert (result["affixes"], result["tree"]["children"][0]["rule"]) == ([1], "b")
    for grammar, code, column in [("g.ag", "syntax", 2), ("bad.ag", "undefined-name", 4)]:
        done = affixkit("parse", grammar, "--format", "json", stdin="xx")
        (error,) = json.loads(done.out)["diagnostics"]
        assert (done.status, done.err, error["code"], error["column"]) == (1, "", code, column)


def test_transform_calls_its_functions_in_the_order_of_the_text():
    calls = []
    functions = {"name": lambda token: calls.append(token.text), "call": lambda _: calls.append("call")}
    Grammar(BLOCKS).parse("{a(b) c}", tree=True).tree.transform(functions)
    assert calls == ["a", "b", "call", "call", "c", "call"]


@pytest.mark.parametrize(
    ("text", "shown", "plain"),
    [
        (";", "<E nil>", "nil"),
        ("pair a pair ; # 2", "<E pair (leaf a) (pair (nil) (count 2))>", "pair leaf a pair nil count 2"),
        ("all a all end end", "<E all [(leaf a), (all [])]>", "all leaf a all"),
        ("pair f(x) 2", "<E pair (leaf 'f(x)') (leaf '2')>", "pair leaf f(x) leaf 2"),
        ("\x1b", "<E leaf '\\x1b'>", "leaf \x1b"),
    ],
)
def test_the_repr_of_a_term_has_brackets_and_its_str_has_none(text, shown, plain):
    value = Grammar(TERMS).parse(text).value
    assert (repr(value), str(value)) == (shown, plain)


def test_deep_and_long_terms_have_a_repr():
    grammar, size = Grammar(TERMS), 20_000
    deep = grammar.parse("pair ; " * size + ";").value
    assert repr(deep) == "<E pair (nil) " + "(pair (nil) " * (size - 1) + "(nil" + ")" * size + ">"
    assert repr(grammar.parse(f"all {'; ' * size}end").value) == f"<E all [{', '.join(['(nil)'] * size)}]>"


def test_a_result_as_json():
    grammar = Grammar("""
        'token' number = /[0-9]+/.  SIZE :: of INTS TEXT.  INTS :: INT*.
        size + SIZE>: count + INT, unit, produce + "é", INTS = INT, SIZE = of INTS "k".
        count + INT>: number + TEXT, to int + TEXT + INT.
        unit: ["k"].
    """)
    size = {"domain": "SIZE", "parts": ["of", [12], "k"]}
    place = {"line": 2, "column": 2, "end_line": 2, "end_column": 4}
    token = {"kind": "number", "text": "12", **place}
    children = [
        {"rule": "count", "affixes": [12], **place, "children": [token]},
        {"rule": "unit", "affixes": [], **place, "column": 4, "children": []},
    ]
    assert as_json(grammar.parse("\n 12", tree=True)) == {
        "affixes": [size],
        "output": "é",
        "diagnostics": [],
        "tree": {"rule": "size", "affixes": [size], **place, "children": children},
    }


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (1.5, 1.5),
        (True, True),
        ({"a": [None]}, {"a": [None]}),
        (float("inf"), "inf"),
        (Fraction(1, 3), "1/3"),
        ({(1, 2): 3}, "{(1, 2): 3}"),
    ],
)
def test_values_of_the_host_as_json(value, shown):
    grammar = Grammar("'opaque' V. 'function' make + V>. s + V>: make + V.")
    assert as_json(grammar.parse("", {"make": lambda: value}))["affixes"] == [shown]


def test_json_of_a_deep_tree_has_its_affixes_in_full_only_once():
    size = 1500
    printed = "".join(result_as_json(Grammar(TERMS).parse("pair ; " * size + ";", tree=True)))
    head, root, *_ = printed.splitlines()
    assert head.count('"pair"') == size
    assert root.startswith('{"rule": "e", "affixes": [{"cut": "pair nil pair nil ')
    assert printed.count('"rule"') == 2 * size + 1
    assert (printed.count("["), printed.count("{")) == (printed.count("]"), printed.count("}"))
    assert len(printed) < 1000 * size


@pytest.mark.parametrize("declaration", ["'called' s \"an a\".", "'characters'.", "'contextual'."])
def test_a_tree_is_pickled_without_its_scanner(declaration):
    result = Grammar(f'{declaration} s: "a".').parse("a", tree=True)
    assert pickle.loads(pickle.dumps(result)).tree.children[0].text == "a"
