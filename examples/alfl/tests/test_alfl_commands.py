"""`affixkit alfl run`, `check` and `repl`."""

import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from alfl.cli import app
from alfl.repl import Loop
from alfl.session import Session

PROGRAMS = Path(__file__).parent.parent / "programs"
LISTS, PRIMES, QUEENS = (str(PROGRAMS / f"{name}.alfl") for name in ("lists", "primes", "queens"))
COMMAND = [sys.executable, "-m", "affixkit", "alfl"]


def invoke(*arguments, input=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=input, catch_exceptions=False)


def test_run(tmp_path):
    (tmp_path / "some.alfl").write_text(Path(PRIMES).read_text().replace("result", "result pre 6"))
    assert invoke("run", LISTS, tmp_path / "some.alfl").stdout == "[2,3,5,7,11,13]\n"
    assert invoke("run", QUEENS).stdout == "[4,2,7,3,6,8,5,1]\n"


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("{ result hd [] }", 70, ":1:10: error[type]"),
        ("{ result x }", 1, ":1:10: error[undefined-name]"),
        ("", 1, ":1:1: error[syntax]"),
        (None, 2, "cannot read"),
    ],
)
def test_exit_status_of_the_plug_in(text, status, said, tmp_path):
    file = tmp_path / "program.alfl"
    if text is not None:
        file.write_text(text)
    done = subprocess.run([*COMMAND, "run", file], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (status, "")
    assert said in done.stderr


def test_an_infinite_result_stops_when_its_reader_leaves(tmp_path):
    (tmp_path / "all.alfl").write_text("{ result from 1 }")
    command = [*COMMAND, "run", LISTS, tmp_path / "all.alfl"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.read(12) == b"[1,2,3,4,5,6"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_windows(encoding, tmp_path):
    (tmp_path / "a.alfl").write_text('% é\n{ result str_length "é\n" }\n', encoding, newline="\r\n")
    assert invoke("run", tmp_path / "a.alfl").stdout == "2\n"


def test_check_runs_nothing_and_knows_libraries():
    done = invoke("check", LISTS, PRIMES)
    assert (done.exit_code, done.output) == (0, "")
    done = invoke("check", "--format", "json", PRIMES)
    assert done.exit_code == 1
    assert [each["code"] for each in json.loads(done.stdout)["diagnostics"]] == ["undefined-name"] * 3


def test_a_session():
    typed = """
        let twice 0 == 0;
            '     n == n + n;
            [a, b] == [twice 2, "x;
y"];;
        a; { c == 1;
             result a + c };  % a comment
        LET twice n == 0;; [twice 1, a, b];
        format "open" [];
    """
    done = invoke("repl", input=typed)
    assert done.exit_code == 0
    assert done.stdout == (
        "Defining TWICE\nDefining A\nDefining B\nResult: 4\nResult: 5\n"
        'Defining TWICE\nResult: [0,4,"x;\ny"]\nopen\nResult: []\n'
    )


def test_a_session_survives_errors():
    done = invoke("repl", input='let x == hd [];;\n1 +;\nx; x; 2;\nlet y == z;;\ny;\n$load "absent";\n3;\n4')
    assert (done.exit_code, done.stdout) == (1, "Defining X\nResult: 2\nResult: 3\n")
    said = [line.partition("]")[0] for line in done.stderr.splitlines() if line.startswith("<input>")]
    assert said == [
        "<input>:2:4: error[syntax",
        "<input>:1:10: error[type",
        "<input>:1:10: error[type",
        "<input>:4:10: error[undefined-name",
        "<input>:5:1: error[undefined-name",
        "<input>:8:2: error[syntax",
    ]
    assert "cannot read absent" in done.stderr


def test_libraries_in_a_session():
    done = invoke("repl", LISTS, input=f'upto 1 2;\n$reset;\nupto;\n$load "{LISTS}";\nupto 2 3;\n')
    defining = "Defining FROM\nDefining UPTO\nDefining WHILE\nDefining ALL\n"
    assert done.stdout == f"{defining}Result: [1,2]\n{defining}Result: [2,3]\n"
    assert "'upto' is not defined" in done.stderr


def test_prompts_and_interruption_at_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    keys, prompts, output = iter(["1 +", KeyboardInterrupt, "2", ";", EOFError]), [], io.StringIO()

    def type_a_line(prompt):
        prompts.append(prompt.strip())
        if isinstance(key := next(keys), str):
            return key
        raise key

    monkeypatch.setattr("builtins.input", type_a_line)
    assert Loop(Session(Terminal(), output, interactive=True)).run() == 0
    assert prompts == ["ALFL>", "...", "ALFL>", "...", "ALFL>"]
    assert output.getvalue() == "\nInterrupted\nResult: 2\n\n"
