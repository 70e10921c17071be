"""`load` returns whatever `save` wrote, and for any other file a usable H or a ValueError."""

import json
import pickle
import random
import zipfile

import networkx as nx
import numpy as np
import pytest
from oracles import unreliable_is_fine

import nx_sparsify_err as se
from nx_sparsify_err._runtime import limits
from nx_sparsify_err._storage import archive

pytestmark = unreliable_is_fine
MANIFEST = "sparsified.json"
G = nx.relabel_nodes(nx.complete_graph(14), str)
HUGE = {"range": [0, 10**9, 1]}
ODD_VALUES = [
    *(None, True, -1, 0, 1, 2**31, 10**30, 0.5, 1e308, "", "x", "balanced", [], [[]], [0, 0], HUGE),
    *({kind: []} for kind in ("dict", "tuple", "set")),
    *({kind: "nan"} for kind in ("float", "decimal", "date", "array", "str")),
    {"array": "arrays/0.npy"},
    {"dict": [[-1, {"dict": [["weight", 1]]}]]},
    {"numpy": ["<f8", [10**9, 0], ""]},
    {"numpy": ["<f8", [1], "AAAAAAAA+H8="]},
    {"numpy": ["<U1", [1], "eAAAAA=="]},
]


def members_of(path):
    with zipfile.ZipFile(path) as file:
        members = {name: file.read(name) for name in file.namelist()}
    return members | {MANIFEST: json.loads(members[MANIFEST])}


def rewritten(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        for name, data in members.items():
            file.writestr(name, json.dumps(data) if isinstance(data, dict) else data)
    return path


def places(value):
    for key in range(len(value)) if isinstance(value, list) else value:
        yield value, key
        if isinstance(value[key], list | dict):
            yield from places(value[key])


def with_one_change(members, rng):
    manifest = json.loads(json.dumps(members[MANIFEST]))
    (holder, key), (other, other_key) = rng.sample(list(places(manifest)), 2)
    if rng.random() < 0.1:
        del holder[key]
    else:
        holder[key] = rng.choice([*ODD_VALUES, *[json.loads(json.dumps(other[other_key]))] * 5])
    return members | {MANIFEST: manifest}


def is_usable(path):
    try:
        H = se.load(path)
    except ValueError:
        return False
    assert len(H.adj) == len(H.nodes) == len(H)
    assert len(list(H.edges)) == H.number_of_edges()
    assert H.summary()
    se.save(H, path)
    return True


@pytest.fixture
def saved(tmp_path):
    H = se.sparsify(G, "ew", 900, errors=["frobenius", se.Cuts([["1"]])], edge_data=True, seed=0)
    se.save(H, tmp_path / "H.nxs")
    return tmp_path / "H.nxs"


@pytest.mark.parametrize("size", [{"N": 20}, {"edges": 20}])
def test_any_change_is_refused_or_leaves_a_usable_graph(size, tmp_path):
    H = se.sparsify(G, "ew", **size, errors=["frobenius", se.Cuts([["1"]])], seed=0)
    H.nodes["1"]["age"] = H.edges[next(iter(H.edges))]["age"] = 3
    se.save(H, path := tmp_path / "H.nxs")
    members, rng = members_of(path), random.Random(0)
    outcomes = {is_usable(rewritten(path, with_one_change(members, rng))) for _ in range(250)}
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"labels": ["0", *list(G)[:-1]]}, "damaged.*'0' is listed more than once"),
        ({"labels": [1, 1.0, *list(G)[2:]]}, "damaged.*more than once"),
        ({"labels": [[], *list(G)[1:]]}, "damaged.*unhashable"),
        ({"labels": "abcdefghijklmn"}, "damaged.*not a list"),
        ({"labels": {"range": [0, 5_000_000, 1]}}, "declares 5,000,000 nodes.*MAX_UNLISTED_NODES"),
        ({"doubts": HUGE}, "MAX_UNLISTED_NODES"),
        ({"node_attributes": {"dict": [[14, {"dict": []}]]}}, "damaged.*fit its nodes"),
        ({"edge_attributes": {"dict": [[-1, {"dict": []}]]}}, "damaged.*fit its edges"),
        ({"again": {"array": "arrays/0.npy"}}, "damaged.*arrays/0.npy"),
        ({"graph_attributes": json.loads("[" * 200 + "]" * 200)}, "MAX_NESTING"),
    ],
)
def test_the_refusal_names_the_cause(saved, changes, message):
    members = members_of(saved)
    members[MANIFEST] |= changes
    with pytest.raises(ValueError, match=message):
        se.load(rewritten(saved, members))


def test_nesting_beyond_what_json_can_parse(saved):
    with pytest.raises(ValueError, match="MAX_NESTING"):
        se.load(rewritten(saved, {MANIFEST: "[" * 10**6}))


def test_expansion_is_limited_and_save_stays_within_it(saved, monkeypatch):
    for module in (limits, archive):
        monkeypatch.setattr(module, "FREELY_EXPANDED_BYTES", 10**6)
    H = se.load(saved)
    H.graph["zeros"] = np.zeros(3_000_000)
    se.save(H, saved)
    assert se.load(saved).graph["zeros"].shape == (3_000_000,)
    members = members_of(saved)
    del members["padding"]
    with pytest.raises(ValueError, match=r"expands.*MAX_EXPANSION"):
        se.load(rewritten(saved, members))
    monkeypatch.setenv("NX_SPARSIFY_MAX_EXPANSION", "2000")
    assert len(se.load(saved)) == 14


@pytest.mark.parametrize("size", [{"N": 20}, {"edges": 20}, {"edges": 500}])
def test_every_kind_of_sample_loads(size, tmp_path):
    chunks = se.EdgeStream(lambda: [tuple(zip(*G.to_directed().edges, strict=True))])
    for graph in (nx.Graph(), nx.empty_graph(3), chunks, se.KernelGraph(np.eye(9))):
        se.save(H := se.sparsify(graph, "ew", **size, seed=0), tmp_path / "H.nxs")
        assert se.load(tmp_path / "H.nxs").adj == H.adj


def test_millions_of_lone_nodes_are_saved_so_that_they_load(tmp_path):
    H = se.SparsifiedGraph.from_sample([0, 1], [1, 2], 1.0, nodes=1_100_000)
    se.save(H, tmp_path / "H.nxs")
    assert len(se.load(tmp_path / "H.nxs")) == 1_100_000


class Singletons(se.Cuts):
    def __init__(self, how_many):
        super().__init__([[str(node)] for node in range(how_many)])


def test_a_subclass_of_a_measure_with_its_own_arguments(tmp_path):
    H = se.sparsify(G, "ew", 500, errors=Singletons(3), seed=0)
    se.save(H, tmp_path / "H.nxs")
    for again in (se.load(tmp_path / "H.nxs"), pickle.loads(pickle.dumps(H))):
        assert again.errors["cuts"].to_dict() == H.errors["cuts"].to_dict()
        assert se.refine(again, G, 900, seed=0).errors["cuts"].estimate.shape == (3,)
