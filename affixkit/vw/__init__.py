"""Van Wijngaarden grammars. `grammar` is the way in.

To check one: reader, metarules (with automata), references, skeleton, check.
To parse and produce: encoded, unifier, search, trails; parser and sentences.
To make an affix grammar of one: handles, conversion.
"""
