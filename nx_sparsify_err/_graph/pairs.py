"""What a list of pairs means when some of them repeat, or come in both directions."""

from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp

from .._runtime.arrays import Array
from .._runtime.threads import Workers
from . import assemble
from .nodes import Nodes
from .rows import Block, Labeler, RowSource, until_read
from .weighted_graph import WeightedGraph


def joined(blocks: Iterable[Block]) -> Block:
    empty = np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
    u, v, w = (np.concatenate(column) for column in zip(empty, *blocks, strict=True))
    return u, v, w


def edges_only(u: Array, v: Array, w: Array) -> Block:
    """Without loops and rows of weight 0."""
    if w.all() and not (u == v).any():
        return u, v, w
    kept = (u != v) & (w > 0)
    return u[kept], v[kept], w[kept]


def merged_pairs(
    nodes: Nodes, block: Block, symmetrize: str | None
) -> tuple[sp.csr_array, list[str]]:
    """The upper triangle, and notes. Repeats add up, and equal opposite directions count once."""
    u, v, w = block
    forward, backward = assemble.directions(len(nodes), u, v, w)
    upper = assemble.combine(forward, backward, symmetrize or "max")
    both = forward.nnz + backward.nnz - upper.nnz
    if both and symmetrize is None:
        _refuse_unequal(nodes, forward, backward)
    loops = np.count_nonzero(u == v)
    zeros = np.count_nonzero((w == 0) & (u != v))
    meaning = f'combined by "{symmetrize}"' if symmetrize else "counted once"
    counts = {
        f"Pairs listed in both directions, {meaning}": both,
        "Repeated rows, summed": len(u) - loops - zeros - forward.nnz - backward.nnz,
        "Loops dropped": loops,
        "Rows of weight 0 dropped": zeros,
    }
    return upper, [f"{what}: {count:,}." for what, count in counts.items() if count]


def merged_block(nodes: Nodes, block: Block, symmetrize: str | None) -> Block:
    return from_pairs(nodes, block, symmetrize).edges[1:]


def _refuse_unequal(nodes: Nodes, forward: sp.csr_array, backward: sp.csr_array) -> None:
    smaller = forward.minimum(backward).tocoo()
    larger = forward.maximum(backward)[smaller.row, smaller.col]
    if (unequal := larger - smaller.data > assemble.ROUNDING * larger).any():
        a, b = smaller.row[unequal][0], smaller.col[unequal][0]
        raise ValueError(
            f"Edge {nodes.edge(a, b)!r} has weight {forward[a, b]:.12g}, and {nodes.edge(b, a)!r} "
            f"has {backward[a, b]:.12g}. {assemble.SYMMETRIZE_HINT}"
        )


def from_pairs(
    nodes: Nodes, block: Block, symmetrize: str | None, notes: Iterable[str] = ()
) -> WeightedGraph:
    upper, merges = merged_pairs(nodes, block, symmetrize)
    return assemble.from_upper(nodes, upper, (*notes, *merges))


def read_whole(
    source: RowSource, symmetrize: str | None, workers: Workers, nodes: Nodes | None = None
) -> WeightedGraph:
    def read() -> WeightedGraph:
        labeler = Labeler(nodes)
        u, v, w = joined(map(labeler.block, source.rows(workers)))
        found, position = labeler.finish()
        rule = symmetrize or ("sum" if source.undirected else None)
        return from_pairs(found, (position[u], position[v], w), rule, source.notes)

    graph: WeightedGraph = until_read(read)
    return graph
