"""An affix expression as its domain derives it.

With `TALLY :: i TALLY; EMPTY.` the expression `i TALLY2` is a `Construction` of the first form, and its
children are the mark and the variable.
"""

from __future__ import annotations

from attrs import frozen

from affixkit import model


@frozen
class Form:
    """One alternative of a domain; it is the `only` one if the domain has no other."""

    domain: str
    index: int
    parts: tuple[model.Part, ...]
    only: bool
    text: str


@frozen
class Construction:
    """A value of a form, with a child for each of its parts, marks included."""

    form: Form
    children: tuple[AffixTree, ...]


@frozen
class Splice:
    """A whole list among the elements of a list."""

    variable: model.Variable


@frozen
class Listing:
    elements: tuple[AffixTree | Splice, ...]


AffixTree = model.Part | Construction | Listing
