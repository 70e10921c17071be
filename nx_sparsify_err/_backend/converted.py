"""What the dispatcher makes of a NetworkX graph."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx
import numpy as np

from .._graph.matrix_graph import MatrixGraph
from .._graph.networkx_edges import EdgeListing
from .._runtime.arrays import Array


class ConvertedGraph(MatrixGraph):
    """A MatrixGraph that also keeps the edges as NetworkX had them.

    The dispatcher caches one conversion for many calls, which differ in `weight` and in what they
    make of loops, directions and weights that are 0 or negative. So the matrix is made on demand.
    """

    def __init__(self, G: nx.Graph, attributes: Iterable[Hashable]) -> None:
        self._listing = EdgeListing(G, attributes)
        self._nodes, self.notes = self._listing.nodes, ()
        self._readings: dict[tuple[Hashable, str | None], MatrixGraph] = {}

    def _reading(self, weight: Hashable | None, symmetrize: str | None) -> MatrixGraph:
        if (weight, symmetrize) not in self._readings:
            self._readings[weight, symmetrize] = self._listing.graph(weight, symmetrize)
        return self._readings[weight, symmetrize]

    def __getattr__(self, name: str) -> Any:
        if name not in ("_u", "_v", "_w", "_resistances"):
            raise AttributeError(name)
        return getattr(self._reading(next(iter(self._listing.values), None), None), name)

    def is_directed(self) -> bool:
        return self._listing.directed

    def is_multigraph(self) -> bool:
        return self._listing.multi

    def to_networkx(self) -> nx.Graph:
        listing = self._listing
        kinds = ((nx.Graph, nx.MultiGraph), (nx.DiGraph, nx.MultiDiGraph))
        empty = self._nodes.to_networkx(*np.zeros((3, 0), np.int32))
        G = kinds[listing.directed][listing.multi](empty)
        G.add_edges_from(
            (*self._nodes.edge(a, b), {name: values[e] for name, values in listing.values.items()})
            for e, (a, b) in enumerate(zip(listing.u.tolist(), listing.v.tolist(), strict=True))
        )
        return G


def edge_rows(G: MatrixGraph, weight: Hashable | None) -> tuple[Array, Array, Array]:
    """Each edge as NetworkX sees it, with weights in their own type and 1 for those missing."""
    if not isinstance(G, ConvertedGraph):
        weighted = weight is not None and weight in ("weight", G._read_with[0])
        return G._u, G._v, G._w if weighted else np.ones(len(G._u), np.int64)
    listing = G._listing
    if weight not in listing.values:
        return listing.u, listing.v, np.ones(len(listing.u), np.int64)
    w = listing.raw_weights(weight)
    if w.dtype.kind not in "iuf" or w.ndim != 1:
        raise NotImplementedError(f"the edge attribute {weight!r} holds more than ints and floats")
    return listing.u, listing.v, w
