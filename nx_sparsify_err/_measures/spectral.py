"""The spectral error: the least e with (1 - e) L_G <= L_H <= (1 + e) L_G."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._bootstrap import diagnostics
from .._bootstrap.algorithms import single_bootstrap
from .._bootstrap.plan import Plan
from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._graph.nodes import Nodes
from .._linalg import edges
from .._linalg.dense import grounded_inverse
from .._linalg.lanczos import pencil_norms
from .._linalg.lanes import LANES, lane_array
from .._linalg.products import add_lane_product, add_lane_sums
from .._linalg.solver import LaplacianSolver
from .._runtime.arrays import Array, binary_scale
from .._runtime.threads import Workers, blas_threads
from .base import BoundMeasure, Original

_DENSE_NODES = 1_000
_DENSE_SPREAD = 1e6  # of the weights; beyond it a dense inverse loses the light cuts


class Spectral(BoundMeasure):
    """The measure ``"spectral"``, for when it needs another `name`."""

    def __init__(self, *, name: str | None = None) -> None:
        super().__init__(name, "spectral")

    def _bootstrap(
        self, urn: Urn, sample: Sample, nodes: Nodes, resamples: int, plan: Plan
    ) -> tuple[Array, float, list[str]]:
        statistic = partial(_errors, urn, _inverse(*urn.edges, 1e-4), plan.seed)
        values = single_bootstrap(urn, statistic, resamples, plan, self.name)
        findings = diagnostics.fell_apart(sample)
        if findings:
            values = np.maximum(values, 1)  # a lost cut is an error of exactly 1
        elif np.median(values) >= 1 - 5e-3:
            findings = [
                "The spectral error is about 1 or more, where resamples fall apart and a bound "
                'says nothing from below. Raise N, or sample by "er" or "aer".'
            ]
        return values, 1.0, findings

    def _truth(self, sample: Sample, nodes: Nodes, original: Original) -> float:
        n, u, v, w = original.graph.edges
        if diagnostics.is_exact(sample):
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
    urn: Urn, solve: Callable[[Array], Array], seed: int, counts: Array, lanes: int
) -> Array:
    def multiply(x: Array) -> Array:
        product = lane_array(urn.n, np.float64)
        add_lane_product(urn.starts, urn.v, urn.unit, counts, urn.count, x, product)
        return product

    return pencil_norms(multiply, solve, _currents(*urn.edges, seed))[:lanes]
