import io
from pathlib import Path

import pytest

import aleph
from affixkit import AffixkitError, UsageError
from tests.support import affixkit, execute, needs_cc, write

PROGRAM = """'pragmat' library mode=on,
   front matter="static int knob=1;%nstatic void fill(int list) { aleph_push(list, 4);"
      "aleph_push_string(list, ""hi""); }".
'external' 'function' long divide+>a+>b+q>+r>="#3=#1/#2; #4=#1%#2".
'external' 'question' odd+>n+half>="#2=#1/2, #1&1".
'external' 'function' negate+@+>x>="for (int i=0; i<#2; i++) #1[i]=-#1[i]".
'external' 'constant' answer="return 6*7".
'external' 'variable' knob="knob".
'external' 'table' given="fill".
'root' -q-r:
   long divide+answer+5+q+r, negate+q+r, incr+knob, printf+"%d %d %d "+q+r+knob,
   (odd+8+q; odd+9+q; 0->q), printf+"%d %d "+q+given[<<given], print string+given+>>given.
"""
OUTPUT = "-8 -2 2 4 4 hi"
FUNCTIONS = """
state = [1]
long_divide = divmod
def odd(n): return n // 2 if n % 2 else None
def negate(blocks): blocks[:] = [-word for word in blocks]
def answer(): return 42
def knob(*value):
    state.extend(value)
    return state[-1]
def fill(): return [4, "hi"]
"""


@needs_cc
def test_natively_an_external_is_a_c_template():
    assert execute(PROGRAM, "native").out == OUTPUT


def test_on_the_vm_it_is_a_python_function():
    write({"main.ale": PROGRAM, "host.py": FUNCTIONS})
    assert affixkit("aleph", "run", "main.ale", "--externals", "host.py").out == OUTPUT
    assert affixkit("aleph", "build", "main.ale").status == 0
    assert affixkit("alice", "run", "main.alice", "--externals", "host.py").out == OUTPUT


def test_missing_externals_are_named_before_the_run():
    out = io.StringIO()
    with pytest.raises(UsageError, match=r"'odd'.*'given'"):
        aleph.compile_text(PROGRAM.replace("-q-r:", "-q-r: putc+/a/,")).run(
            stdout=out, externals={"long divide": divmod}
        )
    assert out.getvalue() == ""


def test_an_exception_in_an_external_is_a_run_time_error():
    program = aleph.compile_text("""EXTERNAL ACTION beep + >n = "beep".\nROOT beep + 0.\nEND""")
    errors = io.StringIO()
    assert program.run(stderr=errors, externals={"beep": lambda n: 1 / n}) == 255
    assert errors.getvalue().startswith(
        "main.ale:2: run-time error in '@root': the external 'beep' raised ZeroDivisionError"
    )


def test_a_program_runs_afresh_each_time_with_its_own_streams():
    text = """'variable' runs=0.
    'root' -c: incr+runs, print string+STDARG+>>STDARG, (getc+c, putc+c; +), exit+runs."""
    program = aleph.compile_text(text)
    for argument, letter in (("größe", "é"), ("two words", "x")):
        out = io.StringIO()
        assert program.run([argument, "other"], stdin=io.StringIO(letter), stdout=out) == 1
        assert out.getvalue() == argument + letter


def test_errors_are_raised_with_their_diagnostics():
    Path("bad.ale").write_text("'root' nowhere,\n somewhere.")
    with pytest.raises(AffixkitError) as caught:
        aleph.compile_file("bad.ale")
    assert [(d.code, d.span.line) for d in caught.value.diagnostics] == [
        ("undefined-name", 1),
        ("undefined-name", 2),
    ]
    assert "bad.ale:1:8: error[undefined-name]" in str(caught.value)
