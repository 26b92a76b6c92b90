"""Parsers that `make parsers` writes from the grammars in grammars/."""
