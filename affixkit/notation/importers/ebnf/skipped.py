"""Takes out a rule that says what stands between terminals, and that no other rule calls.

    Sum ::= Name ('+' Name)*
    Whitespace ::= #x20+ | Comment          is no part of the syntax, so white space is skipped

Left in, it would pass for white space that the grammar spells out.
"""

from __future__ import annotations

from collections.abc import Mapping

from affixkit import model
from affixkit.notation.importers.building import Importer
from affixkit.scanning import regular
from affixkit.scanning.regular import Ranges

WHITE = regular.united((ord(each), ord(each)) for each in " \t\n\r\f\v")


def is_white(ranges: Ranges) -> bool:
    return regular.common(ranges, WHITE) == ranges


def drop_skipped(importer: Importer, classes: Mapping[str, Ranges]) -> None:
    rules = importer.rules
    white = _white_names(importer, classes)
    inner: set[str] = set()  # what the dropped rules have called

    def has_white_alternative(name: str) -> bool:
        return any(_is_all_white((each,), white) for each in rules[name].alternatives)

    first = next(iter(rules))
    while names := [
        n for n in importer.uncalled() if n != first and (n in inner or has_white_alternative(n))
    ]:
        for name in names:
            rule = rules.pop(name)
            inner |= {call.name for call in model.calls(rule.alternatives)}
            if name in white:
                importer.assumed("no rule calls this white space, so it is skipped", rule.span, name)
            else:
                kind = "only white space is skipped between terminals, so these are left out"
                importer.left_out(kind, rule.span, name=name)


def _white_names(importer: Importer, classes: Mapping[str, Ranges]) -> set[str]:
    """The classes and rules that read nothing but white space."""
    white = {name for name, ranges in classes.items() if is_white(ranges)}
    while more := {
        name
        for name, rule in importer.rules.items()
        if name not in white and _is_all_white(rule.alternatives, white)
    }:
        white |= more
    return white


def _is_all_white(alternatives: tuple[model.Alternative, ...], white: set[str]) -> bool:
    read = [each for each in model.members(alternatives) if isinstance(each, model.Call | model.String)]
    return bool(read) and all(
        each.text.isspace() if isinstance(each, model.String) else each.name in white for each in read
    )
