"""No output is lost with status 0, no input ends early, and a signal leaves nothing behind."""

import errno
import io
import os
import select
import signal
import stat
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

import affixkit as toolkit
import aleph
from affixkit.support.invocation import invoked
from affixkit.support.saving import write_atomically
from tests.support import AFFIXKIT, affixkit, call, needs_cc, write

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and /dev/full")

ECHO = "'token' line = /[a-z]+/. text: (line + TEXT, produce + TEXT)*."
COPY = "'root' -c: (all: getc+c, putc+c, :all; +)."
LOG = """'charfile' log=>"log". 'root' put char+log+/l/, putc+/o/."""
TEXT = b"abcdefghij" * 20_000  # more than a pipe holds
UNBUFFERED = {"PYTHONUNBUFFERED": "1"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    write({folder / "echo.ag": ECHO, folder / "echo.py": toolkit.Grammar(ECHO).generate("python")})
    write({folder / "copy.ale": COPY, folder / "log.ale": LOG})
    return folder


@pytest.fixture(scope="module", params=["parse", "generated", "vm", pytest.param("native", marks=needs_cc)])
def copier(request, folder):
    """A command that copies its input to its output."""
    if request.param == "native":
        aleph.compile_text(COPY).save_executable(folder / "copy")
    return {
        "parse": [*AFFIXKIT, "parse", folder / "echo.ag"],
        "generated": [sys.executable, folder / "echo.py"],
        "vm": [*AFFIXKIT, "aleph", "run", folder / "copy.ale"],
        "native": [folder / "copy"],
    }[request.param]


@pytest.fixture(scope="module", params=["vm", pytest.param("native", marks=needs_cc)])
def logger(request, folder):
    """A command that writes to a file of its own and to its output."""
    if request.param == "vm":
        return [*AFFIXKIT, "aleph", "run", folder / "log.ale"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CFLAGS", "-O0")  # which also links it dynamically
        aleph.compile_text(LOG).save_executable(folder / "log")
    return [folder / "log"]


def shell(script, words, **more):
    return call("sh", "-c", script, "sh", *words, **more)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def state_of(pid):
    """S while it waits, and Z once it has ended."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0]
    except (FileNotFoundError, ProcessLookupError):
        return "Z"


# ---- The standard streams of a command


def test_a_short_write_is_a_failure(copier):
    done = shell('ulimit -f 100; exec "$@" > out', copier, stdin=TEXT, env=os.environ | UNBUFFERED)
    assert done.status != 0 and "too large" in done.err


def test_non_blocking_pipes_are_waited_for(copier):
    their_input, our_output = os.pipe()
    our_input, their_output = os.pipe()
    os.set_blocking(their_input, False)
    os.set_blocking(their_output, False)

    def feed():
        with open(our_output, "wb") as pipe:
            pipe.write(TEXT)

    with subprocess.Popen(copier, stdin=their_input, stdout=their_output, env=os.environ | UNBUFFERED) as job:
        os.close(their_input)
        wait_until(lambda: state_of(job.pid) in "SZ")
        threading.Thread(target=feed, daemon=True).start()
        wait_until(lambda: job.poll() is not None or not select.select([], [their_output], [], 0)[1])
        os.close(their_output)
        with open(our_input, "rb") as pipe:
            assert pipe.read() == TEXT
    assert job.returncode == 0


def test_a_closed_pipe_gives_141(copier):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(copier, input=TEXT, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_closed_input_is_a_failure(copier):
    done = shell('exec "$@" <&-', copier)
    assert done.status != 0 and ("is closed" in done.err or "cannot read" in done.err)


def test_a_file_does_not_take_the_place_of_a_closed_output(logger):
    done = shell('exec "$@" >&-', logger)
    assert done.status == 70 and "cannot write '<<stdout>>'" in done.err
    assert Path("log").read_text() == "l"


def test_a_closed_output_matters_only_if_there_is_output(folder):
    words = [sys.executable, folder / "echo.py"]
    assert shell('exec "$@" >&- 2>&-', words).status == 0
    assert shell('exec "$@" >&-', words, stdin="a") == (
        2,
        "",
        "cannot write the output: Bad file descriptor\n",
    )
    assert shell('exec "$@" --help >&-', words).status == 2  # although argparse swallows the error


def test_a_lost_warning_is_a_failure():
    write({"main.ale": "'root' -spare: putc+/a/."})
    assert shell('exec "$@" 2>&-', [*AFFIXKIT, "aleph", "build", "main.ale"]).status == 2


@needs_cc
def test_a_lost_trace_is_a_failure():
    program = aleph.compile_text("'action' a: putc+/a/. 'root' a.", pragmats={"trace": True})
    with open("/dev/full", "wb", buffering=0) as full:
        assert program.run(stdout=io.BytesIO(), stderr=full) == 70
    program.save_executable("traced")
    assert shell('exec "$@" 2> /dev/full', ["./traced"])[:2] == (70, "a")


FAILING_CLOSE = """
#include <errno.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int close(int device) {
    struct stat file;
    int is_chosen = fstat(device, &file) == 0 && S_ISREG(file.st_mode) && file.st_size == 1;
    int result = syscall(SYS_close, device);
    if (is_chosen) errno = EDQUOT;
    return is_chosen ? -1 : result;
}
"""


@pytest.fixture(scope="module")
def failing_close(folder):
    """Settings under which a file of one byte fails when it is closed, as it may over a network."""
    write({folder / "close.c": FAILING_CLOSE})
    assert call("cc", "-shared", "-fPIC", "-o", folder / "close.so", folder / "close.c").status == 0
    return {"LD_PRELOAD": str(folder / "close.so")}


@needs_cc
def test_a_failed_close_is_reported(logger, failing_close):
    done = shell('exec "$@" > out', logger, env=os.environ | failing_close)
    reason = os.strerror(errno.EDQUOT)
    assert done.status != 0 and f"cannot write 'log': {reason}" in done.err
    assert done.err.count(reason) == 2  # the other is the standard output


@needs_cc
def test_a_failed_close_keeps_the_old_result(failing_close):
    write({"out": "old"})
    saving = """
from affixkit.support.saving import UsageError, write_atomically
try: write_atomically("out", b"x")
except UsageError: exit(2)
"""
    assert call(sys.executable, "-c", saving, env=os.environ | failing_close).status == 2
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


# ---- Streams that a host gives to the VM


class Reluctant(io.RawIOBase):
    """Takes and gives a thousand bytes at a time, and is not ready at first."""

    def __init__(self, data=b""):
        self.file, self.calls = io.BytesIO(data), 0

    def readable(self):
        return True

    def writable(self):
        return True

    def readinto(self, buffer):
        self.calls += 1
        return None if self.calls in (1, 3) else self.file.readinto(memoryview(buffer)[:1000])

    def write(self, data):
        self.calls += 1
        return None if self.calls in (1, 3) else self.file.write(data[:1000])


@pytest.mark.parametrize("wrapped", [lambda raw: raw, io.BufferedWriter, io.TextIOWrapper])
def test_raw_streams_lose_nothing(wrapped):
    stdout = wrapped(raw := Reluctant())
    assert aleph.compile_text(COPY).run(stdin=Reluctant(TEXT[:20_000]), stdout=stdout) == 0
    assert raw.file.getvalue() == TEXT[:20_000]


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_empty_pipe_is_not_the_end(mode):
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    threading.Timer(0.2, lambda: (os.write(writer, b"late"), os.close(writer))).start()
    with open(reader, mode) as stdin:
        aleph.compile_text(COPY).run(stdin=stdin, stdout=(printed := io.StringIO()))
    assert printed.getvalue() == "late"


# ---- Signals


def stopped(words, number, **settings):
    """The status after a signal to the command alone, sent when the file `pid` names a process of its."""
    Path("scratch").mkdir(exist_ok=True)
    environment = {**os.environ, "TMPDIR": os.path.abspath("scratch"), **settings}
    with subprocess.Popen(
        [*AFFIXKIT, *words], env=environment, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)
    ) as job:
        wait_until(lambda: Path("pid").exists() and Path("pid").read_text().endswith("\n"))
        pid = int(Path("pid").read_text())
        try:
            job.send_signal(number)
            job.wait(30)
            wait_until(lambda: state_of(pid) == "Z")
        except (AssertionError, subprocess.TimeoutExpired):
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
            raise
    assert not os.listdir("scratch")
    return job.returncode


def fake_compiler(script):
    write({"main.ale": COPY, "cc": f"#!/bin/sh\n{script}\n"})
    Path("cc").chmod(0o755)
    return {"CC": os.path.abspath("cc"), "CFLAGS": "-O0", "PID": os.path.abspath("pid")}


@pytest.mark.parametrize(
    ("number", "status"),
    [(signal.SIGTERM, -signal.SIGTERM), (signal.SIGHUP, -signal.SIGHUP), (signal.SIGINT, 130)],
)
def test_a_signal_ends_the_native_program(number, status):
    compiler = fake_compiler("""printf '#!/bin/sh\\necho $$ > pid; exec sleep 100' > program""")
    assert stopped(["aleph", "run", "main.ale", "--native"], number, **compiler) == status


def test_a_signal_ends_the_compiler_and_its_passes():
    compiler = fake_compiler('mktemp; sleep 100 & echo $! > "$PID"; wait')
    assert stopped(["aleph", "build", "main.ale", "--native"], signal.SIGTERM, **compiler) == -signal.SIGTERM
    assert sorted(os.listdir()) == ["cc", "main.ale", "pid", "scratch"]


def test_a_signal_leaves_no_draft():
    saving = """
import os, signal
from affixkit.support import invocation, saving
replace = os.replace
os.replace = lambda *names: (signal.raise_signal(signal.SIGTERM), replace(*names))
with invocation.invoked(None):
    saving.write_atomically("out", b"new")
"""
    assert subprocess.run([sys.executable, "-c", saving]).returncode == -signal.SIGTERM
    assert os.listdir() == ["out"]


def test_a_host_keeps_its_signal_handlers(monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda *_: pytest.fail("a handler was set"))
    aleph.compile_text(COPY).save("copy.alice")


# ---- Files


@pytest.mark.parametrize(
    ("old", "executable", "new"),
    [
        (0o600, False, 0o600),
        (0o666, False, 0o666),
        (0o755, False, 0o755),
        (0o640, True, 0o750),
        (0o744, True, 0o744),
    ],
)
def test_a_result_keeps_the_mode_of_the_old_one(old, executable, new):
    Path("out").touch()
    Path("out").chmod(old)
    write_atomically("out", b"new", executable=executable)
    assert stat.S_IMODE(os.stat("out").st_mode) == new


def test_standard_input_is_not_overwritten():
    write({"g.ag": ECHO, "text": "a"})
    done = shell('exec "$@" < text', [*AFFIXKIT, "graph", "g.ag", "--input", "-", "-o", "text"])
    assert (done.status, Path("text").read_text()) == (2, "a")


def test_a_plug_in_reads_with_the_encoding_of_the_command_in_any_thread():
    plug_in = """
from concurrent.futures import ThreadPoolExecutor
import affixkit
def shortcut(words):
    print(ThreadPoolExecutor().submit(affixkit.read_source, *words).result().text)
    return 0
"""
    write({"own.py": plug_in, "own-0.dist-info/entry_points.txt": "[affixkit.shortcuts]\nown = own:shortcut"})
    Path("text").write_bytes(b"\xe9")
    assert affixkit("own", "text", "--encoding", "cp1252") == (0, "é\n", "")


def test_nothing_of_a_command_outlasts_it():
    Path("text").write_bytes(b"\xe9")
    with invoked("cp1252"):
        assert toolkit.read_source("text").text == "é"
    with pytest.raises(toolkit.UsageError, match="not UTF-8"):
        toolkit.read_source("text")
    write_atomically("text", b"new")
