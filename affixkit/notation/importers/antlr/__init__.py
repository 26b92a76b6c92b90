"""ANTLR 4: a combined grammar, or a parser grammar with the lexer grammar beside it."""

from affixkit.notation.importers.antlr.rules import read

__all__ = ["read"]
