"""The draws, and what was recorded about the graph while they were made."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from .._linalg import edges
from .._runtime.arrays import Array, read_only
from .._runtime.jit import compiled


@dataclass(frozen=True, eq=False)
class Origin:
    """Totals of the sampled graph G. They take O(n) memory and do not depend on N."""

    n_edges: int
    fingerprint: int  # of the edges and weights, whatever their order
    min_probability: float
    degree: Array  # the sum of w at each node
    component: Array  # each node's component number
    draw_share: Array  # the sum of p at each node
    max_unit: Array  # the largest w / p at each node
    root_second_moment: Array  # the root of the sum of w**2 / p at each node


@dataclass(frozen=True, eq=False)
class Sample:
    """N i.i.d. draws of edges, as one entry for each distinct edge, sorted by (u, v).

    Attributes
    ----------
    n : int
        The number of nodes.
    N : int
        The number of draws.
    u, v : arrays
        Node positions, with u < v.
    count : array
        How often each edge was drawn.
    unit : array
        The weight that one draw of the edge adds, w / (N p).
    """

    n: int
    N: int
    u: Array
    v: Array
    count: Array
    unit: Array
    _origin: Origin | None = field(default=None, repr=False)  # None for draws made elsewhere

    def __post_init__(self) -> None:
        types = {"u": np.int32, "v": np.int32, "count": np.int64, "unit": np.float64}
        for name, dtype in types.items():
            object.__setattr__(self, name, read_only(getattr(self, name), dtype))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        # Through the constructor: the arrays come back read-only and the caches stay behind.
        return Sample, (self.n, self.N, self.u, self.v, self.count, self.unit, self._origin)

    @property
    def weight(self) -> Array:
        """The weights of the sparse graph."""
        return self.unit * self.count

    @property
    def edges(self) -> tuple[int, Array, Array, Array]:
        return self.n, self.u, self.v, self.weight

    @cached_property
    def component(self) -> Array:
        return edges.components(self.n, self.u, self.v)

    def laplacian(self) -> sp.csr_array:
        return edges.laplacian(*self.edges)


def collect(n: int, u: Array, v: Array, count: Array, unit: Array) -> Sample:
    """A Sample from draws in any order and orientation, with no temporary copies.

    Where an edge has several entries, its unit is their mean, which keeps its weight.
    """
    u, v, count, unit = _sort_and_merge(n, u, v, count, unit)
    return Sample(n, int(count.sum()), u, v, count, unit)


@compiled
def _sort_and_merge(n: int, u: Array, v: Array, count: Array, unit: Array) -> tuple[Array, ...]:
    ends = np.zeros(n + 1, np.int64)
    for e in range(len(u)):
        ends[min(u[e], v[e]) + 1] += 1
    ends = np.cumsum(ends)
    low, high = np.empty(len(u), np.int32), np.empty(len(u), np.int32)
    total, mean = np.empty(len(u), np.int64), np.empty(len(u))
    for e in range(len(u)):  # Until the merge below, `total` holds each entry's index.
        row = min(u[e], v[e])
        high[ends[row]], total[ends[row]] = max(u[e], v[e]), e
        ends[row] += 1
    start = size = 0
    for row in range(n):
        entries = total[start : ends[row]][np.argsort(high[start : ends[row]])]
        start = ends[row]
        for e in entries:
            other = max(u[e], v[e])
            if size and low[size - 1] == row and high[size - 1] == other:
                total[size - 1] += count[e]
                mean[size - 1] += (unit[e] - mean[size - 1]) * (count[e] / total[size - 1])
            else:
                low[size], high[size], total[size], mean[size] = row, other, count[e], unit[e]
                size += 1
    return low[:size], high[:size], total[:size], mean[:size]


def pooled(first: Sample, second: Sample) -> Sample:
    """Two independent samples of one graph by one scheme, as one sample."""
    N = first.N + second.N
    merged = collect(
        first.n,
        np.concatenate([first.u, second.u]),
        np.concatenate([first.v, second.v]),
        np.concatenate([first.count, second.count]),
        np.concatenate([first.unit * (first.N / N), second.unit * (second.N / N)]),
    )
    return replace(merged, N=N, _origin=first._origin)
