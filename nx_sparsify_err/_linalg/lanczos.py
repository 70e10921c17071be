"""The largest absolute eigenvalue of many symmetric operators at once, by Lanczos.

Only the extreme Ritz values are needed, and they stay valid when the Lanczos vectors lose
orthogonality. So no basis is kept, and the memory is three vectors for each operator.
"""

from collections.abc import Callable

import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .._runtime.threads import checkpoint
from .errors import ConvergenceError
from .lanes import LANES, exceeds, lane_array, like, load, minimum, store
from .products import add_lane_product, add_lane_sums, centred, row_starts

_MAX_STEPS = 600
_STRIDE = 3  # steps between two looks at the Ritz values
_TOLERANCE = 3e-4
# How many more strides of its present growth an end is assumed to have left. It is large because
# Lanczos lingers at the second eigenvalue when the start holds little of the first.
_CAUTION = 1000.0


def _norms(advance: Callable[[Array, Array, int], None], min_steps: int, caution: float) -> Array:
    """`advance(alpha, beta, j)` fills the next rows of the tridiagonal matrices from row j."""
    alpha, beta = np.zeros((_MAX_STEPS, LANES)), np.zeros((_MAX_STEPS + 1, LANES))
    ends = np.zeros((2, LANES))
    for step in range(0, _MAX_STEPS, _STRIDE):
        checkpoint()
        advance(alpha, beta, step)
        if _settled(alpha, beta, step + _STRIDE, ends, caution) and step + _STRIDE >= min_steps:
            return ends.max(axis=0)
    raise ConvergenceError(f"Lanczos did not find a norm in {_MAX_STEPS} steps.")


@compiled
def _settled(alpha: Array, beta: Array, steps: int, ends: Array, caution: float) -> bool:
    """Update the top and minus the bottom Ritz value by bisection; have they stopped growing?"""
    before = ends.copy()
    reach = np.zeros(LANES)
    for j in range(steps):
        for lane in range(LANES):
            reach[lane] = max(reach[lane], abs(alpha[j, lane]) + 2 * beta[j, lane])
    for end in range(2):
        low, width = like(ends, 0.0), load(reach, 0) * 2.0
        for _ in range(27):
            width = width * 0.5
            middle = low + width
            # The eigenvalues are all below `middle` exactly if every pivot is positive.
            pivot, least = like(ends, 1.0), like(ends, 1.0)
            for j in range(steps):
                coupling = load(beta, j)
                pivot = middle - load(alpha, j) * (1 - 2 * end) - coupling * coupling / pivot
                least = minimum(pivot, least)
            low = middle - width * exceeds(least, 0.0)
        store(ends, end, low)
    for lane in range(LANES):
        allowed = (1 + _TOLERANCE) * max(ends[0, lane], ends[1, lane])
        for end in range(2):
            if ends[end, lane] + caution * (ends[end, lane] - before[end, lane]) > allowed:
                return False
    return True


def difference_norms(
    n: int, u: Array, v: Array, unit: Array, counts: Array, center: Array, noise: Array
) -> Array:
    """The operator norm of each lane's Laplacian with weights unit * (counts - center).

    `noise` is a lane array of random numbers for the start. Rounding in float32 is relative to
    the norm itself, so it is harmless for any weights.
    """
    x, previous = lane_array(n, np.float32), lane_array(n, np.float32)
    counts, center = centred(counts, center)
    unit, center = unit.astype(np.float32), center.astype(np.float32)
    add_lane_sums(u, v, unit, counts, center, 1.0, x)
    _start_at_large_diagonal(x, noise)
    starts, vectors = row_starts(n, u), [x, previous]

    def advance(alpha: Array, beta: Array, step: int) -> None:
        _advance(starts, v, unit, counts, center, *vectors, alpha, beta, step)
        if _STRIDE % 2:
            vectors.reverse()

    return _norms(advance, 12, _CAUTION)


@compiled
def _start_at_large_diagonal(x: Array, noise: Array) -> None:
    """The top eigenvector of a sampling error sits at the nodes whose degrees changed most."""
    least = like(x, 0.0)
    for i in range(len(x)):
        least = minimum(0.0 - load(x, i) * load(x, i), least)
    shrink = 1.0 / (1e-30 - least)
    squares = like(x, 0.0)
    for i in range(len(x)):
        share = load(x, i) * load(x, i) * shrink
        entry = (share * share + 0.02) * load(noise, i)
        store(x, i, entry)
        squares = squares + entry * entry
    norm = np.empty(LANES)
    store(norm, 0, squares)
    shrink = like(x, load(1 / np.sqrt(norm), 0))
    for i in range(len(x)):
        store(x, i, load(x, i) * shrink)


@compiled
def _advance(
    starts: Array,
    v: Array,
    unit: Array,
    counts: Array,
    center: Array,
    x: Array,
    y: Array,
    alpha: Array,
    beta: Array,
    first: int,
) -> None:
    """On entry and after each swap, x is the Lanczos vector and y is -beta times the last one."""
    shrink = np.empty(LANES)
    for j in range(first, first + _STRIDE):
        add_lane_product(starts, v, unit, counts, center, x, y)
        total = like(alpha, 0.0)
        for i in range(len(x)):
            total = total + load(x, i) * load(y, i)
        store(alpha, j, total)
        along, total = like(x, total), like(alpha, 0.0)
        for i in range(len(x)):
            rest = load(y, i) - along * load(x, i)
            store(y, i, rest)
            total = total + rest * rest
        store(beta, j + 1, total)
        for lane in range(LANES):
            length = np.sqrt(beta[j + 1, lane])
            exhausted = length <= 1e-5 * (abs(alpha[j, lane]) + beta[j, lane]) + 1e-30
            beta[j + 1, lane], shrink[lane] = (0.0, 0.0) if exhausted else (length, 1 / length)
        scale, back = like(x, load(shrink, 0)), 0.0 - like(x, load(beta, j + 1))
        for i in range(len(x)):
            store(y, i, load(y, i) * scale)
            store(x, i, load(x, i) * back)
        x, y = y, x


def pencil_norms(
    multiply: Callable[[Array], Array],
    solve: Callable[[Array], Array],
    start: Array,
    exact: bool = False,
) -> Array:
    """The largest |eigenvalue| of the pencil (A, B) for each column of `start`.

    `multiply` applies each column's own A, `solve` inverts the shared B, and `start` lies in
    the range of B. Each Lanczos vector x is kept with its image B x, so B is never applied.
    The norms are good to about 0.1%, or if `exact` to six digits.
    """
    previous = np.zeros_like(start)

    def normalized(image: Array, floor: Array | float) -> tuple[Array, Array, Array]:
        x = solve(image)
        length = np.sqrt(np.maximum(np.einsum("ij,ij->j", x, image), 0))
        length[length <= floor] = 0
        shrink = np.divide(1, length, out=np.zeros_like(length), where=length > 0)
        return x * shrink, image * shrink, length

    x, image, _ = normalized(start, 0.0)

    def advance(alpha: Array, beta: Array, step: int) -> None:
        nonlocal x, image, previous
        for j in range(step, step + _STRIDE):
            rest = multiply(x) - previous * beta[j]
            alpha[j] = np.einsum("ij,ij->j", x, rest)
            rest -= image * alpha[j]
            previous = image
            x, image, beta[j + 1] = normalized(rest, 1e-5 * (abs(alpha[j]) + beta[j]))

    return _norms(advance, 60, _CAUTION) if exact else _norms(advance, 18, _CAUTION / 100)
