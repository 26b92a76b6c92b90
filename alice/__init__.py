"""ALICE, the intermediate code of ALEPH, with a VM and a native back end.

The names in `__all__` are public; every module below this one is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from alice.api import Program, load

__all__ = ["Program", "load"]


def __getattr__(name: str) -> object:
    """The command line starts faster for not loading these."""
    if name not in __all__:
        raise AttributeError(f"module 'alice' has no attribute '{name}'")
    from alice import api

    return getattr(api, name)
