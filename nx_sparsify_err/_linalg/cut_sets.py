"""Many cuts, each stored in the form in which its crossing edges are found fastest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .lanes import LANES

_WALK_SHARE = 1 / 25  # of the edges; a cut that touches more is cheaper by table
_VECTOR_BYTES = 2 * LANES  # The columns are read as lanes of 16 bits.


@dataclass(frozen=True)
class Masks:
    """A boolean array of cuts x nodes, at one bit an entry and in whole 64-bit words."""

    n: int
    bits: Array

    @classmethod
    def of(cls, sides: Array) -> "Masks":
        count, n = sides.shape
        bits = np.zeros((count, 8 * -(-n // 64)), np.uint8)
        bits[:, : -(-n // 8)] = np.packbits(sides, axis=1, bitorder="little")
        return cls(n, bits)

    def __len__(self) -> int:
        return len(self.bits)

    def unpacked(self, rows: Array | slice = slice(None)) -> Array:
        return np.unpackbits(self.bits[rows], axis=1, count=self.n, bitorder="little").view(bool)


class CutSets:
    """One side of each cut, from masks or from arrays of node positions.

    The `listed` cuts have few nodes on a side, which are in `members`. For the `tabled` ones each
    node has a row of `columns`, in which cut c is bit c // width of byte c % width.
    """

    def __init__(self, n: int, sides: Masks | Sequence[Array]) -> None:
        self.n, self.size = n, len(sides)
        if isinstance(sides, Masks):
            sizes = np.bitwise_count(sides.bits.view(np.uint64)).sum(axis=1, dtype=np.int64)
        else:
            sizes = np.array([len(side) for side in sides], np.int64)
        few = max(n * _WALK_SHARE / 2, 1)
        listed = (np.minimum(sizes, n - sizes) <= few) | (self.size <= 8)
        self.listed, self.tabled = np.flatnonzero(listed), np.flatnonzero(~listed)
        flip = sizes > n / 2
        self.starts = np.append(0, np.cumsum(np.where(flip, n - sizes, sizes)[listed]))
        width = _VECTOR_BYTES * -(-len(self.tabled) // (8 * _VECTOR_BYTES))
        planes = np.zeros((width, n), np.uint8)
        if isinstance(sides, Masks):
            words = sides.bits.view("<u8")
            self.members = _list_members(words, n, self.listed, flip, self.starts[-1])
            for bit in range(8):
                masks = sides.unpacked(self.tabled[bit * width : (bit + 1) * width])
                planes[: len(masks)] |= masks.view(np.uint8) * np.uint8(1 << bit)
        else:
            everyone = np.arange(n)
            lists = [
                np.setdiff1d(everyone, sides[c]) if flip[c] else sides[c]
                for c in self.listed.tolist()
            ]
            self.members = np.concatenate([everyone[:0], *lists]).astype(np.int32)
            for at, cut in enumerate(self.tabled.tolist()):
                planes[at % width, sides[cut]] |= 1 << at // width
        self.columns = np.ascontiguousarray(planes.T)

    def crossing_limit(self, node_limit: Array, component: Array) -> Array:
        """For each cut, a bound on a value of its crossing edges, from a bound at each node.

        It is 0 for a cut that splits no component, since no edge crosses that.
        """
        limits, sizes = np.zeros(self.size), np.bincount(component)
        cut, home = np.repeat(self.listed, np.diff(self.starts)), component[self.members]
        pair = cut * len(sizes) + home
        _, group, inside = np.unique(pair, return_inverse=True, return_counts=True)
        np.maximum.at(
            limits, cut, np.where(inside[group] < sizes[home], node_limit[self.members], 0)
        )
        if len(self.tabled):
            order = np.argsort(component, kind="stable")
            tabled = _tabled_limits(self.columns, node_limit, component, order)
            limits[self.tabled] = tabled.ravel()[: len(self.tabled)]
        return limits


@compiled
def _list_members(words: Array, n: int, listed: Array, flip: Array, size: int) -> Array:
    members, at, one = np.empty(size, np.int32), 0, np.uint64(1)
    for cut in listed:
        for k in range(words.shape[1]):
            word = ~words[cut, k] if flip[cut] else words[cut, k]
            while word:
                rest = word & (word - one)
                node = 64 * k + int(np.log2(np.float64(word ^ rest)) + 0.5)
                if node < n:
                    members[at] = node
                    at += 1
                word = rest
    return members


@compiled
def _tabled_limits(columns: Array, node_limit: Array, component: Array, order: Array) -> Array:
    limits = np.zeros((8, columns.shape[1]))
    first = 0
    while first < len(order):
        last, largest = first, 0.0
        split = np.zeros(columns.shape[1], np.uint8)
        while last < len(order) and component[order[last]] == component[order[first]]:
            anchor, other = columns[order[first]], columns[order[last]]
            for byte in range(len(split)):
                split[byte] |= anchor[byte] ^ other[byte]
            largest = max(largest, node_limit[order[last]])
            last += 1
        for bit in range(8):
            for byte in range(len(split)):
                limits[bit, byte] = max(limits[bit, byte], largest * (split[byte] >> bit & 1))
        first = last
    return limits
