import copy
import json
from itertools import islice, product

import pytest

import affixkit
from tests.support import CASES, PROJECT, accepts, assert_as_marked, codes, write
from tests.support import affixkit as command

GRAMMARS = PROJECT / "grammars"
ENDLESS = """N :: i; N i. B :: yes; no.
text: a symbol; b symbol, where i is no.
where N is B: where N i is B.
where N is yes: EMPTY."""


def vw(text):
    return affixkit.Grammar(text, format="vw")


@pytest.mark.parametrize("path", sorted((CASES / "vw").glob("*.vw")), ids=lambda path: path.stem)
def test_cases(path):
    grammar = affixkit.load(path)
    assert_as_marked(grammar.diagnostics, [path])
    spec = json.loads(path.with_suffix(".json").read_text()) if path.with_suffix(".json").exists() else {}
    for trial in spec.get("trials", ()):
        assert (
            str(grammar.parse(trial["input"])) == trial["output"]
            if "output" in trial
            else not accepts(grammar, trial["input"])
        )
    if wanted := spec.get("sentences"):
        assert list(grammar.sentences(wanted["max_length"])) == wanted["all"]


def test_shipped_grammars():
    for path in GRAMMARS.glob("*.vw"):
        affixkit.load(path).check(strict=True)
    assert [len(each.split()) for each in affixkit.load(GRAMMARS / "squares.vw").sentences(26)] == [
        1,
        4,
        9,
        16,
        25,
    ]
    rows = affixkit.load(GRAMMARS / "anbncn.vw")
    texts = ["".join(letters) for size in range(7) for letters in product("abc", repeat=size)]
    assert [text for text in texts if accepts(rows, text)] == ["abc", "aabbcc"]


def test_declare_before_use():
    grammar, words = affixkit.load(GRAMMARS / "declarations.vw"), ["a", "b", "ab", "ba"]
    for program in product(product(["let", "use"], words), repeat=3):
        before = [[name for verb, name in program[:n] if verb == "let"] for n in range(3)]
        sound = all(
            (name in known) == (verb == "use") for (verb, name), known in zip(program, before, strict=True)
        )
        assert accepts(grammar, "".join(f"{verb} {name}; " for verb, name in program)) == sound, program


def test_a_metanotion_that_is_not_regular():
    grammar = vw(
        "S :: EMPTY; a S b. L :: a; b. W :: EMPTY; L W. text: spell S. spell: . spell L W: L symbol, spell W."
    )
    assert list(grammar.sentences(6)) == ["", "a b", "a a b b", "a a a b b b"]
    assert accepts(grammar, "aabb") and not accepts(grammar, "aab")


def test_left_recursion_and_cycles():
    grammar = vw("row: row, x symbol; other; y symbol. other: row.")
    assert accepts(grammar, "yxx") and not accepts(grammar, "yxy")


def test_a_symbol_that_has_a_rule_is_no_terminal():
    grammar = vw("L :: a; b. text: L symbol. a symbol: z symbol.")
    assert sorted(grammar.sentences(2)) == ["b", "z"]


def test_an_infinite_path_is_undecided_and_starves_nothing():
    write({"g.vw": ENDLESS})
    done = command("parse", "g.vw", "--max-steps", 50_000, stdin="b")
    assert done.status == 3 and "undecided" in done.err and "--max-steps" in done.err
    assert command("parse", "g.vw", stdin="c").status == 1
    done = command("sentences", "g.vw", "--max-length", 2, "--max-steps", 50_000)
    assert done.out == "a\n" and "undecided" in done.err


def test_the_tree_has_the_values_of_the_metanotions():
    tree = affixkit.load(GRAMMARS / "mirror.vw").parse("left right stop", tree=True).tree
    assert tree.pretty().startswith(
        "trip + ROUTE = left right\n  out along TURN ROUTE + TURN = left + ROUTE = right\n"
    )


def test_conversion_keeps_sentences_and_output():
    for name in ("mirror", "anbncn", "squares"):
        grammar = affixkit.load(GRAMMARS / f"{name}.vw")
        converted = affixkit.Grammar(grammar.convert())
        assert sorted(converted.sentences(6)) == sorted(grammar.sentences(6))
        for text in islice(grammar.random_sentences(seed=1, size=12), 5):
            assert str(converted.parse(text)) == str(grammar.parse(text))


def test_conversion_names_what_is_in_its_way():
    with pytest.raises(affixkit.GrammarError, match="'row N N' has no handle"):
        vw("N :: i; N i. text: row N. row i: x symbol. row N N: row N, row N.").convert()
    with pytest.raises(affixkit.GrammarError, match="nothing gives N its value"):
        vw("N :: i; N i. text: row N. row N: x symbol.").convert()


def test_the_search_for_a_handle_ends():
    with pytest.raises(affixkit.GrammarError, match="handle"):
        vw(
            "T :: one; T one. text: T row. one row: x symbol." + " T one" * 40 + " row: x symbol, T row."
        ).convert()


def test_the_layout_of_the_report():
    grammar = vw(
        "1 Things\n1.1 Syntax\n\nA) THING{2a} :: box ; (THING).\nB) EMPTY :: .\n{ a {nested} comment. }\n"
        "a) open (THING){b} : open THING.\nb) program : open ((box)).\nc) open box : "
        "x symbol.\nd) *opening : open THING.\n"
    )
    assert codes(grammar.diagnostics) == ["boundness", "skeleton"] and list(grammar.sentences(2)) == ["x"]


def test_all_faults_in_one_run():
    found = codes(vw("A :: A a. B :: b. B :: c. text: C, x symbol. lost: tex.").diagnostics)
    assert found == ["non-productive", "duplicate-name", "undefined-name", "blind-alley"]
    assert codes(vw("text: a symbol. x: = y. z :: w.").diagnostics) == ["syntax", "syntax"]
    assert "unreachable-rule" in codes(vw("text: a symbol. lost: b symbol.").diagnostics)


def test_a_subclass_and_a_copy():
    class Named(affixkit.Grammar):
        def __init__(self, name, text):
            super().__init__(text, format="vw")
            self.name = name

    grammar = Named("one", "text: a symbol.")
    for each in (grammar, copy.copy(grammar), copy.deepcopy(grammar)):
        assert type(each) is Named and each.name == "one" and list(each.sentences(1)) == ["a"]


@pytest.mark.parametrize(
    "grammar, text, tree",
    [
        ("text: EMPTY.", "", "text\n"),
        ("N :: EMPTY; a. 'root' N. a: x symbol.", "", "N\n"),
        ("L :: a; b. 'root' L symbol. a symbol: x symbol.", "b", 'L symbol\n  "b"\n'),
    ],
)
def test_every_parse_has_a_tree(grammar, text, tree):
    assert vw(grammar).parse(text, tree=True).tree.pretty() == tree
    assert vw(grammar).parse(text).tree is None


def test_carriage_returns_are_kept_for_a_terminal_that_needs_them():
    write({"dos.txt": "a\r\na", "unix.txt": "a\na"})
    dos, unix = affixkit.read_source("dos.txt"), affixkit.read_source("unix.txt")
    tokens = r"""'token' dos symbol = "\r\n". 'token' unix symbol = "\n". """
    strict = vw(tokens + "text: a symbol, dos symbol, a symbol.")
    assert accepts(strict, dos) and not accepts(strict, unix)
    assert accepts(vw(tokens + "text: a symbol, unix symbol, a symbol."), dos)
    assert accepts(vw(tokens + "text: a symbol, unix symbol, a symbol; dos symbol."), dos)


def test_derivations_deeper_than_the_recursion_limit():
    tree = vw("row: x symbol, row; x symbol.").parse("x" * 3000, tree=True).tree
    assert len(list(tree.walk())) == 6000
    counting = "N :: EMPTY; i N. 'output' tick symbol = \"t\". count: . count i N: count N, tick symbol."
    assert vw(f"'root' count {'i' * 600}. {counting}").parse("").output == "t" * 600


def test_a_long_notion_is_converted():
    grammar = vw(f"N :: EMPTY; i N. text: row {'i' * 300}. row: EMPTY. row i N: x symbol, row N.")
    converted = affixkit.Grammar(grammar.convert())
    assert accepts(converted, "x" * 300) and not accepts(converted, "x" * 299)


def test_a_condition_that_failed_within_a_cycle_is_tried_again():
    assert accepts(vw("text: one, other, x symbol. one: other; EMPTY. other: one."), "x")


def test_a_goal_that_reads_nothing_waits_for_its_value():
    grammar = vw(
        "N :: EMPTY; i N. text: count N, row N, y symbol. "
        "count: EMPTY. count i N: count N. row: EMPTY. row i N: x symbol, row N."
    )
    with pytest.raises(affixkit.ParseError):
        grammar.parser().parse("xx", max_steps=10_000)


def test_terminals_that_are_too_many_to_list():
    grammar = vw("L :: a; b. W :: L; W L. 'token' end symbol = \";\". text: W symbol, end symbol, W symbol.")
    assert accepts(grammar, "a;a") and accepts(grammar, "abba;abba") and not accepts(grammar, "ab;ba")


def test_a_metanotion_whose_automaton_would_be_too_large():
    grammar = vw(f"L :: a; b. W :: EMPTY; L W. T :: W a {'L ' * 10}. text: T symbol.")
    assert accepts(grammar, "ba" + "b" * 10) and not accepts(grammar, "ab" + "b" * 10)


def test_a_match_that_takes_too_long_to_find_is_no_blind_alley():
    grammar = vw(f"A :: EMPTY; {'a' * 61} A. B :: EMPTY; {'a' * 59} B. text: p A a q. p B q: x symbol.")
    assert codes(grammar.diagnostics) == ["boundness", "skeleton"]


def test_a_metanotion_that_nothing_fixes_has_its_shortest_value():
    grammar = vw("N :: i; N i. text: free, fixed i i. free: any N. any N: x symbol. fixed N: y symbol.")
    free, fixed = grammar.parse("xy", tree=True).tree.children
    assert free.affixes == ("N = i",) and fixed.affixes == ("N = i i",)


def test_the_skeleton_knows_what_can_read_nothing():
    grammar = vw(
        "N :: EMPTY; a. 'output' say symbol = \"o\". text: some, quiet, a. "
        "some: N. quiet: say symbol. a: x symbol."
    )
    assert [rule for rule in ("text", "some", "quiet") if grammar.nullable(rule)] == ["some", "quiet"]


@pytest.mark.parametrize(
    "text",
    [
        "N :: i; N i. text: row N, row N1, pair N N1. pair N N1: row N. row i: x symbol.",
        "W :: EMPTY; L W. L :: a; x. text: pair a x a x a. pair W x W1: y symbol.",
    ],
)
def test_a_handle_must_tell_where_its_places_end(text):
    with pytest.raises(affixkit.GrammarError, match=r"'pair .*' has no handle"):
        vw(text).convert()


def test_a_known_metanotion_is_tested_before_its_terminal_is_read():
    assert (
        '("a", L = a; "b", L = b), (L = a, "a"; L = b, "b")'
        in vw("L :: a; b. text: L symbol, L symbol.").convert()
    )
