import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from affixkit.support.cache import Cache
from affixkit.support.progress import Progress
from aleph.compiler import compile_program
from aleph.incremental import Incremental
from aleph.options import Options
from tests.support import CASES, affixkit, call, needs_cc, write

MODULE = """'pragmat' module=m.
'constant' offered.
'action' greet: printf+"head %d"+offered.
'pragmat' if=compile.
'constant' offered=1.
'root' +.
'pragmat' endif=compile.
'end'
"""
MAIN = """'pragmat' require="m". 'root' greet. 'end'"""


@pytest.mark.parametrize(
    "case", ["module-callback", "module-spread-fillings", "module-wait-for", "program-lisp-modules"]
)
def test_units_are_compiled_alone_and_linked(case):
    shutil.copytree(CASES / "aleph-run" / case, ".", dirs_exist_ok=True)
    for source in Path().glob("*.ale"):
        assert affixkit("aleph", "build", "-c", source).status == 0
    assert affixkit("alice", "link", *Path().glob("*.alice"), "-o", "whole").status == 0
    stdin = Path("main.in").read_bytes() if Path("main.in").exists() else b""
    assert affixkit("alice", "run", "whole", stdin=stdin).out == Path("main.out").read_text()


def test_what_the_linker_refuses():
    write({"m.ale": MODULE, "main.ale": MAIN})
    affixkit("aleph", "build", "-c", "main.ale")
    assert "alice link" in affixkit("alice", "run", "main.alice").err
    alone = affixkit("alice", "link", "main.alice")
    assert alone.status == 1
    assert "m.ale:2:12: error[prototype]: no unit exports 'm::offered'" in alone.err
    write({"m.ale": MODULE.replace("'constant'", "'variable'")})
    affixkit("aleph", "build", "-c", "m.ale")
    assert (
        "imported as `constant` but exported as `variable`"
        in affixkit("alice", "link", "main.alice", "m.alice").err
    )
    assert affixkit("alice", "link", "m.alice").status == 2


def test_include_define_and_pragmat_options():
    text = """'pragmat' require="m", ifdef=loud. 'root' greet, print string+_title_. 'pragmat' endif=loud."""
    write({"lib dir/m.ale": MODULE, "main.ale": text})
    assert "name its folder with -I" in affixkit("aleph", "run", "main.ale", "-D", "loud").err
    done = affixkit(
        "aleph",
        "run",
        "main.ale",
        "-I",
        "lib dir",
        "-D",
        "loud",
        "--pragmat",
        "title=a b",
        "--pragmat",
        "trace=on",
    )
    assert done.out == "head 1a b"
    assert "greet\n" in done.err
    assert affixkit("aleph", "build", "main.ale", "lib dir/m.ale", "-D", "loud").status == 0
    assert affixkit("aleph", "check", "main.ale", "--pragmat", "trace").status == 2


def test_the_dialect_can_be_chosen():
    write({"old.ale": 'CHARFILE f = "output">.\nROOT put char + f + /a/.\nEND'})
    assert affixkit("aleph", "run", "old.ale").out == "a"
    assert affixkit("aleph", "run", "old.ale", "--dialect", "2025").status == 1


def test_check_gives_a_verdict_or_json():
    write({"main.ale": "'root' -spare: putc+/a/."})
    assert affixkit("aleph", "check", "main.ale")[:2] == (0, "main.ale is correct (1 warning)\n")
    done = affixkit("aleph", "check", "main.ale", "--strict", "--format", "json")
    [diagnostic] = json.loads(done.out)["diagnostics"]
    assert (done.status, diagnostic["code"], diagnostic["line"], diagnostic["column"]) == (
        1,
        "unused-local",
        1,
        9,
    )
    assert affixkit("aleph", "check", "main.ale", "--strict", "--pragmat", "warning level=5").status == 0


def test_listing_and_dictionary():
    write(
        {
            "main.ale": (
                "'pragmat' dictionary=on, tab width=2.\n'constant' k=1.\n'pragmat' list=on.\n\t'root' putc+k."
            )
        }
    )
    lines = [
        " ".join(line.split(" ")[:1] + line.split()[bool(line[0] != " ") :])
        for line in affixkit("aleph", "build", "main.ale").err.splitlines()
    ]
    assert lines == [
        "Listing of main.ale",
        " 3 'pragmat' list=on.",
        " 4 'root' putc+k.",
        "Dictionary of main.ale",
        "k constant 2* 4",
        "putc rule 4",
    ]


def test_an_output_never_replaces_an_input():
    write({"m.ale": MODULE, "main.ale": MAIN})
    assert affixkit("aleph", "build", "main.ale", "-o", "m.ale").status == 2
    assert Path("m.ale").read_text() == MODULE


def test_without_a_c_compiler_the_vm_still_works():
    write({"main.ale": "'root' putc+/a/."})
    bare = {**os.environ, "CC": "no-such-compiler"}
    done = affixkit("aleph", "run", "main.ale", "--native", env=bare)
    assert done.status == 2
    assert "no-such-compiler" in done.err and "apt install gcc" in done.err
    assert affixkit("aleph", "run", "main.ale", env=bare).out == "a"


@needs_cc
def test_a_native_build_is_named_after_its_source():
    write({"a b/größe.ale": "'root' print string+STDARG+>>STDARG, exit+3."})
    assert affixkit("aleph", "build", "a b/größe.ale", "--native").status == 0
    assert call("a b/größe", "-T")[:2] == (3, "-T")
    assert affixkit("aleph", "run", "a b/größe.ale", "--native", "--", "--help")[:2] == (3, "--help")


def test_a_cached_run_notices_every_change():
    write({"lib/m.ale": MODULE, "main.ale": MAIN})

    def run():
        return affixkit("aleph", "run", "main.ale", "-I", "lib").out

    assert run() == run() == "head 1"
    write({"lib/m.ale": MODULE.replace("=1", "=2")})
    assert run() == "head 2"
    write({"lib/m.ale": MODULE.replace("head", "face")})
    assert run() == "face 1"
    write({"m.ale": MODULE.replace("=1", "=3")})  # which comes before the one in lib
    assert run() == "head 3"
    for entry in Path(os.environ["AFFIXKIT_CACHE"]).iterdir():
        entry.write_bytes(entry.read_bytes()[:-30] + b"x" * 30)
    assert run() == "head 3"


def test_only_the_edited_module_is_translated_again(monkeypatch):
    import aleph.incremental

    translated, real = [], aleph.incremental.translate
    monkeypatch.setattr(
        aleph.incremental, "translate", lambda name, *rest: translated.append(name) or real(name, *rest)
    )
    for module in (
        MODULE,
        MODULE.replace("'root'", "\n'variable' v=0. 'root'"),
        MODULE.replace("head", "face"),
    ):
        write({"m.ale": module, "main.ale": MAIN})
        cached = compile_program("main.ale", Options(), translator=Incremental(Cache(), Progress()).translate)
        assert cached.program == compile_program("main.ale", Options()).program
    assert translated == ["main.ale", "m.ale", "m.ale", "main.ale", "m.ale"]


def test_builds_share_the_cache_or_do_without():
    write({"m.ale": MODULE, "main.ale": MAIN})
    assert affixkit("aleph", "run", "main.ale", "--no-cache").out == "head 1"
    assert not os.listdir(os.environ["AFFIXKIT_CACHE"])
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: affixkit("aleph", "run", "main.ale"), range(4))) == {(0, "head 1", "")}
    assert (
        affixkit("aleph", "run", "main.ale", env={**os.environ, "AFFIXKIT_CACHE": "main.ale/x"}).out
        == "head 1"
    )


def test_running_loads_no_analysis():
    write({"main.ale": "'root' putc+/a/."})
    timed = {**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}
    first, again = (affixkit("aleph", "run", "main.ale", env=timed).err for _ in range(2))
    assert "aleph.compiler" in first and "aleph.compiler" not in again
    affixkit("aleph", "build", "main.ale")
    for imports in (
        first,
        affixkit("alice", "run", "main.alice", env=timed).err,
        affixkit("--help", env=timed).err,
    ):
        assert "networkx" not in imports
