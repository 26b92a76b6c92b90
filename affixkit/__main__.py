"""`python -m affixkit` is the `affixkit` command."""

from affixkit.cli import main

main()
