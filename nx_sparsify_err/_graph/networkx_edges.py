"""Reading the edges out of a NetworkX graph."""

from collections.abc import Hashable, Iterable
from itertools import chain, compress
from operator import methodcaller
from typing import Any

import networkx as nx
import numpy as np

from .._runtime.arrays import Array
from . import assemble
from .nodes import Nodes
from .weighted_graph import WeightedGraph


def require_undirected(directed: bool, symmetrize: str | None) -> None:
    if directed and symmetrize is None:
        raise nx.NetworkXNotImplemented(f"The graph is directed. {assemble.SYMMETRIZE_HINT}")


class EdgeListing:
    """A NetworkX graph's edges as they stand: loops, parallel edges, directions and all."""

    notes: tuple[str, ...] = ()

    def __init__(self, G: nx.Graph, attributes: Iterable[Hashable | None]) -> None:
        self.nodes, self.directed, self.multi = Nodes.of(G), G.is_directed(), G.is_multigraph()
        rows = [G._adj[label] for label in self.nodes.labels]
        u = np.repeat(np.arange(len(rows), dtype=np.int32), list(map(len, rows)))
        v = self.nodes.positions(chain.from_iterable(rows), "the adjacency")
        data: Any = chain.from_iterable(row.values() for row in rows)
        if not self.directed:
            once = u <= v
            u, v, data = u[once], v[once], compress(data, once.tobytes())
        if self.multi:
            bundles = list(data)
            sizes = list(map(len, bundles))
            u, v = np.repeat(u, sizes), np.repeat(v, sizes)
            data = chain.from_iterable(bundle.values() for bundle in bundles)
        self.u, self.v = u, v
        self._arrays: dict[Hashable, Array] = {}
        self._readings: dict[tuple[Hashable, str | None], WeightedGraph] = {}
        names = [name for name in attributes if name is not None]
        if any(map(callable, names)):
            raise TypeError("weight must be the name of an edge attribute or None, not a function.")
        data = list(data) if len(names) > 1 else data
        self.values = {name: list(map(methodcaller("get", name, 1), data)) for name in names}

    def raw_weights(self, weight: Hashable) -> Array:
        """Unchecked, and in the type that NumPy finds for them."""
        if weight not in self._arrays:
            self._arrays[weight] = np.array(self.values[weight])
        return self._arrays[weight]

    def weights(self, weight: Hashable | None) -> Array:
        if weight not in self.values:
            return np.ones(len(self.u))
        return assemble.checked_weights(self.nodes, self.u, self.v, self.values[weight])

    def under(self, weight: Hashable | None, symmetrize: str | None) -> WeightedGraph:
        if (weight, symmetrize) not in self._readings:
            self._readings[weight, symmetrize] = self.graph(weight, symmetrize)
        return self._readings[weight, symmetrize]

    def to_networkx(self) -> nx.Graph:
        kinds = ((nx.Graph, nx.MultiGraph), (nx.DiGraph, nx.MultiDiGraph))
        G = kinds[self.directed][self.multi](self.nodes.to_networkx(*np.zeros((3, 0), np.int32)))
        G.add_edges_from(
            (*self.nodes.edge(a, b), {name: values[e] for name, values in self.values.items()})
            for e, (a, b) in enumerate(zip(self.u.tolist(), self.v.tolist(), strict=True))
        )
        return G

    def graph(self, weight: Hashable | None, symmetrize: str | None) -> WeightedGraph:
        require_undirected(self.directed, symmetrize)
        edges = self.u, self.v, self.weights(weight)
        if symmetrize is None or not self.directed:
            graph = assemble.from_undirected(self.nodes, *edges)
        else:
            both = assemble.directions(len(self.nodes), *edges)
            graph = assemble.from_upper(self.nodes, assemble.combine(*both, symmetrize))
        graph.read_with = weight, symmetrize
        return graph
