"""Each error has its code, and points at its place."""

import io
import sys

import pytest
from alfl_running import errors, program, value

from affixkit import AffixkitError, Source
from alfl import faults
from alfl.session import Session


@pytest.mark.parametrize(
    ("body", "code", "place"),
    [
        ("1 < 2 < 3", "syntax", "<"),
        ('"open', "syntax", '"'),
        ("1; result 2", "syntax", "result"),
        ("1; x == nowhere", "undefined-name", "nowhere"),
        ("[* 1 ! a <- b; b <- [] *]", "undefined-name", "b"),
        ("1; f 1 == 1; g == 2; f 2 == 2", "duplicate-name", "f"),
        ("1; a == 1; a == 1", "duplicate-name", "a"),
        ("1; a == 1; [b, a] == 1", "duplicate-name", "a"),
        ("1; f a == 1; ' a b == 2", "argument-count", "'"),
        ("{ ' a == 1; result 1 }", "no-function", "'"),
        ('2 * (1 + "a")', "type", '1 + "a"'),
        ("true + 1", "type", "true + 1"),
        ("0 -> 1, 2", "type", "0"),
        ("true & 5", "type", "5"),
        ("[3 4]", "type", "3 4"),
        ("sqrt 4", "type", "sqrt 4"),
        ('succ || [1, "a"]', "type", "succ"),
        ("[1] ^^ (2^3) ^^ []", "type", "(2^3) ^^ []"),
        ("[* x ! x <- [1] ! x *]", "type", "x"),
        ("[add] // []", "type", "[add] // []"),
        ("add \\\\ [[1], []]", "range", "add \\\\ [[1], []]"),
        ("false -> 1", "no-alternative", "false"),
        ("f 1; f 0 == 0", "no-match", "f"),
        ("(@ [] == 0) 1", "no-match", "@"),
        ("a; [a] == []", "no-match", "[a]"),
        ("x; x == x", "endless-recursion", "x"),
        ("1 + 1/0", "arithmetic", "1/0"),
    ],
)
def test_place(body, code, place):
    (error,) = errors(program(body))
    assert (error.code, error.span.text) == (code, place)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("[1 2", 'expected an operator, an argument, "," or "]", found "}"'),
        ("1 +", 'expected an expression, found "}"'),
        ("1 \\ 0", "division by zero"),
        ("expt 0 (-1)", "division by zero"),
        ("log 0.", "not defined for 0.0"),
        ("fac (-1)", "not defined for -1"),
        ("exp 1000.", "too large"),
        ("expt 10 400 + 1.", "too large"),
        ("min []", "at least one"),
        ("force []", "at least one"),
        ("nth 3 [1,2]", "length 2 has no element 3"),
        ("pre (-1) []", "0 or more"),
        ("htl [1]", "'htl' needs a pair, not []"),
        ('str_hd ""', "not empty"),
        ('str_nth 0 "a"', "no character 0"),
        ("ascii_to_str 55296", "no character has"),
        ("bit_field 1 (-1) 1", "not negative"),
        ("unhash 5", "not a number that 'hash' has given"),
        ('format "~a" []', "no element is left"),
        ('format "~q" []', "~q is no directive"),
        ('format "~" []', "~ is no directive"),
        ('format "~1r" [1]', "from 2 to 36"),
        ('error "only ~a left~%" [2]', "only 2 left"),
        ('char_in_stream "absent"', "cannot read absent"),
        ('char_in_stream "latin"', "not UTF-8"),
        ('ob_in_stream "unbalanced"', "line 2: expected"),
        ('force [s, close "unbalanced", length s]; s == char_in_stream "unbalanced"', "has been closed"),
        ('out_stream "absent/file" []', "cannot write absent/file"),
    ],
)
def test_message(body, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "latin").write_bytes(b"caf\xe9")
    (tmp_path / "unbalanced").write_text("1\n(2\n")
    (error,) = errors(program(body))
    assert words in error.message


@pytest.mark.parametrize("text", ["", "% nothing", "1 + 2", "f x == 1;", "let x == 1;;"])
def test_a_file_is_a_group_or_a_library(text):
    (error,) = errors(text)
    assert (error.code, error.message) == ("syntax", 'expected "{" or $library')


def test_all_static_errors_are_reported_in_order():
    found = errors("{ result lenght a;\n f 1 == b; f == 2 }")
    assert [error.span.text for error in found] == ["lenght", "a", "b", "f"]
    assert found[0].help == "did you mean 'length'?"


def test_a_run_time_error_shows_its_callers():
    (error,) = errors("{ f 0 == 0;\n  g n == 1 + f n;\n  result g 3 }")
    assert error.message == "no equation of 'f' matches 3"
    assert [label.span.text for label in error.related] == ["f n", "g 3"]


@pytest.mark.parametrize("body", ["f (n+1)", "length (f n)", "[* x ! x <- f n *]", "[f n]"])
def test_endless_recursion(body, monkeypatch):
    monkeypatch.setattr(faults, "DEPTH", 100_000)
    (error,) = errors(f"{{ f n == {body}; result print (f 0) }}")
    assert error.code == "endless-recursion"


def test_nesting():
    assert value("+".join("1" * 1000)) == "1000"
    assert errors(program("+".join("1" * 5000)))[0].code == "limit"


def test_a_session_stays_within_the_limit_of_its_host():
    session = Session(io.StringIO(), io.StringIO())
    with pytest.raises(AffixkitError, match=f"more than {sys.getrecursionlimit():,} calls"):
        session.load(Source("{ f n == 1 + f n; result f 0 }"))
