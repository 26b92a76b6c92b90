"""`affixkit fix`: removes left recursion and factors common prefixes; only rules that change are rewritten.

`driver` picks the rules and judges the outcome. `recursion` and `factoring` change a `draft` of the grammar,
by way of two steps that keep its meaning, `unfolding` and `reordering`. `splicing` puts it into the text.
"""

from affixkit.tools.repair.driver import repair

__all__ = ["repair"]
