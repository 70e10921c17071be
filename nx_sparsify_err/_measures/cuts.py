"""Simultaneous intervals for the weights of cuts: the paper's Algorithm 2."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtr

from .._bootstrap import diagnostics
from .._bootstrap.algorithms import single_bootstrap
from .._bootstrap.plan import Plan
from .._bootstrap.results import Intervals
from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._graph.nodes import Nodes
from .._linalg.crossings import Crossings
from .._linalg.cut_sets import CutSets, Masks
from .._linalg.lanes import lane_array, like, load, store
from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .._runtime.threads import Workers
from .base import CHEAP_RESAMPLES, Measure, Original
from .cut_sides import sides_of

_NORMAL_DRAWS = 100  # across a cut, for the paper's symmetric intervals to hold
_FLOAT32_SPREAD = 1e25


class Interval(NamedTuple):
    low: float
    high: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CutIntervals(Intervals):
    """Intervals for cuts.

    Attributes
    ----------
    max_cut, min_cut : (low, high)
        Intervals for the largest and the smallest of the given cuts, at the same confidence.
    standard_error : array
    """

    standard_error: Array
    _unseen_unit: Array  # the most that one more draw could add to each cut
    max_cut: Interval = field(init=False)
    min_cut: Interval = field(init=False)

    def _derive(self, critical: float) -> None:
        super()._derive(critical)
        self._set(
            max_cut=Interval(float(self.low.max()), float(self.high.max())),
            min_cut=Interval(float(self.low.min()), float(self.high.min())),
        )

    def _ends(self, critical: float) -> tuple[Array, Array]:
        value, error, unit = self.estimate, self.standard_error, self._unseen_unit
        if self.method == "paper":
            return value - critical * error, value + critical * error
        # The bootstrap cannot count the cuts that never vary in it, so they get a union bound.
        unseen = int(np.count_nonzero((error == 0) & (unit > 0)))
        tail = max(min(ndtr(-critical), (1 - self.confidence) / (2 * max(unseen, 1))), 1e-12)
        error = np.maximum(error, np.sqrt(unit) * np.sqrt(value) * (error == 0))
        low = _gamma_quantile(gammaincinv, tail, value, error)
        high = _gamma_quantile(gammainccinv, tail, value + unit, np.hypot(error, unit))
        return np.minimum(low, value), np.maximum(high, value)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"max_cut": list(self.max_cut), "min_cut": list(self.min_cut)}


def _gamma_quantile(inverse: Any, tail: float, mean: Array, deviation: Array) -> Array:
    """Fay and Feuer's approximation of a weighted sum of counts by a gamma law."""
    varies = (deviation > 0) & (mean > 0)
    shape = (mean[varies] / deviation[varies]) ** 2
    distinct, index = np.unique(shape.astype(np.float32).astype(np.float64), return_inverse=True)
    quantile = mean.copy()
    quantile[varies] *= (inverse(distinct, tail) / distinct)[index]
    return quantile


class Cuts(Measure):
    """Intervals for the total weight of the edges that leave each of several node sets.

    Parameters
    ----------
    cuts : node sets, a dict of node sets, or a boolean array of cuts x nodes
        One side of each cut. Choose them without looking at H: a cut that was found in H, such
        as a community, is lighter there than in G, and its interval may miss.
    name : str, optional
        The key in ``H.errors``; "cuts" by default.
    """

    def __init__(self, cuts: Any, *, name: str | None = None) -> None:
        super().__init__(name, "cuts")
        self._labels = tuple(cuts) if isinstance(cuts, Mapping) else None
        self._sides = sides_of(cuts.values() if isinstance(cuts, Mapping) else cuts)
        if not len(self._sides):
            raise ValueError("cuts is empty; give at least one set of nodes.")

    def _arguments(self) -> dict[str, Any]:
        sides = self._sides.unpacked() if isinstance(self._sides, Masks) else self._sides
        named = self._labels is not None and dict(zip(self._labels, sides, strict=True))
        return {"cuts": named or sides, "name": self.name}

    def _check(self, nodes: Nodes) -> None:
        self._positions(nodes)

    def _positions(self, nodes: Nodes) -> Masks | list[Array]:
        if not isinstance(self._sides, Masks):
            return [nodes.positions(side, f"cut {i}") for i, side in enumerate(self._sides)]
        if self._sides.n != len(nodes):
            raise ValueError(
                f"cuts has shape {len(self._sides), self._sides.n}, and needs one column for each "
                f"of the graph's {len(nodes):,} nodes."
            )
        return self._sides

    def _estimate(self, sample: Sample, nodes: Nodes, plan: Plan) -> CutIntervals:
        cuts, urn = CutSets(sample.n, self._positions(nodes)), Urn.of(sample)
        crossings = Crossings(cuts, urn.u, urn.v)
        weight = urn.unit * urn.count
        value, second = crossings.two_sums(weight, urn.unit * weight, plan.workers)
        variance = second - value**2 / urn.N
        error = np.sqrt(variance * (variance > 1e-12 * second))
        resamples = plan.resamples(CHEAP_RESAMPLES)
        if error.any():
            inverse = np.divide(1, error, out=np.zeros_like(error), where=error > 0)
            dtype = np.float32 if urn.unit.min() > 1 / _FLOAT32_SPREAD else np.float64
            statistic = partial(_largest_shift, urn, crossings, inverse, dtype)
            distribution = single_bootstrap(urn, statistic, resamples, plan, self.name)
        else:
            distribution = np.zeros(resamples)
        unit = _unseen_unit(cuts, sample)
        findings = [] if plan.calibrated else _small_cuts(value * urn.scale, unit)
        if sample._origin is None and not value.all():
            findings += _unknown_unit(cuts, sample, value)
        return CutIntervals(
            estimate=value * urn.scale,
            labels=self._labels,
            standard_error=error * urn.scale,
            distribution=distribution,
            _unseen_unit=unit,
            **self._common(sample, plan, findings),
        )

    def _truth(self, sample: Sample, nodes: Nodes, original: Original) -> Array:
        cuts = CutSets(sample.n, self._positions(nodes))
        values, step = np.zeros(cuts.size), 2**18
        for u, v, w in original.blocks():
            for part in (slice(first, first + step) for first in range(0, len(u), step)):
                crossings = Crossings(cuts, u[part], v[part])
                values += crossings.two_sums(w[part], w[part], Workers())[0]
        return values


def _unseen_unit(cuts: CutSets, sample: Sample) -> Array:
    origin = sample._origin
    if diagnostics.is_exact(sample):
        return np.zeros(cuts.size)
    if origin is None:
        return cuts.crossing_limit(np.full(sample.n, sample.unit.max()), np.zeros(sample.n, "i4"))
    return cuts.crossing_limit(origin.max_unit / sample.N, origin.component)


def _small_cuts(value: Array, unit: Array) -> list[str]:
    small = np.count_nonzero(value < _NORMAL_DRAWS * unit)
    if not small:
        return []
    return [
        f"{small:,} of the cuts are crossed by too few draws for the paper's symmetric "
        'intervals. Use the default method="calibrated", or raise N.'
    ]


def _unknown_unit(cuts: CutSets, sample: Sample, value: Array) -> list[str]:
    missed = np.count_nonzero((value == 0) & (_unseen_unit(cuts, sample) > 0))
    if not missed or np.ptp(sample.unit) <= 1e-9 * sample.unit.max():
        return []
    return [
        f"No draw crossed {missed:,} of the cuts, and nothing is recorded about how heavy an "
        "undrawn edge can be. Raise N, or draw the sample with sparsify."
    ]


def _largest_shift(
    urn: Urn, crossings: Crossings, inverse_error: Array, dtype: type, counts: Array, lanes: int
) -> Array:
    shifts = lane_array(len(urn.u), dtype)
    _fill_shifts(urn.unit, counts, urn.count, shifts)
    return _largest_in_each_lane(crossings.sums(shifts), inverse_error)[:lanes]


@compiled
def _largest_in_each_lane(sums: Array, factor: Array) -> Array:
    largest = np.zeros(sums.shape[1])
    for cut in range(len(sums)):
        for lane in range(len(largest)):
            largest[lane] = max(largest[lane], abs(sums[cut, lane]) * factor[cut])
    return largest


@compiled
def _fill_shifts(unit: Array, counts: Array, center: Array, shifts: Array) -> None:
    for e in range(len(unit)):
        store(shifts, e, (like(shifts, load(counts, e)) - center[e]) * unit[e])
