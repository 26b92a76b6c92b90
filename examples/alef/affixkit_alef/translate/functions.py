"""Writes statements and functions.

A call that is made later, by `proc`, `task` or `become`, is a job: a struct with the callee and the
arguments, and a C function that unpacks it. A statement of a `par` is a job too, whose struct points to the
variables that it shares.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from affixkit_alef import core, types
from affixkit_alef.translate.output import Output
from affixkit_alef.translate.values import Values
from affixkit_alef.types import Type

_DEEPEST_INDENT = 30


def write_function(output: Output, symbol: core.Global, type: types.Function, body: core.Body) -> None:
    name, parameters = output.name(symbol), [output.name(parameter) for parameter in body.parameters]
    writer = _Writer(output, body.frame, type.result)
    writer.statements([*body.statements, core.Return(None, ())])
    own = output.fresh(symbol.name) if body.becomes else name
    writer.finish(output.function(type, own, parameters), body.frame.locals[len(parameters) :])
    if body.becomes:
        call = f"{name}, {own}({', '.join(parameters)})"
        result = output.type(type.result)
        driver = f"ALEF_DRIVE_VOID({call})" if type.result == types.VOID else f"ALEF_DRIVE({result}, {call})"
        output.definitions.append(f"static {output.function(type, name, parameters)}\n{{\n    {driver};\n}}")


def _zero(type: Type) -> str:
    return "{}" if isinstance(type, types.Record | types.Poly | types.Bound) else "0"


class _Writer:
    """One C function."""

    def __init__(self, output: Output, frame: core.Frame, result: Type) -> None:
        self.output, self.result = output, result
        self.values = Values(output, frame)
        self.lines: list[str] = []
        self.depth = 1

    def line(self, text: str) -> None:
        self.lines.append("    " * min(self.depth, _DEEPEST_INDENT) + text)

    @contextmanager
    def block(self, head: str) -> Iterator[None]:
        self.line(f"{head} {{".lstrip())
        self.depth += 1
        yield
        self.depth -= 1
        self.line("}")

    def finish(self, head: str, variables: Sequence[core.Local] = (), prologue: Sequence[str] = ()) -> None:
        declarations = []
        for each in variables:
            # Reading a scalar that was never set would license the C compiler to do anything at all.
            value = "" if isinstance(each.type, types.Array | types.Record) else f" = {_zero(each.type)}"
            declarations.append(f"{self.output.type(each.type)} {self.output.name(each)}{value};")
        start = [f"    {line}" for line in (*prologue, *declarations, *self.values.temporaries)]
        self.output.definitions.append("\n".join([f"static {head}", "{", *start, *self.lines, "}"]))

    def statements(self, nodes: Sequence[core.Statement]) -> None:
        for node in nodes:
            self._statement(node)

    def _statement(self, node: core.Statement) -> None:
        text = self.values.text
        match node:
            case core.Expression():
                self.line(f"{text(node)};")
            case core.Label():
                if node.used:
                    self.line(f"{self.output.name(node)}:;")
            case core.Jump(target, guards):
                self._change_guards(guards, target.guards)
                self.line(f"goto {self.output.name(target)};")
            case core.If(condition, then, otherwise):
                with self.block(f"if ({text(condition)})"):
                    self.statements(then)
                if otherwise:
                    with self.block("else"):
                        self.statements(otherwise)
            case core.Loop(condition, step, body):
                with self.block(
                    f"for (; {text(condition) if condition else ''}; {text(step) if step else ''})"
                ):
                    self.line("ALEF_REREAD;")
                    self.statements(body)
            case core.Switch(subject, cases):
                with self.block(f"switch ({text(subject)})"):
                    for value, body in cases:
                        with self.block(f"case {text(value)}:" if value else "default:"):
                            self.statements(body)
            case core.Guarded(guard, body):
                self._change_guards((), (guard,))
                self.statements(body)
                self._change_guards((guard,), ())
            case core.Return(value, guards):
                self._return(value, guards)
            case core.Become(call, guards):
                self.line(f"alef_become({self._job(call, self.result)});")
                self._return(None, guards)
            case core.Spawn(kind, call):
                self.line(f"alef_{kind}({self._job(call, types.VOID)});")
            case core.Par():
                self._par(node)

    def _change_guards(self, held: Sequence[core.Guard], wanted: Sequence[core.Guard]) -> None:
        for guard in reversed(held):
            if guard not in wanted:
                self.line(f"alef_leave(&{self.output.guard(guard)});")
        for guard in wanted:
            if guard not in held:
                self.line(
                    f"alef_enter(&{self.output.guard(guard)}, {self.values.text(core.place(guard.span))});"
                )

    def _return(self, value: core.Expression | None, guards: Sequence[core.Guard]) -> None:
        type = self.output.type(self.result)
        if value is None:
            result = "" if self.result == types.VOID else f" ({type}){_zero(self.result)}"
        elif guards:
            result = f" {self.values.temporary(type)}"
            self.line(f"{result.lstrip()} = {self.values.text(value)};")
        else:
            result = f" {self.values.text(value)}"
        self._change_guards(guards, ())
        self.line(f"return{result};")

    def _job(self, call: core.Call, result: Type) -> str:
        """Evaluates the parts of a call, and gives the run time's arguments for making it later."""
        parts = [call.callee, *call.arguments]
        layout, name = self.output.record([part.type for part in parts]), self.output.fresh("job")
        job = self.values.temporary(layout)
        for index, part in enumerate(parts):
            self.line(f"{job}.m{index} = {self.values.text(part)};")
        runner = _Writer(self.output, core.Frame(), result)
        callee, *arguments = [f"job->m{index}" for index in range(len(parts))]
        runner.line(f"{'return ' * (result != types.VOID)}{runner.values.call(call, callee, arguments)};")
        runner.finish(f"{self.output.type(result)} {name}(void *data)", prologue=[f"{layout} *job = data;"])
        return f"(AlefCode){name}, &{job}, sizeof {job}"

    def _par(self, node: core.Par) -> None:
        join = self.values.temporary("AlefJoin")
        self.line(f"{join} = (AlefJoin){{}};")
        for frame, body in node.arms:
            arm, name = _Writer(self.output, frame, types.VOID), self.output.fresh("arm")
            arm.statements(body)
            shared = list(arm.values.borrowed)
            pointers = [
                f"{self.output.type(each.type)} *{self.output.name(each)} = ((void **)data)[{index}];"
                for index, each in enumerate(shared)
            ]
            arm.finish(f"void {name}(void *data)", frame.locals, pointers)
            addresses = ", ".join(f"&{self.values.variable(each)}" for each in shared)
            with self.block(""):
                self.line(f"void *shared[] = {{ {addresses} }};")
                self.line(f"alef_fork(&{join}, {name}, shared, sizeof shared);")
        self.line(f"alef_join(&{join}, {self.values.text(node.place)});")
