"""Every call into GraphBLAS, which is imported on first use.

A matrix is part of a reference cycle, so a temporary one is cleared to free its memory at once.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._runtime.arrays import Array

_BLOCK_EDGES = 2**17  # A block of this many stays in the cache, and bounds the memory.


@contextmanager
def one_thread() -> Iterator[Any]:
    """Our own threads supply the parallelism: an OpenMP team would hang a forked child."""
    import graphblas as gb

    with gb.ss.Context(engage=False, nthreads=1):
        yield gb


def to_graphblas(matrix: sp.csr_array) -> Any:
    with one_thread() as gb:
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
    with one_thread():
        indptr, indices, values = matrix.to_csr()
    return sp.csr_array(
        (values, indices.astype(np.int64), indptr.astype(np.int64)), shape=matrix.shape
    )


def _upper(gb: Any, n: int, u: Array, v: Array, w: Array) -> Any:
    """Of distinct edges, sorted by (u, v)."""
    return gb.Matrix.ss.import_csr(
        nrows=n,
        ncols=n,
        indptr=np.searchsorted(u, np.arange(n + 1, dtype=u.dtype)).astype(np.uint64),
        col_indices=v.astype(np.uint64),
        values=w.astype(np.float64),
        sorted_cols=True,
        take_ownership=True,
        name="",
    )


@contextmanager
def adjacency_product(n: int, u: Array, v: Array, w: Array) -> Iterator[Callable[[Array], Array]]:
    """x -> A x in this thread, from distinct edges that are sorted by (u, v)."""
    with one_thread() as gb:
        upper = _upper(gb, n, u, v, w)
        given, total = gb.Vector(float, n, name=""), gb.Vector(float, n, name="")
        plus, plus_times = gb.binary.plus[float], gb.semiring.plus_times[float]

        def product(x: Array) -> Array:
            given.ss.pack_full(x)
            total.ss.pack_full(np.zeros(n), take_ownership=True)
            total(plus) << upper.mxv(given, plus_times)
            total(plus) << given.vxm(upper, plus_times)
            return _expanded(total.ss.unpack("full")["values"], (n,))

        try:
            yield product
        finally:
            upper.clear()
            given.clear()


def degrees(n: int, u: Array, v: Array, w: Array) -> Array:
    """From distinct edges that are sorted by (u, v)."""
    total, step = np.zeros(n), max(_BLOCK_EDGES, 8 * n)  # Each block also takes a pass over n.
    for part in (slice(first, first + step) for first in range(0, len(u), step)):
        with adjacency_product(n, u[part], v[part], w[part]) as product:
            total += product(np.ones(n))
    return total


def laplacian(u: Array, v: Array, w: Array, degree: Array) -> Any:
    """From edges in any order. One side and half of the diagonal are added to their transpose."""
    n = len(degree)
    with one_thread() as gb:
        half, whole = gb.Matrix(float, n, n, name=""), gb.Matrix(float, n, n, name="")
        for matrix in (half, whole):  # A dense graph would become a bitmap, which is slower.
            matrix.ss.config["sparsity_control"] = "sparse"
        half.build(u, v, -w, dup_op=gb.binary.plus)
        half(gb.binary.plus) << gb.Vector.from_dense(degree / 2, name="").diag(name="")
        whole << half.ewise_add(half.T, gb.binary.plus)
        whole.wait()
        half.clear()
    return whole


def multiply(matrix: Any, block: Array) -> Array:
    """A GraphBLAS matrix times a dense block of column vectors."""
    with one_thread() as gb:
        right = gb.Matrix.ss.import_fullr(np.ascontiguousarray(block), name="")
        shape = matrix.nrows, block.shape[1]
        # Accumulating into a matrix that is already full selects a kernel four times as fast.
        product = gb.Matrix.ss.import_fullr(np.zeros(shape), take_ownership=True, name="")
        product(gb.binary.plus) << matrix.mxm(right, gb.semiring.plus_times)
        right.clear()
        return _expanded(product.ss.unpack("fullr")["values"], shape)


def _expanded(values: Array, shape: tuple[int, ...]) -> Array:
    """GraphBLAS stores equal values once."""
    return np.broadcast_to(values, shape).copy() if values.size == 1 else values
