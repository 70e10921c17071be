import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from oracles import FALSE_ALARM, assert_multinomial

from nx_sparsify_err._designs.draws.resampling import Resampler
from nx_sparsify_err._designs.sample import Sample


def star_urn(count):
    m = len(count)
    return Resampler.of(
        Sample(m + 1, sum(count), np.zeros(m), np.arange(1, m + 1), count, np.ones(m))
    )


@given(st.lists(st.integers(1, 400), min_size=1, max_size=30), st.integers(0, 2**32))
def test_every_resample_has_exactly_n_draws(count, seed):
    urn = star_urn(count)
    counts = urn.resample(seed, 0)
    assert (counts.sum(axis=0) == urn.N).all()
    child = urn.child(counts, 3)
    assert child.count.tolist() == [c for c in counts[:, 3] if c]
    assert child.v.tolist() == urn.v[counts[:, 3] > 0].tolist()


@pytest.mark.parametrize("count", [[1, 2, 1], [1] * 30 + [7, 20], [90, 3, 1, 1], [4000, 900, 10]])
def test_resamples_are_multinomial_and_independent(count):
    urn = star_urn(count)
    batches = np.array([urn.resample(7, batch) for batch in range(600)], float)
    draws = batches.transpose(0, 2, 1).reshape(-1, len(count))
    assert_multinomial(draws.sum(axis=0), count)
    # One edge's whole law, which independent Poisson counts would fail.
    law = scipy.stats.binom(urn.N, count[0] / urn.N)
    ends = np.unique(law.ppf([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99]))
    observed = np.bincount(np.searchsorted(ends, draws[:, 0]), minlength=len(ends) + 1)
    assert_multinomial(observed, np.diff(law.cdf(ends), prepend=0, append=1))
    assert scipy.stats.pearsonr(batches[:, 0, 0], batches[:, 0, 1])[1] > FALSE_ALARM


def test_rare_large_repeats_occur_at_the_poisson_rate():
    counts = star_urn([1] * 200_000).resample(0, 0).ravel()
    expected = scipy.stats.binom(200_000, 1 / 200_000)
    p = np.append(expected.pmf(np.arange(8)), expected.sf(7))
    assert_multinomial(np.bincount(np.minimum(counts, 8), minlength=9), p)
