"""Writes a whole program as one C file."""

from __future__ import annotations

from affixkit_alef import core, types
from affixkit_alef.translate.functions import write_function
from affixkit_alef.translate.output import Output
from affixkit_alef.translate.values import Values, selector


def translate(program: core.Program) -> str:
    output = Output()
    for symbol in program.globals:
        name, type = output.name(symbol), symbol.type
        if isinstance(type, types.Function):
            if symbol.body or symbol.in_library:
                output.declarations.append(
                    f"{'static' if symbol.body else 'extern'} {output.function(type, name)};"
                )
            if symbol.body:
                write_function(output, symbol, type, symbol.body)
        elif symbol.defined:
            output.declarations.append(f"static {output.type(type)} {name};")
            if symbol.initial:
                value = _initialiser(Values(output, core.Frame()), symbol.initial)
                output.definitions.append(f"static {output.type(type)} {name} = {value};")
    if (main := program.main) and isinstance(main.type, types.Function):
        call = f"{output.name(main)}({'count, arguments' if main.type.parameters else ''})"
        output.definitions.append(f"void alef_main(int count, char **arguments)\n{{\n    {call};\n}}")
    return output.text()


def _initialiser(values: Values, node: core.Expression) -> str:
    if not isinstance(node, core.Construct):
        return values.text(node)
    parts = [
        f"{selector(node.type, index)} = {_initialiser(values, part)}" for index, part in node.parts.items()
    ]
    return f"{{ {', '.join(parts)} }}"
