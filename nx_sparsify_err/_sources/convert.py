"""Graphs in memory, from NetworkX, SciPy, NumPy and GraphBLAS, as a MatrixGraph."""

from collections.abc import Hashable
from itertools import chain, compress
from operator import methodcaller
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .._linalg.graphblas_ops import from_graphblas
from . import assemble
from .matrix_graph import MatrixGraph
from .nodes import Nodes


def comes_from(value: object, *packages: str) -> bool:
    """An instance check that does not import the package."""
    return any(kind.__module__.partition(".")[0] in packages for kind in type(value).__mro__)


def convert(G: Any, weight: Hashable | None, symmetrize: str | None) -> MatrixGraph:
    assemble.check_symmetrize(symmetrize)
    if isinstance(G, MatrixGraph):
        graph = G
    elif isinstance(G, nx.Graph):
        return _from_networkx(G, weight, symmetrize)
    elif comes_from(G, "graphblas_algorithms"):
        _require_undirected(G, symmetrize)
        labels = [G.id_to_key[i] for i in range(len(G))]
        combined = symmetrize if G.is_directed() else None
        nodes = Nodes(labels, graph_attributes=dict(G.graph))
        graph = assemble.from_matrix(nodes, from_graphblas(G.matrix), combined)
    elif comes_from(G, "graphblas") and hasattr(G, "to_csr"):
        graph = _from_unlabelled(from_graphblas(G), symmetrize)
    elif sp.issparse(G):
        graph = _from_unlabelled(G, symmetrize)
    elif isinstance(G, np.ndarray):
        graph = _from_unlabelled(np.asarray(np.ma.filled(G, 0)), symmetrize)
    else:
        raise TypeError(
            "G must be a NetworkX graph, a SciPy, NumPy or GraphBLAS adjacency matrix, an edge "
            f"DataFrame, a path, a KernelGraph or an EdgeStream, not {type(G).__name__}."
        )
    if weight is None:
        return MatrixGraph(graph._nodes, graph._u, graph._v, np.ones(len(graph._w)), graph.notes)
    if weight != "weight":
        raise ValueError(
            f"weight={weight!r} names an edge attribute, and a {type(G).__name__} has only its "
            "entries. Leave weight out, or pass None to count every edge as 1."
        )
    return graph


def _require_undirected(G: Any, symmetrize: str | None) -> None:
    if G.is_directed() and symmetrize is None:
        raise nx.NetworkXNotImplemented(f"The graph is directed. {assemble.SYMMETRIZE_HINT}")


def _from_unlabelled(matrix: Any, symmetrize: str | None) -> MatrixGraph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"An adjacency matrix must be square, and this one has shape {matrix.shape}. "
            "For points use KernelGraph, and for a list of edges a DataFrame."
        )
    return assemble.from_matrix(Nodes(range(matrix.shape[0])), matrix, symmetrize)


def _from_networkx(G: nx.Graph, weight: Hashable | None, symmetrize: str | None) -> MatrixGraph:
    _require_undirected(G, symmetrize)
    if callable(weight):
        raise TypeError("weight must be the name of an edge attribute, or None; not a function.")
    nodes = Nodes.of(G)
    rows = [G._adj[label] for label in nodes.labels]
    u = np.repeat(np.arange(len(rows), dtype=np.int32), list(map(len, rows)))
    v = nodes.positions(chain.from_iterable(rows), "the adjacency")
    data: Any = chain.from_iterable(row.values() for row in rows)
    if not G.is_directed():
        once = u <= v
        u, v, data = u[once], v[once], compress(data, once.tobytes())
    if G.is_multigraph():
        bundles = list(data)
        sizes = list(map(len, bundles))
        u, v = np.repeat(u, sizes), np.repeat(v, sizes)
        data = chain.from_iterable(bundle.values() for bundle in bundles)
    if weight is None:
        w = np.ones(len(u))
    else:
        w = assemble.checked_weights(nodes, u, v, list(map(methodcaller("get", weight, 1), data)))
    if symmetrize is None or not G.is_directed():
        return assemble.from_undirected(nodes, u, v, w)
    forward, backward = assemble.directions(len(nodes), u, v, w)
    return assemble.from_upper(nodes, assemble.combine(forward, backward, symmetrize))
