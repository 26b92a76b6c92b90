"""Deep programs compile and run within the host's recursion limit, and leave it alone."""

import gc
import io
import json
import sys
import threading

import pytest

import aleph
from affixkit import AffixkitError
from alice.vm import calls
from tests.support import affixkit, codes, execute, write

DATA = "'variable' v=1. 'stack' [1] s[]=(1:p).\n"


def descent(bottom, depth, head=""):
    """Does `bottom` below `depth` calls, and prints how many of them returned."""
    return f"""'pragmat' library mode=on. {head} {DATA.strip()}
'action' down+>n+r>: n=0, {bottom}, 0->r;
   decr+n, down+n+r, incr+r.
'root' -r: down+{depth}+r, printf+"%d"+r."""


def with_probe(probe, depth):
    program = aleph.compile_text(descent("probe", depth, "'external' 'action' probe=\"probe\"."))
    out, err = io.StringIO(), io.StringIO()
    return program.run(stdout=out, stderr=err, externals={"probe": probe}), out.getvalue(), err.getvalue()


def recur(depth):
    return recur(depth - 1) if depth else None


def test_the_documented_depth_runs():
    assert execute(descent("incr+v", 2_499_999)).out == "2499999"


def test_a_command_runs_it_too():
    write({"main.ale": descent("incr+v", 2_499_999)})
    assert affixkit("aleph", "run", "main.ale").out == "2499999"


@pytest.mark.parametrize("depth", [0, 100, 150, 700, 20_000])
def test_an_external_finds_its_host_as_it_was(depth):
    def state():
        return sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold(), threading.get_ident()

    seen = []

    def probe():
        recur(600)
        seen.append(state())

    assert with_probe(probe, depth) == (0, str(depth), "")
    assert seen == [state()]


def test_another_thread_gets_its_recursion_error():
    caught = []

    def load():
        with pytest.raises(RecursionError) as problem:
            json.loads("[" * 200_000)
        caught.append(problem.type)

    class Output(io.BytesIO):
        def write(self, data):
            thread = threading.Thread(target=load)
            thread.start()
            thread.join()
            return super().write(data)

    assert (
        aleph.compile_text(
            descent("put char+errors+/x/", 20_000, """'charfile' errors=>"<<stderr>>".""")
        ).run(stderr=Output(), stdout=io.BytesIO())
        == 0
    )
    assert caught == [RecursionError]


def test_an_external_that_recurses_by_mistake_is_blamed():
    message = "main.ale:2: run-time error in 'down': the external 'probe' raised RecursionError"
    status, _, err = with_probe(lambda: recur(-1), 5000)
    assert (status, err[: len(message)]) == (70, message)
    write(
        {
            "main.ale": descent("probe", 5000, "'external' 'action' probe=\"probe\"."),
            "host.py": "def probe():\n    return list(map(lambda _: probe(), 'x'))",
        }
    )
    done = affixkit("aleph", "run", "main.ale", "--externals", "host.py")
    assert (done.status, done.err[: len(message)]) == (70, message)


def test_an_external_may_run_a_deep_program_itself():
    inner = []
    assert with_probe(lambda: inner.append(execute(descent("incr+v", 3000)).out), 5000) == (0, "5000", "")
    assert inner == ["3000"]


@pytest.mark.parametrize("depth", [5, 5000])
@pytest.mark.parametrize(
    ("bottom", "first"),
    [
        ("print int+s[n]", "the index 0 is outside 's'"),
        ("add+p+1+n, print int+s[n]", "is outside 's', which runs"),
        ("unstack to+s+n", "cannot unstack 's' to 0"),
        ("backtrack", "in 'down' at main.ale:2"),
    ],
)
def test_the_call_stack_is_whole_at_any_depth(bottom, first, depth):
    lines = execute(descent(bottom, depth), debug=True).err.splitlines()
    assert first in lines[0]
    assert lines[-3:] == [
        "  in 'down' at main.ale:2",
        f"  in 'down' at main.ale:3 ({depth} times)",
        "  in '@root' at main.ale:4",
    ]


def test_every_kind_of_result_comes_back_from_the_depth():
    text = """'question' even+>n: n=0; decr+n, (even+n, -; +).
    'question' halves+>n+a>+b>: n=0, 0->a->b; n>0, subtr+n+2+n, halves+n+a+b, incr+a, decr+b.
    'function' raise+>n+@+>x>: n=0; decr+n, raise+n+@, (all: incr+x, (shift affix block+@, :all; +)).
    'root' -a-b: (even+3001, putc+/e/; putc+/o/), (halves+3001+a+b; putc+/-/),
       (halves+3000+a+b, raise+2000+a+b, printf+"%d %d"+a+b; +)."""
    assert execute(text).out == "o-3500 500"


def test_a_run_may_start_deep_in_its_host():
    program = aleph.compile_text(descent("incr+v", 3000))

    def from_below():
        if len(calls.live_frames()) < sys.getrecursionlimit() // 2:
            return from_below()
        return execute(program).out

    assert from_below() == "3000"


@pytest.mark.parametrize("debug", [False, True])
def test_a_long_chain_of_rules(debug):
    rules = "".join(f"'action' r{n}: r{n + 1}.\n" for n in range(1100))
    done = execute(f"{rules}'action' r1100-x: div+1+0+x, print int+x.\n'root' r0.", debug=debug)
    assert done.err.startswith("main.ale:1101: run-time error in 'r1100': division by zero")
    assert done.err.endswith("  in 'r0' at main.ale:1\n  in '@root' at main.ale:1102\n")


def test_roots_wait_for_each_other_at_any_depth():
    def module(name, bottom):
        return f"""'pragmat' module={name}. 'pragmat' if=compile.
'action' down+>n: n=0, {bottom}; decr+n, down+n, incr+n, (n=2000, printf+"{name}"; +).
'root' down+2000. 'pragmat' endif=compile."""

    main = """'pragmat' require=("a","b"). 'root' printf+"!"."""
    write({"a.ale": module("a", 'wait for+"b"'), "b.ale": module("b", "backtrack"), "main.ale": main})
    done = execute(aleph.compile_file("main.ale"), debug=True)
    assert done.out == "ba!"
    assert done.err.splitlines() == [
        "  in 'down' at b.ale:2 (2001 times)",
        "  in '@root' at b.ale:3",
        "  in 'down' at a.ale:2 (2001 times)",
        "  in '@root' at a.ale:3",
    ]
    assert affixkit("aleph", "run", "main.ale", "-g") == done


def nested(depth, around, inside):
    before, after = around.split("...")
    return before * depth + inside + after * depth


def macros(depth):
    chain = "".join(f"'pragmat' macro=m{n}. 'action' m{n}+>x: m{n + 1}+s[x].\n" for n in range(depth))
    return f"{DATA}{chain}'action' m{depth}+>x: (x=p, print int+7; +). 'root' p->s, m0+p."


SHAPES = {
    "constants": "".join(f"'constant' c{n}=c{n + 1}+1.\n" for n in range(2000))
    + "'constant' c2000=-1993. 'root' print int+c0.",
    "sum": f"'constant' a=1, c={'a+' * 2000}-1993. 'root' print int+c.",
    "signs": f"'constant' a=7, c={'~' * 2000}a. 'root' print int+c.",
    "parentheses": f"'constant' a=0, c={nested(100, 'a|a+1*(...)', '7')}. 'root' print int+c.",
    "compounds": f"{DATA}'root' {nested(100, '(v=0; incr+v, ..., decr+v)', 'print int+7')}.",
    "indices": f"{DATA}'root' p->s, ({nested(99, 's[...]', 'p')}=p, print int+7; +).",
    "macros": macros(150),
    "guards": f"{DATA}'predicate' t: {'v=s[p], v->s[p], ' * 1200}+. 'root' (t, print int+7; +).",
    "choices": f"{DATA}'root' {'(v=0, incr+s; +), ' * 1200}print int+7.",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_deep_source_compiles(shape):
    assert execute(SHAPES[shape]).out.split() == ["7"]


def test_a_long_sum_in_a_head_goes_through_the_cache_and_the_linker():
    head = f"'pragmat' module=m. 'constant' a=1, c={'a+' * 2000}-1993. 'root' +."
    write({"m.ale": head, "main.ale": "'pragmat' require=\"m\". 'root' print int+c."})
    assert affixkit("aleph", "run", "main.ale").out.split() == ["7"]
    for unit in ("m", "main"):
        assert affixkit("aleph", "build", "-c", f"{unit}.ale").status == 0
    assert affixkit("alice", "link", "m.alice", "main.alice", "-o", "all.alice").status == 0


def test_macros_that_nest_indices_too_deeply_are_refused():
    with pytest.raises(AffixkitError) as caught:
        aleph.compile_text(macros(151))
    assert codes(caught.value.diagnostics) == ["macro"]
