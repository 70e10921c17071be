"""Tables that pass for another graph: matrices, margins, odd weights, tuples and partitions."""

import csv
import io

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from oracles import weights_of

import nx_sparsify_err as se
from nx_sparsify_err._cli import main

pytestmark = pytest.mark.filterwarnings("error::nx_sparsify_err.GuessWarning")


def figures(G):
    return len(G), G.number_of_edges(), pytest.approx(G.size("weight"))


def sampled(G, **options):
    """Every edge is kept, so H is the graph that the passes saw."""
    return se.sparsify(G, "ew", edges=10**6, errors=(), **options)


def streamed(path, **options):
    return sampled(se.EdgeStream(path), **options)


@pytest.fixture
def read(request, tmp_path):
    """A DataFrame by way of each form that it can take."""
    form = request.param

    def read(frame, **options):
        if form == "pandas":
            return se.as_graph(frame, **options)
        if form == "polars":
            return se.as_graph(pl.from_pandas(frame), **options)
        if form == "tuples":
            return se.as_graph(list(frame.itertuples()), **options)
        if form == "dask":
            return sampled(pytest.importorskip("dask.dataframe").from_pandas(frame, 2), **options)
        suffix = form.removeprefix("streamed ")
        path = tmp_path / f"table.{suffix}"
        getattr(frame, f"to_{suffix.replace('xlsx', 'excel')}")(path)
        return (se.read_graph if form == suffix else streamed)(path, **options)

    return read


def forms(*names):
    return pytest.mark.parametrize("read", names, indirect=True)


matrix_forms = forms("pandas", "csv", "xlsx", "parquet")
edge_forms = forms("pandas", "polars", "tuples", "csv", "streamed csv", "parquet")


def listed(n=12, **columns):
    return nx.to_pandas_edgelist(nx.complete_graph(n)).assign(**columns)


@matrix_forms
@pytest.mark.parametrize(
    "names", [["oak", "ash"], ["oak", "ash", "elm"], list("STUVWXYZ"), ["gene1", "gene2", "gene3"]]
)
def test_a_biadjacency_matrix_of_any_width(read, rng, names):
    values = rng.integers(1, 5, (12, len(names)))
    frame = pd.DataFrame(values, [f"s{i}" for i in range(12)], names)
    assert figures(read(frame, bipartite=True)) == (12 + len(names), values.size, values.sum())


@forms("csv", "xlsx", "parquet", "pandas")
def test_a_narrow_table_may_be_edges_or_a_matrix(read):
    frame = pd.DataFrame({"site": list("abcd"), "oak": [1, 2, 3, 1], "ash": [2, 1, 3, 4]})
    with pytest.warns(se.GuessWarning) as doubts:
        read(frame, bipartite=True)
    assert any('format="matrix"' in str(doubt.message) for doubt in doubts)
    assert figures(read(frame.set_index("site"), bipartite=True, format="matrix")) == (6, 8, 17)
    assert figures(read(frame, bipartite=True, source="site", target="oak")) == (7, 4, 10)


@matrix_forms
def test_names_show_edges_under_a_text_index(read):
    frame = pd.DataFrame({"user": [1, 1, 2, 2], "item": [1, 2, 1, 2], "stars": 3}, list("abcd"))
    assert figures(read(frame, bipartite=True)) == (4, 4, 12)


@edge_forms
def test_a_name_alone_discards_no_weights(read, rng):
    counts, shares = rng.integers(1, 20, 66), rng.random(66)
    for name, values in {"jaccard_index": shares, "amount_paid": counts, "lipid": shares}.items():
        assert figures(read(listed(**{name: values}))) == (12, 66, values.sum())
    for name in ("similarity_index", "time_spent", "distance", "sentiment"):
        with pytest.warns(se.GuessWarning, match=f"weight='{name}'"):
            assert figures(read(listed(**{name: counts}))) == (12, 66, 66)
    codes = listed(txid=rng.permutation(66), type=counts, group_id=counts, time=np.sort(counts))
    assert figures(read(codes)) == (12, 66, 66)


@pytest.mark.parametrize("name", ["paid", "jaccard_index"])
def test_nor_does_the_name_of_an_attribute(tmp_path, name):
    G = nx.Graph([(0, 1, {name: 0.5}), (1, 2, {name: 2.0})])
    nx.write_graphml(G, tmp_path / "g.graphml")
    nx.write_edgelist(G, tmp_path / "g.txt")
    for form in (G, tmp_path / "g.graphml", tmp_path / "g.txt"):
        with pytest.warns(se.GuessWarning, match="weight="):
            se.as_graph(form)
        assert se.as_graph(form, weight=name).size("weight") == 2.5
        assert se.as_graph(form, weight=False).size("weight") == 2


@forms("pandas", "polars", "parquet", "streamed parquet", "dask")
def test_numbers_stored_as_text(read):
    frame = listed(3, flow=["5", "1.5", "7"])
    with pytest.warns(se.GuessWarning, match="weight='flow'"):
        read(frame)
    assert figures(read(frame, weight="flow")) == (3, 3, 13.5)
    with pytest.raises(TypeError, match="has weight '-'"):
        read(listed(3, flow=["5", "-", "7"]), weight="flow")


@edge_forms
@pytest.mark.parametrize("cells", [["5%", "20%", "1%"], ["$5.00", "$1,200", "$3"], ["-", "5", "-"]])
def test_amounts_that_are_no_bare_numbers(read, cells):
    with pytest.warns(se.GuessWarning, match="'flow' holds text"):
        read(listed(3, flow=cells))
    assert figures(read(listed(3, road=["A1", "1-2", "007"]))) == (3, 3, 3)


def test_amounts_show_a_header(tmp_path):
    (tmp_path / "g.csv").write_text("a,b,share\nAnn,Bob,5%\nBob,Cy,20%\n")
    with pytest.warns(se.GuessWarning, match="'share' holds text"):
        assert list(se.read_graph(tmp_path / "g.csv")) == ["Ann", "Bob", "Cy"]


def test_tuples_get_the_checks_of_a_table():
    G = nx.MultiGraph(nx.complete_graph(30))
    G.add_edge(0, 1)
    timed = [(u, v, 1_600_000_007 + 50 * u) for u, v in G.edges()]
    for edges in (list(G.edges), timed):
        with pytest.warns(se.GuessWarning, match="weight=2"):
            assert figures(se.as_graph(edges)) == (30, 435, 436)
        assert figures(se.as_graph(edges, weight=False)) == (30, 435, 436)
    assert se.as_graph(timed, weight=2).size("weight") == sum(w for *_, w in timed)
    assert figures(se.as_graph(list(listed(30).itertuples()))) == (30, 435, 435)
    indexed = list(listed(30).itertuples(name=None))
    with pytest.warns(se.GuessWarning, match="source=1, target=2"):
        assert figures(se.as_graph(indexed)) == (30, 435, 435)
    assert figures(se.as_graph(indexed, source=1, target=2)) == (30, 435, 435)


@forms("pandas", "tuples", "csv", "streamed csv", "dask")
def test_weights_that_are_all_zero(read):
    frame = listed(4, weight=0.0)
    with pytest.warns(se.GuessWarning, match="Every weight is 0"):
        read(frame)
    assert figures(read(frame, weight=False)) == (4, 6, 6)


def test_a_graph_whose_weights_are_all_zero():
    with pytest.warns(se.GuessWarning, match="Every weight is 0"):
        H = se.sparsify(nx.Graph([(0, 1, {"weight": 0})]))
    assert "Every weight is 0" in str(H.summary())


@edge_forms
@pytest.mark.parametrize("order", ["n a b", "a n b", "sex1 sex2 person1 person2 weight"])
def test_few_labels_before_the_ends(read, rng, order):
    edges, n, sex = listed(60), rng.integers(1, 6, 1770), rng.choice(["f", "m"], 60)
    a, b = edges.source, edges.target
    frame = pd.DataFrame({"a": a, "b": b, "n": n, "sex1": sex[a], "sex2": sex[b]})
    frame = frame.assign(person1=a, person2=b, weight=n)[order.split()]
    with pytest.warns(se.GuessWarning, match="source="):
        assert figures(read(frame, symmetrize="sum")) == (60, 1770, n.sum())


@matrix_forms
def test_margins_are_no_nodes(read, rng):
    a, b = rng.choice(list("abcde"), 200), rng.choice(list("vwxyz"), 200)
    assert figures(read(pd.crosstab(a, b, margins=True), bipartite=True)) == (10, 25, 200)
    frame = nx.to_pandas_adjacency(nx.cycle_graph("abcde"))
    frame["Total"] = frame.sum(axis=1)
    frame.loc["Total"] = frame.sum()
    assert figures(read(frame)) == (5, 5, 5)
    with pytest.warns(se.GuessWarning, match="sums of the others"):
        read(frame.rename(index={"Total": "z"}, columns={"Total": "z"}))
    with pytest.warns(se.GuessWarning, match="sums of the others"):
        se.as_graph(frame.to_numpy())
    frame.iloc[-1, -1] = 0
    with pytest.warns(se.GuessWarning, match="marks totals"):
        read(frame)
    assert len(read(frame, labels="text")) == 6
    assert figures(se.as_graph(1 - np.eye(3))) == (3, 3, 3)


@pytest.mark.parametrize("read", [se.read_graph, streamed])
@pytest.mark.parametrize("n", [4, 90])
def test_a_bare_na_among_quoted_names(tmp_path, read, n):
    text = listed(n).map("n{}".format).to_csv(index=False, quoting=csv.QUOTE_ALL)
    (path := tmp_path / "r.csv").write_text(text + '"n1","NA"\n')
    assert len(read(path)) == n + 1
    path.write_text(text + '"n1","NA"\n"n2",NA\n')
    with pytest.warns(se.GuessWarning, match="missing end"):
        read(path)
    assert len(read(path, labels="text")) == n + 1


@pytest.mark.parametrize("label", [int, "n{}".format])
def test_a_matrix_in_any_table(tmp_path, weighted, label):
    G = nx.relabel_nodes(weighted, label)
    frame, path = nx.to_pandas_adjacency(G), tmp_path / "m.parquet"
    frame.to_parquet(path)
    text = frame.to_csv()
    tables = [pd.read_csv(io.StringIO(text), index_col=at) for at in (0, None)]
    for table in (path, *tables, pl.read_csv(io.StringIO(text))):
        for format in (None, "matrix"):
            assert weights_of(se.as_graph(table, format=format)) == pytest.approx(weights_of(G))
    with pytest.raises(ValueError, match="read_graph"):
        streamed(path)
    frame.to_parquet(path, index=False)
    assert figures(se.read_graph(path, format="matrix")) == figures(G)


def test_a_multiline_adjacency_list_is_told_its_own_reader(tmp_path, weighted):
    nx.write_multiline_adjlist(weighted, tmp_path / "g.adjlist")
    with pytest.raises(ValueError, match="read_multiline_adjlist"):
        se.read_graph(tmp_path / "g.adjlist")


@pytest.mark.parametrize("keys", [["year"], ["year", "bucket"], ["source"], ["weight"]])
def test_partitioned_parquet(tmp_path, rng, capsys, keys):
    frame = listed(weight=rng.integers(1, 4, 66) / 2, year=rng.integers(2001, 2003, 66))
    frame.assign(bucket=frame.source % 2).to_parquet(tmp_path / "p", partition_cols=keys)
    for read in (se.read_graph, streamed):
        assert figures(read(tmp_path / "p")) == (12, 66, frame.weight.sum())
    H = streamed(tmp_path / "p", edge_data=True)
    assert H[0][1]["year"] == frame.year[0]
    assert main(["run", str(tmp_path / "p"), "-e", "none"]) == 0


def test_a_partition_key_may_be_an_end(tmp_path):
    frame = listed(n=12, flow=2.5).rename(columns={"source": "a", "target": "b"})
    frame.to_parquet(tmp_path / "p", partition_cols=["a"])
    with pytest.warns(se.GuessWarning) as doubts:
        se.read_graph(tmp_path / "p")
    assert any("partitioned by 'a'" in str(doubt.message) for doubt in doubts)
    assert figures(se.read_graph(tmp_path / "p", source="a", target="b")) == (12, 66, 165)


@pytest.mark.parametrize("names", [["node", "node", "weight"], ["source", "target", "target"]])
def test_columns_that_share_a_name_are_not_called_damage(tmp_path, names):
    table = pa.Table.from_pandas(listed(weight=1.5))
    table = table.rename_columns(names).replace_schema_metadata(table.schema.metadata)
    pq.write_table(table, path := tmp_path / "edges.parquet")
    for read, source in ((se.read_graph, path), (streamed, path), (se.as_graph, table)):
        with pytest.raises(ValueError, match=f"2 columns are named '{names[1]}'"):
            read(source)


@pytest.mark.parametrize(("rows", "cause"), [(2, "truncated"), (4, "not square")])
def test_only_a_matrix_that_lacks_rows_is_called_truncated(tmp_path, rows, cause):
    frame = pd.DataFrame(np.ones((rows, 3)), list("abcd")[:rows], list("abc"))
    frame.to_csv(tmp_path / "matrix.csv")
    with pytest.raises(ValueError, match=f"{rows} rows for 3 columns, so it is {cause}"):
        se.read_graph(tmp_path / "matrix.csv", format="matrix")
