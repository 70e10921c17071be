"""Signs that the bootstrap cannot see the error, each as a sentence with a remedy.

A resample holds only edges that were drawn. These checks set the sample beside what was recorded
about G, to find out whether the edges that were not drawn matter. Each returns a list that is
empty when all is well, and each measure asks for the checks that bear on it.
"""

import math

import numpy as np

from .._designs.sample import Sample
from .._linalg.edges import count_components, degrees
from .._runtime.arrays import Array, binary_scale

_MIN_DRAWS = 50
_SEEN_SHARE = 0.4


def is_exact(sample: Sample) -> bool:
    """With at most one edge to draw, every sample is G."""
    return (len(sample.u) if sample._origin is None else sample._origin.n_edges) <= 1


def components_of_source(sample: Sample) -> int:
    """Draws made elsewhere are taken to come from a connected graph."""
    return 1 if sample._origin is None else count_components(sample._origin.component)


def lost_nodes(sample: Sample) -> Array:
    """Whether each node has edges in G and none in the sample."""
    lost = np.ones(sample.n, bool) if sample._origin is None else sample._origin.degree > 0
    lost[sample.u] = lost[sample.v] = False
    return lost


def disconnection(sample: Sample) -> str | None:
    """How the sample has fallen apart, if it has."""
    pieces, before = count_components(sample.component), components_of_source(sample)
    if pieces <= before or is_exact(sample):
        return None
    lost = int(lost_nodes(sample).sum())
    detail = f"{pieces:,} components" + (f", {lost:,} of them nodes left with no edge" * (lost > 0))
    if sample._origin is None:
        return f"H is disconnected ({detail}), and G may not have been."
    if before == 1:
        return f"H is disconnected ({detail}), and G was not."
    return f"H is more disconnected ({detail}) than G, which has {before:,}."


def fell_apart(sample: Sample) -> list[str]:
    fact = disconnection(sample)
    return [] if fact is None else [f'{fact} Raise N, or sample by "er" or "aer".']


def degree_variance(sample: Sample, scale: float) -> Array:
    """About the variance of each degree over `scale`: G's own where recorded, or the sample's."""
    if sample._origin is None:
        return _seen_variance(sample, scale)
    return (sample._origin.root_second_moment / scale) ** 2 / sample.N


def _seen_variance(sample: Sample, scale: float) -> Array:
    return degrees(sample.n, sample.u, sample.v, (sample.unit / scale) ** 2 * sample.count)


def poorest_node_draws(sample: Sample) -> float:
    """How many equal draws would give the least certain degree its relative error."""
    degree = degrees(*sample.edges) if sample._origin is None else sample._origin.degree
    scale, linked = binary_scale(sample.unit), degree > 0
    variance = np.maximum(degree_variance(sample, scale)[linked], 1e-300)
    return float(((degree[linked] / scale) ** 2 / variance).min(initial=np.inf))


def thin_nodes(sample: Sample, needed: float) -> list[str]:
    draws = poorest_node_draws(sample)
    if draws >= needed:
        return []
    enough = math.ceil(1.1 * sample.N * needed / max(draws, 1e-12))
    return [
        f"There are too few draws for each node: the poorest gets the equal of {draws:.2g}, and "
        f'this measure needs {needed:g}. Raise N to {enough:,}, or sample by "er" or "degree".'
    ]


def few_draws(sample: Sample) -> list[str]:
    if sample.N >= _MIN_DRAWS:
        return []
    return [f"{sample.N} draws are too few for a bootstrap. Raise N to {_MIN_DRAWS} or more."]


def unseen_heavy_edges(sample: Sample) -> list[str]:
    scale = binary_scale(sample.unit)
    with np.errstate(over="ignore"):
        share = _seen_variance(sample, scale).sum() / degree_variance(sample, scale).sum()
    if share >= _SEEN_SHARE:
        return []
    return [
        f"G has heavy edges that this scheme rarely draws: the sample shows only {share:.0%} of "
        'the variance. Sample by "ew", which draws edges by weight, or raise N.'
    ]


def degenerate(distribution: Array) -> list[str]:
    if np.ptp(distribution) > 0:
        return []
    return [
        "The bootstrap is degenerate: every resample gave the same value, which says nothing of "
        "the edges that were not drawn. Raise N, and check that the measure reads the weights."
    ]
