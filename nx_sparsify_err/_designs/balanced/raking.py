"""Scaling each edge by a factor at either end, until the nodes have the right degrees.

References
----------
J.-C. Deville and C.-E. Sarndal, "Calibration Estimators in Survey Sampling", JASA 87, 1992.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._runtime.arrays import Array
from ..._runtime.jit import compiled
from ..._runtime.threads import checkpoint

# A loop of this share of its degree holds each factor back, where no factors can meet the targets.
_DAMPING = 0.003
_BAND = 0.005  # half of the 1% that is promised, since neighbours move each other
_MAX_FACTOR = 2.0  # A degree that is further off lacks edges, and scaling the rest would not help.
_MAX_SWEEPS = 60

NeighbourSums = Callable[[Array], Array]  # x -> A x


def raking_factors(product: NeighbourSums, target: Array, degree: Array, sweeps: int) -> Array:
    """x such that x * product(x) is near `target`, which is a part of `degree`."""
    x, loop = np.ones_like(target), _DAMPING * degree + np.finfo(target.dtype).tiny
    for _ in range(sweeps):
        checkpoint()
        # The root, because the other end of each edge moves too.
        x *= np.sqrt((target + loop / x) / (x * product(x) + loop))
    return x


def raked(u: Array, v: Array, w: Array, target: Array, degree: Array, sweeps: int) -> Array:
    x = raking_factors(partial(_neighbour_sums, u, v, w), target, degree, sweeps)
    return w * x[u] * x[v]


def into_band(u: Array, v: Array, w: Array, degree: Array) -> Array:
    """Scale all the edges of the nodes whose degrees are still off, and those alone."""
    x = np.ones(len(degree))
    for _ in range(_MAX_SWEEPS):
        checkpoint()
        now = x * _neighbour_sums(u, v, w, x)
        share = np.divide(degree, now, out=np.ones(len(x)), where=now > 0)
        step = np.sqrt(share / np.clip(share, 1 - _BAND, 1 + _BAND))
        x, before = np.clip(x * step, 1 / _MAX_FACTOR, _MAX_FACTOR), x
        if np.abs(x / before - 1).max() < _BAND / 4:
            break
    return w * x[u] * x[v]


@compiled
def _neighbour_sums(u: Array, v: Array, w: Array, x: Array) -> Array:
    total = np.zeros(len(x))
    for e in range(len(u)):
        a, b = np.uint32(u[e]), np.uint32(v[e])
        total[a] += w[e] * x[b]
        total[b] += w[e] * x[a]
    return total
