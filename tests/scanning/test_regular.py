"""Reading expressions. The first test fails if a new Python changes its private `re._parser`."""

import re
import warnings

import pytest

import affixkit
from affixkit.scanning import regular
from affixkit.scanning.portable import portable
from affixkit.scanning.regular import ANY, LAST, Characters, Either, Irregular, Repeat, Series
from tests.support import PROJECT

A, B = (Characters(regular.single(letter)) for letter in "ab")
EMPTY = Series(())


@pytest.mark.parametrize(
    ("pattern", "tree"),
    [
        ("ab", Series((A, B))),
        ("[^a]", Characters(((0, 96), (98, LAST)))),
        ("[a-cx]", Characters(((97, 99), (120, 120)))),
        (r"(?a)[^\Da]", Characters(((48, 57),))),
        (".", Characters(((0, 9), (11, LAST)))),
        ("(?s:.)", Characters(ANY)),
        ("(?i)(?-i:a)k", Series((A, Characters(((75, 75), (107, 107), (0x212A, 0x212A)))))),
        ("ab|b", Either((Series((A, B)), B))),
        ("(a){2,3}", Repeat(A, 2, 3, False)),
        ("a*?", Repeat(A, 0, None, True)),
        ("(?>a)", Irregular("an atomic group or a possessive repetition", A)),
        ("a++", Irregular("an atomic group or a possessive repetition", Repeat(A, 1, None, False))),
        ("$", Irregular("an anchor", EMPTY)),
        ("(?=a)", Irregular("a look-ahead or look-behind", EMPTY)),
        ("(?<!a)", Irregular("a look-ahead or look-behind", EMPTY)),
        (r"(a)\1", Series((A, Irregular("a reference to a group", Repeat(Characters(ANY), 0, None, False))))),
    ],
)
def test_the_private_parser_of_re_still_reads_so(pattern, tree):
    assert repr(regular.read(pattern)) == repr(tree), "re._parser has changed; mend scanning/regular.py"


def test_one_module_uses_the_private_parser():
    sources = [path for name in ("affixkit", "aleph", "alice") for path in (PROJECT / name).rglob("*.py")]
    users = [path.name for path in sources if re.search(r"\bre\._|sre_", path.read_text("utf-8"))]
    assert users == ["regular.py"]


@pytest.mark.parametrize(
    ("pattern", "text", "length"),
    [
        (r"x(?:\s+|\#[ ]*[a-z])*+", "x#,", 1),
        (r"(?:a(?:bc)?+)++", "abcab", 4),
        (r"(?x) x (?: a b ){0,2}+", "xaba", 3),
        (r"[(+]++\++", "(+(++", 0),
        (r"[[a]+", "[a]", 2),
        (r"[a&&b||c~~]+", "a&|~d", 4),
        (r"[+--]+", "+,-.", 3),
        (r"[^]--a]+", "Ab", 0),
    ],
)
def test_every_python_reads_an_expression_alike_and_silently(pattern, text, length):
    re.purge()
    with warnings.catch_warnings(action="error"):
        grammar = affixkit.Grammar(f"'token' t = /{pattern}/. text: t.")
        if pattern.startswith("[^]"):
            assert "bad character range" in grammar.diagnostics[0].message
        else:
            first = grammar.parser().scan(text)[0]
            assert (first.span.end if first.kind == "t" else 0) == length


def test_a_set_that_is_left_open_is_refused_silently():
    with warnings.catch_warnings(action="error"):
        assert "unterminated" in regular.problem("[" * 50_000).msg


def test_an_ordinary_expression_stays_as_it_is():
    for pattern in (r"\++[*+]+", r"a{+", r"\[[a-z]--", "(?#++)a"):
        assert portable(pattern) == pattern
