"""The bootstrap statistic for eigenvalues, and its corrections for their bias."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy.linalg

from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._linalg.edges import degrees
from .._linalg.eigen import smallest_eigenpairs
from .._linalg.products import block_product
from .._runtime.arrays import Array, read_only

_NOISE_SHARE = 0.06  # a quarter of what an eigenvector at the edge of pure noise has
_BALANCING_ROUNDS = 12
_BIAS_RESAMPLES = 8
_BIAS_KEY = 2**32  # far from the numbers of the bootstrap's own batches


def _balanced(urn: Urn, target: Array) -> Urn:
    """The urn with its edges scaled at both ends until its degrees are about `target`."""
    for _ in range(_BALANCING_ROUNDS):
        degree = degrees(*urn.edges)
        factor = np.sqrt(np.divide(target, degree, out=np.ones(urn.n), where=degree > 0))
        urn = replace(urn, unit=read_only(urn.unit * factor[urn.u] * factor[urn.v]))
    return urn


@dataclass(frozen=True)
class Deviation:
    """The largest relative deviation of a resample's eigenvalues from those of `urn`."""

    urn: Urn
    values: Array
    vectors: Array
    normalized: bool
    noisy: Array | None = None  # of the eigenvalues above 0
    shortfall: Array | float = 0.0

    def calibrated(self, sample: Sample, seed: int) -> "Deviation":
        """Resample from a graph with G's own degrees.

        The bottom eigenvalues follow the lowest degrees. Sampling has spread those out, so that
        resampling the sample itself lowers them by less than sampling lowered G's.
        """
        if sample._origin is None:
            return replace(self, noisy=self.values[self.values > 0] > 0)
        target = sample._origin.degree / self.urn.scale
        urn = _balanced(self.urn, target)
        balanced = Deviation(urn, *self._eigenpairs(urn), self.normalized)
        shortfall = balanced._unseen_bias(target, seed)
        return replace(balanced, noisy=balanced.in_noise(), shortfall=shortfall)

    def _eigenpairs(self, urn: Urn) -> tuple[Array, Array]:
        return smallest_eigenpairs(*urn.edges, len(self.values), self.normalized, self.vectors)

    def _unseen_bias(self, target: Array, seed: int) -> Array:
        """By what share close eigenvalues, repelling each other, lie below those of G.

        Noise off the diagonal lowers a balanced graph's eigenvalues, as balanced resamples show.
        A resample's degrees pull the close ones apart, so it repeats only the first-order part.
        """
        counts, above_zero = self.urn.resample(seed, _BIAS_KEY), self.values > 0
        resamples = (_balanced(self.urn.child(counts, i), target) for i in range(_BIAS_RESAMPLES))
        values = self.values[above_zero]
        drops = 1 - np.array([self._eigenpairs(each)[0][above_zero] for each in resamples]) / values
        noise, distance = self._noise_and_distance()
        first_order = noise / np.maximum(distance, np.sqrt(noise)) / values
        doubt = drops.std(axis=0) / math.sqrt(_BIAS_RESAMPLES)
        return np.maximum(drops.mean(axis=0) - doubt - first_order, 0)

    def _mass(self, urn: Urn) -> Array:
        degree = degrees(*urn.edges)
        return np.where(degree > 0, degree, 1) if self.normalized else np.ones(urn.n)

    def in_noise(self) -> Array:
        """Whether each eigenvector above 0 owes much to the noise in the edges around it."""
        noise, distance = self._noise_and_distance()
        return noise > _NOISE_SHARE * distance**2

    def _noise_and_distance(self) -> tuple[Array, Array]:
        """The variance of the edges under each eigenvector, and how far the diagonal entries at
        their other ends are above its eigenvalue.

        To first order, noise / distance lowers the eigenvalue, and noise / distance**2 of the
        eigenvector is noise.
        """
        urn, values, mass = self.urn, self.values[self.values > 0], self._mass(self.urn)
        diagonal = degrees(*urn.edges) / mass
        variance = urn.unit**2 * urn.count / mass[urn.u] / mass[urn.v]
        around = degrees(urn.n, urn.u, urn.v, variance)
        beyond = np.bincount(urn.u, variance * diagonal[urn.v], urn.n)
        beyond += np.bincount(urn.v, variance * diagonal[urn.u], urn.n)
        squares = self.vectors[:, : len(values)] ** 2
        noise = np.maximum(around @ squares, 1e-300)
        distance = np.maximum(beyond @ squares / noise - values, 0)
        return noise, distance

    def __call__(self, counts: Array, lanes: int) -> Array:
        return np.array([self._of(self.urn.child(counts, lane)) for lane in range(lanes)])

    def _of(self, resample: Urn) -> float:
        above_zero = self.values > 0
        values, vectors = self._eigenpairs(resample)
        values = values[above_zero]
        deviation = np.abs(values / self.values[above_zero] / (1 + self.shortfall) - 1).max()
        if self.noisy is None or not self.noisy.any() or not values.all():
            return deviation
        # What the resample's eigenvectors gain by fitting its noise bounds the bias from above.
        # They fit two rounds of noise, of which this round has half the variance.
        v, w = self.urn.edges[2:]
        x = vectors[:, : len(values)] / np.sqrt(self._mass(resample))[:, None]
        gram = x.T @ (x * self._mass(self.urn)[:, None])
        ritz = scipy.linalg.eigvalsh(x.T @ block_product(self.urn.starts, v, w, x), gram)
        return max(deviation, math.sqrt(2) * (1 - values / ritz)[self.noisy].max())
