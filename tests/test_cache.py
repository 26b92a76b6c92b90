"""The cache holds code, so it must hold only what this user built, from files that have not changed."""

import os
import sys
from pathlib import Path

import pytest

import aleph
from affixkit.support.cache import Cache
from alice import runnable
from alice.native import toolchain
from tests.support import affixkit, needs_cc, write

pytestmark = pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs user ids")
needs_root = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root gives files away")
STRANGER = 12345


@pytest.fixture
def cache(monkeypatch):
    """In above/cache, with one entry."""
    monkeypatch.setenv("AFFIXKIT_CACHE", "above/cache")
    usual = os.umask(0)
    cache = Cache()
    cache.put("key", b"code")
    os.umask(usual)
    assert cache.get("key") == b"code"
    return cache


def assert_unused(cache):
    cache.put("other", b"code")
    assert cache.get("key") is None
    assert len(os.listdir(cache.folder)) == 1


@pytest.mark.parametrize(
    ("folder", "mode"),
    [("above/cache", 0o770), ("above/cache", 0o707), ("above/cache", 0o1777), ("above", 0o775), (".", 0o757)],
)
def test_a_folder_that_others_can_change(cache, folder, mode):
    os.chmod(folder, mode)
    assert_unused(cache)


@needs_root
@pytest.mark.parametrize("folder", ["above/cache", "above"])
def test_a_folder_of_another_user(cache, folder):
    os.chown(folder, STRANGER, -1)
    assert_unused(cache)


def test_a_sticky_parent_and_a_readable_folder_are_fine(cache):
    os.chmod("above", 0o1777)
    os.chmod("above/cache", 0o755)
    assert cache.get("key") == b"code"


@pytest.mark.parametrize("shared", ["links", "between", "above"])
def test_links_count_with_all_that_they_lead_through(cache, shared):
    for folder, target in (("links", "../between/cache"), ("between", "../above/cache")):
        Path(folder).mkdir(0o700)
        Path(folder, "cache").symlink_to(target)
    cache.folder = "links/cache"
    assert cache.get("key") == b"code"
    os.chmod(shared, 0o777)
    assert_unused(cache)


@needs_root
def test_a_link_of_another_user(cache):
    Path("link").symlink_to("above/cache")
    os.lchown("link", STRANGER, -1)
    cache.folder = "link"
    assert_unused(cache)


def make_link(entry):
    entry.rename("elsewhere")
    entry.symlink_to(os.path.abspath("elsewhere"))


def make_pipe(entry):
    entry.unlink()
    os.mkfifo(entry)


@pytest.mark.parametrize(
    "spoil",
    [
        make_link,
        make_pipe,
        lambda entry: entry.chmod(0o660),
        pytest.param(lambda entry: os.chown(entry, STRANGER, -1), marks=needs_root),
    ],
)
def test_an_entry_that_others_can_change_is_replaced(cache, spoil):
    spoil(Path(cache.path("key")))
    assert cache.get("key") is None
    cache.put("key", b"new")
    assert cache.get("key") == b"new"


def test_without_user_ids(cache, monkeypatch):
    monkeypatch.delattr(os, "getuid")
    monkeypatch.delattr(os, "geteuid")
    os.chmod(cache.folder, 0o777)  # as every folder seems on Windows
    assert cache.get("key") == b"code"


@pytest.mark.parametrize(
    ("name", "value", "cached"),
    [
        ("CFLAGS", "-O2 -g -DX=1 -march=native -Wall -fsanitize=address,undefined", True),
        ("CFLAGS", "-include own.h", False),
        ("CFLAGS", "-Wp,-include,own.h", False),
        ("CFLAGS", "-Iown", False),
        ("CFLAGS", "@flags", False),
        ("CFLAGS", "-fprofile-use", False),
        ("CC", f"{sys.executable} -imacros own.h", False),
        ("CC", "./script", False),
        ("LDLIBS", "-lown", False),
        ("CPATH", "own", False),
        ("LIBRARY_PATH", "own", False),
    ],
)
def test_which_settings_let_an_executable_be_kept(monkeypatch, name, value, cached):
    for each in ("CFLAGS", "LDLIBS", *toolchain._SEARCH_PATHS):
        monkeypatch.delenv(each, raising=False)
    monkeypatch.setenv("CC", sys.executable)  # any binary will do
    write({"script": "#!/bin/sh"})
    Path("script").chmod(0o755)
    built = []
    monkeypatch.setattr(toolchain, "compile_c", lambda *_: built.append(name) or b"executable")
    program, target = aleph.compile_text("'root' +.")._linked, runnable.Target(native=True)
    runnable.prepare(program, target, Cache())
    monkeypatch.setenv(name, value)
    for _ in range(2):
        runnable.prepare(program, target, Cache())
    assert len(built) == (2 if cached else 3)


def test_a_template_can_include_a_file():
    text = """'pragmat' library mode=on. 'external' 'action' a="#include <own.h>". 'root' a."""
    assert not runnable.may_be_cached(aleph.compile_text(text)._linked, runnable.Target(native=True))


@needs_cc
@pytest.mark.parametrize("words", [["aleph", "run", "main.ale"], ["alice", "run", "main.alice"]])
def test_a_changed_header_is_noticed(words):
    text = """'pragmat' library mode=on. 'external' 'constant' letter="LETTER". 'root' putc+letter."""
    write({"main.ale": text})
    aleph.compile_text(text).save("main.alice")
    settings = os.environ | {"CFLAGS": f"-O0 -include {os.path.abspath('own.h')}"}
    for letter in "ab":
        write({"own.h": f"#define _GNU_SOURCE\n#define LETTER '{letter}'\n"})
        assert affixkit(*words, "--native", env=settings).out == letter
