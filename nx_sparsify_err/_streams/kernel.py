"""The Gaussian similarity graph of a set of points, computed in blocks and never stored."""

import hashlib
import math
from collections.abc import Callable, Iterator
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from .._graph.nodes import Nodes
from .._graph.rows import Block
from .._linalg.lanes import LANES, like, load, store
from .._runtime.arrays import Array, read_only
from .._runtime.checks import positive_number
from .._runtime.jit import compiled_fused
from .._runtime.progress import progress_bar
from .._runtime.threads import Workers, checkpoint
from .passes import Passes, Value, Visit

_BLOCK_PAIRS = 2**15  # A block stays in the cache from its distances to its draws.
_PARTS = 64
_MIN_PART_PAIRS = 2**21
_UNDERFLOW = -700.0
_TAYLOR = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_ROUNDER = 1.5 * 2**52  # Adding it leaves the nearest integer in a float's last bits.


class KernelGraph:
    """The complete graph with weights ``exp(-|x_i - x_j|**2 / (2 * bandwidth**2))``.

    Its nodes are 0 to n - 1. The weights are computed again in each pass, on all cores, so the
    memory does not depend on the n (n - 1) / 2 edges. Weights below 1e-304 count as 0.

    Parameters
    ----------
    points : array of shape (n, features)
    bandwidth : float
        scikit-learn's `gamma` is ``1 / (2 * bandwidth**2)``.
    """

    def __init__(self, points: Any, bandwidth: float) -> None:
        self.bandwidth = positive_number("bandwidth", bandwidth)
        values = np.asarray(points)
        if values.dtype.kind not in "biuf" or values.ndim != 2 or not values.shape[1]:
            raise ValueError(
                "points must be a dense array of numbers with one row for each point, not "
                f"{values.dtype} values of shape {values.shape}."
            )
        self.points = read_only(values.astype(np.float64))
        with np.errstate(over="ignore"):
            finite = np.isfinite(self.points / self.bandwidth).all(axis=1)
        if not finite.all():
            raise ValueError(f"points must be finite, and row {int(finite.argmin())} is not.")

    def __len__(self) -> int:
        return len(self.points)

    def number_of_nodes(self) -> int:
        return len(self)

    def number_of_edges(self) -> int:
        """The number of pairs, whatever their weights."""
        return len(self) * (len(self) - 1) // 2

    def __repr__(self) -> str:
        return f"<KernelGraph on {len(self):,} points, bandwidth {self.bandwidth:g}>"


class KernelPasses(Passes):
    def __init__(self, graph: KernelGraph, workers: Workers) -> None:
        self.graph, self.workers = graph, workers
        # A row for each feature, in whole vectors, and one more for the last to overhang into.
        self._features = np.pad(graph.points.T, ((0, 0), (0, LANES + -len(graph) % LANES))).copy()
        self._pairs_before = np.append(0, np.cumsum(np.arange(len(graph) - 1, -1, -1)))

    @cached_property
    def nodes(self) -> Nodes:
        return Nodes(range(len(self.graph)))

    @cached_property
    def fingerprint(self) -> int:
        data = np.append(self.graph.points, self.graph.bandwidth).tobytes()
        return int.from_bytes(hashlib.blake2b(data, digest_size=8).digest())

    def _split(self, first: int, last: int, pairs: int) -> list[tuple[int, int]]:
        """The rows from `first` to `last`, in runs of about `pairs` pairs."""
        before = self._pairs_before
        cuts = np.searchsorted(before, np.arange(before[first], before[last], pairs))
        return list(pairwise(np.unique(np.append(cuts, [first, last])).tolist()))

    def _blocks(self, first: int, last: int) -> Iterator[Block]:
        for start, stop in self._split(first, last, _BLOCK_PAIRS):
            checkpoint()
            size = self._pairs_before[stop] - self._pairs_before[start]
            u, v, exponent = _pairs(
                self._features, len(self.graph), 1 / self.graph.bandwidth, start, stop, size
            )
            if exponent.min(initial=0) < _UNDERFLOW:
                kept = exponent >= _UNDERFLOW
                u, v, exponent = u[kept], v[kept], exponent[kept]
            yield u, v, _exp(exponent)

    def blocks(self) -> Iterator[Block]:
        total = self.graph.number_of_edges()
        with progress_bar(self.workers.progress, "reading", total, "edge") as advance:
            for block in self._blocks(0, len(self.graph)):
                advance(len(block[0]))
                yield block

    def fold(
        self, visit: Visit[Value], merge: Callable[[Value, Value], Value], title: str
    ) -> Value:
        pairs = max(self.graph.number_of_edges() // _PARTS, _MIN_PART_PAIRS)
        parts = list(enumerate(self._split(0, len(self.graph), pairs) or [(0, 0)]))

        def summaries(advance: Callable[[int], None]) -> Iterator[Value]:
            for summary in self.workers.imap(lambda p: visit(p[0], self._blocks(*p[1])), parts):
                advance(1)
                yield summary

        with progress_bar(self.workers.progress, title, len(parts)) as advance:
            return reduce(merge, summaries(advance))


@compiled_fused
def _pairs(
    features: Array, n: int, shrink: float, first: int, last: int, size: int
) -> tuple[Array, ...]:
    """Squared differences, unlike inner products, lose no digits far from the origin."""
    stride = features.shape[1] // LANES
    u, v, exponent = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size + LANES)
    at = 0
    for i in range(first, last):
        others = n - 1 - i
        sources, targets, row = u[at : at + others], v[at : at + others], exponent[at:]
        for j in range(others):
            sources[j], targets[j] = i, i + 1 + j
        start = features.reshape(-1)[i + 1 :]
        for j in range(-(-others // LANES)):
            total = like(row, 0.0)
            for f in range(len(features)):
                distance = (load(start, j + f * stride) - features[f, i]) * shrink
                total = total + distance * distance
            store(row, j, total * -0.5)
        at += others
    return u, v, exponent[:size]


@compiled_fused
def _exp(x: Array) -> Array:
    """For x from -700 to 0, to 13 digits. NumPy's is vectorized only where there is AVX-512."""
    power = np.empty(len(x))
    for e in range(len(x)):
        power[e] = x[e] * (1 / math.log(2)) + _ROUNDER
        rest, total = x[e] - (power[e] - _ROUNDER) * math.log(2), 0.0
        for coefficient in _TAYLOR:
            total = total * rest + coefficient
        x[e] = total
    bits, power_bits = x.view(np.int64), power.view(np.int64)
    for e in range(len(x)):
        bits[e] += power_bits[e] << 52
    return x
