"""EBNF in the spellings of Wirth, ISO 14977 and the W3C, and plain BNF."""

from affixkit.notation.importers.ebnf.rules import read

__all__ = ["read"]
