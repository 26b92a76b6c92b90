"""Runs the benchmarks and prints their table."""

from __future__ import annotations

import argparse
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import alfl, builds, grammars, parsers, programs
from benchmarks.measure import Setup

GROUPS = {
    "native": programs.native,
    "vm": programs.vm,
    "start": builds.start,
    "build": builds.large,
    "scale": builds.scale,
    "check": grammars.check,
    "parse": parsers.beside_lark,
    "length": parsers.scale,
    "vw": grammars.two_level,
    "alfl": alfl.fib,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="See docs/performance.md.")
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; by default all")
    parser.add_argument(
        "--peer", type=Path, metavar="DIR", help="another implementation's ready-made executables"
    )
    parser.add_argument(
        "--large", type=Path, metavar="MAIN.ale", help="the large program; by default a made-up one"
    )
    parser.add_argument("--rounds", type=int, default=7)
    given = parser.parse_args()
    if unknown := set(given.groups) - set(GROUPS):
        parser.error(f"there is no group {', '.join(sorted(unknown))}")
    peer, large = (path and path.resolve() for path in (given.peer, given.large))
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; "
        f"medians of {given.rounds} rounds\n"
    )
    print("| What | Ratio | Measured | Against |\n|---|---:|---:|---:|")
    for name in given.groups or GROUPS:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            os.environ["AFFIXKIT_CACHE"] = os.path.join(folder, "cache")
            for row in GROUPS[name](Setup(given.rounds, peer, large)):
                print(row, flush=True)


main()
