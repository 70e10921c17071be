"""How cuts vary over resamples: the paper's Algorithm 2."""

from functools import partial

import numpy as np

from ..._linalg.crossings import Crossings
from ..._linalg.cut_sets import CutSets
from ..._runtime.arrays import Array
from ..design import Spread
from ..options import CHEAP_RESAMPLES, EstimateOptions
from ..sample import Sample
from .resampling import Resampler

_NORMAL_DRAWS = 100  # across a cut, for the paper's symmetric intervals to hold


def cut_spread(
    sample: Sample, draws: Resampler, cuts: CutSets, unit: Array, options: EstimateOptions
) -> Spread:
    """`unit` is the most that one more draw could add to each cut."""
    crossings, weight = Crossings(cuts, draws.u, draws.v), draws.unit * draws.count
    value, second = crossings.two_sums(weight, draws.unit * weight, options.workers)
    variance = second - value**2 / draws.N
    error = np.sqrt(variance * (variance > 1e-12 * second))
    resamples = options.resamples(CHEAP_RESAMPLES)
    distribution = np.zeros(resamples)
    if error.any():
        inverse = np.divide(1, error, out=np.zeros_like(error), where=error > 0)
        statistic = partial(_largest_shift, draws, crossings, inverse)
        distribution = draws.map(statistic, resamples, options)
    value, error = value * draws.scale, error * draws.scale
    findings = [] if options.calibrated else _small_cuts(value, unit)
    if sample.totals is None:
        findings += _unknown_unit(sample, value, unit)
    fields = {"estimate": value, "standard_error": error, "_unseen_unit": unit}
    return Spread(distribution, findings, fields)


def _small_cuts(value: Array, unit: Array) -> list[str]:
    small = np.count_nonzero(value < _NORMAL_DRAWS * unit)
    if not small:
        return []
    return [
        f"{small:,} of the cuts are crossed by too few draws for the paper's symmetric "
        'intervals. Use the default method="calibrated", or raise N.'
    ]


def _unknown_unit(sample: Sample, value: Array, unit: Array) -> list[str]:
    missed = np.count_nonzero((value == 0) & (unit > 0))
    if not missed or np.ptp(sample.unit) <= 1e-9 * sample.unit.max():
        return []
    return [
        f"No draw crossed {missed:,} of the cuts, and nothing is recorded about how heavy an "
        "undrawn edge can be. Raise N, or draw the sample with sparsify."
    ]


def _largest_shift(
    draws: Resampler, crossings: Crossings, inverse_error: Array, counts: Array, lanes: int
) -> Array:
    return (np.abs(crossings.sums(draws.shifts(counts))).T[:lanes] * inverse_error).max(axis=1)
