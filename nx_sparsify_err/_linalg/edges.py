"""Matrices and components of a graph given as edge arrays, one entry for each edge."""

import numpy as np
import scipy.sparse as sp

from .._runtime.arrays import Array
from .._runtime.jit import compiled


def adjacency(n: int, u: Array, v: Array, w: Array) -> sp.csr_array:
    """The symmetric adjacency matrix, with 32-bit indices where they fit."""
    upper = sp.csr_array((w, (u, v)), shape=(n, n))
    return sp.csr_array(upper + upper.T)


def laplacian(n: int, u: Array, v: Array, w: Array) -> sp.csr_array:
    nodes = np.arange(n, dtype=np.int32)
    diagonal = sp.csr_array((degrees(n, u, v, w), (nodes, nodes)), shape=(n, n))
    return sp.csr_array(diagonal - adjacency(n, u, v, w))


@compiled
def degrees(n: int, u: Array, v: Array, w: Array) -> Array:
    """The sum of `w` over the edges at each node."""
    total = np.zeros(n)
    for e in range(len(u)):
        total[u[e]] += w[e]
        total[v[e]] += w[e]
    return total


@compiled
def _root(forest: Array, node: int) -> int:
    while forest[node] != node:
        forest[node] = forest[forest[node]]
        node = forest[node]
    return node


@compiled
def join(forest: Array, a: int, b: int) -> bool:
    """Unite two nodes in a union-find forest whose roots are least members; were they apart?"""
    if forest[a] == forest[b]:
        return False
    a, b = _root(forest, a), _root(forest, b)
    forest[max(a, b)] = min(a, b)
    return a != b


@compiled
def forest_components(forest: Array) -> Array:
    """Component numbers from 0, in order of first node."""
    component = np.empty(len(forest), np.int32)
    found = 0
    for node in range(len(forest)):
        if forest[node] == node:
            component[node] = found
            found += 1
        else:
            component[node] = component[forest[node]]
    return component


@compiled
def components(n: int, u: Array, v: Array) -> Array:
    """Each node's component number. Unlike SciPy's, this builds no matrix."""
    forest = np.arange(n).astype(np.int32)
    for e in range(len(u)):
        join(forest, u[e], v[e])
    return forest_components(forest)


def count_components(component: Array) -> int:
    return int(component.max(initial=-1)) + 1
