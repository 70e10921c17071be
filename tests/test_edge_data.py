"""What H's edges carry, and the forms in which H leaves."""

import copy
import pickle

import dask.dataframe as dd
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from oracles import unreliable_is_fine, weights_of

import nx_sparsify_err as se
from nx_sparsify_err._cli import main
from nx_sparsify_err._designs.catalogue import DESIGNS

pytestmark = unreliable_is_fine
SIZES = {"draws": ({"N": 60}, {"N": 150}), "balanced": ({"edges": 40}, {"edges": 70})}


@pytest.fixture(params=DESIGNS)
def sizes(request):
    return SIZES[request.param]


@pytest.fixture(scope="module")
def roads():
    G = nx.Graph()
    for a, b in nx.complete_graph(16).edges:
        G.add_edge(f"n{15 - a}", f"n{15 - b}", flow=1.5 + a + b, name=f"road {a} {b}", lanes=a % 3)
    return G


def assert_has_the_data_of(G, H):
    assert 0 < H.number_of_edges() < G.number_of_edges()
    for (a, b, data), weight in zip(H.edges(data=True), H.sample.weight, strict=True):
        original = G.edges[a, b]
        new = {"weight": weight, "flow": weight, "original_weight": original["flow"]}
        assert data == original | new


def written(G, path):
    table = nx.to_pandas_edgelist(G)
    if path.suffix == ".graphml":
        nx.write_graphml(G, path)
    else:
        (table.to_csv if path.suffix == ".csv" else table.to_parquet)(path, index=False)
    return path


def both_ways(G):
    return nx.to_pandas_edgelist(G.to_directed())


FORMS = {
    "networkx": lambda G, _: G,
    "multigraph": lambda G, _: nx.MultiGraph(G),
    "igraph": lambda G, _: igraph.Graph.from_networkx(G),
    "tuples": lambda G, _: list(G.edges(data=True)),
    "pandas": lambda G, _: both_ways(G),
    "polars": lambda G, _: pl.from_pandas(both_ways(G)),
    "dask": lambda G, _: dd.from_pandas(both_ways(G), npartitions=3),
    "as_graph": lambda G, _: se.as_graph(G, weight="flow", edge_data=True),
    "csv": lambda G, folder: written(G, folder / "G.csv"),
    "graphml": lambda G, folder: written(G, folder / "G.graphml"),
    "csv stream": lambda G, folder: se.EdgeStream(written(G, folder / "G.csv")),
    "parquet stream": lambda G, folder: se.EdgeStream(written(G, folder / "G.parquet")),
}


@pytest.mark.parametrize("form", FORMS)
def test_kept_edges_have_their_attributes_and_original_weights(roads, form, sizes, tmp_path):
    G = FORMS[form](roads, tmp_path)
    H = se.sparsify(G, "degree", **sizes[0], weight="flow", edge_data=True, errors=(), seed=0)
    assert_has_the_data_of(roads, H)
    assert_has_the_data_of(roads, se.refine(H, G, **sizes[1], seed=0))


@pytest.mark.parametrize("form", ["networkx", "csv stream", "dask"])
def test_refining_from_the_graph_in_another_order(roads, form, tmp_path):
    H = se.sparsify(roads, "ew", 60, weight="flow", edge_data=True, errors=(), seed=0)
    G = FORMS[form](nx.Graph(list(roads.edges(data=True))[::-1]), tmp_path)
    assert_has_the_data_of(roads, se.refine(H, G, 150, seed=0))


def test_through_the_dispatcher(roads):
    G, options = roads.copy(), {"weight": "flow", "errors": (), "backend": "sparsify_err"}
    assert "name" not in nx.sparsify(G, "ew", 60, **options).to_frame()
    assert_has_the_data_of(roads, nx.sparsify(G, "ew", 60, edge_data=True, **options))


def test_original_weights_of_inputs_without_attributes(sizes, rng):
    points = se.KernelGraph(rng.normal(size=(16, 2)), 2)
    A = se.as_graph(points).adjacency_matrix()
    for G in (points, A, se.as_graph(A), se.EdgeStream(lambda: [(*A.nonzero(), A.data)])):
        table = se.sparsify(G, "ew", **sizes[0], edge_data=True, errors=(), seed=0).to_frame()
        assert list(table) == ["source", "target", "weight", "original_weight"]
        assert (table.original_weight == A.toarray()[table.source, table.target]).all()


def test_parallel_edges_add_up_and_the_later_attribute_wins():
    G = nx.MultiGraph([(0, 1, {"weight": 1, "a": 1, "b": 1}), (0, 1, {"weight": 2, "a": 2})])
    H = se.sparsify(G, edge_data=True)
    assert H.edges[0, 1] == {"weight": pytest.approx(3), "original_weight": 3, "a": 2, "b": 1}
    H.edges[0, 1]["a"] = 9
    assert G.edges[0, 1, 1] == {"weight": 2, "a": 2}
    assert se.sparsify(nx.empty_graph(2), edge_data=True).to_frame().shape == (0, 3)


def test_a_converted_graph_says_that_it_has_no_attributes(roads):
    with pytest.warns(UserWarning, match="edge_data=True to read_graph or as_graph"):
        se.sparsify(se.as_graph(roads, weight="flow"), edge_data=True, errors=())


def test_the_weights_keep_the_name_that_they_had(roads):
    H = se.sparsify(roads, "ew", 500, weight="flow", errors=(), seed=0)
    assert nx.cut_size(H, ["n0"], weight="flow") == nx.cut_size(H, ["n0"], weight="weight")
    for graph in (H, se.refine(H, roads, 900, seed=0)):
        assert graph.size("flow") == pytest.approx(roads.size("flow"))
        assert all(x == dict.fromkeys(x, x["weight"]) for *_, x in graph.edges(data=True))
    by_position = se.sparsify(nx.to_pandas_edgelist(roads)[["source", "target", "flow"]], weight=2)
    assert list(by_position.to_frame()) == ["source", "target", "weight"]


def saved_and_loaded(H, path):
    se.save(H, path)
    return se.load(path)


@pytest.mark.parametrize(
    "again",
    [
        saved_and_loaded,
        lambda H, _: pickle.loads(pickle.dumps(H)),
        lambda H, _: copy.copy(H),
        lambda H, _: copy.deepcopy(H),
    ],
)
def test_attributes_survive_storing_and_refining(roads, again, sizes, tmp_path):
    H = se.sparsify(roads, "ew", **sizes[0], weight="flow", edge_data=True, errors=(), seed=0)
    assert_has_the_data_of(roads, again(H, tmp_path / "H.nxs"))
    for *_, data in H.edges(data=True):
        data["seen"] = True
        del data["lanes"]
    stored = again(H, tmp_path / "H.nxs")
    assert stored.adj == H.adj
    refined = se.refine(stored, roads, **sizes[1], seed=0)
    assert {H.has_edge(*edge) for edge in refined.edges} == {True, False}
    for a, b, data in refined.edges(data=True):
        assert ("seen" in data, "lanes" not in data) == (H.has_edge(a, b),) * 2
        assert (data["name"], data["flow"]) == (roads.edges[a, b]["name"], data["weight"])


def test_added_attributes_are_refined_without_edge_data(weighted):
    H = se.sparsify(weighted, "ew", 100, errors=(), seed=0)
    colours = {edge: i for i, edge in enumerate(H.edges)}
    nx.set_edge_attributes(H, colours, "colour")
    assert nx.get_edge_attributes(se.refine(H, weighted, 500, seed=0), "colour") == colours
    late = se.refine(H, weighted, 500, seed=0, edge_data=True)
    assert nx.get_edge_attributes(late, "colour") == colours
    assert len(nx.get_edge_attributes(late, "original_weight")) == late.number_of_edges()


def test_the_times_of_a_table_are_saved(tmp_path):
    times = {
        "plain": pd.Timestamp("2020-02-29"),
        "zoned": pd.Timestamp("2021-10-31 01:30:00.000000007", tz="UTC").tz_convert("Europe/Paris"),
        "lasted": pd.Timedelta("1 day 3 ns"),
    }
    table = pd.DataFrame([{"source": "a", "target": "b", "weight": 2} | times])
    data = saved_and_loaded(se.sparsify(table, edge_data=True), tmp_path / "H.nxs").edges["a", "b"]
    assert {name: data[name] for name in times} == times
    assert data["zoned"].hour == 2


@pytest.mark.parametrize("suffix", ["gexf", "graphml", "csv"])
def test_the_command_writes_the_attributes(roads, suffix, tmp_path):
    source, saved, out = written(roads, tmp_path / "G.csv"), tmp_path / "H.nxs", f"H.{suffix}"
    run = ["run", str(source), "--weight", "flow", "-N", "60", "--edge-data", "--seed", "0", "-o"]
    assert main([*run, str(saved)]) == main([*run, str(tmp_path / out)]) == 0
    H = se.load(saved)
    assert_has_the_data_of(roads, H)
    readers = {
        "gexf": nx.read_gexf,
        "graphml": nx.read_graphml,
        "csv": lambda path: nx.from_pandas_edgelist(pd.read_csv(path), edge_attr=True),
    }
    theirs = readers[suffix](tmp_path / out)
    for a, b, data in H.edges(data=True):
        for name in ("name", "lanes", "weight", "original_weight"):
            assert theirs.edges[a, b][name] == pytest.approx(data[name])
    assert weights_of(se.read_graph(tmp_path / out)) == pytest.approx(weights_of(H))


def test_a_frame_is_the_one_that_networkx_makes(roads):
    H = se.sparsify(roads, "ew", 60, weight="flow", edge_data=True, errors=(), seed=0)
    pd.testing.assert_frame_equal(H.to_frame(), nx.to_pandas_edgelist(H), check_like=True)
    G = nx.Graph([((0, 1), 2, {"source": "survey"}), (2, 2.5)])
    table = se.sparsify(G, edge_data=True, seed=0).to_frame()
    assert repr(table[["source", "target"]].to_numpy().tolist()) == "[[(0, 1), 2], [2, 2.5]]"
    assert (table.source_[0], table.source_.isna()[1]) == ("survey", True)


def test_the_edge_index_lists_both_directions_in_order(roads):
    H = se.sparsify(roads, "ew", 60, weight="flow", errors=(), seed=0)
    (ends, weights), A = H.edge_index(), nx.to_numpy_array(H)
    assert (ends.dtype, ends.tolist()) == (np.int64, np.array(A.nonzero()).tolist())
    assert (weights == A[A > 0]).all()
