"""Graphs in memory, from NetworkX, SciPy, NumPy and GraphBLAS, as a WeightedGraph."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .._linalg.graphblas_ops import from_graphblas
from .._runtime.notices import warn
from . import assemble
from .matrix_graph import MatrixGraph, contents_of
from .networkx_edges import EdgeListing, require_undirected
from .nodes import Nodes
from .weighted_graph import WeightedGraph


def comes_from(value: object, *packages: str) -> bool:
    """An instance check that does not import the package."""
    return any(kind.__module__.partition(".")[0] in packages for kind in type(value).__mro__)


def convert(G: Any, weight: Hashable | None, symmetrize: str | None) -> WeightedGraph:
    assemble.check_symmetrize(symmetrize)
    if isinstance(G, MatrixGraph):
        return contents_of(G).under(weight, symmetrize)
    if isinstance(G, nx.Graph):
        graph = EdgeListing(G, [weight]).graph(weight, symmetrize)
        named = weight not in (None, "weight") and graph.number_of_edges()
        if named and not any(weight in data for *_, data in G.edges(data=True)):
            warn(f"No edge has the attribute {weight!r}, so every weight is 1.")
        return graph
    elif comes_from(G, "graphblas_algorithms"):
        require_undirected(G.is_directed(), symmetrize)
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
    graph.read_with = "weight", symmetrize
    return graph.under(weight, symmetrize)


def _from_unlabelled(matrix: Any, symmetrize: str | None) -> WeightedGraph:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"An adjacency matrix must be square, and this one has shape {matrix.shape}. "
            "For points use KernelGraph, and for a list of edges a DataFrame."
        )
    return assemble.from_matrix(Nodes(range(matrix.shape[0])), matrix, symmetrize)
