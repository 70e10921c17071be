"""Solving (I + L) x = b with a different resampled Laplacian in each lane."""

import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .._runtime.threads import checkpoint
from .lanes import LANES, lane_array, like, load, store
from .products import add_lane_product, add_lane_sums, row_starts

_MAX_STEPS = 1000
_WORK_PER_CALL = 2_000_000  # edge visits between two chances to stop


def solve_shifted(
    u: Array, v: Array, unit: Array, counts: Array, residual: Array, tolerance: float
) -> Array | None:
    """Jacobi-preconditioned conjugate gradients; None if they do not converge.

    The weights are unit * counts, and the right-hand sides in `residual` are overwritten. No
    eigenvalue of I + L is below 1, so the residual bounds the error: each solution has a
    relative error of at most `tolerance`.
    """
    n, dtype = len(residual), residual.dtype
    x, direction, image, inverse = (lane_array(n, dtype) for _ in range(4))
    unit, center = unit.astype(dtype), np.zeros(len(u), dtype)
    add_lane_sums(u, v, unit, counts, center, 1.0, inverse)
    np.reciprocal(inverse + 1, out=inverse)
    steps = min(max(_WORK_PER_CALL // (len(u) + n), 1), _MAX_STEPS)
    starts, energy = row_starts(n, u), np.zeros(LANES)
    vectors = (x, residual, direction, image, inverse)
    for _ in range(0, _MAX_STEPS, steps):
        checkpoint()
        if _iterate(starts, v, unit, counts, center, vectors, energy, steps, tolerance):
            return x
    return None


@compiled
def _ratio(top: Array, bottom: Array) -> Array:
    ratio = np.zeros(LANES)
    for lane in range(LANES):
        if bottom[lane] > 1e-280:
            ratio[lane] = top[lane] / bottom[lane]
    return ratio


@compiled
def _iterate(
    starts: Array,
    v: Array,
    unit: Array,
    counts: Array,
    center: Array,
    vectors: tuple[Array, Array, Array, Array, Array],
    energy: Array,
    steps: int,
    tolerance: float,
) -> bool:
    x, residual, direction, image, inverse = vectors
    sums = np.zeros((4, LANES))
    new_energy, curvature, residual_square, solution_square = sums[0], sums[1], sums[2], sums[3]
    total = like(sums, 0.0)
    for i in range(len(x)):
        total = total + load(residual, i) * load(residual, i) * load(inverse, i)
    store(new_energy, 0, total)
    for _ in range(steps):
        keep = like(x, load(_ratio(new_energy, energy), 0))
        energy[:] = new_energy
        for i in range(len(x)):
            turned = load(residual, i) * load(inverse, i) + keep * load(direction, i)
            store(direction, i, turned)
            store(image, i, turned)
        add_lane_product(starts, v, unit, counts, center, direction, image)
        total = like(sums, 0.0)
        for i in range(len(x)):
            total = total + load(direction, i) * load(image, i)
        store(curvature, 0, total)
        stride = like(x, load(_ratio(energy, curvature), 0))
        total = left = size = like(sums, 0.0)
        for i in range(len(x)):
            moved = load(x, i) + stride * load(direction, i)
            rest = load(residual, i) - stride * load(image, i)
            store(x, i, moved)
            store(residual, i, rest)
            total = total + rest * rest * load(inverse, i)
            left, size = left + rest * rest, size + moved * moved
        store(new_energy, 0, total)
        store(residual_square, 0, left)
        store(solution_square, 0, size)
        converged = True
        for lane in range(LANES):
            converged &= residual_square[lane] <= tolerance**2 * solution_square[lane]
        if converged:
            return True
    return False
