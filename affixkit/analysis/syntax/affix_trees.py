"""An affix expression as its domain derives it.

With `TALLY :: i TALLY; EMPTY.` the expression `i TALLY2` is a `Construction` of the first form, and its
children are the mark and the variable.
"""

from __future__ import annotations

from attrs import frozen

from affixkit import model
from affixkit.support.stack import Recursion, unwind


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

    @property
    def sub_values(self) -> list[AffixTree]:
        """The children that are no marks of the form."""
        pairs = zip(self.form.parts, self.children, strict=True)
        return [child for part, child in pairs if isinstance(part, model.Variable)]


@frozen
class Splice:
    """A whole list among the elements of a list."""

    variable: model.Variable


@frozen
class Listing:
    elements: tuple[AffixTree | Splice, ...]


AffixTree = model.Part | Construction | Listing


def bracketed(tree: AffixTree) -> str:
    """As in `TALLY(i TALLY2)`, or `[ITEM, ITEMS...]`."""
    return unwind(_bracketed(tree))


def _bracketed(tree: AffixTree | Splice) -> Recursion[str]:
    texts = []
    match tree:
        case Construction(form, children):
            for child in children:
                texts.append((yield _bracketed(child)))
            return f"{form.domain}({' '.join(texts)})"
        case Listing(elements):
            for element in elements:
                texts.append((yield _bracketed(element)))
            return f"[{', '.join(texts)}]"
        case Splice(variable):
            return f"{variable}..."
    return str(tree)


def subtrees(tree: AffixTree) -> list[AffixTree | Splice]:
    """Itself and all within it but the marks of forms."""
    found: list[AffixTree | Splice] = [tree]
    for part in found:
        if isinstance(part, Construction):
            found += part.sub_values
        elif isinstance(part, Listing):
            found += part.elements
    return found
