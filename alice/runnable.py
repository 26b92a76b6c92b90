"""A program made ready for one back end, as bytes that can be stored; and the running of those bytes.

Running imports neither the optimiser nor a translator.
"""

from __future__ import annotations

import marshal
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from affixkit.support.cache import Cache, digest
from affixkit.support.diagnostics import UsageError
from affixkit.support.progress import Progress
from affixkit.support.saving import write_atomically

if TYPE_CHECKING:
    from alice.code.program import Program


class Target(NamedTuple):
    native: bool = False
    debug: bool = False

    def key(self) -> object:
        """All that decides the result, besides the program."""
        if not self.native:
            return tuple(self)
        from alice.native.toolchain import find_compiler

        return *self, find_compiler().key()


def may_be_cached(program: Program, target: Target) -> bool:
    """Not if the C compiler may read a header or library of the user's, which can change unnoticed."""
    if not target.native:
        return True
    from alice.native import foreign, toolchain

    return not (foreign.may_include_files(program) or toolchain.find_compiler().may_read_users_files())


def prepare(
    program: Program,
    target: Target,
    cache: Cache,
    progress: Progress | None = None,
    *,
    owns_process: bool = True,
) -> bytes:
    """An executable, or an image for the VM. With `owns_process`, only `run` can run that."""
    from alice.code.program import DUMP_CALLS
    from alice.optimise import optimise

    if program.is_unit:
        raise UsageError("this is one unit of a program; join it with the others by `affixkit alice link`")
    progress = progress or Progress()
    key = target.key()  # which fails early if there is no compiler
    progress.doing = "optimising"
    cacheable = may_be_cached(program, target)
    debug = target.debug or bool(program.dump & DUMP_CALLS)
    program = optimise(program, debug)
    progress.doing = "translating"
    if not target.native:
        from alice.vm.translator import translate

        return marshal.dumps(tuple(translate(program, owns_process)))
    from alice.native import foreign, toolchain, translator

    text, own_c = translator.translate(program, debug), foreign.translate(program)
    key = "executable", key, digest(text.encode(errors="replace")), own_c
    executable = cache.get(key) if cacheable else None
    if executable is None:
        progress.doing = "compiling C"
        executable = toolchain.compile_c(text, own_c, target.debug)
        if cacheable:
            cache.put(key, executable)
    return executable


def run(prepared: bytes, target: Target, arguments: Sequence[str], externals: str | None = None) -> int:
    """For a command: with the streams of this process. `externals` is the path of a Python file."""
    if target.native:
        if externals:
            raise UsageError("--externals is for the VM; natively, the string of an external is C")
        return _run_natively(prepared, arguments)
    from affixkit.support.host import load_functions
    from alice.vm.calls import MAX_DEPTH, RESERVE
    from alice.vm.machine import Image, execute

    functions = load_functions(externals) if externals else None
    image, limit = Image(*marshal.loads(prepared)), sys.getrecursionlimit()
    if not image.twins:  # only rules will run, and their calls take no C stack
        sys.setrecursionlimit(MAX_DEPTH + RESERVE)
    try:
        return execute(image, arguments, externals=functions, debug=target.debug)
    finally:
        sys.setrecursionlimit(limit)


def _run_natively(executable: bytes, arguments: Sequence[str]) -> int:
    import tempfile

    from affixkit.support.signals import HeldSignals

    sys.stdout.flush()
    with HeldSignals() as held, tempfile.TemporaryDirectory(prefix="affixkit-") as folder:
        path = os.path.join(folder, "program")
        write_atomically(path, executable, executable=True)
        status = held.run([path, *arguments]).returncode
    return status if status >= 0 else 128 - status
