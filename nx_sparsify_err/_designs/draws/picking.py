"""Drawing N edges independently, with replacement."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..._runtime.arrays import Array
from ..._runtime.checks import whole_number
from ..design import Share
from ..reservoir import Reservoir, draw_in_a_pass, hits_for
from ..sample import Sample, Spare, collect, spare_size
from ..source import Source
from ..totals import RunningTotals

_HEADROOM = 1.1  # for a fraction in one pass, in case the later edges are lighter


def draw(source: Source, size: int | Share, rng: np.random.Generator) -> Sample:
    """A graph without edges gives an empty sample."""
    reservoir = source.collect_with_totals(partial(Reservoir, rng), partial(_aim, size))
    running = source.totals
    n, N = len(source.nodes), _draws(size, running.n_edges)
    totals = running.finished(source.fingerprint)
    if not running.n_edges:
        nothing = np.zeros(0)
        return Sample(n, N, nothing, nothing, nothing, nothing, totals)
    if source.in_memory:
        (_, u, v, w), score = source.graph.edges, source.scores
        cumulative, total = np.cumsum(score), score.sum()
        hit, count = _multinomial(N, score, cumulative, rng)
        # From a generator of its own, so that a seed gives the draws and estimates it always gave.
        more = _sorted_draws(spare_size(N), cumulative, np.random.default_rng(hit @ count % 2**32))
        spare = Spare(u[more], v[more], w[more] / score[more] * (total / len(more)))
        return Sample(n, N, u[hit], v[hit], count, w[hit] / score[hit] * (total / N), totals, spare)
    sample = reservoir and reservoir.sample(n, N, running.score, rng)
    sample = sample or draw_in_a_pass(source.collect, n, N, running.score, rng)
    return replace(sample, totals=totals)


def _draws(size: int | Share, n_edges: int) -> int:
    if isinstance(size, Share):
        return whole_number("fraction times the edges", size.of(n_edges))
    return size


def _aim(size: int | Share, reservoir: Reservoir, so_far: RunningTotals) -> None:
    headroom = _HEADROOM if isinstance(size, Share) else 1.0
    reservoir.aim(so_far.score, hits_for(headroom * _draws(size, so_far.n_edges)))


def _multinomial(
    N: int, score: Array, cumulative: Array, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The indices that N draws in proportion to `score` hit, and how often they hit each."""
    if len(score) < N:
        # NumPy gives the last entry whatever rounding leaves over, so that must be a large one.
        order = np.roll(np.arange(len(score)), -1 - int(score.argmax()))
        count = np.empty(len(score), np.int64)
        count[order] = rng.multinomial(N, score[order] / score.sum())
        hit = np.flatnonzero(count)
        return hit, count[hit]
    drawn = _sorted_draws(N, cumulative, rng)
    first = np.flatnonzero(np.diff(drawn, prepend=-1))
    return drawn[first], np.diff(first, append=N)


def _sorted_draws(N: int, cumulative: Array, rng: np.random.Generator) -> Array:
    # Normalized sums of exponentials are sorted uniform numbers.
    arrivals = np.cumsum(rng.standard_exponential(N + 1))
    return np.searchsorted(cumulative[:-1], arrivals[:-1] * (cumulative[-1] / arrivals[-1]))


def pooled(first: Sample, second: Sample) -> Sample:
    """Two independent samples of one graph by one scheme, as one sample."""
    N = first.N + second.N
    merged = collect(
        first.n,
        np.concatenate([first.u, second.u]),
        np.concatenate([first.v, second.v]),
        np.concatenate([first.count, second.count]),
        np.concatenate([first.unit * (first.N / N), second.unit * (second.N / N)]),
    )
    return replace(merged, N=N, totals=first.totals, spare=first.spare)
