"""Lists all that is public, each with its parameters if it has any.

`python tests/surface.py > tests/formats/public-VERSION.json` pins the version that this Python has installed.
"""

import inspect
import json
import re
import subprocess
import sys
import tempfile
from enum import Enum
from importlib.metadata import distribution
from pathlib import Path
from runpy import run_path
from typing import get_args, get_type_hints

import typer

import affixkit
import affixkit.strategies
import aleph
import alice
from affixkit.cli.app import application

GRAMMAR = 'text: "a", ("b"; "b").'
MADE_BY_US = ("Parser", "Program", "Tree")  # their constructors take private things


def parameters(function):
    """As they are written, without annotations: `["text", "*", "tree=False"]`."""
    if inspect.isclass(function) and inspect.isfunction(function.__init__):
        function = function.__init__
    written = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(word.startswith("*") for word in written):
            written.append("*")
        if each.name != "self":
            written.append(str(each.replace(annotation=each.empty)))
    return written


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").partition(".")[0] in ("affixkit", "aleph", "alice")


def samples():
    """An object of each class that may have more attributes than the class shows."""
    grammar = affixkit.Grammar(GRAMMAR)
    result = grammar.parse("ab", tree=True)
    found = [grammar, grammar.parser(), result, result.tree, affixkit.Source("")]
    found.append(aleph.compile_text("'root' +."))
    for failing in (
        grammar.check,
        lambda: grammar.parse("b"),
        lambda: found[1].parse("ab", unambiguous=True),
    ):
        try:
            failing()
        except affixkit.AffixkitError as error:
            found.append(error)
    return found


def members(name, kind, sample):
    foreign = {each for base in kind.__mro__ if not is_ours(base) for each in vars(base)}
    for member in sorted({*dir(kind), *getattr(sample, "__dict__", ())} - foreign):
        if not member.startswith("_"):
            value = getattr(kind, member, None)
            yield f"{name}.{member}", parameters(value) if inspect.isfunction(value) else None
    if hasattr(kind, "__match_args__"):
        yield f"{name} in a pattern", list(kind.__match_args__)


def names():
    objects = samples()
    public = {"affixkit.strategies.from_grammar": affixkit.strategies.from_grammar}
    for module in (affixkit, affixkit.model, aleph, alice):
        public |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    classes = {name: thing for name, thing in public.items() if inspect.isclass(thing)}
    for name, thing in public.items():
        yield name, parameters(thing) if inspect.isfunction(thing) else None
    for name, kind in classes.items():
        yield from members(name, kind, next((each for each in objects if isinstance(each, kind)), None))
        constructs = inspect.isfunction(kind.__init__) or hasattr(kind, "_fields")
        if constructs and kind.__name__ not in MADE_BY_US and not issubclass(kind, Enum):
            yield f"{name}()", parameters(kind)
        for other, base in (classes | {"Exception": Exception, "tuple": tuple, "str": str}).items():
            if issubclass(kind, base) and kind is not base:
                yield f"{name} derives from {other}", None
    for format in affixkit.Format:
        yield f"affixkit.Format.{format.name}", [format.value]


def commands(name, command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    yield name, [each.name if each.required else f"{each.name}={each.default!r}" for each in arguments]
    for option in command.params:
        if option not in arguments:
            for flag in option.opts:
                yield f"{name} {flag}", [] if option.is_flag else [_value_of(option)]
            for choice in _choices(get_type_hints(command.callback).get(option.name)):
                yield f"{name} {option.opts[0]} {choice}", None
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {word}", inner)


def _choices(hint):
    for kind in (hint, *get_args(hint)):
        if inspect.isclass(kind) and issubclass(kind, Enum):
            yield from (each.value for each in kind)


def _value_of(option):
    value = "values" if option.multiple else "value"
    return value if option.required else f"{value}={option.default}"


def generated_parser():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "made.py")
        path.write_text(affixkit.Grammar('text: "a".').generate("python"), "utf-8")
        module = run_path(str(path))
        usage = subprocess.run([sys.executable, path, "--help"], capture_output=True, text=True).stdout
    yield "generated parse", parameters(module["parse"])
    for name in sorted(module.keys() & affixkit.__all__):
        yield f"generated {name}", None
    for flag in re.findall(r"\[(-*[a-z]+)", usage):
        yield f"generated command {flag}", None


def surface():
    entries = [
        (f"entry point {each.group} {each.name}", None) for each in distribution("affixkit").entry_points
    ]
    command = typer.main.get_command(application(""))
    return dict([*names(), *entries, *commands("affixkit", command), *generated_parser()])


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in sorted(surface().items())]
    print("{\n" + ",\n".join(lines) + "\n}")
