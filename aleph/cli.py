import sys
from typing import Annotated
import typer
from affixkit.text import console
from affixkit.text.console import Format
from aleph.options import Options

app = typer.Typer()


@app.command()
def check(main: str, format: Format = Format.TEXT):
    from aleph.compiler import compile_program

    c = compile_program(main, Options(), runnable=False)
    console.show(c.diagnostics, format)
    raise typer.Exit(console.status(c.diagnostics))


@app.command()
def build(main: str, o: Annotated[str, typer.Option("-o")], native: bool = False):
    from aleph.compiler import compile_program

    c = compile_program(main, Options())
    console.show(c.diagnostics)
    if console.status(c.diagnostics):
        raise typer.Exit(1)
    from affixkit.text.files import write_atomically

    if native:
        from alice.optimise import optimise
        from alice.native.translator import translate
        from alice.native.toolchain import compile_c

        write_atomically(o, compile_c(translate(optimise(c.program))), executable=True)
    else:
        from alice.format.writer import write

        write_atomically(o, write(c.program).encode())
