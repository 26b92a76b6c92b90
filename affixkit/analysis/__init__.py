"""From a grammar to what can be known of it. `check.Analysis` runs `syntax/`, `affixes/` and `ll1/`."""
