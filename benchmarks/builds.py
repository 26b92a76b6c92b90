"""How fast ALEPH compiles.

A peer may have `run` (builds and runs a source file), `front-end` (compiles a main file and all the
modules in its folder to intermediate code) and `build` (takes them all the way to an executable).
"""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks.measure import AFFIXKIT, Cost, Row, Setup, in_turn, ratio, run
from benchmarks.programs import FOLDER

_serial = count()

_RULES = """
'stack' [1] (key,count)tally{n}[].
'action' note{n}+>key-p:
   <<tally{n}->p,
   (search:
      p> >>tally{n}, (* key->key, 1->count *)tally{n};
      key*tally{n}[p]=key, incr+count*tally{n}[p];
      next+tally{n}+p, :search).
'action' sort{n}+>c+weight>:
   =c=
   [/0/:/9/], note{n}+c, subtr+c+/0/+weight;
   [/a/:/z/], printf+"letter %c in part {n}%n"+c, 10->weight;
   0->weight.
'action' part{n}+>sum>-i-weight:
   32->i,
   (again: i=127; sort{n}+i+weight, addmult+sum+31+weight+sum, incr+i, :again).
"""


def made_up(folder: Path, modules: int, parts: int = 16) -> Path:
    """A program with modules of about 280 lines, each of which requires the one before it."""
    folder.mkdir()
    for m in range(modules):
        require, calls = "", [f"part{n}+sum" for n in range(parts)]
        if m > 0:
            require = f', require="m{m - 1}"'
            calls.insert(0, f"work{m - 1}+sum")
        head = f"'pragmat' module=m{m}.\n'action' work{m}+>sum>.\n'pragmat' if=compile{require}.\n"
        rules = "".join(_RULES.format(n=n) for n in range(parts))
        tail = f"'action' work{m}+>sum>: {', '.join(calls)}.\n'root' +.\n'pragmat' endif=compile.\n'end'\n"
        (folder / f"m{m}.ale").write_text(head + rules + tail)
    last = modules - 1
    (folder / "main.ale").write_text(
        f"'pragmat' require=\"m{last}\".\n'root' -sum: 0->sum, work{last}+sum, print int+sum.\n'end'\n"
    )
    return folder / "main.ale"


def _edited(path: Path, before: str, *command: object) -> Cost:
    """Run a command after adding a declaration to a file, in front of the last `before`."""
    start, found, rest = path.read_text().rpartition(before)
    path.write_text(f"{start}'constant' edit {next(_serial)}=1.\n{found}{rest}")
    return run(*command)


def start(setup: Setup) -> Iterator[Row]:
    source = Path(shutil.copy(FOLDER / "queens.ale", "queens.ale"))
    ours = AFFIXKIT, "aleph", "run", source, "--", 4
    peer = setup.tool("run")
    other = (
        partial(run, peer, source, 4) if peer else partial(run, *ours[:4], "--native", "--no-cache", "--", 4)
    )
    new, same, theirs = in_turn(
        2 * setup.rounds, partial(_edited, source, "'end'", *ours), partial(run, *ours), other
    )
    against = "the peer's build and run" if peer else "a native build and run"
    yield ratio(f"`aleph run` of a new program of 54 lines, against {against}", new.seconds, theirs.seconds)
    yield ratio("The same, unchanged", same.seconds, theirs.seconds)


def large(setup: Setup) -> Iterator[Row]:
    main = (
        Path(shutil.copytree(setup.large.parent, "large")) / setup.large.name
        if setup.large
        else made_up(Path("large"), 30)
    )
    modules = sorted(
        (path for path in main.parent.glob("*.ale") if path != main), key=lambda path: path.stat().st_size
    )
    build = AFFIXKIT, "aleph", "build", main, "-o", "large.out"
    run(*build)
    edit = partial(_edited, modules[len(modules) // 2], "'root'", *build)
    jobs = [partial(run, *build, "--no-cache"), edit]
    front_end, whole = setup.tool("front-end"), setup.tool("build")
    full, edited, *theirs = in_turn(
        setup.rounds, *jobs, *([partial(run, front_end, main.resolve())] if front_end else [])
    )
    if theirs:
        yield ratio(
            "The large program to `.alice`, against the peer's front end", full.seconds, theirs[0].seconds
        )
    yield ratio(
        "The large program to `.alice` after an edit of one module, against all of it",
        edited.seconds,
        full.seconds,
    )
    yield ratio("Memory for all of it, against after an edit", full.megabytes, edited.megabytes, "MB")
    other = partial(run, whole, main.resolve()) if whole else jobs[0]
    ours, against = in_turn(min(setup.rounds, 3), partial(run, *build, "--no-cache", "--native"), other)
    yield ratio(
        f"The large program to an executable, against {'the peer' if whole else 'to `.alice`'}",
        ours.seconds,
        against.seconds,
    )


def scale(setup: Setup) -> Iterator[Row]:
    shapes = {"modules": [(10, 16), (100, 16)], "rules in one module": [(1, 160), (1, 1600)]}
    for what, sizes in shapes.items():
        mains = [made_up(Path(f"made{modules}-{parts}"), modules, parts) for modules, parts in sizes]
        small, big = in_turn(
            min(setup.rounds, 3),
            *(partial(run, AFFIXKIT, "aleph", "build", main, "--no-cache") for main in mains),
        )
        yield ratio(f"Compile time with ten times the {what}", big.seconds, small.seconds)
        yield ratio(f"Memory with ten times the {what}", big.megabytes, small.megabytes, "MB")
