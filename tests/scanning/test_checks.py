"""Tokens that can never be scanned, and carriage returns."""

import sys
from pathlib import Path

import pytest

import affixkit
from tests import support
from tests.support import call, codes, execute


@pytest.mark.parametrize(
    ("declarations", "winner"),
    [
        ("'token' w = /[A-Za-z]+/. 'token' t = /(?i)kiss/.", "'w' always wins"),
        (r"'skip' /\s+/. 'token' t = /\n/.", r"the skip /\s+/ always wins"),
        ("'token' x = /a+/. 'token' y = /b+/. 'token' t = /aa|b/.", "'x' or 'y' always wins"),
        ("'token' x = \"<\". 'skip' \">\". 'token' t = /[<>]/.", "or 'x' always wins"),
        ("'token' w = /[a-z]+/. 'token' t = /[a-z]+(?=:)/.", "'w' always wins"),
        ("'token' w = /a/. 'token' t = /a|ab/.", "'w' always wins"),
        ("'token' t = /a*?/.", "always empty"),
    ],
)
def test_a_shadowed_token(declarations, winner):
    (found,) = affixkit.Grammar(f"{declarations} text: t.").diagnostics
    assert (found.severity, found.code, found.span.text) == ("warning", "shadowed-token", "t")
    assert winner in found.message


@pytest.mark.parametrize(
    "grammar",
    [
        r"'token' w = /[0-9]+/. 'token' t = /[0-9]+(?:\.[0-9]+)?/. text: t.",
        "'token' t = /[a-f]+/. 'token' w = /[a-z]+/. text: t, w.",
        "'token' w = /a/. 'token' t = 'longest' /a|ab/. text: t.",
        "'token' w = /[a-z]+(?=:)/. 'token' t = /[a-z]+/. text: t.",
        "'token' x = /a/. 'token' w = /[a-z]+(?=:)/. 'token' t = /[a-z]+/. text: t.",
        "'token' w = /a|ab/. 'token' t = /ab/. text: t.",
        "'token' w = /a+/. 'token' t = /a/. text: w.",
        "'token' w = /a+/. 'token' t = /a/. 'token' own. text: t, own.",
        r"'token' t = /\n/. text: t.",
    ],
)
def test_an_overlap_is_no_shadow(grammar):
    assert codes(affixkit.Grammar(grammar).diagnostics) == []


@pytest.mark.parametrize(
    ("grammar", "text", "accepted"),
    [
        (r'text: ("x", "\r\n")+.', "x\r\nx\r\n", True),
        (r'text: ("x", "\r\n")+.', "x\nx\n", False),
        (r"""'token' end = /\r\n?/. text: ("x", end)+.""", "x\rx\r\n", True),
        (r"""'token' end = /\r?\n/. text: ("x", end)+.""", "x\rx\r\n", True),
        (r'text: ("x", ("\r\n", error + "kept"; "\n"))+.', "x\rx\r\n", True),
        (r"""'token' unused = /\r/. 'token' line = /x\ny/. text: line.""", "x\r\ny", True),
    ],
)
def test_line_ends_stay_only_for_a_grammar_that_needs_them(grammar, text, accepted):
    Path("g.ag").write_text(grammar)
    Path("in.txt").write_bytes(text.encode())
    loaded = affixkit.load("g.ag")
    Path("made.py").write_text(loaded.generate("python"), "utf-8")
    assert {
        support.affixkit("parse", "g.ag", stdin=text).status == 0,
        support.accepts(loaded, affixkit.read_source("in.txt")),
        call(sys.executable, "made.py", "in.txt").status == 0,
        execute(loaded.generate("aleph"), stdin=text.encode()).status == 0,
    } == {accepted}
