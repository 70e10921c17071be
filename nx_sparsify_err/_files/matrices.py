"""What the formats that hold a matrix share."""

from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._graph import assemble
from .._graph.matrices import from_biadjacency
from .._graph.nodes import Nodes
from .._graph.read_options import ReadOptions, fault
from .._graph.weighted_graph import WeightedGraph

BIPARTITE_HINT = "If its rows and columns are two kinds of node, pass bipartite=True."


def matrix_graph(
    path: Path, matrix: Any, options: ReadOptions, *labels: Sequence[Hashable]
) -> WeightedGraph:
    """`labels` are those of the rows and of the columns."""
    if matrix.shape[0] != matrix.shape[1] and not options.bipartite:
        problem = f"an adjacency matrix is square, and this is {matrix.shape}. {BIPARTITE_HINT}"
        raise fault(path, None, problem)
    if options.weight not in (None, False, "weight"):
        raise fault(path, None, f"a matrix has only its entries, and no weight {options.weight!r}.")
    try:
        weights = matrix != 0 if options.weight is False else matrix
        if options.bipartite:
            return from_biadjacency(labels[0], labels[1], weights)
        graph = assemble.from_matrix(Nodes(labels[0]), weights, options.symmetrize)
    except (TypeError, ValueError) as error:
        raise fault(path, None, str(error)) from None
    if loops := np.count_nonzero(matrix.diagonal()):
        graph.notes = (f"Loops dropped: {loops:,}.",)
    return graph


def numbered_sides(shape: tuple[int, ...], first: int) -> tuple[range, range]:
    """A second kind of node is numbered on from the first."""
    return range(first, first + shape[0]), range(first + shape[0], first + sum(shape))
