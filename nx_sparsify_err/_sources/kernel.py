"""The Gaussian similarity graph of a set of points, computed in blocks and never stored."""

import hashlib
from collections.abc import Callable, Iterator
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from .._runtime.arrays import Array, read_only
from .._runtime.checks import positive_number
from .._runtime.jit import compiled
from .._runtime.progress import progress_bar
from .._runtime.threads import Workers, checkpoint
from .nodes import Nodes
from .partitioned import Passes, Value, Visit
from .rows import Block

_BLOCK_PAIRS = 2**15  # A block stays in the cache from its distances to its draws.
_PARTS = 64
_MIN_PART_PAIRS = 2**21
_UNDERFLOW = -700.0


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
        self._features = np.ascontiguousarray(graph.points.T)
        self._pairs_before = np.append(0, np.cumsum(np.arange(len(graph) - 1, -1, -1)))

    @cached_property
    def nodes(self) -> Nodes:
        return Nodes(range(len(self.graph)))

    @cached_property
    def fingerprint(self) -> int:
        data = np.append(self._features, self.graph.bandwidth).tobytes()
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
            u, v, exponent = _pairs(self._features, 1 / self.graph.bandwidth, start, stop, size)
            if exponent.min(initial=0) < _UNDERFLOW:
                kept = exponent >= _UNDERFLOW
                u, v, exponent = u[kept], v[kept], exponent[kept]
            yield u, v, np.exp(exponent, out=exponent)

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


@compiled
def _pairs(features: Array, shrink: float, first: int, last: int, size: int) -> tuple[Array, ...]:
    """Squared differences, unlike inner products, lose no digits far from the origin."""
    n = features.shape[1]
    u, v, exponent = np.empty(size, np.int32), np.empty(size, np.int32), np.zeros(size)
    at = 0
    for i in range(first, last):
        row = slice(at, at + n - 1 - i)
        sources, targets, total = u[row], v[row], exponent[row]
        for j in range(len(total)):
            sources[j], targets[j] = i, i + 1 + j
        for feature in features:
            here, others = feature[i], feature[i + 1 :]
            for j in range(len(total)):
                distance = (others[j] - here) * shrink
                total[j] -= 0.5 * distance * distance
        at += len(total)
    return u, v, exponent
