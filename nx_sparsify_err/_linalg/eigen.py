"""The smallest eigenvalues of a Laplacian, by a block Davidson method that can start warm."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.linalg

from .._runtime.arrays import Array
from .._runtime.threads import checkpoint
from . import edges, graphblas_ops
from .errors import ConvergenceError
from .products import block_product, row_starts
from .solver import LaplacianSolver

_DENSE_NODES = 250
_GUARD = 5  # extra vectors, so that the last wanted eigenvalue has a gap above it
_DIAGONAL_STEPS = 40
_CHOLESKY_STEPS = 200
COLD_TOLERANCE = 1e-6
_WARM_TOLERANCE = 1e-2  # on the residual; an eigenvalue's error is of second order in it


def smallest_eigenpairs(
    n: int,
    u: Array,
    v: Array,
    w: Array,
    k: int,
    normalized: bool,
    start: Array | None = None,
    tolerance: float = COLD_TOLERANCE,
) -> tuple[Array, Array]:
    """The k smallest eigenvalues, and orthonormal eigenvectors of those above 0 and a few more.

    One eigenvalue for each component is exactly 0. With the vectors of a nearby matrix as
    `start`, the eigenvalues are good to about 0.1%; without, to about the square of `tolerance`.
    """
    component = edges.components(n, u, v)
    zeros = edges.count_components(component)
    if zeros >= k:
        return np.zeros(k), np.zeros((n, 0))
    degree = edges.degrees(n, u, v, w)
    root_mass = np.sqrt(np.where(degree > 0, degree, 1)) if normalized else np.ones(n)
    null = (component[:, None] == np.arange(zeros)) * root_mass[:, None]
    null /= np.linalg.norm(null, axis=0)
    width = min(k - zeros + _GUARD, n - zeros)
    if n <= max(_DENSE_NODES, 8 * (k + _GUARD)):
        matrix = edges.laplacian(n, u, v, w).toarray() / root_mass / root_mass[:, None]
        matrix += 3 * matrix.diagonal().max() * null @ null.T  # lifts the zeros out of the way
        values, vectors = scipy.linalg.eigh(matrix, subset_by_index=(0, width - 1))
    else:
        values, vectors = _iterative(
            (n, u, v, w), degree, root_mass, null, k - zeros, start, tolerance
        )
    # The sum over edges keeps its digits where an eigenvalue is tiny beside the degrees.
    for j in np.flatnonzero(values < 1e-6 * (degree / root_mass**2).max()):
        potential = vectors[:, j] / root_mass
        values[j] = w @ (potential[u] - potential[v]) ** 2
    order = np.argsort(values)
    return np.append(np.zeros(zeros), values[order][: k - zeros]), vectors[:, order]


def _iterative(
    graph: tuple[int, Array, Array, Array],
    degree: Array,
    root_mass: Array,
    null: Array,
    wanted: int,
    start: Array | None,
    tolerance: float,
) -> tuple[Array, Array]:
    n, u, v, w = graph
    mass, diagonal = root_mass[:, None], (degree / root_mass**2)[:, None]
    width = wanted + _GUARD
    if start is None:
        product = partial(graphblas_ops.multiply, graphblas_ops.laplacian(u, v, w, degree))
        start = np.zeros((n, 0))
    else:
        product, tolerance = partial(block_product, row_starts(n, u), v, w), _WARM_TOLERANCE
    # A node whose degree has dropped brings an eigenvector that no warm start contains.
    light = np.argsort(np.where(degree > 0, degree, np.inf), kind="stable")[: width + _GUARD]
    spikes = np.zeros((n, len(light)))
    spikes[light, np.arange(len(light))] = 1
    filler = np.random.default_rng(0).standard_normal((n, max(width - start.shape[1], 0)))
    davidson = _Davidson(lambda x: product(x / mass) / mass, diagonal, null, wanted, tolerance)
    davidson.extend(np.hstack([start, filler, spikes]))

    def by_diagonal(residual: Array, values: Array) -> Array:
        return residual / np.maximum(diagonal - values, 0.3 * np.maximum(diagonal, values))

    if not davidson.run(by_diagonal, _DIAGONAL_STEPS):
        solver = LaplacianSolver(*graph)
        if not davidson.run(lambda r, _: solver.precondition(r * mass) * mass, _CHOLESKY_STEPS):
            raise ConvergenceError(
                f"The eigensolver did not converge in {_DIAGONAL_STEPS + _CHOLESKY_STEPS} steps. "
                "The weights may span more orders of magnitude than float64 resolves."
            )
    return davidson.values, davidson.vectors


class _Davidson:
    """A search space that grows by preconditioned residuals, and shrinks to its best vectors."""

    def __init__(
        self,
        apply: Callable[[Array], Array],
        diagonal: Array,
        null: Array,
        wanted: int,
        tolerance: float,
    ) -> None:
        self.apply, self.null, self.wanted, self.tolerance = apply, null, wanted, tolerance
        self.diagonal = np.where(diagonal > 0, diagonal, diagonal.max()).ravel()
        self.width = wanted + _GUARD
        self.limit = 5 * self.width
        shape = len(null), self.limit + 2 * self.width + null.shape[1]
        self.basis, self.image = np.empty(shape, order="F"), np.empty(shape, order="F")
        self.projected = np.empty((shape[1], shape[1]))
        self.size = 0

    def extend(self, block: Array) -> int:
        old = self.basis[:, : self.size]
        block = block / np.maximum(np.sqrt(np.einsum("ij,ij->j", block, block)), 1e-300)
        for _ in range(3):
            block -= self.null @ (self.null.T @ block)
            block -= old @ (old.T @ block)
            lengths, axes = np.linalg.eigh(block.T @ block)
            kept = lengths > 1e-13
            block = block @ (axes[:, kept] / np.sqrt(lengths[kept]))
            # Orthogonality is lost in proportion to how much of the block cancelled.
            if not kept.any() or lengths[kept][0] > 1e-8 / self.tolerance:
                break
        new = slice(self.size, self.size + block.shape[1])
        if block.shape[1]:
            self.basis[:, new], self.image[:, new] = block, self.apply(block)
            self.projected[new, : new.stop] = self.image[:, new].T @ self.basis[:, : new.stop]
        self.size = new.stop
        return block.shape[1]

    def run(self, precondition: Callable[[Array, Array], Array], steps: int) -> bool:
        last = None
        for _ in range(steps):
            checkpoint()
            basis, image = self.basis[:, : self.size], self.image[:, : self.size]
            values, axes = np.linalg.eigh(self.projected[: self.size, : self.size])
            best = axes[:, : self.width]
            self.values, self.vectors = values[: self.width], basis @ best
            residual = image @ best - self.vectors * self.values
            unsettled = self._unsettled(residual)
            if not unsettled.any():
                return True
            if self.size > self.limit:
                self._restart(axes[:, : 2 * self.width], last)
                best = np.eye(self.size, self.width)
            last = best
            if not self.extend(precondition(residual[:, unsettled], self.values[unsettled])):
                break
        return False

    def _unsettled(self, residual: Array) -> Array:
        typical_degree = self.diagonal @ self.vectors**2
        # Dividing by degrees understates the error where the next eigenvalues are below them.
        gap = np.minimum(self.values[-1] / typical_degree, 1)
        error = (1 / self.diagonal) @ residual**2
        unsettled = error > self.tolerance**2 * self.values * gap + 1e-26 * typical_degree
        # An extra vector matters while it could still sink among the wanted ones.
        reach = self.values - np.sqrt(np.einsum("ij,ij->j", residual, residual))
        unsettled[self.wanted :] &= reach[self.wanted :] < self.values[self.wanted - 1]
        return unsettled

    def _restart(self, best: Array, last: Array | None) -> None:
        """Keeping the last step's vectors too preserves the momentum of conjugate gradients."""
        if last is not None:
            padded = np.vstack([last, np.zeros((self.size - len(last), last.shape[1]))])
            best = np.linalg.qr(np.hstack([best, padded]))[0]
        old, size = slice(self.size), best.shape[1]
        self.basis[:, :size] = self.basis[:, old] @ best
        self.image[:, :size] = self.image[:, old] @ best
        self.projected[:size, :size] = self.image[:, :size].T @ self.basis[:, :size]
        self.size = size
