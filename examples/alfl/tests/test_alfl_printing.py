"""Results that are long, slow or infinite."""

import io
import threading

import pytest
from alfl_running import Screen, program, run, value

from affixkit import AffixkitError, Source
from alfl import printing
from alfl.session import Session


@pytest.mark.parametrize(
    ("body", "start"),
    [
        ("from 1", "[1,2,3,4,5,6,7,8,9,10,11,12,"),
        ('["a", [], from 1]', '["a",[],[1,2,3,4,5,6,7,8,9,10,'),
        ("[* n^n ! n <- from 1 *]", "[1^1,2^2,3^3,4^4,5^5,6^6,7^7,8^8,"),
        ("tree 1; tree n == [n, tree (n+1)]", "[1,[2,[3,[4,[5,[6,"),
    ],
)
def test_an_infinite_result_is_printed(body, start, monkeypatch):
    monkeypatch.setattr(printing, "LONG", 5)
    screen = Screen(60)
    with pytest.raises(BrokenPipeError):
        run(program(body), output=screen)
    assert screen.getvalue().startswith(start)


def test_a_long_result_ends_properly(monkeypatch):
    monkeypatch.setattr(printing, "LONG", 2)
    assert value("[[1,2,3], 4^5, [[6,7,8]], 9]") == "[[1,2,3],4^5,[[6,7,8]],9]"
    assert value("1^2^3^4") == "[1,2,3]^^4"


def test_a_short_result_that_fails_prints_nothing():
    output = io.StringIO()
    with pytest.raises(AffixkitError):
        run(program("[1, broken]"), output=output)
    assert output.getvalue() == ""


def test_elements_are_printed_while_the_next_is_awaited(monkeypatch):
    monkeypatch.setattr(printing, "SLOW", 0.01)
    printed = threading.Event()

    class Output(io.StringIO):
        def flush(self):
            if self.getvalue() == "[1,2":
                printed.set()

    class Input(io.StringIO):
        def readline(self):
            assert printed.wait(20)
            return super().readline()

    output = Output()
    Session(Input("3"), output).load(Source(program('1 ^ 2 ^ ob_in_stream ""')))
    assert output.getvalue() == "[1,2,3]\n"
