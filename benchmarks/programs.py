"""How fast compiled ALEPH runs. A peer has an executable for each program, under its name."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import aleph
import alice
from benchmarks.measure import AFFIXKIT, Cost, Row, Setup, in_turn, ratio, run, timed, verify

FOLDER = Path(__file__).with_name("programs")
SIZES = json.loads((FOLDER / "sizes.json").read_text())


def _executable(name: str, *flags: str) -> Path:
    path = Path(name + "".join(flags)).resolve()
    run(AFFIXKIT, "aleph", "build", FOLDER / f"{name}.ale", "--native", "-o", path, *flags)
    return path


def _runner(executable: Path, name: str, size: str) -> partial[Cost]:
    case = SIZES[name][size]
    return partial(run, executable, case["arg"], expect=case["last_line"])


def native(setup: Setup) -> Iterator[Row]:
    other = "the peer" if setup.peer else "a -g build"
    ratios = []
    for name in SIZES:
        executables = _executable(name), setup.tool(name) or _executable(name, "-g")
        ours, theirs = in_turn(setup.rounds, *(_runner(each, name, "full") for each in executables))
        ratios.append(theirs.cpu / ours.cpu)
        yield Row(f"Native {name}: faster than {other}", ratios[-1], ours.cpu, theirs.cpu)
    yield Row("**Native, geometric mean**", geometric_mean(ratios))
    if setup.large and (built_by_peer := setup.tool("large")) and (work := setup.tool("large-work")):
        run(AFFIXKIT, "aleph", "build", setup.large, "--native", "-o", "large")
        ours, theirs = in_turn(
            3 * setup.rounds, *(partial(run, work, each) for each in (Path("large").resolve(), built_by_peer))
        )
        yield Row(
            "**Native, the large program at work: faster than the peer**",
            theirs.cpu / ours.cpu,
            ours.cpu,
            theirs.cpu,
        )


def _on_vm(program: alice.Program, name: str) -> Cost:
    case, output = SIZES[name]["small"], io.BytesIO()
    cost = timed(lambda: program.run([case["arg"]], stdout=output))
    verify(output.getvalue().decode(), case["last_line"])
    return cost


def vm(setup: Setup) -> Iterator[Row]:
    ratios = []
    for name in SIZES:
        program = aleph.compile_file(FOLDER / f"{name}.ale")
        _on_vm(program, name)  # the first run translates it
        other = _runner(setup.tool(name) or _executable(name), name, "small")
        ours, theirs = in_turn(setup.rounds, partial(_on_vm, program, name), other)
        ratios.append(ours.cpu / theirs.cpu)
        yield ratio(f"VM {name}: slower than {'the peer' if setup.peer else 'native'}", ours.cpu, theirs.cpu)
    yield Row("**VM, geometric mean**", geometric_mean(ratios))
