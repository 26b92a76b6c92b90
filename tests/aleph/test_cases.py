import shlex

import pytest

import aleph
import alice
from aleph.compiler import compile_program
from aleph.options import Options
from tests.support import CASES, PROJECT, assert_as_marked, execute, header, on_both, programs_in

RUNS = [
    *programs_in(CASES / "aleph-run"),
    *programs_in(CASES / "aleph-1982"),
    *programs_in(PROJECT / "examples"),
]


@pytest.mark.parametrize("path", programs_in(CASES / "aleph-check"))
def test_diagnostics(path):
    diagnostics = compile_program(str(path), Options(), runnable=False).diagnostics
    assert_as_marked(diagnostics, path.parent.glob("*.ale") if path.stem == "main" else [path])


@on_both
@pytest.mark.parametrize("path", RUNS)
def test_output(path, back_end):
    aleph.compile_file(path).save("case.alice")
    stdin = path.with_suffix(".in").read_bytes() if path.with_suffix(".in").exists() else b""
    done = execute(alice.load("case.alice"), back_end, shlex.split(header(path, "args") or ""), stdin)
    assert done.out == path.with_suffix(".out").read_bytes().decode()
    status = header(path, "exit") or "0"
    assert done.status == (70 if status == "error" else int(status))


@pytest.mark.parametrize("path", programs_in(PROJECT / "examples"))
def test_examples_have_no_warnings(path):
    assert aleph.compile_file(path).warnings == ()
