"""Balanced half-samples: each uncertain weight moves up or down, and the degrees stay.

References
----------
P. J. McCarthy, "Pseudo-Replication: Half Samples", Review of the ISI 37, 1969.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ..._linalg.edges import degrees
from ..._linalg.lanes import LANES, lane_array, load, store
from ..._runtime.arrays import Array, binary_scale, read_only
from ..._runtime.jit import compiled
from ..._runtime.threads import checkpoint
from ..replicates import Replicator
from .raking import raking_factors
from .sample import BalancedSample
from .trails import Trails

_REACH = 3  # With fixed pairs, all replicates would share a few long trails and their coins.
_SWEEPS = 8
_FLOAT32_SPREAD = 1e25  # of the weights; beyond it the lightest would underflow


@dataclass(frozen=True, eq=False)
class HalfSamples(Replicator):
    """A replicate multiplies an edge's weight by 1 + step or 1 - step, if it moves the edge."""

    step: Array
    chance: Array  # of a move

    @classmethod
    def of(cls, sample: BalancedSample) -> "HalfSamples":
        """The moves have the variance of keeping or dropping, 1 - p.

        An edge that is nearly certain is seldom lost, and then wholly. It moves seldom and far,
        with the fourth moment of that loss.
        """
        p, scale = sample.probability, binary_scale(sample.unit)
        square = np.maximum(1 - p, 1 - 3 * p * (1 - p))
        unit = read_only(sample.unit / scale)
        parts = np.sqrt(square), (1 - p) / square
        return cls(sample.n, sample.u, sample.v, sample.count, unit, scale, *parts)

    @cached_property
    def count_type(self) -> type:
        return np.float32 if self.unit.min(initial=1) > 1 / _FLOAT32_SPREAD else np.float64

    @cached_property
    def _trails(self) -> Trails:
        return Trails(self.n, self.u, self.v, self.unit * self.step, np.random.default_rng(0))

    def _signs(self, rng: np.random.Generator) -> Array:
        checkpoint()
        return self._trails.signs(rng.random(len(self.u), np.float32) < self.chance, _REACH, rng)

    def resample(self, seed: int, *key: int) -> Array:
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))
        counts, degree = (lane_array(size, self.count_type) for size in (len(self.u), self.n))
        signs = np.array([self._signs(rng) for _ in range(LANES)])
        np.multiply(signs.T, self.step[:, None].astype(self.count_type), out=counts)
        counts += 1
        degree += degrees(*self.edges)[:, None]
        product = partial(_lane_neighbour_sums, self.u, self.v, self.unit, counts)
        _scale_at_ends(self.u, self.v, raking_factors(product, degree, degree, _SWEEPS), counts)
        return counts

    def thinned(self, seed: int) -> Array:
        return 1.0 + self._signs(np.random.default_rng(seed))


@compiled
def _lane_neighbour_sums(u: Array, v: Array, unit: Array, counts: Array, x: Array) -> Array:
    total = np.zeros_like(x)
    for e in range(len(u)):
        weight = load(counts, e) * unit[e]
        store(total, u[e], load(total, u[e]) + weight * load(x, v[e]))
        store(total, v[e], load(total, v[e]) + weight * load(x, u[e]))
    return total


@compiled
def _scale_at_ends(u: Array, v: Array, x: Array, counts: Array) -> None:
    for e in range(len(u)):
        store(counts, e, load(counts, e) * load(x, u[e]) * load(x, v[e]))
