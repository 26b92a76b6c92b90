"""The parser for any well-formed grammar. `chart` finds every context-free reading with Earley's
algorithm; `search` then takes them in order of preference until the affixes allow one."""
