"""A compiler for ALEPH, in the language of 2025 and the dialect of 1982.

The names in `__all__` are public; every module below this one is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from aleph.api import compile_file, compile_text

__all__ = ["compile_file", "compile_text"]


def __getattr__(name: str) -> object:
    """The command line starts faster for not loading these."""
    if name not in __all__:
        raise AttributeError(f"module 'aleph' has no attribute '{name}'")
    from aleph import api

    return getattr(api, name)
