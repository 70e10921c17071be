"""The spectral error: the least e with (1 - e) L_G <= L_H <= (1 + e) L_G."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._bootstrap.evidence import Bootstrap, Comparison
from .._bootstrap.results import ErrorBound
from .._designs.design import Spread
from .._designs.replicates import Replicator
from .._linalg import edges
from .._linalg.dense import grounded_inverse
from .._linalg.lanczos import pencil_norms
from .._linalg.lanes import LANES, lane_array
from .._linalg.products import add_lane_product, add_lane_sums
from .._linalg.solver import LaplacianSolver
from .._runtime.arrays import Array, binary_scale
from .._runtime.threads import Workers, blas_threads
from .base import Measure

_DENSE_NODES = 1_000
_DENSE_SPREAD = 1e6  # of the weights; beyond it a dense inverse loses the light cuts


class Spectral(Measure):
    """The measure ``"spectral"``, for when it needs another `name`."""

    def arguments(self) -> dict[str, Any]:
        return {"name": self.name}

    def estimate(self, evidence: Bootstrap) -> ErrorBound:
        design, options = evidence.design, evidence.options
        if design.is_exact:
            return evidence.no_error()
        parent = design.replicator
        distance = partial(_errors, _inverse(*parent.edges, 1e-4), options.seed)
        values = design.errors(parent, distance, None, options, nested=False, inverts=True)
        findings = design.fell_apart()
        if findings:
            values = np.maximum(values, 1)  # a lost cut is an error of exactly 1
        elif np.median(values) >= 1 - 5e-3:
            findings = [
                "The spectral error is about 1 or more, where resamples fall apart and a bound "
                f"says nothing from below. {design.reconnect}"
            ]
        return evidence.error_bound(Spread(values, findings), 1.0, 1.0)

    def exact(self, evidence: Comparison) -> ErrorBound:
        return evidence.error(self.truth(evidence), 1.0)

    def truth(self, evidence: Comparison) -> float:
        sample, original = evidence.sample, evidence.source
        n, u, v, w = original.graph.edges
        if evidence.design.is_exact:
            return 0.0
        scale = binary_scale(w)
        difference = (sample.laplacian() - original.graph.laplacian()) / scale
        with blas_threads(1):
            solve = _inverse(n, u, v, w / scale, 1e-8)
            start = _currents(n, u, v, w / scale, 0)
            return float(pencil_norms(difference.dot, solve, start, exact=True).max())


def _inverse(n: int, u: Array, v: Array, w: Array, tolerance: float) -> Callable[[Array], Array]:
    small = n <= _DENSE_NODES and w.max() <= _DENSE_SPREAD * w.min()
    if not (small and edges.count_components(edges.components(n, u, v)) == 1):
        solver = LaplacianSolver(n, u, v, w).choose_preconditioner()
        return partial(solver.solve, tolerance=tolerance)
    lower = np.tril(grounded_inverse(n, u, v, w, Workers()))
    inverse = lower + np.tril(lower, -1).T
    inverse -= inverse.mean(axis=0)  # so that rounding cannot feed the constant vector
    inverse -= inverse.mean(axis=1, keepdims=True)
    return partial(np.matmul, inverse)


def _currents(n: int, u: Array, v: Array, w: Array, seed: int) -> Array:
    """Random vectors with covariance L, which favour no direction of the pencil."""
    signs = np.random.default_rng(seed).integers(256, size=(len(u), LANES), dtype=np.uint8)
    currents = lane_array(n, np.float64)
    add_lane_sums(u, v, np.sqrt(w), signs, np.full(len(u), 127.5), -1.0, currents)
    return currents


def _errors(
    solve: Callable[[Array], Array],
    seed: int,
    parent: Replicator,
    state: None,
    counts: Array,
    lanes: int,
) -> tuple[Array, None]:
    def multiply(x: Array) -> Array:
        product = lane_array(parent.n, np.float64)
        add_lane_product(parent.starts, parent.v, parent.unit, counts, parent.count, x, product)
        return product

    return pencil_norms(multiply, solve, _currents(*parent.edges, seed))[:lanes], None
