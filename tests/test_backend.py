import inspect
import logging

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import weights_of

import _nx_sparsify_err
import nx_sparsify_err as se
from nx_sparsify_err._backend.interface import BackendInterface

OURS = {"backend": "sparsify_err"}
pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions")


def test_the_advertised_functions_exist_with_networkx_signatures():
    plumbing = {"convert_from_nx", "convert_to_nx", "can_run", "should_run"}
    names = {name for name in vars(BackendInterface) if name[0] != "_"} - plumbing
    assert names == set(_nx_sparsify_err.get_info()["functions"])
    for name in names:
        ours, theirs = (
            [
                (p.name, p.default)
                for p in inspect.signature(getattr(owner, name)).parameters.values()
                if "backend" not in p.name
            ]
            for owner in (BackendInterface, nx)
        )
        assert ours == theirs
        assert "sparsify_err" in getattr(nx, name).backends


@pytest.mark.parametrize("backend", [None, "networkx", "sparsify_err", "graphblas"])
@pytest.mark.parametrize("options", [{"weight": "weight"}, {"weight": None}])
def test_every_backend_name_gives_the_same_sample(backend, options):
    G = nx.karate_club_graph()
    expected = se.sparsify(G, "er", 300, seed=0, **options)
    nx.laplacian_matrix(G, **OURS)  # leaves a conversion in the cache
    H = nx.sparsify(G, "er", 300, seed=0, backend=backend, **options)
    assert nx.utils.graphs_equal(H, expected)
    result = nx.sparsification_error(H, seed=1, backend=backend)
    assert result.bound == se.sparsification_error(expected, seed=1).bound
    assert H.errors["frobenius"] is result


def test_a_directed_graph_goes_through_the_backend():
    G = nx.DiGraph([(0, 1, {"flow": 1}), (1, 0, {"flow": 3})])
    assert nx.sparsify(G, weight="flow", symmetrize="sum", **OURS)[0][1]["weight"] == 4
    with pytest.raises(ImportError, match="nowhere"):
        nx.sparsify(G, backend="nowhere")


@st.composite
def any_graphs(draw, kinds, weight):
    G = draw(st.sampled_from(kinds))()
    nx.add_path(G, "fedcba", cost=2)
    node = st.sampled_from("abcdef")
    G.add_weighted_edges_from(draw(st.lists(st.tuples(node, node, weight), max_size=15)), "cost")
    return G


UNDIRECTED = [nx.Graph, nx.MultiGraph]
NODES = st.lists(st.sampled_from("abcdef"), min_size=1, unique=True)
WEIGHT = st.sampled_from([None, "cost", "absent"])


@given(
    any_graphs([*UNDIRECTED, nx.DiGraph, nx.MultiDiGraph], st.integers(-3, 9)), NODES, NODES, WEIGHT
)
def test_laplacian_and_cut_size_agree_with_networkx(G, S, T, weight):
    for nodelist in (None, S):
        ours, theirs = (nx.laplacian_matrix(G, nodelist, weight, **b) for b in (OURS, {}))
        np.testing.assert_array_equal(ours.toarray(), theirs.toarray())
    for other in [T] if G.is_directed() else [T, None]:
        ours, theirs = (nx.cut_size(G, [*S, "stranger"], other, weight, **b) for b in (OURS, {}))
        assert (ours, type(ours)) == (theirs, type(theirs))


@given(any_graphs(UNDIRECTED, st.floats(0.1, 9)), st.sampled_from([None, "cost"]), st.booleans())
def test_resistances_agree_with_networkx(G, weight, invert):
    options = {"weight": weight, "invert_weight": invert}
    everything = nx.resistance_distance(G, **options, **OURS)
    for node in G:
        expected = nx.resistance_distance(G, node, **options)
        assert everything[node] == pytest.approx(expected, abs=1e-9)
    assert nx.resistance_distance(G, nodeB=node, **options, **OURS) == everything[node]
    assert nx.resistance_distance(G, "f", node, **options, **OURS) == pytest.approx(expected["f"])
    total = nx.effective_graph_resistance(G, **options)
    assert nx.effective_graph_resistance(G, **options, **OURS) == pytest.approx(total)


@given(any_graphs(UNDIRECTED, st.integers(-3, 9)), WEIGHT, st.booleans())
def test_algebraic_connectivity_agrees_with_networkx(G, weight, scaled):
    expected = nx.algebraic_connectivity(G, weight, scaled, method="lanczos")
    assert nx.algebraic_connectivity(G, weight, scaled, **OURS) == pytest.approx(expected)


@pytest.mark.parametrize("scaled", [False, True])
def test_the_iterative_solvers_agree_with_networkx(scaled):
    G = nx.planted_partition_graph(2, 200, 0.1, 0.01, seed=0)
    ours, theirs = (nx.fiedler_vector(G, normalized=scaled, seed=0, **b) for b in (OURS, {}))
    np.testing.assert_allclose(ours * np.sign(ours @ theirs), theirs, atol=1e-6)
    assert nx.resistance_distance(G, 0, 399, **OURS) == pytest.approx(
        nx.resistance_distance(G, 0, 399)
    )


def test_a_matrix_graph_dispatches_by_itself(weighted):
    graph = se.as_graph(weighted)
    for weight in (None, "weight"):
        assert nx.cut_size(graph, range(9), weight=weight) == pytest.approx(
            nx.cut_size(weighted, range(9), weight=weight)
        )
    with nx.config(fallback_to_nx=True):
        assert nx.triangles(graph) == nx.triangles(weighted)
    np.testing.assert_array_equal(graph.matrix.to_dense(0), nx.to_numpy_array(weighted))


def test_a_conversion_goes_back_whole():
    G = nx.MultiDiGraph([(0, 1, {"weight": -1}), (0, 1, {"weight": 0}), (1, 1, {"weight": 2})])
    converted = BackendInterface.convert_from_nx(G, preserve_edge_attrs=True)
    assert nx.utils.graphs_equal(BackendInterface.convert_to_nx(converted), G)


def test_declining_gives_a_reason():
    G = nx.path_graph(300)
    assert "does not implement" in BackendInterface.can_run("pagerank", (G,), {})
    assert "name of an edge attribute" in BackendInterface.can_run(
        "cut_size", (G, [0]), {"weight": len}
    )
    assert "positive" in BackendInterface.can_run("resistance_distance", (G,), {"weight": "absent"})
    assert "faster" in BackendInterface.should_run("laplacian_matrix", (nx.path_graph(5),), {})
    assert "faster" in BackendInterface.should_run("cut_size", (G, range(60)), {})
    assert BackendInterface.should_run("cut_size", (G, range(150)), {}) is True
    assert BackendInterface.should_run("fiedler_vector", (G,), {}) is True


def test_priority_and_the_conversion_cache(caplog):
    G = nx.cycle_graph(300)
    caplog.set_level(logging.DEBUG, "networkx")
    with nx.config.backend_priority(algos=["sparsify_err"], generators=["sparsify_err"]):
        assert nx.effective_graph_resistance(G) == pytest.approx((300**3 - 300) / 12)
        assert (
            "Using backend 'sparsify_err' for call to 'effective_graph_resistance'" in caplog.text
        )
        with pytest.warns(UserWarning, match="cached"):
            assert nx.cut_size(G, range(150)) == 2
        assert weights_of(nx.sparsify(G, "ew", 500, seed=0))
        assert "Using backend 'sparsify_err' for call to 'sparsify'" in caplog.text
        G.add_edge(0, 200)
        assert nx.laplacian_matrix(G)[0, 0] == 3


def test_the_configuration_supplies_defaults(weighted, capsys):
    with nx.config.backends.sparsify_err(progress=True):
        se.sparsify(weighted, seed=0)
    assert "frobenius" in capsys.readouterr().err
    with nx.config.backends.sparsify_err(n_jobs=0):
        assert se.sparsify(weighted, n_jobs=1, seed=0).errors
        with pytest.raises(ValueError, match="n_jobs"):
            se.sparsify(weighted)
