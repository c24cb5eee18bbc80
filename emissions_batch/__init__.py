"""Batch pollution accounting by China's coefficient method.

The public API is the names in `__all__`. Every submodule is internal and may change.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from emissions_batch.api import InputError, Results, compare, run

__version__ = "1.2.0"
__all__ = ["InputError", "Results", "compare", "run"]


def __getattr__(name: str) -> object:
    """Import the API on first use, so that `--help` and the reading workers start without pandas."""
    if name in __all__:
        from emissions_batch import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
