"""Parsers that stand alone, in Python and in ALEPH."""
