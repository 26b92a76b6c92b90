"""Programs give their output and status, whatever the scheduling; faults at run time get a message."""

import re

import pytest
from alef_support import RUNNING, built, execute


@pytest.mark.parametrize("source", RUNNING, ids=lambda path: path.stem)
def test_output(source, tmp_path):
    text, expected = (path.read_text("utf-8") for path in (source, source.with_suffix(".out")))
    program, fails = built(text, tmp_path), "/* exit: error */" in text
    for _ in range(50 if re.search(r"\b(proc|par|alt)\b", text) else 1):
        done = execute(program)
        assert (done.stdout, done.returncode > 0, bool(done.stderr)) == (expected, fails, fails)


FAULTS = [
    ("alloc c; <-c;", "waits to receive"),
    ("alloc c; task idle(c);", "deadlock"),
    ("alloc c; par { c <-= 1; c <-= 2; }", "waits for the statements of a par"),
    ("alloc c; alt { case c <-= 1: case <-c: ; }", "waits in an alt"),
    ("lock.lock(); lock.lock();", "waits for a Lock"),
    ("c <-= 1;", "this channel is nil"),
    ('check zero, "so there";', "check failed: so there"),
    ('print("%d", 1 / zero);', "division by zero"),
    ('print("%d", *pointer);', "followed nil"),
    ("deep(pointer);", "the stack is full"),
    ("a := (alloc T)1;", "needs storage"),
    ("a = (alloc T)1; a := (alloc T)1.5;", "values of one type"),
    ("box.held = 1; zero = box.held; zero = box.held;", "its storage is gone"),
]
FAULTY = """#include <alef.h>
adt Box[T] { extern T held; };
chan(int) c; Lock lock; int zero, *pointer; T a; Box[int] box;
void idle(chan(int) c) { <-c; }
int deep(int *p) { int here[100]; free(nil); pointer = here; return deep(here) + *p; }
void start(int which) { switch which { CASES } }
void main(int count, byte **words) { task start(words[1][0] - 'a'); }
"""


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    cases = "\n".join(f"case {index}: {code} break;" for index, (code, _) in enumerate(FAULTS))
    return built(FAULTY.replace("CASES", cases), tmp_path_factory.mktemp("faulty"))


@pytest.mark.parametrize("index", range(len(FAULTS)))
def test_fault(faulty, index):
    done = execute(faulty, chr(ord("a") + index))
    assert done.returncode == 70
    assert FAULTS[index][1] in done.stderr


def test_deadlock_names_the_line(faulty):
    assert "sample.alef:6: waits to receive" in execute(faulty, "a").stderr
