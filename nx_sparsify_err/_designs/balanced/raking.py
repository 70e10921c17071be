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
# The other end of each edge moves too, so a whole step would swing for ever. Half a step is safe,
# and this converges twice as fast.
_RELAXATION = 0.75

NeighbourSums = Callable[[Array], Array]  # x -> A x


def raking_factors(product: NeighbourSums, degree: Array, sweeps: int) -> Array:
    """x such that x * product(x) is near `degree`."""
    x, loop = np.ones_like(degree), _DAMPING * degree + np.finfo(degree.dtype).tiny
    for _ in range(sweeps):
        checkpoint()
        x *= ((degree + loop / x) / (x * product(x) + loop)) ** _RELAXATION
    return x


def raked(u: Array, v: Array, w: Array, degree: Array, sweeps: int) -> Array:
    """Certain edges are scaled too. The others alone would need large factors, which bias cuts."""
    x = raking_factors(partial(_neighbour_sums, u, v, w), degree, sweeps)
    return w * x[u] * x[v]


@compiled
def _neighbour_sums(u: Array, v: Array, w: Array, x: Array) -> Array:
    total = np.zeros(len(x))
    for e in range(len(u)):
        a, b = np.uint32(u[e]), np.uint32(v[e])
        total[a] += w[e] * x[b]
        total[b] += w[e] * x[a]
    return total
