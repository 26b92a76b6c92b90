"""`affixkit fix`: removes left recursion and conflicts. Only the rules that change are rewritten.

`driver` picks the rules and judges the outcome. `recursion`, `factoring` and `absorbing` change a `draft` of
the grammar, by way of steps that keep its meaning: `unfolding`, `reordering` and `collecting`. `endings`
finds the places for `absorbing`, and `splicing` puts the draft into the text.
"""

from affixkit.tools.repair.driver import repair, warn_of_commitment

__all__ = ["repair", "warn_of_commitment"]
