"""The backend's graph."""

from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .._linalg import edges
from .._linalg.graphblas_ops import to_graphblas
from .._runtime.arrays import Array, read_only
from .nodes import Nodes


class MatrixGraph:
    """An undirected weighted graph, converted once so that it can be sparsified often.

    `as_graph` and `read_graph` make one. It is immutable, has no loops and no edges of weight
    0, and keeps the resistances that a scheme has computed.

    Attributes
    ----------
    labels : sequence
        The nodes, in the order of the matrix rows.
    matrix : graphblas.Matrix
        The adjacency matrix, built on first use.
    notes : tuple of str
        What the reader decided: columns, header, merged pairs, dropped loops.
    """

    __networkx_backend__ = "sparsify_err"

    def __init__(
        self, nodes: Nodes, u: Array, v: Array, w: Array, notes: tuple[str, ...] = ()
    ) -> None:
        """Takes distinct edges with u < v and w > 0, sorted by (u, v): see `assemble`."""
        self._nodes = nodes
        self._u, self._v = read_only(u, np.int32), read_only(v, np.int32)
        self._w = read_only(w, np.float64)
        self._resistances: dict[int | None, Array] = {}  # by number of projections
        self.notes = notes

    # The `weight` and `symmetrize` that turned the user's graph into this one.
    _read_with: tuple[Hashable | None, str | None] = ("weight", None)

    def _reading(self, weight: Hashable | None, symmetrize: str | None) -> "MatrixGraph":
        """This graph under a caller's `weight` and `symmetrize`."""
        if weight is None:
            return self._unweighted
        if weight not in ("weight", self._read_with[0]):
            raise ValueError(
                f"weight={weight!r} names an edge attribute, and a matrix has only its entries. "
                "Leave weight out, or pass None to count every edge as 1."
            )
        return self

    @cached_property
    def _unweighted(self) -> "MatrixGraph":
        graph = MatrixGraph(self._nodes, self._u, self._v, np.ones(len(self._w)), self.notes)
        graph._read_with = None, self._read_with[1]
        return graph

    @property
    def _edges(self) -> tuple[int, Array, Array, Array]:
        return len(self), self._u, self._v, self._w

    @property
    def labels(self) -> Any:
        return self._nodes.labels

    @cached_property
    def matrix(self) -> Any:
        return to_graphblas(self.adjacency_matrix())

    @cached_property
    def _component(self) -> Array:
        return edges.components(len(self), self._u, self._v)

    def adjacency_matrix(self) -> sp.csr_array:
        return edges.adjacency(*self._edges)

    def laplacian(self) -> sp.csr_array:
        return edges.laplacian(*self._edges)

    def number_of_nodes(self) -> int:
        return len(self._nodes)

    def number_of_edges(self) -> int:
        return len(self._w)

    def size(self, weight: str | None = None) -> float:
        """The number of edges, or with `weight="weight"` their total weight."""
        return self.number_of_edges() if weight is None else float(self._w.sum())

    def to_networkx(self) -> nx.Graph:
        return self._nodes.to_networkx(self._u, self._v, self._w)

    def is_directed(self) -> bool:
        return False

    def is_multigraph(self) -> bool:
        return False

    def __len__(self) -> int:
        return len(self._nodes)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.labels)

    def __contains__(self, label: object) -> bool:
        return isinstance(label, Hashable) and label in self._nodes.position

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "matrix"}

    def __repr__(self) -> str:
        return f"<MatrixGraph with {len(self):,} nodes and {self.number_of_edges():,} edges>"
