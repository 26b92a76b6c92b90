"""A control character in a name could rewrite the terminal, so it is never shown as it is."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import affixkit as toolkit
import aleph
from affixkit import Diagnostic, Label, Source, Span
from affixkit.support import progress
from affixkit.support.visible import visible, visible_name
from tests.support import AFFIXKIT, affixkit, call, execute, on_both, write

NAME, SHOWN = "a\x1b[2J\x9b\x7fb", "a\ufffd[2J\ufffd\ufffdb"
GRAMMAR = f'<{NAME}> ::= "{NAME}"'


def assert_harmless(text):
    assert SHOWN in text
    assert not re.search("[\x1b\x9b\x7f]", text)


@pytest.mark.parametrize(
    ("given", "as_text", "as_name"),
    [
        ("é 漢\u00a0", "é 漢\u00a0", "é 漢\u00a0"),
        ("a\n\tb\r", "a\n\tb\ufffd", "a\ufffd\ufffdb\ufffd"),
        ("\udcc3\udca9 \udcc2\udc9b", "é \ufffd", "é \ufffd"),  # UTF-8 that the locale did not decode
        ("\udce9 \udc9b", "\ufffd \ufffd", "\udce9 \ufffd"),  # Latin-1
    ],
)
def test_what_is_replaced(given, as_text, as_name):
    assert (visible(given), visible_name(given)) == (as_text, as_name)


def test_every_part_of_a_diagnostic():
    here, there = (Span(Source(NAME, name), 0, 1) for name in (NAME, f"other {NAME}"))
    text = str(Diagnostic("error", "code", NAME, here, NAME, (Label(there, NAME),), (NAME,), NAME, NAME))
    assert_harmless(text)
    assert text.count(SHOWN) == 10


@pytest.mark.parametrize(
    "words",
    [
        ["check", f"{NAME}.bnf", NAME],
        ["sets", f"{NAME}.bnf"],
        ["aleph", "check", f"{NAME}.ale"],
        ["alice", "check", f"{NAME}.ale"],
    ],
    ids=["check", "sets", "aleph", "alice"],
)
def test_commands(words):
    write({f"{NAME}.bnf": GRAMMAR, f"{NAME}.ale": f"'pragmat' list=on. 'root' +. $ {NAME}"})
    done = affixkit(*words)
    assert_harmless(done.out + done.err)


def test_a_tree_but_not_the_result():
    assert_harmless(toolkit.Grammar(GRAMMAR, format="ebnf").parse(NAME, tree=True).tree.pretty())
    result = toolkit.Grammar("'token' t = /.+/. a + TEXT>: t + TEXT.").parse(NAME, tree=True)
    assert_harmless(result.tree.pretty())
    assert str(result).endswith(f"\n{NAME}\n")


def test_a_generated_parser():
    write({"made.py": toolkit.Grammar('a: "a".').generate("python")})
    assert_harmless(call(sys.executable, "made.py", NAME).err)
    assert_harmless(call(sys.executable, "made.py", "-", NAME).err)


def test_a_grammar_is_converted_exactly_unless_it_goes_to_a_terminal():
    write({"g.bnf": GRAMMAR})
    assert NAME in affixkit("convert", "g.bnf").out
    ours, theirs = os.openpty()
    subprocess.run([*AFFIXKIT, "convert", "g.bnf"], stdout=theirs)
    assert_harmless(os.read(ours, 4000).decode())
    os.close(ours)
    os.close(theirs)


def test_progress(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    shown = progress.Progress(terminal := Terminal())
    shown.doing = NAME
    with shown:
        while not terminal.getvalue():
            os.sched_yield()
    assert_harmless(terminal.getvalue().replace("\x1b[K", ""))


@on_both
def test_a_run_time_error_but_not_the_output(back_end):
    Path(f"{NAME}.ale").symlink_to("/dev/full")
    text = """'charfile' f=>"". 'root' -x: print string+_file_,
        (open file+f+/w/+_file_; +), put char+f+/a/, 0->x, div+1+x+x, putc+x."""
    done = execute(aleph.compile_text(text, name=f"{NAME}.ale"), back_end, debug=True)
    assert done.out == f"{NAME}.ale"
    assert_harmless(done.err)
    assert done.err.startswith(f"{SHOWN}.ale:2: run-time error") and f"cannot write '{SHOWN}.ale'" in done.err
