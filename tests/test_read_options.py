"""An option that a refusal recommends is taken by the function that was called, and remembered."""

import pickle
import re

import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from oracles import unreliable_is_fine, weights_of

import nx_sparsify_err as se
from nx_sparsify_err._api import inputs

pytestmark = [unreliable_is_fine, pytest.mark.filterwarnings("error::nx_sparsify_err.GuessWarning")]
RATINGS = np.array([[1.0, 0, 2], [0, 3, 4]])


@pytest.mark.parametrize(
    "form",
    [np.array, sp.csr_array, pd.DataFrame, lambda B: (np.array(B.nonzero()), B[B > 0])],
)
def test_a_biadjacency_matrix_is_read_as_by_networkx(form):
    expected = nx.bipartite.from_biadjacency_matrix(sp.csr_array(RATINGS))
    options = {"bipartite": True}
    if form is pd.DataFrame:
        options["format"] = "matrix"
        expected = nx.relabel_nodes(expected, lambda x: (0, x) if x < 2 else (1, x - 2))
    H = se.sparsify(form(RATINGS), "ew", 200, seed=0, **options)
    assert dict(H.nodes(data=True)) == dict(expected.nodes(data=True))
    assert weights_of(se.as_graph(form(RATINGS), **options)) == weights_of(expected)
    assert se.true_error(H, form(RATINGS)) == pytest.approx(se.true_error(H, expected))


def test_a_crosstab_keeps_its_labels():
    table = pd.crosstab(pd.Series(["Ann", "Ann", "Bo"]), pd.Series(["tea", "jam", "tea"]))
    expected = nx.Graph([("Ann", "tea"), ("Ann", "jam"), ("Bo", "tea")])
    assert weights_of(se.as_graph(table, bipartite=True)) == weights_of(expected)


def in_file(text):
    def make(folder):
        (folder / "G.csv").write_text(text)
        return folder / "G.csv"

    return make


UNEQUAL = pd.DataFrame({"source": [0, 1, 1], "target": [1, 0, 2], "weight": [1, 2, 3]})
TWO_NUMBERS = pd.DataFrame({"source": [0, 1], "target": [1, 2], "x": [7, 2.5], "y": [1.5, 3]})


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda _: RATINGS, {"bipartite": True}),
        (lambda _: pd.DataFrame([[0, 1, 2], [1, 2, 3], [2, 3, 4]]), {"format": "edgelist"}),
        (lambda _: UNEQUAL, {"symmetrize": "max"}),
        (lambda _: dd.from_pandas(UNEQUAL, npartitions=2), {"symmetrize": "max"}),
        (lambda _: TWO_NUMBERS, {"weight": "y"}),
        (lambda _: [("1", "2"), ("1.0", "3")], {"labels": "merged"}),
        (in_file("from,to\n1,2\n1.0,x\nx,2\n"), {"labels": "merged"}),
        (in_file(TWO_NUMBERS.to_csv(index=False)), {"weight": "y"}),
    ],
)
def test_the_recommended_option_works_in_every_function(make, options, tmp_path):
    G = make(tmp_path)
    plain = se.sparsify(se.as_graph(G, **options).to_networkx(), "ew", 50, errors=(), seed=0)
    calls = [
        lambda **more: se.as_graph(G, **more),
        lambda **more: se.sparsify(G, **more),
        lambda **more: se.true_error(plain, G, **more),
        lambda **more: se.refine(plain, G, 60, **more),
    ]
    for call in calls:
        with pytest.raises((ValueError, se.GuessWarning), match=f"{next(iter(options))}="):
            call()
        call(**options)
    H = se.sparsify(G, "ew", 50, errors=(), seed=0, **options)
    se.save(H, tmp_path / "H.nxs")
    for again in (se.load(tmp_path / "H.nxs"), pickle.loads(pickle.dumps(H))):
        assert se.refine(again, G, 60).sample.N == 60


@pytest.mark.parametrize("streamed", [False, True])
def test_a_path_takes_the_options_of_read_graph(streamed, tmp_path, monkeypatch):
    monkeypatch.setattr(inputs, "STREAM_BYTES", 0 if streamed else 10**6)
    path = in_file("a title\n5!1!1\n7!1!2\n")(tmp_path)
    options = {"skip_rows": 1, "delimiter": "!", "source": 1, "target": 2, "weight": 0}
    H = se.sparsify(path, "ew", 1200, bipartite=True, seed=0, **options)
    assert list(H) == [(0, 1), (1, 1), (1, 2)]
    assert se.refine(H, path, 2400).size("weight") == pytest.approx(12)


@pytest.mark.parametrize(
    ("G", "options", "message"),
    [
        (nx.path_graph(3), {"tolerence": 1}, "sparsify() got an unexpected keyword argument"),
        (nx.path_graph(3), {"bipartite": True}, "networkx.classes.graph.Graph, which has no use"),
        (np.ones((3, 3)), {"header": True}, "no use for the option 'header'"),
        (se.EdgeStream(list), {"source": 1}, "no use for the option 'source'"),
        (se.KernelGraph([[0.0]]), {"labels": "text"}, "no use for the option 'labels'"),
        (nx.path_graph(3), {"edge_data": "name"}, "edge_data must be"),
    ],
)
def test_an_option_is_never_ignored(G, options, message):
    with pytest.raises((TypeError, ValueError), match=re.escape(message)):
        se.sparsify(G, **options)
