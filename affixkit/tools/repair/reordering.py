"""Brings the first member that reads to the front of an alternative, where it can be factored or unfolded.

    produce + "1", "a", "b"     becomes     "a", produce + "1", "b"

The members that it passes may give it no value, and may not depend on the place in the input or on the
order of effects.
"""

from __future__ import annotations

from typing import NamedTuple

from affixkit import model
from affixkit.tools.repair.bodies import Body, names_in
from affixkit.tools.repair.draft import Draft

_PLACED = ("start offset", "end offset", "error")


class _Dependence(NamedTuple):
    """What members, with all that they call, need to stay as it is."""

    on_place: bool
    on_order: bool


def reading_first(draft: Draft, body: Body, known: set[str]) -> Body:
    """The body itself, if that would change its meaning. `known` has a value before it."""
    index = next((index for index, member in enumerate(body) if not draft.is_silent(member)), 0)
    if index == 0:
        return body
    silent, reader = body[:index], body[index]
    if (names_in(silent) - known) & names_in([reader]) or draft.stops(reader):
        return body
    passed = _dependence(draft, silent)
    if passed.on_place or (passed.on_order and _dependence(draft, (reader,)).on_order):
        return body
    return (reader, *silent, *body[index + 1 :])


def _dependence(draft: Draft, body: Body) -> _Dependence:
    members = list(model.members(body))
    called: set[str] = set()
    for member in members:
        if isinstance(member, model.Call) and member.name not in called:
            called.add(member.name)
            if member.name in draft.rules:
                members += model.members(draft.rules[member.name].alternatives)
    declared = draft.analysis.names.declared
    for name in called:
        primitive = declared.get(name)
        if isinstance(primitive, model.Primitive) and primitive.type in ("action", "predicate"):
            return _Dependence(on_place=True, on_order=True)  # the host's may do anything
    predefined = {name for name in called if name not in declared}
    peeks = any(isinstance(member, model.Peek) for member in members)
    return _Dependence(peeks or not predefined.isdisjoint(_PLACED), "produce" in predefined)
