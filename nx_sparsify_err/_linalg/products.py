"""Laplacian products straight from the edge arrays, for weights that change with each replicate.

The edges are sorted by u, and `starts` says where each u begins, so that row u stays in a register
while its edges pass. The products add up flows w * (x[u] - x[v]), which loses nothing when x is
nearly constant.
"""

import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .lanes import LANES, lane_array, like, load, store


@compiled
def row_starts(n: int, u: Array) -> Array:
    """Unsigned, which spares the loops Numba's check for negative indices."""
    starts = np.zeros(n + 1, np.uint64)
    for e in range(len(u)):
        starts[u[e] + 1] = e + 1
    for row in range(n):
        starts[row + 1] = max(starts[row + 1], starts[row])
    return starts


def centred(counts: Array, center: Array) -> tuple[Array, Array]:
    """The same differences, in a form that float32 lanes can take without losing them."""
    if counts.dtype != np.float64:
        return counts, center
    differences = lane_array(len(counts), np.float64)
    np.subtract(counts, center[:, None], out=differences)
    zeros = np.zeros_like(center)
    zeros.flags.writeable = center.flags.writeable  # Another flag would compile another loop.
    return differences, zeros


@compiled
def add_lane_product(
    starts: Array, v: Array, unit: Array, counts: Array, center: Array, x: Array, out: Array
) -> None:
    """out += L x in each lane, where that lane's weights are unit * (counts - center)."""
    for row in range(len(starts) - 1):
        here, total = load(x, row), load(out, row)
        for e in range(starts[row], starts[row + 1]):
            weight = (like(x, load(counts, e)) - center[e]) * unit[e]
            flow = weight * (here - load(x, v[e]))
            total = total + flow
            store(out, v[e], load(out, v[e]) - flow)
        store(out, row, total)


@compiled
def add_lane_sums(
    u: Array, v: Array, unit: Array, counts: Array, center: Array, sign: float, out: Array
) -> None:
    """Add unit * (counts - center) to each edge's u, and `sign` times that to its v."""
    for e in range(len(u)):
        weight = (like(out, load(counts, e)) - center[e]) * unit[e]
        store(out, u[e], load(out, u[e]) + weight)
        store(out, v[e], load(out, v[e]) + weight * sign)


@compiled
def _add_block_product(starts: Array, v: Array, w: Array, x: Array, out: Array) -> None:
    for row in range(len(starts) - 1):
        here, total = load(x, row), load(out, row)
        for e in range(starts[row], starts[row + 1]):
            flow = (here - load(x, v[e])) * w[e]
            total = total + flow
            store(out, v[e], load(out, v[e]) - flow)
        store(out, row, total)


def block_product(starts: Array, v: Array, w: Array, block: Array) -> Array:
    """One Laplacian times the columns of `block`, where building its matrix would not pay."""
    product = np.empty_like(block)
    for first in range(0, block.shape[1], LANES):
        columns = block[:, first : first + LANES]
        x, out = lane_array(len(block), block.dtype), lane_array(len(block), block.dtype)
        x[:, : columns.shape[1]] = columns
        _add_block_product(starts, v, w, x, out)
        product[:, first : first + LANES] = out[:, : columns.shape[1]]
    return product
