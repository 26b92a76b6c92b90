import os
import subprocess
from pathlib import Path

import pytest

import aleph
from tests.support import AFFIXKIT, PROJECT, call, execute, needs_cc, on_both

FAULTS = {
    "is outside 's', which runs from": "add+>>s+1+n, print int+s[n]",
    "is outside 's', which is empty": "scratch+s, print int+s",
    "is outside 'pair'": "add+>>pair+1+n, print int+left*pair[n]",
    "is outside 's', which runs": "subtr+<<s+1+n, 7->s[n]",
    "no area of the classification holds 5": "(=n= [0], putc+/a/; [1:4], putc+/b/)",
    "the stack 's' is full: it has room for 3 words": "(* n->s *)s, (* n->s *)s, (* n->s *)s",
    "the stack 's' is empty": "unstack+s, unstack+s",
    "cannot unstack 's' to 5": "unstack to+s+n",
    "division by zero": "subtr+n+5+n, div+1+n+n, print int+n",
    "does not fit in a word": "subtr+4+n+n, divrem+min int+n+#+n, print int+n",
    "cannot shift by 33": "add+n+28+n, left clear+n+n, print int+n",
    "does not point to a string in 's'": "print string+s+>>s",
    "cannot pack 0: it is no character": "0->s, pack string+s+1+pair",
    "cannot write 5 to 'd': it is outside the file's area": "put data+d+n+pointer",
    "cannot write '/dev/full': No space left": 'put string+full+"x", close file+full',
    "nested too deeply": "decr+n, (n=max int; fall+n, putc+/x/)",
}


def failing(members):
    return f"""'pragmat' bounds=on.
'stack' [=3=] s[]=(1), [1] (left,right) pair[]=((1,2)).
'datafile' d=>"d.bin". 'charfile' full=>"/dev/full".
'action' fall+>n:
   {members}.
'action' walk+>n: fall+n, putc+/!/.
'root' printf+"before", walk+5.
'end'"""


@on_both
@pytest.mark.parametrize("message", FAULTS)
def test_an_error_names_its_place_after_the_output(message, back_end, monkeypatch):
    monkeypatch.setattr("alice.vm.calls.MAX_DEPTH", 50_000)
    if "/dev/full" in message and not os.path.exists("/dev/full"):
        pytest.skip("no full device")
    done = execute(failing(FAULTS[message]), back_end)
    assert (done.status, done.out) == (70, "before")
    first = done.err.splitlines()[0]
    assert first.startswith("main.ale:5: run-time error in 'fall': ")
    assert message in first


@pytest.mark.parametrize(
    ("back_end", "debug"), [("vm", False), ("vm", True), pytest.param("native", True, marks=needs_cc)]
)
def test_an_error_shows_the_call_stack(back_end, debug):
    done = execute(failing("n=2, unstack to+s+0; decr+n, fall+n, putc+/x/"), back_end, debug=debug)
    assert done.err.splitlines()[1:] == [
        "  in 'fall' at main.ale:5 (4 times)",
        "  in 'walk' at main.ale:6",
        "  in '@root' at main.ale:7",
    ]


@on_both
def test_an_error_in_the_library_is_the_callers(back_end):
    done = execute(
        "TABLE t = (/x/).\nACTION main - n:\n pack int + t + 1 + n.\nROOT main.\nEND", back_end, debug=True
    )
    assert done.status == 255
    assert done.err.startswith("main.ale:3: run-time error in 'main': pack int: an element is not a digit")


@needs_cc
def test_a_wild_unchecked_index_is_no_signal():
    done = execute("'stack' [1] s[]=(1). 'root' -p: putc+/a/, list length+STDARG+p, 1->s[p].", "native")
    assert (done.status, done.out) == (70, "a")
    assert "far outside its list" in done.err


@on_both
@pytest.mark.parametrize("debug", [False, True])
def test_backtrack_prints_only_when_debugging(back_end, debug):
    done = execute("'action' inner: backtrack.\n'root' inner.", back_end, debug=debug)
    assert done.err == "  in 'inner' at main.ale:1\n  in '@root' at main.ale:2\n" * debug


@on_both
def test_count_and_trace_go_to_stderr(back_end):
    text = """'pragmat' count=on. 'function' twice+>x>: add+x+x+x.
    'pragmat' count=off, trace=on. 'action' show+>n+t[]+>m>: twice+n, twice+m, print int+n.
    'pragmat' trace=off. 'root' -k: 4->k, show+1+STDARG+k, show+2+STDARG+k."""
    assert execute(text, back_end).err == "show+1+4\nshow+2+8\n         4 twice\n"


@on_both
def test_a_state_machine_of_last_calls_runs_in_constant_space(back_end):
    text = """'function' even+>n+r>: n=0, 1->r; decr+n, (n=7, other+n+r; odd+n+r).
    'function' odd+>n+r>: n=0, 0->r; decr+n, (n=9, other+n+r; even+n+r).
    'function' other+>n+r>: decr+n, (n>7, odd+n+r; even+n+r).
    'root' -r: even+11 000 001+r, print int+r, odd+10+r, print int+r."""
    assert execute(text, back_end) == execute(text.replace("11 000 001", "21"), debug=True)


@on_both
def test_last_calls_swap_their_affixes_at_once(back_end):
    text = """'function' gcd+>a+>b+c>-r: b=0, a->c; a<b, gcd+b+a+c; divrem+a+b+#+r, gcd+b+r+c.
    'root' -c: gcd+12+42+c, printf+"%d"+c."""
    assert execute(text, back_end).out == "6"


@on_both
def test_a_rule_nested_deeper_than_python_allows(back_end):
    body = "incr+total"
    for level in range(30):
        body = (
            f"(-n{level}: {1 + (level < 3)}->n{level}, (l{level}: n{level}=0; "
            f"decr+n{level}, {body}, :l{level}))"
        )
    choices = "; ".join(f'total={n}, printf+"is {n}", decr+total' for n in range(700, 0, -1))
    assert execute(f"'variable' total=0. 'root' {body}, ({choices}; +), putc+/./.", back_end).out == "is 8."


@on_both
def test_large_classifications(back_end):
    sparse = "; ".join(f"[{n * 10_000}:{n * 10_000 + 5000}], {n}->k" for n in range(1, 60))
    dense = "; ".join(f"[{n}], {n * n}->k" for n in range(12))
    text = f"""'action' try+>n-k: (=n= {sparse}; -1->k), (=k= {dense}; -2->k), printf+"%d "+k.
    'root' try+9999, try+10 000, try+35 000, try+35 001, try+590 000, try+min int."""
    assert execute(text, back_end).out == "-2 1 9 -2 -2 -2 "


@on_both
def test_invalid_utf8_is_one_replacement_for_each_byte(back_end):
    text = """'root' -c: (l: getc+c, printf+"%x "+c, :l; +)."""
    data = b"a\xff\xe2\x82b\xc0\x80\xed\xa0\x80\xf4\x90\x80\x80\x00\xe2\x82\xac\xf0\x9f"
    assert execute(text, back_end, stdin=data).out.split() == [
        "61",
        *["fffd"] * 3,
        "62",
        *["fffd"] * 10,
        "20ac",
        *["fffd"] * 2,
    ]


@on_both
def test_formats_are_the_same_constant_or_not(back_end):
    calls = ['"a%d b%d c"+1', '"%q|%%|%"', '"%c%c%x%n"+-1+0xe9+-1+5', '""']
    text = "'stack' [1] s[]. 'action' later+t[]+@+>p: copy string+t+p+s, >>s->p, printf+s+@. 'root' "
    constant = execute(text + ", ".join(f"printf+{each}" for each in calls) + ".", back_end)
    assert constant.out == "a1 bq|%|%éffffffff\n"
    assert execute(text + ", ".join(f"later+{each}" for each in calls) + ".", back_end) == constant


@on_both
def test_text_stays_text(back_end):
    odd = "*/ \"); abort(); /* \\ ??/ %s ''' #@0 {x}"
    text = f"""'root' print string+"{odd.replace('"', '""')}", print string+_file_, div+1+0+#."""
    done = execute(aleph.compile_text(text, name='-o "\\*/ %n.ale'), back_end)
    assert done.out == odd + '-o "\\*/ %n.ale'
    assert done.err.startswith('-o "\\*/ %n.ale:1: run-time error')


WRITER = """'table' t[]=(1,2:second). 'datafile' d[t]=>"sample.data".
'root' put data+d+-5+numerical, put data+d+second+pointer, put data+d+nil+pointer."""
READER = """'table' pad[]=(0*9), t[]=(7,8). 'datafile' d[t]="sample.data">.
'root' -v-k: (l: get data+d+v+k, (was+t+v, t[v]->v; +), printf+"%d:%d "+k+v, :l; +)."""
SAMPLE = PROJECT / "tests" / "formats" / "version-1.data"


@on_both
def test_datafiles_are_written_as_the_kept_sample(back_end):
    execute(WRITER, back_end)
    assert Path("sample.data").read_bytes() == SAMPLE.read_bytes()


@on_both
def test_datafiles_are_read_or_refused_by_name(back_end):
    good = SAMPLE.read_bytes()
    Path("sample.data").write_bytes(good)
    assert execute(READER, back_end).out == "0:-5 1:8 1:0 "
    spoiled = {"cut short": good[:-8], "damaged": good[:13] + b"x" + good[14:], "not an ALEPH": b"text"}
    for reason, data in {**spoiled, "newer version": good[:8] + b"\2" + good[9:]}.items():
        Path("sample.data").write_bytes(data)
        done = execute(READER, back_end)
        assert (done.status, done.out) == (70, "")
        assert "'sample.data'" in done.err and reason in done.err


@on_both
def test_files_of_1982_are_reread_and_rewritten(back_end):
    Path("notes").write_text("abc")
    text = """CHARFILE out = "output">, scratch pad = "nowhere", notes = >"notes">.
DATAFILE numbers[0:9] = "numbers".
ACTION copy + ""f - c: get char + f + c, put char + out + c, :copy; +.
ACTION main - v:
   put int + scratch pad + 7,
   (back file + scratch pad, copy + scratch pad; +),
   (get char + notes + ?; +), put char + notes + /z/,
   put data + numbers + 9 + numerical,
   ((back file + numbers, get data + numbers + v + ?),
       put int + out + v; +),
   put data + numbers + 10 + numerical.
ROOT main.
END"""
    done = execute(text, back_end)
    assert (done.status, done.out) == (255, "         +7         +9")
    assert "outside the file's area" in done.err
    assert Path("notes").read_text() == "az"
    assert not Path("nowhere").exists()


@on_both
def test_the_dump_and_count_pragmats_of_1982(back_end):
    text = """PRAGMAT dump = (global, rule), count = rule.
VARIABLE v = 3. STACK [1] s = (4, 5).
ACTION main: (v = 3, divrem + 1 + 0 + v + ?; +).
ROOT main.
END"""
    lines = execute(text, back_end).err.splitlines()
    assert lines[1:5] == ["  in 'main' at main.ale:3", "  in '@root' at main.ale:4", "  v = 3", "  s = 4 5"]
    assert "         1 main, line 3" in lines


@on_both
def test_random_stays_in_its_range_and_is_the_same_everywhere(back_end):
    text = """CHARFILE out = "output">.
ACTION roll + >n - r:
   n = 0; random + 1 + 6 + r, put int + out + r, decr + n, :roll.
ACTION main: set random + 5, roll + 200.
ROOT main.
END"""
    outputs = {execute(text, back_end).out, execute(text).out}
    assert len(outputs) == 1
    assert set(outputs.pop().split()) == {"+1", "+2", "+3", "+4", "+5", "+6"}


@pytest.mark.parametrize("flags", [[], pytest.param(["--native"], marks=needs_cc)])
def test_a_closed_pipe_ends_the_run_quietly(flags):
    Path("yes.ale").write_text("'root' (l: putc+/y/, :l).")
    with subprocess.Popen(
        [*AFFIXKIT, "aleph", "run", "yes.ale", *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.read(1)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@needs_cc
def test_native_code_says_why_it_cannot_start():
    aleph.compile_text("'stack' [1] s[]. 'root' (* 1->s *)s.").save_executable("program")
    done = call("sh", "-c", "ulimit -v 200000 && ./program")
    assert done.status == 70
    assert "ulimit -v" in done.err


@on_both
def test_numbers_of_every_size_are_written_right(back_end):
    edges = [10**n + d for n in range(10) for d in (-1, 0, 1)]
    numbers = [*range(0, 10**8, 99_991), *range(10_000), *edges, -1, -(10**9), 2**31 - 1, 0xABCDEF, 0x10F0A9]
    program = (
        """'root' -n: (all: get int+STDIN+n, printf+"%d %x"+n+n, print int+n, putc+new line, :all; +)."""
    )
    done = execute(program, back_end, stdin=" ".join(map(str, numbers)).encode())
    assert done.out.splitlines() == [f"{n} {n % 2**32:x}{n:11}" for n in numbers]
