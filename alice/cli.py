import typer

app = typer.Typer()


@app.command()
def check():
    pass


@app.command()
def run(file: str, args: list[str] = typer.Argument(None)):
    from alice.format.reader import read
    from affixkit.text.files import read_source
    from alice.optimise import optimise
    from alice.vm.translator import translate
    from alice.vm.machine import execute

    raise typer.Exit(execute(translate(optimise(read(read_source(file)))), args or []))
