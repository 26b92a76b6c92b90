"""A toolkit for affix grammars.

The names in `__all__` are public; every module below this one is private.
"""

from affixkit.text.diagnostics import AffixkitError, Diagnostic, Label, UsageError
from affixkit.text.source import Source, Span

__version__ = "0.1.0"
__all__ = ["AffixkitError", "Diagnostic", "Label", "Source", "Span", "UsageError"]
