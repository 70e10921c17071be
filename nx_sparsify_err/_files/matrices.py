"""What the formats that hold a matrix share."""

from pathlib import Path
from typing import Any

import numpy as np

from .._graph import assemble
from .._graph.nodes import Nodes
from .._graph.read_options import ReadOptions, fault
from .._graph.weighted_graph import WeightedGraph


def matrix_graph(
    path: Path, nodes: Nodes, matrix: Any, options: ReadOptions, notes: list[str]
) -> WeightedGraph:
    if matrix.shape != (len(nodes), len(nodes)):
        raise fault(
            path, None, f"an adjacency matrix is square, and this has shape {matrix.shape}."
        )
    if options.weight not in (None, False, "weight"):
        raise fault(path, None, f"a matrix has only its entries, and no weight {options.weight!r}.")
    if loops := np.count_nonzero(matrix.diagonal()):
        notes = [*notes, f"Loops dropped: {loops:,}."]
    try:
        graph = assemble.from_matrix(
            nodes, matrix != 0 if options.weight is False else matrix, options.symmetrize
        )
    except (TypeError, ValueError) as error:
        raise fault(path, None, str(error)) from None
    graph.notes = tuple(notes)
    return graph
