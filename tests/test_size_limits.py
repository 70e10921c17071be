"""Sizes that would take all the time or memory are refused at once, with how to allow them."""

import networkx as nx
import numpy as np
import pytest

import nx_sparsify_err as se

from_sample = se.SparsifiedGraph.from_sample


@pytest.fixture(scope="module")
def H():
    return se.sparsify(nx.complete_graph(20), "ew", 1000, errors=(), seed=0)


@pytest.mark.parametrize(
    ("options", "variable"),
    [
        ({"n_resamples": 1e9}, "MAX_RESAMPLES"),
        ({"confidence": 1 - 1e-12}, "MAX_RESAMPLES"),
        ({"n_inner": 1e9}, "MAX_INNER_RESAMPLES"),
    ],
)
def test_too_many_resamples(H, options, variable):
    with pytest.raises(ValueError, match=f"limit is.*{variable}"):
        se.sparsification_error(H, "operator", **options)


def test_the_environment_sets_a_limit(H, monkeypatch):
    monkeypatch.setenv("NX_SPARSIFY_MAX_RESAMPLES", "30")
    assert se.sparsification_error(H, n_resamples=30, seed=0).n_resamples == 30
    with pytest.raises(ValueError, match="limit is 30"):
        se.sparsification_error(H, n_resamples=31)


def test_too_many_eigenvalues():
    path = np.array([np.arange(29_999), np.arange(1, 30_000)]), None
    with pytest.raises(ValueError, match="MAX_EIGENVECTOR_ENTRIES"):
        se.sparsify(path, "ew", errors=se.Eigenvalues(30_000))


@pytest.mark.parametrize(
    ("unit", "count", "nodes", "message"),
    [
        (1.0, [2**62] * 3, 3, "sum of the counts"),
        (1.0, [2**63, 1, 1], 3, "sum of the counts"),
        (1.0, [10**30, 1, 1], 3, "sum of the counts"),
        (1.0, 1e308, 3, "sum of the counts"),
        (1e300, 1e10, 3, "float64"),
        (1.0, 1, 2**31, "nodes must be at most"),
        (1.0, 1, 2 * 10**9, "MAX_DECLARED_NODES"),
        (1.0, 1, range(2 * 10**9), "MAX_DECLARED_NODES"),
    ],
)
def test_draws_made_elsewhere_that_overflow(unit, count, nodes, message):
    with pytest.raises(ValueError, match=message):
        from_sample([0, 1, 0], [1, 2, 2], unit, count, nodes=nodes)


@pytest.mark.parametrize(
    "measure",
    [
        "frobenius",
        "operator",
        "spectral",
        se.Eigenvalues(30),
        se.Regression(np.arange(30.0), 0.1),
        se.Statistic(lambda G: G.size("weight")),
    ],
)
def test_one_distinct_edge_does_not_show_that_the_graph_has_one(measure):
    with pytest.warns(se.UnreliableEstimateWarning):
        result = se.sparsification_error(from_sample([0], [1], 0.5, 100, nodes=30), measure, seed=0)
    assert not result.reliable


def test_cuts_of_one_distinct_edge_allow_for_others():
    H = from_sample([0], [1], 0.5, 100, nodes=30)
    result = se.sparsification_error(H, se.Cuts([[0], [5]]), seed=0)
    assert (result.low < result.high).all()


def test_two_nodes_have_only_one_edge():
    result = se.sparsification_error(from_sample([0], [1], 0.5, 100), seed=0)
    assert (result.bound, result.reliable) == (0, True)
