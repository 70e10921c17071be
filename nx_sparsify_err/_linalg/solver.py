"""Solving Laplacian systems for a block of right-hand sides, with a certified error."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .._runtime.threads import checkpoint
from . import edges
from .errors import ConvergenceError
from .graphblas_ops import multiply, to_graphblas
from .products import block_product, row_starts

_MATRIX_SPREAD = 1e6  # of the weights; beyond it, rounded degrees leak what a light cut carries
_JACOBI_STEPS = 60
_CHOLESKY_STEPS = 500


def _dots(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->j", a, b)


def _ratio(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def _product(n: int, u: Array, v: Array, w: Array) -> Callable[[Array], Array]:
    if w.max() <= _MATRIX_SPREAD * w.min():
        return partial(multiply, to_graphblas(edges.laplacian(n, u, v, w)))
    order = np.argsort(u, kind="stable")
    return partial(block_product, row_starts(n, u[order]), v[order], w[order])


class LaplacianSolver:
    """Conjugate gradients on GraphBLAS, for any number of components; threads may share one.

    The Jacobi preconditioner is enough on the well-connected graphs that are worth sparsifying.
    Where it stalls, an approximate Cholesky factor takes over.

    A small residual does not prove a small error when a cut is light. So the residual is routed
    along a heavy spanning forest: by Thomson's principle the energy of that flow bounds the
    energy of the error.
    """

    def __init__(self, n: int, u: Array, v: Array, w: Array) -> None:
        self._edges = n, u, v, w
        self.multiply = _product(n, u, v, w)
        degree = edges.degrees(n, u, v, w)
        self._inverse_degree = _ratio(np.ones(n), degree)[:, None]
        self._forest = _heavy_forest(n, u, v, w, degree)
        self._factor: Any = None
        self._factor_lock = threading.Lock()
        self._needs_factor = False

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return LaplacianSolver, self._edges

    def choose_preconditioner(self) -> "LaplacianSolver":
        """Try Jacobi once, so that many later solves need not each find out that it stalls."""
        probe = self.multiply(np.random.default_rng(0).standard_normal((self._edges[0], 1)))
        self._needs_factor = not self._iterate(np.zeros_like(probe), probe, 1e-7, False)
        return self

    def solve(self, block: Array, tolerance: float) -> Array:
        """X with L X = block, whose columns sum to 0 on each component.

        The error of each column, in the norm that L defines, is at most `tolerance` times the
        norm of the column. X is fixed only up to a constant on each component.
        """
        x, residual = np.zeros(block.shape), np.array(block, order="C")
        if not self._needs_factor and self._iterate(x, residual, tolerance, False):
            return x
        if self._iterate(x, residual, tolerance, True):
            return x
        w = self._edges[3]
        raise ConvergenceError(
            "The Laplacian solver did not converge. The weights run from "
            f"{w.min() / w.max():.1e} to 1 times the largest, which may be more than float64 "
            'resolves. Drop the lightest edges, or sample by "degree", which needs no solver.'
        )

    def precondition(self, block: Array) -> Array:
        """The approximate Cholesky factor's solution for each column."""
        with self._factor_lock:
            if self._factor is None:
                import approx_chol

                matrix = sp.csr_matrix(edges.laplacian(*self._edges))
                self._factor = approx_chol.factorize(matrix, config=approx_chol.Config(seed=0))
        columns = np.ascontiguousarray(block.T)
        return np.stack([self._factor.solve(column)[: len(block)] for column in columns], axis=1)

    def _iterate(self, x: Array, residual: Array, tolerance: float, factored: bool) -> bool:
        direction, energy = np.zeros_like(x), np.zeros(x.shape[1])
        size = _dots(x, self.multiply(x)) if x.any() else np.zeros(x.shape[1])
        for _ in range(_CHOLESKY_STEPS if factored else _JACOBI_STEPS):
            checkpoint()
            unsettled = _route(*self._forest, residual) > tolerance**2 * size
            if not unsettled.any():
                return bool(np.isfinite(size).all())
            step = self.precondition(residual) if factored else residual * self._inverse_degree
            energy, before = _dots(step, residual) * unsettled, energy
            direction *= _ratio(energy, before)
            direction += step
            image = self.multiply(direction)
            stride = _ratio(energy, _dots(direction, image))
            x += direction * stride
            residual -= image * stride
            size += stride * energy
        return False


def heavy_forest_edges(n: int, u: Array, v: Array, w: Array) -> Array:
    """A mask of the edges of a spanning forest of nearly the greatest weight."""
    # Within a factor of two is heavy enough, and lets a radix sort do the work.
    return _kruskal(n, u, v, np.argsort(-np.frexp(w)[1].astype(np.int16), kind="stable"))


def _heavy_forest(n: int, u: Array, v: Array, w: Array, degree: Array) -> tuple[Array, ...]:
    """Nodes from the roots outwards, each node's parent, and the weight of the edge to it."""
    chosen = heavy_forest_edges(n, u, v, w)
    tree = edges.adjacency(n, u[chosen], v[chosen], w[chosen])
    return _hang(tree.indptr, tree.indices, tree.data, np.argsort(-degree, kind="stable"))


@compiled
def _kruskal(n: int, u: Array, v: Array, order: Array) -> Array:
    forest = np.arange(n).astype(np.int32)
    chosen = np.zeros(len(u), np.bool_)
    for e in order:
        if forest[u[e]] != forest[v[e]]:
            chosen[e] = edges.join(forest, u[e], v[e])
    return chosen


@compiled
def _hang(indptr: Array, indices: Array, weights: Array, roots: Array) -> tuple[Array, ...]:
    n = len(roots)
    order, parent, weight = np.empty(n, np.int64), np.full(n, -1), np.zeros(n)
    head = tail = 0
    for root in roots:
        if parent[root] < 0:
            parent[root] = order[tail] = root
            tail += 1
        while head < tail:
            node = order[head]
            head += 1
            for k in range(indptr[node], indptr[node + 1]):
                if parent[indices[k]] < 0:
                    parent[indices[k]], weight[indices[k]] = node, weights[k]
                    order[tail] = indices[k]
                    tail += 1
    return order, parent, weight


@compiled
def _route(order: Array, parent: Array, weight: Array, residual: Array) -> Array:
    """The energy of each column's flow to the roots, which also absorb the rounding in its sum."""
    flow = residual.copy()
    energy = np.zeros(residual.shape[1])
    for node in order[::-1]:
        for j in range(len(energy)):
            if parent[node] == node:
                residual[node, j] -= flow[node, j]
            else:
                energy[j] += flow[node, j] ** 2 / weight[node]
                flow[parent[node], j] += flow[node, j]
    return energy


def solve_regularized(n: int, u: Array, v: Array, w: Array, b: Array, tolerance: float) -> Array:
    """x with (I + L) x = b: the potentials when a unit edge ties each node to a common ground."""
    nodes, ground = np.arange(n, dtype=np.int32), np.full(n, n, np.int32)
    solver = LaplacianSolver(
        n + 1, np.concatenate([u, nodes]), np.concatenate([v, ground]), np.append(w, np.ones(n))
    )
    x = solver.solve(np.append(b, -b.sum())[:, None], tolerance)[:, 0]
    return x[:n] - x[n]
