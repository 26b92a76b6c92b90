"""Runs the manual.

A block after a line such as `name.ag`: is saved under that name. A `console` block is run in a shell and a
`pycon` block by doctest; `...` stands for any text.
"""

import doctest
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.support import PROJECT, needs_cc, write

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:`([\w./-]+)`:\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def pretend_to_install(project):
    entries = tomllib.loads(project.read_text())["project"]["entry-points"]
    lines = [
        line for group, named in entries.items() for line in (f"[{group}]", *map(" = ".join, named.items()))
    ]
    write({project.with_name("plugin-0.dist-info") / "entry_points.txt": "\n".join(lines)})
    return str(project.parent.absolute())


def run_console(text, environment):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        done = subprocess.run(
            command, shell=True, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        got = "".join(f"{line.rstrip()}\n" for line in done.stdout.splitlines() if line)
        wanted = "".join(f"{line}\n" for line in expected.splitlines() if line)
        assert doctest.OutputChecker().check_output(wanted, got, doctest.ELLIPSIS), f"{command}\n{got}"


@needs_cc
@each_page
def test_snippets(page):
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for folder in ("grammars", "examples"):
        Path(folder).symlink_to(PROJECT / folder)
    names = {}
    for name, language, text in BLOCK.findall(page.read_text("utf-8")):
        if name:
            write({name: text})
        if name.endswith("pyproject.toml"):
            environment["PYTHONPATH"] = pretend_to_install(Path(name))
        if language == "console":
            run_console(text, environment)
        if language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            names = test.globs


@each_page
def test_links(page):
    for target, anchor in re.findall(
        r"\]\(([\w./-]*)(?:#([\w-]+))?\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
