"""Jacobi-preconditioned conjugate gradients, with another system in each lane."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .._runtime.threads import checkpoint
from .lanes import LANES, exceeds, lane_array, like, load, quotient, store
from .products import LaneLaplacians

_MAX_STEPS = 1000
_ENERGY, _FLOOR, _RESIDUAL = range(3)
_ROUNDING = 100  # times epsilon. Steps beyond it would chase what a singular L cannot reach.


def iterates(
    add_product: Callable[[Array, Array], None], shift: float, inverse: Array, right: Array
) -> Iterator[tuple[Array, float]]:
    """After each step on (shift I + L) x = right: x, and the largest |residual| / |x| of a lane.

    `add_product(x, out)` adds L x, and the lane array `inverse` is one over the whole diagonal.
    """
    x, residual, direction, image = (lane_array(len(right), right.dtype) for _ in range(4))
    residual[:] = right
    sums = np.zeros((3, LANES))
    _step(x, residual, direction, image, inverse, shift, sums)  # finds the first direction
    sums[_FLOOR] = sums[_ENERGY] * float(_ROUNDING * np.finfo(right.dtype).eps) ** 2 * (shift == 0)
    while True:
        checkpoint()
        add_product(direction, image)
        yield x, _step(x, residual, direction, image, inverse, shift, sums) ** 0.5


def solve_shifted(laplacians: LaneLaplacians, right: Array, tolerance: float) -> Array | None:
    """x with (I + L) x = right in each lane; None if that takes too many steps.

    No eigenvalue of I + L is below 1, so the residual bounds the error: each solution has a
    relative error of at most `tolerance`.
    """
    inverse = laplacians.sums()
    np.reciprocal(inverse + 1, out=inverse)
    steps = islice(iterates(laplacians.add_product, 1.0, inverse, right), _MAX_STEPS)
    return next((x for x, error in steps if error <= tolerance), None)


@compiled
def _step(
    x: Array,
    residual: Array,
    direction: Array,
    image: Array,
    inverse: Array,
    shift: float,
    sums: Array,
) -> float:
    """Move along `direction`, turn it, and start its new `image` with the shift."""
    energy = load(sums, _ENERGY)
    energy = energy * exceeds(energy, load(sums, _FLOOR))
    curvature = total = left = size = like(sums, 0.0)
    for i in range(len(x)):
        curvature = curvature + load(direction, i) * load(image, i)
    stride = like(x, quotient(energy, curvature))
    for i in range(len(x)):
        moved = load(x, i) + stride * load(direction, i)
        rest = load(residual, i) - stride * load(image, i)
        store(x, i, moved)
        store(residual, i, rest)
        total = total + rest * load(inverse, i) * rest
        left, size = left + rest * rest, size + moved * moved
    keep = like(x, quotient(total, energy))
    for i in range(len(x)):
        turned = load(residual, i) * load(inverse, i) + keep * load(direction, i)
        store(direction, i, turned)
        store(image, i, turned * shift)
    store(sums, _ENERGY, total)
    store(sums, _RESIDUAL, left / (size + 1e-300))
    worst = 0.0
    for lane in range(LANES):
        if sums[_RESIDUAL, lane] > worst or sums[_RESIDUAL, lane] != sums[_RESIDUAL, lane]:
            worst = sums[_RESIDUAL, lane]
    return worst
