"""Ways to put a program through the compiler."""

import subprocess
import sys
from pathlib import Path

from affixkit import AffixkitError, Source
from affixkit_alef import compiler, products, toolchain

HERE = Path(__file__).parent
RUNNING = sorted(
    [*HERE.glob("cases/run/*.alef"), *HERE.glob("programs/*.alef"), *HERE.parent.glob("programs/*.alef")]
)


def translated(text):
    return compiler.compile_to_c([Source(text, "sample.alef")], compiler.Options())


def faults(text):
    try:
        translated(text)
    except AffixkitError as error:
        return list(error.diagnostics)
    return []


def built(text, folder):
    products.build(translated(text), str(folder / "sample"))
    return folder / "sample"


def execute(*command, cwd=None, env=None):
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=30, cwd=cwd, env=env)


def alef(*arguments, **options):
    return execute(sys.executable, "-m", "affixkit", "alef", *arguments, **options)


def complaints_of_cc(c_text):
    command = ["cc", "-fsyntax-only", "-std=gnu11", f"-I{toolchain.RUNTIME}", "-x", "c", "-"]
    strict = ["-Werror=int-conversion", "-Werror=implicit-function-declaration"]
    done = subprocess.run([*command, *strict], input=c_text, capture_output=True, text=True)
    return done.stderr if done.returncode else ""
