"""Van Wijngaarden grammars: `reader`, then `metarules` and `references` to check them, `unifier` and `search`
to parse and produce, and `handles` and `conversion` to make an affix grammar of one."""
