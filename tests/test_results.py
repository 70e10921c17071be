import dataclasses
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracles import (
    dense_laplacian,
    fit,
    laplacian_of,
    normalized,
    spectral_error,
    unreliable_is_fine,
)

import nx_sparsify_err as se
from nx_sparsify_err._designs.draws.resampling import Resampler

SIDES = [range(30), range(5), [7]]


@pytest.fixture
def H(weighted):
    return se.sparsify(weighted, "er", 3000, errors=(), seed=0)


def test_true_errors_and_sizes_match_dense_algebra(weighted, H, rng):
    L, estimate, y = laplacian_of(weighted), laplacian_of(H), rng.standard_normal(60)
    expected = [
        ("frobenius", np.linalg.norm(estimate - L), np.linalg.norm(estimate)),
        ("operator", np.linalg.norm(estimate - L, 2), np.linalg.norm(estimate, 2)),
        ("spectral", spectral_error(estimate, L), 1),
        (
            se.Regression(y, 0.1),
            np.linalg.norm(fit(estimate, y, 0.1) - fit(L, y, 0.1)),
            np.linalg.norm(fit(estimate, y, 0.1)),
        ),
        (lambda a, b: abs(a - b).sum(), abs(estimate - L).sum(), abs(estimate).sum()),
    ]
    for measure, truth, size in expected:
        assert se.true_error(H, weighted, measure) == pytest.approx(truth)
        result = se.sparsification_error(H, measure, n_resamples=19, n_inner=8, seed=0)
        assert result.relative == pytest.approx(result.bound / size, rel=1e-3)
        assert H.errors[result.name] is result
    for measure, value in [
        (se.Cuts(SIDES), lambda G: [nx.cut_size(G, side, weight="weight") for side in SIDES]),
        (se.Eigenvalues(4), lambda G: np.linalg.eigvalsh(laplacian_of(G))[:4]),
        (se.Eigenvalues(4, True), lambda G: np.linalg.eigvalsh(normalized(laplacian_of(G)))[:4]),
        (se.Statistic(nx.pagerank), lambda G: list(nx.pagerank(G).values())),
    ]:
        assert se.true_error(H, weighted, measure) == pytest.approx(value(weighted))
        assert se.sparsification_error(H, measure, seed=0).estimate == pytest.approx(value(H))


@unreliable_is_fine
def test_the_papers_algorithms_to_the_letter(H):
    """Plain loops over the very resamples that the library draws."""
    urn, seed = Resampler.of(H.sample), int(np.random.default_rng(5).integers(2**63))

    def resamples(parent, size, *key):
        batches = [parent.resample(seed, *key, b).T for b in range(-(-size // 16))]
        return np.vstack(batches)[:size]

    def matrix(parent, count):
        return dense_laplacian(60, parent.u, parent.v, parent.unit * urn.scale * count)

    def quantile(values):
        return np.quantile(values, 0.9, method="inverted_cdf")

    def estimate(measure):
        return se.sparsification_error(H, measure, method="paper", confidence=0.9, seed=5)

    L, outer = matrix(urn, urn.count), resamples(urn, 50)
    error, pivot = np.array([np.linalg.norm(matrix(urn, c) - L) for c in outer]), []
    for b, count in enumerate(outer):
        child = urn.child(urn.resample(seed, b // 16), b % 16)
        inner = [
            np.linalg.norm(matrix(child, c) - matrix(urn, count))
            for c in resamples(child, 30, *divmod(b, 16))
        ]
        pivot.append((error[b] - np.mean(inner)) / np.std(inner))
    assert estimate("frobenius").bound == pytest.approx(
        quantile(error.mean() + error.std() * np.array(pivot))
    )

    sides = np.array([np.isin(range(60), side) for side in SIDES])
    draws = (sides[:, urn.u] != sides[:, urn.v]) * H.sample.unit
    value = draws @ urn.count
    deviation = np.sqrt(draws**2 @ urn.count - value**2 / urn.N)
    q = quantile((abs(outer @ draws.T - value) / deviation).max(axis=1))
    cuts = estimate(se.Cuts(SIDES))
    assert cuts.low == pytest.approx(value - q * deviation, rel=1e-5)
    assert cuts.high == pytest.approx(value + q * deviation, rel=1e-5)

    value = np.linalg.eigvalsh(L)[1:5]
    q = quantile([abs(np.linalg.eigvalsh(matrix(urn, c))[1:5] / value - 1).max() for c in outer])
    eigenvalues = estimate(se.Eigenvalues(5))
    assert eigenvalues.low == pytest.approx([0, *value / (1 + q)])
    assert eigenvalues.high == pytest.approx([0, *value / (1 - q)])


def test_the_default_takes_the_corrected_rank(H):
    result = se.sparsification_error(H, n_resamples=50, confidence=0.9, seed=0)
    assert result.bound == np.sort(result.distribution)[45]
    assert se.sparsification_error(H, confidence=0.999, seed=0).reliable


@pytest.mark.parametrize(
    "measure", ["frobenius", se.Cuts(SIDES), se.Eigenvalues(4), se.Statistic(nx.pagerank)]
)
def test_what_every_result_offers(H, measure):
    result = se.sparsification_error(H, measure, seed=0)
    assert (
        result.at(0.8).to_dict()
        == se.sparsification_error(H, measure, confidence=0.8, seed=0).to_dict()
    )
    assert result.at(0.8).relative < result.relative
    assert result.forecast(12_000) == pytest.approx(result.forecast(3000) / 2)
    assert result.draws_needed(result.relative / 2) == 12_000
    assert json.loads(json.dumps(result.to_dict()))["confidence"] == 0.95
    assert "95%" in repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.confidence = 0.5
    with pytest.raises(ValueError, match="read-only"):
        result.distribution[0] = 0
    with pytest.warns(se.UnreliableEstimateWarning, match="n_resamples=9999"):
        assert not result.at(0.9999).reliable


def test_extreme_and_empty_cuts():
    G = nx.disjoint_union(nx.complete_graph(30), nx.complete_graph(30))
    sides = [[], range(60), range(30), range(10), [0]] * 3
    result = se.sparsify(G, "ew", 500, errors=se.Cuts(sides), seed=0).errors["cuts"]
    assert result.high[:3].tolist() == result.low[:3].tolist() == [0, 0, 0]
    assert result.min_cut == (0, 0)
    assert result.max_cut == (result.low[3], result.high[3])


def test_a_missed_bridge_is_still_covered_and_reported():
    G = nx.barbell_graph(50, 0)
    samples = [se.sparsify(G, "ew", 245, errors=se.Cuts([range(50)]), seed=s) for s in range(10)]
    missed = [H for H in samples if not H.has_edge(49, 50)]
    assert missed
    for H in missed:
        assert H.errors["cuts"].low[0] == 0 and H.errors["cuts"].high[0] >= 1  # noqa: PT018
        assert "H is disconnected" in H.summary()
        assert "G was not" in H.summary()


def rare_heavy_edge():
    G = nx.complete_graph(100)
    G.edges[0, 1]["weight"] = 1000
    return G


def edge_difference(estimate, reference):
    return abs(estimate.nnz - reference.nnz)


@pytest.mark.parametrize(
    ("G", "scheme", "N", "measure", "caveat"),
    [
        (
            nx.complete_graph(40),
            "ew",
            600,
            se.Statistic(nx.number_of_edges),
            "which edges are present",
        ),
        (nx.complete_graph(40), "ew", 600, se.Statistic(nx.diameter), "degenerate|which edges"),
        (nx.complete_graph(40), "ew", 600, se.Statistic(nx.average_clustering), "which edges"),
        (nx.cycle_graph(10), "ew", 25, se.Statistic(nx.diameter), "no value on some resamples"),
        (
            nx.complete_graph(60),
            "ew",
            240,
            se.Statistic(nx.pagerank),
            "too few draws for each node",
        ),
        (nx.complete_graph(40), "ew", 600, edge_difference, "which edges are present"),
        (rare_heavy_edge(), "uniform", 100, "frobenius", "heavy edges"),
        (nx.complete_graph(40), "ew", 10, "operator", "10 draws are too few"),
        (nx.barbell_graph(50, 0), "ew", 100, se.Eigenvalues(3), "disconnected"),
        (nx.complete_graph(60), "ew", 240, "spectral", "Raise N"),
    ],
)
def test_an_unreliable_result_says_why(G, scheme, N, measure, caveat):
    H = se.sparsify(G, scheme, N, errors=(), seed=1)
    with pytest.warns(se.UnreliableEstimateWarning, match=caveat) as caught:
        result = se.sparsification_error(H, measure, n_resamples=19, n_inner=8, seed=0)
    assert caught[0].filename == __file__
    assert not result.reliable
    assert result.caveats[0] in H.summary()


def test_a_functional_may_need_a_connected_graph(weighted):
    def log_trees(estimate, reference):
        ours, theirs = (np.linalg.slogdet(L.toarray()[1:, 1:])[1] for L in (estimate, reference))
        return abs(ours - theirs)

    H = se.sparsify(weighted, "er", 3000, errors=(), seed=0)
    assert se.sparsification_error(H, log_trees, n_resamples=19, n_inner=4, seed=0).reliable


def test_every_way_to_write_a_cut_means_the_same_nodes():
    G = nx.karate_club_graph()
    H, officers = se.sparsify(G, errors=()), pd.Series(dict(G.nodes(data="club"))) == "Officer"
    by_node = [officers[::-1], dict(officers), pd.Series(officers.index[officers])]
    for side in [*by_node, officers.to_numpy(), tuple(officers.to_numpy())]:
        assert se.true_error(H, G, se.Cuts([side])).tolist() == [25]
    for sides in ([officers.astype(int)], [{0: 1, 1: 0}], [officers.to_numpy(), {1}]):
        with pytest.raises(TypeError, match="Cut 0"):
            se.Cuts(sides)


def test_a_series_keeps_its_labels_and_a_stored_measure_its_name(weighted):
    degrees = se.Statistic(lambda G: pd.Series(dict(G.degree(weight="weight"))).sort_values())
    H = se.sparsify(weighted, "er", 3000, errors=degrees, seed=0)
    expected = [weighted.degree(node, "weight") for node in H.errors["statistic"].labels]
    assert se.true_error(H, weighted, "statistic") == pytest.approx(expected)


def test_likely_slips_are_pointed_out(weighted):
    for function in (nx.pagerank, lambda graph: 1):
        with pytest.raises(TypeError, match=r"Statistic\(f\)"):
            se.sparsify(weighted, errors=function)
    with pytest.warns(UserWarning, match="No edge has the attribute 'wieght'"):
        se.sparsify(weighted, weight="wieght")


def test_two_of_a_kind_sit_side_by_side(weighted):
    measures = [
        se.Cuts([[0]], name="one"),
        se.Cuts({"pair": [0, 1]}, name="two"),
        se.Frobenius(name="F"),
    ]
    H = se.sparsify(weighted, errors=measures, seed=0)
    assert list(H.errors) == ["one", "two", "F"]
    assert H.errors["two"].labels == ("pair",)
