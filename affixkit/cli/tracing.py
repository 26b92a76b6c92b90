"""What `parse --trace` adds to the command. Only that option loads it, so that other parses do not wait."""

from __future__ import annotations

import json
from collections.abc import Sequence

import affixkit
from affixkit.runtime.results import Result
from affixkit.runtime.trees import TreeKind
from affixkit.support.diagnostics import Diagnostic, UsageError
from affixkit.support.render import as_json
from affixkit.tools.views.notation import notation_of
from affixkit.tools.views.results import result_as_json
from affixkit.tools.views.trace.printing import trace_as_json, trace_as_text
from affixkit.tools.views.trace.tracer import Trace, Tracer


def tracer(grammar: affixkit.Grammar, primitives: object, tree: TreeKind, general: bool) -> Tracer:
    if grammar._is_two_level:
        raise UsageError(
            "--trace needs an affix grammar: a .vw grammar is parsed by a search, with no stack to show; "
            "make one with `convert`"
        )
    return Tracer(notation_of(grammar._usable()), primitives, tree, general)


def accepted(trace: Trace, result: Result, notices: Sequence[Diagnostic], in_json: bool) -> str:
    if in_json:
        return "".join(result_as_json(result, notices, trace_as_json(trace)))
    return trace_as_text(trace) + str(result)


def rejected(trace: Trace, diagnostics: Sequence[Diagnostic], in_json: bool) -> str:
    """As text, the diagnostics are left to the caller."""
    if in_json:
        listed = json.dumps([as_json(each) for each in diagnostics])
        return f'{{"diagnostics": {listed}, "trace": {trace_as_json(trace)}}}\n'
    return trace_as_text(trace)
