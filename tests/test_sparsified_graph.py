import copy
import gc
import pickle
import weakref

import matplotlib.figure
import networkx as nx
import numpy as np
import pytest
from oracles import laplacian_of, unreliable_is_fine, weights_of
from sklearn.cluster import SpectralClustering
from sklearn.metrics import adjusted_rand_score

import nx_sparsify_err as se


@pytest.fixture
def H():
    G = nx.planted_partition_graph(3, 30, 0.9, 0.02, seed=0)
    del G.graph["partition"]
    return se.sparsify(G, "er", 1500, seed=0)


def test_estimates_need_no_original():
    G = nx.complete_graph(40)
    graph = se.as_graph(G)
    samples, references = (
        [se.sparsify(x, seed=0) for x in (G, graph)],
        [weakref.ref(G), weakref.ref(graph)],
    )
    del G, graph
    gc.collect()
    assert [reference() for reference in references] == [None, None]
    assert all(se.sparsification_error(H, "operator", seed=0).bound > 0 for H in samples)


def test_the_dicts_are_built_only_on_demand(H, tmp_path):
    counts = len(H), H.number_of_edges(), H.size("weight")
    H.summary(), H.laplacian(), repr(H), str(H), pickle.dumps(H), se.save(H, tmp_path / "h.nxs")
    se.sparsification_error(H, se.Cuts([[0]]))
    assert "_adj" not in vars(H)
    assert counts == pytest.approx((len(H.nodes), len(list(H.edges)), H.copy().size("weight")))


@pytest.mark.parametrize(
    "change",
    [
        lambda H: H.add_edge(0, 89),
        lambda H: H.remove_node(0),
        lambda H: H.clear(),
        lambda H: H.update(nodes=["x"]),
        lambda H: nx.set_edge_attributes(H, 1, "weight"),
        lambda H: next(iter(H[0].values())).clear(),
    ],
)
def test_it_is_frozen_and_its_copy_is_not(H, change):
    before = weights_of(H)
    with pytest.raises(nx.NetworkXError, match="Frozen"):
        change(H)
    ordinary = H.copy()
    change(ordinary)
    assert type(ordinary) is nx.Graph
    assert nx.is_frozen(H)
    assert weights_of(H) == before


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda H: pickle.loads(pickle.dumps(H))]
)
def test_clones_keep_everything(H, clone):
    nx.set_edge_attributes(H, "red", "colour")
    H.nodes[0]["seen"] = True
    se.sparsification_error(H, se.Statistic(lambda G: G.degree(0, "weight")), seed=0)
    other = clone(H)
    assert nx.utils.graphs_equal(other, H)
    assert other.summary() == H.summary()
    assert se.sparsification_error(other, seed=1).bound == se.sparsification_error(H, seed=1).bound


@pytest.mark.parametrize(
    "algorithm",
    [
        lambda G: nx.community.louvain_communities(G, seed=0),
        nx.pagerank,
        lambda G: nx.single_source_dijkstra_path_length(G, 0),
        lambda G: weights_of(nx.minimum_spanning_tree(G)),
        lambda G: weights_of(G.subgraph(range(20))),
        lambda G: weights_of(G.subgraph(range(20)).copy()),
        lambda G: G.edge_subgraph(sorted(G.edges)[:5]).number_of_edges(),
        lambda G: len(nx.restricted_view(G, [0], [])),
        lambda G: weights_of(G.copy(as_view=True)),
        lambda G: weights_of(nx.relabel_nodes(G, str)),
        lambda G: G.to_directed().size("weight"),
        lambda G: nx.complement(G).number_of_edges(),
        lambda G: nx.compose(G, nx.path_graph(100)).number_of_edges(),
        lambda G: weights_of(nx.contracted_nodes(G, 0, 1)),
        lambda G: nx.stoer_wagner(G)[0],
        lambda G: nx.stochastic_graph(G.to_directed()).size("weight"),
    ],
)
def test_networkx_treats_it_as_any_graph(H, algorithm):
    assert algorithm(H) == algorithm(nx.from_scipy_sparse_array(H.adjacency_matrix()))


@pytest.mark.filterwarnings("ignore:Note. conversions")
def test_it_goes_to_other_libraries(H, tmp_path):
    assert nx.pagerank(H, backend="graphblas") == pytest.approx(nx.pagerank(H), rel=1e-3)
    np.testing.assert_array_equal(H.to_graphblas().to_dense(0), nx.to_numpy_array(H))
    labels = SpectralClustering(3, affinity="precomputed", random_state=0).fit_predict(
        H.adjacency_matrix()
    )
    assert adjusted_rand_score(labels, np.arange(90) // 30) == 1
    nx.write_graphml(H, tmp_path / "h.graphml")
    assert weights_of(nx.read_graphml(tmp_path / "h.graphml", node_type=int)) == weights_of(H)
    ax = matplotlib.figure.Figure().add_subplot()
    nx.draw_networkx(H, nx.circular_layout(H), ax=ax)
    assert len(ax.texts) == 90


@unreliable_is_fine
def test_draws_made_elsewhere(H, rng):
    s = H.sample
    order = rng.permutation(np.repeat(np.arange(len(s.u)), s.count))
    other = se.SparsifiedGraph.from_sample(s.v[order], s.u[order], s.unit[order], nodes=90)
    np.testing.assert_allclose(laplacian_of(other), laplacian_of(H))
    assert se.sparsification_error(other, seed=1).bound == se.sparsification_error(H, seed=1).bound
    for measure in (se.Cuts([[0]]), se.Eigenvalues(4), se.Statistic(nx.pagerank)):
        ours, theirs = (se.sparsification_error(x, measure, seed=0) for x in (other, H))
        assert ours.estimate == pytest.approx(theirs.estimate)
    with pytest.raises(ValueError, match="drawn elsewhere"):
        se.refine(other, H.copy(), 5000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("ab", "ac", 1.0), "loop"),
        (("ab", "ba", [1.0, 2.0]), "several units"),
        (("ab", "bc", [1.0, -1.0]), "has unit -1"),
        (("ab", "bc", 1.0, [1, 0.5]), "whole number"),
        (("ab", "b", 1.0), "u has 2 entries"),
    ],
)
def test_bad_draws_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        se.SparsifiedGraph.from_sample(*arguments)
