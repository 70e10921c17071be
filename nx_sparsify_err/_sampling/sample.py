"""The draws, and what was recorded about the graph while they were made."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from .._linalg import edges
from .._runtime.arrays import Array, read_only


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
    def _edges(self) -> tuple[int, Array, Array, Array]:
        return self.n, self.u, self.v, self.weight

    @cached_property
    def _component(self) -> Array:
        return edges.components(self.n, self.u, self.v)

    def _laplacian(self) -> sp.csr_array:
        return edges.laplacian(*self._edges)


def collect(n: int, u: Array, v: Array, count: Array, unit: Array) -> Sample:
    """A Sample from edges in any order and orientation; equal edges must have equal units."""
    key = np.minimum(u, v).astype(np.int64) * n + np.maximum(u, v)
    order = np.argsort(key, kind="stable")
    key = key[order]
    first = np.flatnonzero(np.diff(key, prepend=-1))
    total = np.add.reduceat(count[order], first) if len(key) else count
    low, high = np.divmod(key[first], max(n, 1))
    return Sample(n, int(total.sum()), low, high, total, unit[order[first]])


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
