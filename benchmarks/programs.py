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
from benchmarks.measure import (
    AFFIXKIT,
    Cost,
    Row,
    Setup,
    in_turn,
    ratio,
    require_same_output,
    run,
    timed,
    verify,
)

FOLDER = Path(__file__).with_name("programs")
SIZES = json.loads((FOLDER / "sizes.json").read_text())


def _executable(name: str, *flags: str) -> Path:
    path = Path(name + "".join(flags)).resolve()
    run(AFFIXKIT, "aleph", "build", FOLDER / f"{name}.ale", "--native", "-o", path, *flags)
    return path


def _runner(executable: Path, name: str, size: str) -> partial[Cost]:
    case = SIZES[name][size]
    return partial(run, executable, case["arg"], expect=case["last_line"])


def _means(what: str, ratios: dict[str, float]) -> Iterator[Row]:
    """`format` times the library's output routines rather than compiled code, and sways a mean by itself."""
    yield Row(f"**{what}, geometric mean**", geometric_mean(ratios.values()))
    others = [value for name, value in ratios.items() if name != "format"]
    yield Row("**The same, without format**", geometric_mean(others))


def native(setup: Setup) -> Iterator[Row]:
    other = "the peer" if setup.peer else "a -g build"
    ratios = {}
    for name in SIZES:
        executables = _executable(name), setup.tool(name) or _executable(name, "-g")
        ours, theirs = in_turn(setup.rounds, *(_runner(each, name, "full") for each in executables))
        ratios[name] = theirs.cpu / ours.cpu
        yield Row(f"Native {name}: faster than {other}", ratios[name], ours.cpu, theirs.cpu)
    yield from _means("Native", ratios)
    if setup.large and (built_by_peer := setup.tool("large")) and (work := setup.tool("large-work")):
        run(AFFIXKIT, "aleph", "build", setup.large, "--native", "-o", "large")
        commands = [(work, each) for each in (Path("large").resolve(), built_by_peer)]
        require_same_output(*commands)
        ours, theirs = in_turn(3 * setup.rounds, *(partial(run, *command) for command in commands))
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
    other = "the peer" if setup.peer else "native"
    as_command, from_python = {}, {}
    for name in SIZES:
        path, case = FOLDER / f"{name}.ale", SIZES[name]["small"]
        program = aleph.compile_file(path)
        jobs = [
            partial(run, AFFIXKIT, "aleph", "run", path, "--", case["arg"], expect=case["last_line"]),
            partial(_on_vm, program, name),
            _runner(setup.tool(name) or _executable(name), name, "small"),
        ]
        in_turn(1, *jobs)  # the first run translates it
        command, library, theirs = in_turn(setup.rounds, *jobs)
        as_command[name], from_python[name] = command.cpu / theirs.cpu, library.cpu / theirs.cpu
        yield ratio(f"VM {name}, `aleph run`: slower than {other}", command.cpu, theirs.cpu)
        yield ratio(f"VM {name}, `Program.run`: slower than {other}", library.cpu, theirs.cpu)
    yield from _means("VM, `aleph run`", as_command)
    yield from _means("VM, `Program.run`", from_python)
