"""Every call into GraphBLAS, which is imported on first use because that is slow."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._runtime.arrays import Array


@contextmanager
def _one_thread() -> Iterator[Any]:
    """Our own threads supply the parallelism: an OpenMP team would hang a forked child."""
    import graphblas as gb

    with gb.ss.Context(engage=False, nthreads=1):
        yield gb


def to_graphblas(matrix: sp.csr_array) -> Any:
    with _one_thread() as gb:
        return gb.Matrix.ss.import_csr(
            nrows=matrix.shape[0],
            ncols=matrix.shape[1],
            indptr=matrix.indptr,
            col_indices=matrix.indices,
            values=matrix.data,
            sorted_cols=bool(matrix.has_sorted_indices),
            name="",
        ).wait()


def from_graphblas(matrix: Any) -> sp.csr_array:
    with _one_thread():
        indptr, indices, values = matrix.to_csr()
    return sp.csr_array(
        (values, indices.astype(np.int64), indptr.astype(np.int64)), shape=matrix.shape
    )


def multiply(matrix: Any, block: Array) -> Array:
    """A GraphBLAS matrix times a dense block of column vectors."""
    with _one_thread() as gb:
        right = gb.Matrix.ss.import_fullr(np.ascontiguousarray(block), name="")
        zeros = np.zeros((matrix.nrows, block.shape[1]))
        # Accumulating into a matrix that is already full selects a kernel four times as fast.
        product = gb.Matrix.ss.import_fullr(zeros, take_ownership=True, name="")
        product(gb.binary.plus) << matrix.mxm(right, gb.semiring.plus_times)
        values = product.ss.unpack("fullr")["values"]
    return np.broadcast_to(values, zeros.shape).copy() if values.size == 1 else values
