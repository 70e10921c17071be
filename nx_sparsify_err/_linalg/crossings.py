"""Sums over the edges that cross each of many cuts, without the cuts x edges matrix."""

from collections.abc import Sequence

import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .._runtime.threads import checkpoint
from .lanes import LANES, lane_array, like, load, store

_WALK_SHARE = 1 / 25  # of the edges; a cut that touches more is cheaper by table
_GROUP = 8  # edges that index one table
_TABLES = 2  # that share a visit to the sums; together they fill the first-level cache
_WORK_PER_CALL = 400_000_000  # cuts x edges between two chances to stop


class CutSets:
    """One side of each cut, as a boolean array of cuts x nodes or as arrays of node positions."""

    def __init__(self, n: int, sides: Array | Sequence[Array]) -> None:
        """Cuts with few nodes on a side are kept as lists, and the others as columns of bytes."""
        self.n, self.size = n, len(sides)
        if isinstance(sides, np.ndarray):
            sizes = _row_sums(sides.view(np.uint8))
        else:
            sizes = np.array([len(side) for side in sides], np.int64)
        few = max(n * _WALK_SHARE / 2, 1)
        listed = (np.minimum(sizes, n - sizes) <= few) | (self.size <= 8)
        self.listed, self.tabled = np.flatnonzero(listed), np.flatnonzero(~listed)
        flip = sizes > n / 2
        self.starts = np.append(0, np.cumsum(np.where(flip, n - sizes, sizes)[listed]))
        if isinstance(sides, np.ndarray):
            self.members = _list_members(sides.view(np.uint8), self.listed, flip, self.starts[-1])
            self.columns = np.ascontiguousarray(sides[self.tabled].T).view(np.uint8)
        else:
            everyone = np.arange(n)
            lists = [
                np.setdiff1d(everyone, sides[c]) if flip[c] else sides[c]
                for c in self.listed.tolist()
            ]
            self.members = np.concatenate([everyone[:0], *lists]).astype(np.int32)
            self.columns = np.zeros((n, len(self.tabled)), np.uint8)
            for column, cut in enumerate(self.tabled.tolist()):
                self.columns[sides[cut], column] = 1

    def crossing_limit(self, node_limit: Array, component: Array) -> Array:
        """For each cut, a bound on a value of its crossing edges, from a bound at each node.

        It is 0 for a cut that splits no component, since no edge crosses that.
        """
        limits, sizes = np.zeros(self.size), np.bincount(component)
        limits[self.listed] = _listed_limits(
            self.starts, self.members, node_limit, component, sizes
        )
        by_component = np.argsort(component, kind="stable")
        limits[self.tabled] = _tabled_limits(self.columns, node_limit, component, by_component)
        return limits


class Crossings:
    """Cuts together with edges, ready to add up many sets of weights."""

    def __init__(self, cuts: CutSets, u: Array, v: Array) -> None:
        self.cuts, self.u, self.v = cuts, u, v
        if len(cuts.listed):
            self.incidence = _incidence(cuts.n, u, v, cuts.members)

    def sums(self, weights: Array) -> Array:
        """For each cut, the sum of the rows of the lane array `weights` at its crossing edges."""
        cuts = self.cuts
        total = np.empty((cuts.size, LANES), weights.dtype)
        if len(cuts.listed):
            sums = lane_array(len(cuts.listed), weights.dtype)
            _walk(cuts.starts, cuts.members, *self.incidence, weights, sums)
            total[cuts.listed] = sums
        if len(cuts.tabled):
            sums = lane_array(len(cuts.tabled), weights.dtype)
            tables = lane_array(_TABLES << _GROUP, weights.dtype)
            step = max(_WORK_PER_CALL // len(cuts.tabled), 1024)
            for first in range(0, len(self.u), step):
                checkpoint()
                part = slice(first, first + step)
                _look_up(cuts.columns, self.u[part], self.v[part], weights[part], tables, sums)
            total[cuts.tabled] = sums
        return total


@compiled
def _row_sums(sides: Array) -> Array:
    sums = np.empty(len(sides), np.int64)
    for cut in range(len(sides)):
        side, total = sides[cut], np.uint32(0)
        for node in range(len(side)):
            total = np.uint32(total + side[node])
        sums[cut] = total
    return sums


@compiled
def _list_members(sides: Array, listed: Array, flip: Array, size: int) -> Array:
    members = np.empty(size, np.int32)
    at = 0
    for cut in listed:
        side, outside = sides[cut], np.uint8(flip[cut])
        for node in range(len(side)):
            if side[node] != outside:
                members[at] = node
                at += 1
    return members


@compiled
def _listed_limits(
    starts: Array, members: Array, node_limit: Array, component: Array, sizes: Array
) -> Array:
    limits, inside = np.zeros(len(starts) - 1), np.zeros(len(sizes), np.int64)
    for cut in range(len(limits)):
        side = members[starts[cut] : starts[cut + 1]]
        for node in side:
            inside[component[node]] += 1
        for node in side:
            if inside[component[node]] < sizes[component[node]]:
                limits[cut] = max(limits[cut], node_limit[node])
        for node in side:
            inside[component[node]] = 0
    return limits


@compiled
def _tabled_limits(columns: Array, node_limit: Array, component: Array, order: Array) -> Array:
    limits = np.zeros(columns.shape[1])
    first = 0
    while first < len(order):
        last, largest = first, 0.0
        split = np.zeros(len(limits), np.uint8)
        while last < len(order) and component[order[last]] == component[order[first]]:
            anchor, other = columns[order[first]], columns[order[last]]
            for cut in range(len(limits)):
                split[cut] |= anchor[cut] ^ other[cut]
            largest = max(largest, node_limit[order[last]])
            last += 1
        for cut in range(len(limits)):
            limits[cut] = max(limits[cut], largest * split[cut])
        first = last
    return limits


@compiled
def _incidence(n: int, u: Array, v: Array, members: Array) -> tuple[Array, Array, Array]:
    """The edges at each node that is a member of some cut, with their other ends."""
    needed, starts = np.zeros(n, np.bool_), np.zeros(n + 2, np.int64)
    for node in members:
        needed[node] = True
    for e in range(len(u)):
        starts[u[e] + 2] += needed[u[e]]
        starts[v[e] + 2] += needed[v[e]]
    starts = np.cumsum(starts)
    edge, other = np.empty(starts[-1], np.uint32), np.empty(starts[-1], np.uint32)
    for e in range(len(u)):
        for a, b in ((u[e], v[e]), (v[e], u[e])):
            if needed[a]:
                edge[starts[a + 1]], other[starts[a + 1]] = e, b
                starts[a + 1] += 1
    return starts[:-1], edge, other


@compiled
def _walk(
    cut_starts: Array,
    members: Array,
    starts: Array,
    edge: Array,
    other: Array,
    weights: Array,
    sums: Array,
) -> None:
    """A node with no neighbour on its own side adds its whole degree, which is summed only once."""
    n = len(starts) - 1
    degree = np.empty((n, LANES), weights.dtype)
    for node in range(n):
        total = like(sums, 0.0)
        for k in range(starts[node], starts[node + 1]):
            total = total + load(weights, edge[k])
        store(degree, node, total)
    outside = np.ones(n, np.uint8)
    for cut in range(len(sums)):
        side = members[cut_starts[cut] : cut_starts[cut + 1]]
        for node in side:
            outside[node] = 0
        total = like(sums, 0.0)
        for node in side:
            neighbours = other[starts[node] : starts[node + 1]]
            leaving = 0
            for k in range(len(neighbours)):
                leaving += outside[neighbours[k]]
            if leaving == len(neighbours):
                total = total + load(degree, node)
            else:
                for k in range(starts[node], starts[node + 1]):
                    total = total + load(weights, edge[k]) * outside[other[k]]
        store(sums, cut, total)
        for node in side:
            outside[node] = 1


@compiled
def _look_up(
    columns: Array, u: Array, v: Array, weights: Array, tables: Array, sums: Array
) -> None:
    """The method of the Four Russians: tabulate the sums of all subsets of eight edges.

    Each cut then takes one addition for the eight, at the row that its crossings spell in binary.
    """
    cuts = len(sums)
    patterns = np.empty((_TABLES, cuts), np.uint8)
    for first in range(0, len(u), _TABLES * _GROUP):
        for table in range(_TABLES):
            pattern, base = patterns[table], table << _GROUP
            pattern[:] = 0
            start = first + table * _GROUP
            for bit in range(min(_GROUP, len(u) - start)):
                weight = load(weights, start + bit)
                for row in range(base, base + (1 << bit)):
                    store(tables, row + (1 << bit), load(tables, row) + weight)
                a, b, mask = columns[u[start + bit]], columns[v[start + bit]], np.uint8(1 << bit)
                for cut in range(cuts):
                    pattern[cut] |= mask if a[cut] != b[cut] else np.uint8(0)
        for cut in range(cuts):
            total = load(sums, cut)
            for table in range(_TABLES):
                total = total + load(tables, (table << _GROUP) + patterns[table, cut])
            store(sums, cut, total)
