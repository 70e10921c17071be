"""The array type of the annotations, and small array helpers."""

from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]


def read_only(values: npt.ArrayLike, dtype: npt.DTypeLike | None = None) -> Array:
    """A contiguous view that cannot be written to; the original keeps its own flags."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


def binary_scale(values: Array) -> float:
    """A power of two near the largest magnitude.

    Dividing by it is exact, and keeps squares of weights like 1e200 within range.
    """
    largest = max(float(values.max(initial=0)), -float(values.min(initial=0)))
    return float(np.ldexp(1.0, np.frexp(largest)[1] - 1)) if largest > 0 else 1.0
