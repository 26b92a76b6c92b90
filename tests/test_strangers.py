"""Other people's files, names and machines."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import affixkit as toolkit
import aleph
from tests.support import AFFIXKIT, PROJECT, affixkit, call, execute, needs_cc, on_both, write

GRAMMAR = 'text: "é", "漢",\n\t"x", missing.\n'
CALCULATOR = PROJECT / "grammars" / "calculator.ag"
SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "bare utf-16": lambda text: text.encode("utf-16-be"),
    "returns": lambda text: text.replace("\n", "\r").encode(),
    "form feed": lambda text: f"\f{text.rstrip()}".encode(),
}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full or ulimit -v")


def capped(kilobytes, *words, **more):
    return call("sh", "-c", f'ulimit -v {kilobytes}; ulimit -t 60; exec "$@"', "sh", *words, **more)


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.ag", GRAMMAR),
        ("g.ebnf", 'text = "é" "漢"\n\t"x"  missing.\n'),
        ("g.vw", "text: a, {é漢}\n\t{漢}  MISSING. a: .\n"),
    ],
)
def test_every_way_of_saving_gives_the_same_place(how, name, text):
    Path(name).write_bytes(SAVED[how](text))
    assert [(d.span.line, d.span.column) for d in toolkit.load(name).diagnostics] == [(2, 7)]


def test_a_legacy_code_page_is_named_and_can_be_chosen():
    write({"g.ag": 'text: "é", produce + "ok".'})
    Path("in.txt").write_bytes(b"\xe9")
    Path("p.ale").write_bytes(b"'root' printf+\"\xe9\".")
    done = affixkit("parse", "g.ag", "in.txt")
    assert done.status == 2 and "0xe9" in done.err and "--encoding" in done.err
    assert affixkit("parse", "g.ag", "in.txt", "--encoding", "cp1252").out == "ok"
    assert affixkit("aleph", "run", "--encoding=latin-1", "p.ale").out == "é"
    assert "not an encoding" in affixkit("parse", "g.ag", "in.txt", "--encoding", "rot13").err


@pytest.mark.parametrize(
    ("typed", "named"), [("\u201cx\u201d", "quotation mark"), ('\u00a0"x"', "no-break space")]
)
def test_what_a_word_processor_puts_in(typed, named):
    write({"g.ag": f"a: {typed}.", "p.ale": f"'root' printf+{typed}.", "g.vw": f"'token' a symbol ={typed}."})
    for words in (["check", "g.ag"], ["check", "g.vw"], ["aleph", "check", "p.ale"]):
        assert named in affixkit(*words).err


@needs_cc
def test_odd_paths_in_the_c_locale():
    write({"dé jà/-o $x.ale": "'root' printf+\"é\", print string+_file_.", "dé jà/g é.ag": 'a: "é".'})
    plain = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for native in ([], ["--native"]):
        done = affixkit("aleph", "run", "dé jà/-o $x.ale", *native, env=plain)
        assert (done.status, done.out) == (0, "édé jà/-o $x.ale")
    assert affixkit("check", "dé jà/g é.ag", env=plain).out.startswith("dé jà/g é.ag: well-formed")


@on_both
def test_invalid_utf8_in_a_charfile(back_end):
    done = execute(
        "'root' -c: (all: getc+c, printf+\"%x \"+c, :all; +).",
        back_end,
        stdin=b"a\xc3(\xed\xa0\x80\xc3\xa9\xf0\x9f",
    )
    assert done.out == "61 fffd 28 fffd fffd fffd e9 fffd fffd "


@on_both
def test_text_stays_text_in_generated_code(back_end):
    text = "*/ $ \"\"\" ''' \\ %d ??/ \u2028 #1 {x}\n'end'"
    quoted = str(toolkit.model.String(text))
    grammar = toolkit.Grammar(
        toolkit.Source(f"exit + TEXT>: {quoted}, produce + {quoted}, TEXT = {quoted}.", 'a"""\n$.ag')
    )
    Path("made.py").write_text(grammar.generate("python"), "utf-8")
    assert call(sys.executable, "made.py", stdin=text).out == f"{text}\n{text}\n"
    program = aleph.compile_text(grammar.generate("aleph"), name='*/"\\\n.ale')
    assert execute(program, back_end, stdin=text.encode()).out == f"{text}\n{text}\n"


@linux_only
@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["check", "/dev/zero"], ""),
        (["check", "f.ag"], "a: " + "(" * 50_000),
        (
            ["check", "f.g4"],
            "grammar g; a: A; A: " + "".join(f"F{n} F{n}; fragment F{n}: " for n in range(40)) + "'x';",
        ),
        (["check", "f.lark"], 'start: t{"a"}\nt{x}: t{(x x)} | "b"'),
        (["check", "f.ebnf"], "a = 1000 * (1000 * (1000 * 'x')), 'y';"),
        (["aleph", "check", "f.ale"], "'root' " + "(" * 50_000),
        (["aleph", "check", "f.ale"], "'table' t[]=(0*2000000000). 'root' putc+t[<<t]."),
        (
            ["aleph", "check", "f.ale"],
            "".join(f"'pragmat' macro=m{n}. 'action' m{n}: m{n + 1}, m{n + 1}." for n in range(40))
            + "'action' m40: putc+1. 'root' m0.",
        ),
    ],
    ids=["size", "nesting", "fragments", "templates", "counts", "compounds", "filling", "macros"],
)
def test_limits_hold_under_a_cap(words, text):
    if text:
        write({words[-1]: text})
    done = capped(1_500_000, *AFFIXKIT, *words)
    assert done.status in (1, 2) and re.search(r"\[limit]|(larger|longer) than", done.err), done.err[:300]


def test_includes_may_be_deep_and_circular():
    write(
        {f"f{n}.ale": f"'pragmat' include=\"f{(n + 1) % 1500}\". 'constant' k{n}={n}." for n in range(1500)}
    )
    assert execute("'pragmat' include=\"f0\". 'root' printf+\"%d\"+k1499.").out == "1499"


@linux_only
@needs_cc
def test_native_code_under_a_cap_on_memory():
    aleph.compile_text("'stack' [9] s[]. 'root' printf+\"on\", (fill: (* 1->s *)s, :fill).").save_executable(
        "fill"
    )
    done = capped(100_000, "./fill")
    assert done.status == 70 and "ulimit -v" in done.err
    aleph.compile_text("'stack' [=9=] s[]. 'root' (* 1->s *)s, printf+\"on\".").save_executable("small")
    assert capped(200_000, "./small") == (0, "on", "")


@linux_only
@pytest.mark.parametrize(
    "words",
    [
        ["report", CALCULATOR],
        ["sets", CALCULATOR],
        ["check", CALCULATOR],
        ["aleph", "run", PROJECT / "examples/hello.ale"],
        pytest.param(["aleph", "run", PROJECT / "examples/hello.ale", "--native"], marks=needs_cc),
    ],
    ids=lambda words: f"{words[0]}-{len(words)}",
)
def test_a_full_disk_is_a_failure(words):
    done = call("sh", "-c", 'exec "$@" > /dev/full', "sh", *AFFIXKIT, *words)
    assert done.status != 0 and "space" in done.err


@pytest.mark.parametrize("interrupt", [False, True])
@pytest.mark.parametrize(
    "words",
    [["sentences", CALCULATOR, "--max-length", "40"], ["aleph", "run", "yes.ale"]],
    ids=["sentences", "vm"],
)
def test_a_closed_pipe_and_an_interrupt_end_quietly(words, interrupt):
    write({"yes.ale": "'root' (again: printf+\"y%n\", :again)."})
    with subprocess.Popen(
        [*AFFIXKIT, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        process.stdout.read(1)
        if interrupt:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read() and process.wait() != 0


@pytest.mark.parametrize("command", ["convert", "fix", "report", "graph"])
def test_an_input_is_never_overwritten(command):
    write(
        {
            "g.ag": 'a: "x".',
            "p.g4": "parser grammar p; options {tokenVocab=l;} a: X;",
            "l.g4": "lexer grammar l; X: 'x';",
        }
    )
    Path("link.ag").symlink_to("g.ag")
    assert affixkit(command, "g.ag", "-o", "link.ag").status == 2
    assert affixkit(command, "p.g4", "-o", "l.g4").status == 2
    assert Path("g.ag").read_text() == 'a: "x".'


def test_every_command_has_an_example():
    own = ["check", "parse", "sentences", "generate", "convert", "fix", "sets", "graph", "report"]
    others = [f"aleph {name}" for name in ("check", "build", "run", "graph")] + [
        f"alice {name}" for name in ("run", "check", "link")
    ]
    for command in own + others:
        assert f"affixkit {command} " in affixkit(*command.split(), "--help").out.partition("Example:")[2]
    assert affixkit("--version").out == f"affixkit {toolkit.__version__}\n"


def test_shell_completion():
    asking = {
        **os.environ,
        "_AFFIXKIT_COMPLETE": "complete_bash",
        "COMP_WORDS": "affixkit aleph b",
        "COMP_CWORD": "2",
    }
    assert affixkit(env=asking).out == "build\n"


@pytest.mark.parametrize(("setting", "coloured"), [("", True), ("1", False)])
def test_no_color(setting, coloured):
    write({"g.ag": GRAMMAR})
    ours, theirs = os.openpty()
    subprocess.run(
        [*AFFIXKIT, "check", "g.ag"], stderr=theirs, env={**os.environ, "NO_COLOR": setting, "TERM": "xterm"}
    )
    assert (b"\x1b[" in os.read(ours, 4000)) == coloured
    os.close(ours)
    os.close(theirs)
