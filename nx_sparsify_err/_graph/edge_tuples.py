"""Edges as tuples: (u, v), (u, v, weight) or (u, v, attributes)."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from . import assemble
from .edge_attributes import AttributeRows
from .edge_rows import edge_rows
from .labeler import Labeler
from .missing_weights import with_weight_doubts
from .pairs import from_pairs
from .read_options import ReadOptions
from .weighted_graph import WeightedGraph

_ORIGIN = "The list of edges"


def from_tuples(edges: Iterable[Any], options: ReadOptions) -> WeightedGraph:
    """The tuples mean what the rows of a table do, unless they are a view of a NetworkX graph."""
    kind = type(edges).__name__
    if "MultiEdge" in kind or kind.startswith(("OutEdge", "InEdge")):
        raise TypeError(f"A {kind} hides its keys or directions here. Pass the graph itself.")
    rows = _checked(list(edges))
    weight = options.read_with[0]
    sources, targets = [row[0] for row in rows], [row[1] for row in rows]
    labeler = Labeler()
    u, v, _ = labeler.block(edge_rows(sources, targets, None, _ORIGIN).labelled_by(options))
    nodes, position = labeler.finish()
    u, v = position[u], position[v]
    thirds = [row[2] if len(row) == 3 else 1 for row in rows]
    examples = {} if all(len(row) == 2 for row in rows) else {"weight": 1}
    if any(issubclass(kind, Mapping) for kind in set(map(type, thirds))):
        data = [_attributes(row) for row in rows]
        thirds = [each.get(weight, 1) for each in data]
        examples = {name: value for each in data for name, value in each.items()}
    else:
        data = []
    if weight in examples:
        w = assemble.checked_weights(nodes, u, v, thirds)
    else:
        w, nodes = np.ones(len(u)), with_weight_doubts(nodes, weight, examples)
    graph = from_pairs(nodes, (u, v, w), options.symmetrize)
    graph.read_with = options.read_with
    if options.edge_data and data:
        graph.attribute_rows = (AttributeRows(u, v, data),)
    return graph


def _attributes(row: Any) -> dict[Any, Any]:
    if len(row) == 2:
        return {}
    return dict(row[2]) if isinstance(row[2], Mapping) else {"weight": row[2]}


def _checked(rows: list[Any]) -> list[Any]:
    for number, row in enumerate(rows):
        if not (isinstance(row, tuple | list) or getattr(row, "ndim", 0) == 1) or not (
            2 <= len(row) <= 3
        ):
            raise TypeError(
                f"G is read as a list of edges (u, v) or (u, v, w), and item {number} is "
                f"{row!r:.60}. For an adjacency matrix pass np.array(G), and for several files "
                "EdgeStream(G)."
            )
    square = rows and all(not isinstance(row, tuple) and len(row) == len(rows) for row in rows)
    if square and all(isinstance(x, Real) for row in rows for x in row):
        matrix = np.array(rows)
        if (matrix == matrix.T).all() or not matrix.diagonal().any():
            raise ValueError(
                "G could be edges or an adjacency matrix. Make its rows tuples for the first, or "
                "pass np.array(G) for the second."
            )
    return rows
