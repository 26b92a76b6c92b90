"""Lark, with its `common` terminals, templates and imports."""

from affixkit.notation.importers.lark.rules import read

__all__ = ["read"]
