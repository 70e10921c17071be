"""Adjacency and biadjacency matrices of SciPy, NumPy, GraphBLAS, PyTorch and pandas."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from .._linalg.graphblas_ops import from_graphblas
from .._runtime.arrays import Array
from . import assemble
from .bipartite import two_kinds
from .column_names import named_ends
from .nodes import Nodes
from .read_options import ReadOptions
from .weighted_graph import WeightedGraph


def as_array(values: Any) -> Array:
    """A tensor may be on another device, track gradients, or have floats that NumPy lacks."""
    if hasattr(values, "detach"):
        values = values.detach().cpu()
        narrow = values.is_floating_point() and values.element_size() < 4
        return np.asarray(values.float() if narrow else values)
    return np.asarray(np.ma.filled(values, 0))


def _scipy_or_numpy(matrix: Any) -> Any:
    if sp.issparse(matrix):
        return matrix
    if hasattr(matrix, "to_csr"):
        return from_graphblas(matrix)
    if "sparse" in str(getattr(matrix, "layout", "")):
        entries = matrix.to_sparse_coo().coalesce()
        ends = tuple(as_array(entries.indices()))
        return sp.coo_array((as_array(entries.values()), ends), shape=tuple(matrix.shape))
    return as_array(matrix)


def from_unlabelled(matrix: Any, options: ReadOptions) -> WeightedGraph:
    matrix = _scipy_or_numpy(matrix)
    if matrix.ndim == 2 and options.bipartite:
        rows, columns = matrix.shape  # numbered as by `nx.bipartite.from_biadjacency_matrix`
        graph = from_biadjacency(range(rows), range(rows, rows + columns), matrix)
    elif matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]:
        graph = assemble.from_matrix(Nodes(range(matrix.shape[0])), matrix, options.symmetrize)
    else:
        raise ValueError(
            f"An adjacency matrix must be square, and this one has shape {matrix.shape}. If rows "
            "and columns are two kinds of node, pass bipartite=True. For points use KernelGraph, "
            "for an edge in each row a DataFrame, and for an edge in each column the pair "
            "(edge_index, None)."
        )
    return graph.of_entries(*options.read_with)


def from_biadjacency(rows: Any, columns: Any, matrix: Any) -> WeightedGraph:
    nodes = two_kinds(rows, columns)
    u, v, weights = assemble.entries(matrix)
    v = v + len(rows)
    return assemble.from_undirected(nodes, u, v, assemble.checked_weights(nodes, u, v, weights))


def is_labelled(frame: Any, options: ReadOptions) -> bool:
    """Whether a DataFrame is a matrix, as from `corr`, `crosstab` or `nx.to_pandas_adjacency`."""
    if options.format not in (None, "edgelist", "matrix"):
        raise ValueError(
            f'A DataFrame\'s format is "edgelist" or "matrix", not {options.format!r}.'
        )
    if not hasattr(frame, "iloc"):
        if options.format == "matrix":
            raise ValueError("Only a pandas DataFrame has labels for its rows; pass to_numpy().")
        return False
    if options.format or options.source is not None or options.target is not None:
        return options.format == "matrix"
    index, columns = frame.index, frame.columns
    if len(frame) and index.equals(columns):
        if list(columns) in ([0, 1], [0, 1, 2]):
            raise ValueError(
                "The DataFrame could be edges or an adjacency matrix. Name its columns source, "
                'target and weight or pass format="edgelist" for the first, and pass '
                'format="matrix" for the second.'
            )
        return True
    numeric = all(getattr(dtype, "kind", "O") in "biuf" for dtype in frame.dtypes)
    if not numeric or index.nlevels > 1 or named_ends([index.name, *columns]):
        return False
    if columns.name is not None and index.name is not None:  # pivoted
        return True
    wide = len(columns) > 3 and list(columns) == list(range(len(columns)))
    return bool(options.bipartite) and (wide or index.dtype.kind not in "iu")


def from_labelled(frame: Any, options: ReadOptions) -> WeightedGraph:
    rows, columns = (Nodes.given(axis) for axis in (frame.index, frame.columns))
    if options.bipartite:
        graph = from_biadjacency(rows.labels, columns.labels, frame.to_numpy())
    elif rows.position.keys() == columns.position.keys():
        matrix = frame.to_numpy()[:, columns.positions(rows.labels, "the index")]
        graph = assemble.from_matrix(rows, matrix, options.symmetrize)
    else:
        raise ValueError(
            "The DataFrame is a matrix whose rows and columns have different labels. If they are "
            "two kinds of node, pass bipartite=True; if not, reindex both to the same labels. "
            'For an edge in each row pass format="edgelist".'
        )
    return graph.of_entries(*options.read_with)
