"""The C of a user's externals: each template as a function, between the front and back matter."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from alice.code.operands import Global
from alice.code.program import Program
from alice.code.rules import Call, Foreign
from alice.words import ARGUMENTS


def functions(program: Program) -> Iterator[tuple[str, str]]:
    """The head and body of each."""
    for serial, foreign in program.foreigns.items():
        yield _rule(serial, foreign)
    stored = {
        destination.serial
        for rule in program.rules.values()
        for call in rule.nodes
        for output in (call.outputs if isinstance(call, Call) else ())
        for destination in output
        if isinstance(destination, Global)
    }
    for serial, (_, _, template, _) in program.variables.items():
        if template is not None:
            body = template if re.search(r"\breturn\b", template) else f"return {template}"
            yield f"int32_t aleph_get{serial}(void)", body
            if serial in stored:
                yield f"void aleph_set{serial}(int32_t aleph_value)", f"{template} = aleph_value"
    for serial, each in program.lists.items():
        if each.external not in (None, ARGUMENTS):
            yield f"void aleph_fill{serial}(int32_t aleph_list)", f"{each.external}(aleph_list)"


def translate(program: Program) -> str | None:
    """None if the program has no C of its own."""
    definitions = [f"{head} {{\n    {body}\n    ;\n}}" for head, body in functions(program)]
    front, back = (
        [text.replace("%n", "\n") for text in matter]
        for matter in (program.front_matter, program.back_matter)
    )
    if not (front or definitions or back):
        return None
    header = Path(__file__).with_name("runtime").joinpath("externals.h").read_text("utf-8")
    return "\n".join([header, *front, *definitions, *back, ""])


def may_include_files(program: Program) -> bool:
    """Front and back matter are there for that; a template needs a directive of C or of the assembler."""
    if program.front_matter or program.back_matter:
        return True
    return any(re.search(r"(#|%:)(?![0-9])|\binc(bin|lude)\b", body) for _, body in functions(program))


def _rule(serial: int, foreign: Foreign) -> tuple[str, str]:
    """In a template #1 is the first affix. After the fixed ones come the repeat blocks, and their size."""
    signature = foreign.signature
    affixes = [f"aleph_affixes[{index}]" for index in range(len(signature.fixed))]
    if signature.repeat:
        affixes += ["aleph_blocks", "aleph_words"]
    numbered = dict(enumerate(affixes, 1))
    text = re.sub("#([0-9]{1,4})", lambda found: numbered.get(int(found[1]), found[0]), foreign.template)
    head = f"int aleph_rule{serial}(int32_t *aleph_affixes, int32_t *aleph_blocks, int aleph_words)"
    return head, f"return !!({text})" if signature.can_fail else f"{text};\n    return 1"
