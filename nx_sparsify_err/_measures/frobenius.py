"""The Frobenius norm of L_H - L_G."""

from functools import partial
from typing import Any

import numpy as np

from .._bootstrap.algorithms import batches, double_bootstrap, studentized
from .._bootstrap.plan import Plan
from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._graph.nodes import Nodes
from .._linalg.edges import degrees
from .._linalg.lanes import LANES, exceeds, lane_array, like, load, store
from .._linalg.products import add_lane_sums, row_starts
from .._runtime.arrays import Array, binary_scale
from .._runtime.executors import run_job
from .._runtime.jit import compiled
from .base import CHEAP_RESAMPLES, BoundMeasure, Original


class Frobenius(BoundMeasure):
    """The measure ``"frobenius"``, for when it needs another `name`."""

    _usual_resamples = CHEAP_RESAMPLES

    def __init__(self, *, name: str | None = None) -> None:
        super().__init__(name, "frobenius")

    def _bootstrap(
        self, urn: Urn, sample: Sample, nodes: Nodes, resamples: int, plan: Plan
    ) -> tuple[Array, float, list[str]]:
        n, u, v, w = urn.edges
        degree = degrees(n, u, v, w)
        size = float(np.sqrt(np.einsum("i,i", degree, degree) + 2 * np.einsum("i,i", w, w)))
        del w
        if plan.calibrated:
            values = self._by_exact_moments(urn, degree, resamples, plan)
        else:
            values = double_bootstrap(urn, _distances, None, resamples, plan, self.name)
        return values * urn.scale, size * urn.scale, []

    def _by_exact_moments(self, urn: Urn, degree: Array, resamples: int, plan: Plan) -> Array:
        """Algorithm 1 on the squared norm, with infinitely many inner resamples."""
        job = partial(_batch_moments, urn, degree, plan.seed, resamples)
        rows = np.concatenate(run_job(job, batches(resamples + 1), plan.workers, self.name))
        square, mean, deviation = rows.T
        pivot = studentized(square, mean, deviation)[:-1]
        return np.sqrt(np.maximum(mean[-1] + deviation[-1] * pivot, 0))

    def _truth(self, sample: Sample, nodes: Nodes, original: Original) -> float:
        scale = binary_scale(sample.unit)
        drawn = sample.weight / scale
        degree_error = degrees(sample.n, sample.u, sample.v, drawn)
        starts = row_starts(sample.n, sample.u).view(np.int64)
        undrawn = 0.0
        for u, v, w in original.blocks():
            undrawn += _subtract(starts, sample.v, drawn, degree_error, u, v, w / scale)
        return scale * float(np.sqrt(degree_error @ degree_error + 2 * (drawn @ drawn + undrawn)))


@compiled
def _subtract(
    starts: Array, ends: Array, drawn: Array, degree: Array, u: Array, v: Array, w: Array
) -> float:
    """Take G's edges off the sample's weights and degrees; the squares of the others are summed."""
    undrawn = 0.0
    for e in range(len(u)):
        a, b = min(u[e], v[e]), max(u[e], v[e])
        degree[a] -= w[e]
        degree[b] -= w[e]
        at = starts[a] + np.searchsorted(ends[starts[a] : starts[a + 1]], b)
        if at < starts[a + 1] and ends[at] == b:
            drawn[at] -= w[e]
        else:
            undrawn += w[e] ** 2
    return undrawn


def _distances(urn: Urn, state: Any, counts: Array, lanes: int) -> tuple[Array, None]:
    shift = lane_array(urn.n, np.float64)
    add_lane_sums(urn.u, urn.v, urn.unit, counts, urn.count, 1.0, shift)
    square = np.einsum("ij,ij->j", shift, shift) + 2 * _edge_squares(urn.unit, counts, urn.count)
    return np.sqrt(square[:lanes]), None


@compiled
def _edge_squares(unit: Array, counts: Array, center: Array) -> Array:
    squares = np.empty(LANES)
    total = like(squares, 0.0)
    for e in range(len(unit)):
        shift = (like(squares, load(counts, e)) - center[e]) * unit[e]
        total = total + shift * shift
    store(squares, 0, total)
    return squares


def _batch_moments(
    urn: Urn, degree: Array, seed: int, resamples: int, batch: tuple[int, int]
) -> Array:
    number, lanes = batch
    counts = urn.resample(seed, number)
    if number == resamples // LANES:  # The sample itself rides in the lane after the last.
        counts[:, lanes - 1] = urn.count
    sums = lane_array(2 * urn.n, np.float64)
    square, mean, variance = _moments(
        urn.starts, urn.v, urn.unit, urn.count, degree, counts, urn.N, sums
    )
    return np.column_stack([square, mean, np.sqrt(np.abs(variance))])[:lanes]


@compiled
def _moments(
    starts: Array,
    v: Array,
    unit: Array,
    count: Array,
    degree: Array,
    counts: Array,
    N: int,
    sums: Array,
) -> Array:
    """Each lane's squared error, and the mean and variance of that of its own resamples.

    The names follow the formulas in docs/methods.md. Rows 2i and 2i + 1 of `sums` take d_i, s_i.
    """
    moments = np.empty((3, LANES))
    square = t = fourth = like(sums, 0.0)
    for row in range(len(degree)):
        d, s = load(sums, 2 * row), load(sums, 2 * row + 1)
        for e in range(starts[row], starts[row + 1]):
            w = like(sums, load(counts, e)) * unit[e]
            aw, shift = w * unit[e], w - unit[e] * count[e]
            d, s = d + w, s + aw
            store(sums, 2 * v[e], load(sums, 2 * v[e]) + w)
            store(sums, 2 * v[e] + 1, load(sums, 2 * v[e] + 1) + aw)
            square, t, fourth = square + shift * shift, t + w * w, fourth + aw * aw
        store(sums, 2 * row, d)
        store(sums, 2 * row + 1, s)
    square, t = square * 2.0, t * 2.0
    s_sum = s_squares = like(sums, 0.0)
    for i in range(len(degree)):
        d, s = load(sums, 2 * i), load(sums, 2 * i + 1)
        square, t = square + (d - degree[i]) * (d - degree[i]), t + d * d
        s_sum, s_squares = s_sum + s, s_squares + s * s
    mean = s_sum * 2.0 - t / N
    center = t / N / N - mean / N
    h_spread = g_squares = like(sums, 0.0)
    for row in range(len(degree)):
        d = load(sums, 2 * row)
        for e in range(starts[row], starts[row + 1]):
            c, a = like(sums, load(counts, e)), unit[e]
            g = (d + load(sums, 2 * v[e]) + c * (2 * a)) * a
            h = center + 4 * a * a - g * (2 / N)
            h_spread, g_squares = h_spread + c * h * h, g_squares + c * g * g
    positive = s_squares + fourth * 14.0 + (t / N) * (t / N)
    variance = h_spread + (positive - g_squares * (2 / N)) * (2 * (N - 1) / N)
    store(moments, 0, square)
    # Both are differences, which leave only rounding where one edge took every draw.
    store(moments, 1, mean * exceeds(mean, s_sum * 1e-13))
    store(moments, 2, variance * exceeds(variance, positive * 1e-14))
    return moments
