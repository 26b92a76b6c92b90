"""The command line: several files, headers, outputs, and what it says when it cannot work."""

import json
import os
import select
import signal
import subprocess
import time

import pytest
from alef_support import alef, execute, faults, translated

from affixkit import Source, UsageError
from affixkit_alef import compiler, products

HELLO = '#include <alef.h>\nvoid main(void) { print("hé\\n"); }\n'


def test_files_share_externs_and_keep_interns(tmp_path):
    (tmp_path / "headers").mkdir()
    (tmp_path / "headers/shared.h").write_text("extern int total; void add(int);\n")
    (tmp_path / "part.alef").write_text(
        "#include <shared.h>\nint total; intern int own = STEP;\nvoid add(int n) { total += n * own; }\n"
    )
    (tmp_path / "main.alef").write_text(
        "#include <alef.h>\n#include <shared.h>\nintern int own = 1;\n"
        'void main(int n, byte **v) { add(n); print("%d %d %s", total, own, v[1]); exits("bye"); }\n'
    )
    options = ["--with", "part.alef", "-I", "headers", "-D", "STEP=10"]
    done = alef("run", "main.alef", *options, "--", "-x", cwd=tmp_path)
    assert (done.stdout, done.stderr, done.returncode) == ("20 1 -x", "bye\n", 1)
    assert alef("check", "--unit", "part.alef", *options[2:], cwd=tmp_path).returncode == 0


def test_json_points_into_a_header(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src/own.h").write_text("\nint x =   y;\n")
    (tmp_path / "src/main.alef").write_text('#include "own.h"\nvoid main(void) {}\n')
    done = alef("check", "src/main.alef", "--format", "json", cwd=tmp_path)
    [found] = json.loads(done.stdout)["diagnostics"]
    assert (found["file"], found["line"], found["column"], done.returncode) == ("src/own.h", 2, 11, 1)


def test_odd_name_and_encoding(tmp_path):
    name = '-o "é\\ @x'
    (tmp_path / f"{name}.alef").write_bytes(HELLO.replace("\n", "\r\n").encode("utf-16"))
    assert alef("build", "--", f"{name}.alef", cwd=tmp_path).returncode == 0
    assert execute(tmp_path / name).stdout == "hé\n"
    assert len(os.listdir(tmp_path)) == 2


@pytest.mark.parametrize("victim", ["main.alef", "own.h"])
def test_output_never_replaces_an_input(tmp_path, victim):
    (tmp_path / "own.h").write_text("int x;\n")
    (tmp_path / "main.alef").write_text('#include "own.h"\nvoid main(void) {}\n')
    translation = compiler.compile_to_c(compiler.read_sources([tmp_path / "main.alef"]), compiler.Options())
    with pytest.raises(UsageError, match="is an input"):
        products.build(translation, str(tmp_path / victim))


def test_failed_build_keeps_the_old_output(tmp_path, monkeypatch):
    translation = translated(HELLO)
    (tmp_path / "old").write_text("kept")
    monkeypatch.setenv("CC", "false")
    with pytest.raises(UsageError, match="C compiler failed"):
        products.build(translation, str(tmp_path / "old"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_an_output_keeps_its_mode(tmp_path):
    (tmp_path / "old").touch(0o600)
    products.build(translated(HELLO), str(tmp_path / "old"))
    assert (tmp_path / "old").stat().st_mode & 0o777 == 0o700


def test_a_signal_leaves_no_folder(tmp_path):
    (tmp_path / "main.alef").write_text(HELLO)
    (tmp_path / "cc").write_text(
        '#!/bin/sh\ncase "$*" in -E*) exec cc "$@";; esac\nkill -TERM $PPID; sleep 100\n'
    )
    (tmp_path / "cc").chmod(0o755)
    done = alef("build", "main.alef", cwd=tmp_path, env=os.environ | {"CC": str(tmp_path / "cc")})
    assert done.returncode == 128 + signal.SIGTERM
    assert sorted(os.listdir(tmp_path)) == ["cc", "main.alef"]


def test_a_program_loses_no_output_and_shows_no_control_character(tmp_path):
    text = '#include <alef.h>\nvoid main(void) { int i; for(i=0; i<50000; i++) print("abcd"); check 0; }\n'
    translation = compiler.compile_to_c([Source(text, "a\x1b.alef")], compiler.Options())
    products.build(translation, str(program := tmp_path / "program"))
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    with subprocess.Popen(program, stdout=writer, stderr=subprocess.PIPE, encoding="utf-8") as job:
        while job.poll() is None and select.select([], [writer], [], 0)[1]:
            time.sleep(0.01)  # until the pipe is full
        os.close(writer)
        with open(reader, "rb") as pipe:
            assert pipe.read() == b"abcd" * 50000
        assert job.stderr.read().startswith("a\ufffd.alef:2: check failed")
    reader, writer = os.pipe()
    os.close(reader)
    assert subprocess.run(program, stdout=writer).returncode == 141
    os.close(writer)


def test_no_compiler(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(UsageError, match="needs a C compiler"):
        translated(HELLO)


def test_a_definition_is_not_an_option():
    with pytest.raises(UsageError, match="cannot define"):
        compiler.Options(define=["-o x"]).arguments()


def test_only_the_command_raises_the_recursion_limit(tmp_path):
    text = f"void main(void) {{ int i; i = {'!' * 900}i; }}"
    assert [fault.code for fault in faults(text)] == ["limit"]
    (tmp_path / "deep.alef").write_text(text)
    assert alef("check", tmp_path / "deep.alef").returncode == 0
