"""Drawing more, until the estimates meet a tolerance."""

import math
from collections.abc import Callable

import numpy as np

from .._bootstrap.results import Result
from .._designs.sample import Sample, pooled
from .._designs.source import Sampler
from .._runtime.notices import warn

MAX_DRAWS_PER_EDGE = 10_000
MAX_SAMPLED_EDGES = 200_000_000
_MAX_DRAWS_ON_SMALL_GRAPHS = 10**9
_MAX_ROUNDS = 30
_MARGIN = 1.1  # on the forecast, so that the check after the last draw seldom fails by chance
_TRUSTED_GROWTH = 3  # The square-root rule is only rough over a longer reach.
_MAX_GROWTH = 16
_DISTRUSTED_DRAWS_PER_EDGE = 50  # By then a caveat is not one that more draws cure.


def pilot_draws(n: int) -> int:
    return max(n, 100)


def extended(sample: Sample, sampler: Sampler, N: int, rng: np.random.Generator) -> Sample:
    """`sample` with independent draws added, up to N in all."""
    if N == sample.N:
        return sample
    more = sampler.draw(N - sample.N, rng)
    assert sample._origin is not None
    assert more._origin is not None
    if not np.allclose(more._origin.draw_share, sample._origin.draw_share, rtol=1e-6, atol=0):
        raise ValueError(
            "The scheme gives the edges other probabilities than when H was drawn, so new draws "
            "cannot be pooled with H's. Pass the same scheme, and G in the same form."
        )
    return pooled(sample, more)


def grow_to_tolerance(
    sample: Sample,
    sampler: Sampler,
    estimate: Callable[[Sample], list[Result]],
    tolerance: float,
    rng: np.random.Generator,
) -> tuple[Sample, list[Result]]:
    """The first sample whose estimates are all reliable and within the tolerance, with them."""
    n_edges = sampler.n_edges
    for _ in range(_MAX_ROUNDS):
        results = estimate(sample)
        open_ = [r for r in results if not (r.reliable and r.relative <= tolerance)]
        if not open_:
            if sample.N > n_edges > 1:
                warn(
                    f"A tolerance of {tolerance:g} needs {sample.N:,} draws, more than the "
                    f"{n_edges:,} edges that G has. H keeps {len(sample.u):,} of them: use G "
                    "itself, or a larger tolerance."
                )
            return sample, results
        N = max(_next_size(result, tolerance, n_edges) for result in open_)
        sample = extended(sample, sampler, N, rng)
    raise _unreachable(open_[0], tolerance, f"{_MAX_ROUNDS} rounds of drawing did not get there.")


def _next_size(result: Result, tolerance: float, n_edges: int) -> int:
    if math.isnan(result.relative):
        raise _unreachable(result, tolerance, "It has no relative error; give Functional a size=.")
    if not result.reliable or math.isinf(result.relative):
        if _DISTRUSTED_DRAWS_PER_EDGE * max(n_edges, 100) < result.N:
            reason = " ".join(result.caveats) or "Its size in H is 0."
            raise _unreachable(result, tolerance, f"More draws do not help. {reason}")
        return 2 * result.N
    ratio = result.relative / tolerance
    needed = result.N * ratio * ratio
    limit = max(MAX_DRAWS_PER_EDGE * n_edges, _MAX_DRAWS_ON_SMALL_GRAPHS)
    if needed > (limit if n_edges <= MAX_SAMPLED_EDGES else MAX_SAMPLED_EDGES):
        reason = f"It would take about {needed:.2g} draws, and G has {n_edges:,} edges."
        raise _unreachable(result, tolerance, f"{reason} Raise the tolerance, or use G itself.")
    if needed > _TRUSTED_GROWTH * result.N:
        return math.ceil(min(needed / 2, _MAX_GROWTH * result.N))
    return math.ceil(_MARGIN * needed)


def _unreachable(result: Result, tolerance: float, reason: str) -> ValueError:
    return ValueError(
        f"A tolerance of {tolerance:g} cannot be reached for {result.name!r}, whose relative "
        f"error is {result.relative:.3g} after {result.N:,} draws. {reason}"
    )
