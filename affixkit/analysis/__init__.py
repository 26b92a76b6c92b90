"""From a grammar to all that can be known about it. `check.analyse` runs the modules in order:

names, skeleton, sets; domains, affixes, traits; structure, conflicts (with guards and examples).
"""
