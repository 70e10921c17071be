"""The one way in which loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile on first use, release the GIL, and cache on disk where a folder is writable."""
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Numba found no writable folder, as in a read-only container.
        return numba.njit(**options)(function)


def compiled_loosely(function: Callable[..., Any]) -> Callable[..., Any]:
    """`compiled`, and free to reorder sums so that they vectorize."""
    return compiled(function, fastmath={"reassoc", "contract"})


def compiled_fused(function: Callable[..., Any]) -> Callable[..., Any]:
    """`compiled`, with fused multiply-adds and the order of operations kept."""
    return compiled(function, fastmath={"contract"})
