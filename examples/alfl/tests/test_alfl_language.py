"""What programs mean."""

import io
from pathlib import Path

import pytest
from alfl_running import run, value

from affixkit import AffixkitError

CASES = sorted(Path(__file__).with_name("cases").glob("*.alfl"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_case(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, given, output = case.read_text(), case.with_suffix(".in"), io.StringIO()
    if "% exit: error" in text:
        with pytest.raises(AffixkitError):
            run(text, output=output)
    else:
        run(text, given.read_text() if given.exists() else "", output)
    assert output.getvalue() == case.with_suffix(".out").read_text()


@pytest.mark.parametrize(
    ("body", "printed"),
    [
        # Syntax and scope
        ("[+2, 1 - +2, ~ ~ true, [ ]]", "[2,-1,true,[]]"),
        ("let + results; let == 1; results == 2;", "3"),
        ("(@ a == @ b == a - b) 5 3", "2"),
        ("[true -> 1, 2, 3]", "[1,3]"),
        ("[1 + 2, add 1 2]; add a b == 0", "[3,0]"),
        ("[true, f 7]; true == 0; f false == false", "[0,7]"),
        ("[lambda, none, type 1]; lambda == 1; none == 2; type int == int", "[1,2,1]"),
        ("[k 1 2, (k 1) 2, pick 0 5]; k a b == a; pick 0 == succ", "[1,1,6]"),
        ("f\\\\[[1],[2],[3],[4],[5]]; f a b c d e == [e,d,c,b,a]", "[[5,4,3,2,1]]"),
        # Patterns
        ("[f 1, f 1., f true]; f 1 == 1; ' 1. == 2; ' x == 3", "[1,2,3]"),
        ("f 1 broken; f 0 0 == 0; ' 1 x == 1", "1"),
        ("f 1 2; f #broken [] == 0; ' a b == 1", "1"),
        ("[a, b]; [a, #(a+1), b, b] == [1, 2, 3, 3]", "[1,3]"),
        ("1; [] == broken; 2 == 3", "1"),
        # Laziness
        ("(succ . broken) = 1", "false"),
        ("((@ x == 1) . broken) 2", "1"),
        ("[and false broken, (or true) broken, [or,false] // (true ^ broken)]", "[false,true,true]"),
        ("pre 2 ([fby,[]] // (from 1))", "[1,2]"),
        ("length (add \\\\ [[1,2], broken])", "2"),
        ("[length {* broken ! x <- [1] *}, length (succ || [broken]), pre 0 broken]", "[1,1,[]]"),
        ('f (a + 1); a == "a"; f x == 0', "0"),
        # Bags and sets
        ("[* x ! x <- [1,2,3]; x <- [3,2] *]", "[2,3]"),
        ("[* x ! x <- x *]; x == [1,2]", "[1,2]"),
        ("[* y ! [#1, xs] <- [[0, 5], [1, [7]]]; y <- xs ! y > 0; *]", "[7]"),
        ("[* a ! [a, #{ result b }] <- [[1,2],[3,4]]; b <- [4] *]", "[3]"),
        (
            '{* x ! x <- [1, 1., true, "1", [1], 1, [1], [], [], hd, hd] *}',
            '[1,1.0,true,"1",[1],[],<function>]',
        ),
        ("hd [* n ! n <- from 1 ! n > 20000 *]", "20001"),
        # Built-ins
        ("[hd = hd, hd = tl, f = f, add 1 = add 1]; f a b == a", "[true,false,true,false]"),
        ("[listp (1^2^3), listp (1^2), listp (from 1)]", "[true,false,true]"),
        ("[pre 5 [1], suf 5 [1], succ || (1^2), succ || 1]", "[[1],[],2^3,2]"),
        ("[7 / -2, 7 \\ -2, (-7) / -2, expt 2 (-1), fac 0, shift (-5) (-1)]", "[-3,1,3,0.5,1,-3]"),
        ("[hash [1] = hash [1], hash 1 = hash 1., hd (unhash hash:(from 4))]", "[true,false,4]"),
        ('format_string "~X ~b ~36r ~o~1t." [-255, 0, 35, "s"]', "-ff 0 z s."),
        ('[alphap "", digitp ""]', "[false,false]"),
        # Printing
        ('[succ, (1^2)^[3], [1]^"a", []^2]', '[<function>,[1^2,3],[1]^"a",[]^2]'),
        ("[print 1, print 2]", "1\n2\n[1,2]"),
        ('out_stream "" [1, [], ["a", 2^3]]', "1 () (a (2 . 3))\ntrue"),
    ],
)
def test_value(body, printed):
    assert value(body) == printed


@pytest.mark.parametrize(
    "body",
    [
        "[add,0] // (pre 50000 ones); ones == 1 ^ ones",
        "f 50000 0; f 0 sum == sum; ' n sum == f (n-1) (succ sum)",
        "f 50000; f 0 == 0; ' n == hd [* x + 1 ! x <- [f (n-1)] *]",
        "nest 50000 = nest 50000 -> 50000; nest 0 == []; ' n == [nest (n-1)]",
    ],
)
def test_deep_recursion(body):
    assert value(body) == "50000"


def test_terminal_streams():
    assert value('char_in_stream ""', "a\nb") == '["a","\n","b"]'
    assert value('ob_in_stream ""', "\n-1 (2.\n\n x)1e+20 3rd -") == '[-1,[2.0,"x"],1e+20,"3rd","-"]'
    assert value('ob_in_stream ""', " \n") == "[]"


def test_a_stream_is_read_on_demand():
    assert value('hd (ob_in_stream "")', "1\n)") == "1"
