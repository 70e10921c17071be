"""Integer hashes for compiled loops."""

import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled


@compiled
def mix(x: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@compiled
def pair_hash(a: int, b: int) -> np.uint64:
    return mix((np.uint64(a) << np.uint64(32)) | np.uint64(b))


@compiled
def edge_hash(low: int, high: int, weight_bits: np.uint64) -> np.uint64:
    return mix(pair_hash(low, high) ^ weight_bits)


def fingerprint(u: Array, v: Array, w: Array) -> int:
    """The sum of the edges' hashes modulo 2**64, which no order or orientation changes."""
    return int(_sum_hashes(u, v, w.view(np.uint64)))


@compiled
def _sum_hashes(u: Array, v: Array, weight_bits: Array) -> np.uint64:
    total = np.uint64(0)
    for e in range(len(u)):
        total += edge_hash(min(u[e], v[e]), max(u[e], v[e]), weight_bits[e])
    return total
