"""The extended affix grammars of the compiler generator gamma."""

from affixkit.notation.importers.eag.rules import read

__all__ = ["read"]
