"""A label or attribute comes back from a file as it was, or is refused before writing."""

import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pytest
from dateutil import tz
from hypothesis import given
from hypothesis import strategies as st

import nx_sparsify_err as se


def repeated_hour(zone, fold):
    return datetime.datetime(2021, 11, 7, 1, 30, tzinfo=zone, fold=fold)


def with_label(label):
    G = nx.Graph([(label, "other end")])
    G.nodes[label]["value"] = label
    return se.sparsify(G, "ew", 10, errors=())


def assert_kept(label, path):
    se.save(with_label(label), path)
    H = se.load(path)
    for loaded in (next(iter(H)), H.nodes[label]["value"]):
        assert (loaded, type(loaded), repr(loaded)) == (label, type(label), repr(label))


@pytest.mark.parametrize(
    "label",
    [
        repeated_hour(ZoneInfo("America/New_York"), 0),
        repeated_hour(ZoneInfo("America/New_York"), 1),
        datetime.datetime(2021, 3, 14, 2, 30, tzinfo=ZoneInfo("America/New_York")),  # skipped
        repeated_hour(None, 1),
        repeated_hour(datetime.UTC, 0),
        np.bytes_(b"a\0"),
        np.str_("a\0"),
        np.str_(""),
        chr(0xD83D) + chr(0xDE00),
        (np.bytes_(b"\0"), frozenset([np.datetime64("2020-01", "M")])),
        Decimal("1.10"),
    ],
    ids=ascii,
)
def test_awkward_labels_are_kept(label, tmp_path):
    assert_kept(label, tmp_path / "H.nxs")


@given(
    label=st.datetimes(timezones=st.none() | st.timezones())
    | st.times()
    | st.timedeltas()
    | st.binary().map(np.bytes_)
    | st.text(st.characters()).map(np.str_)
)
def test_any_time_or_string_is_kept(label, tmp_path):
    assert_kept(label, tmp_path / "H.nxs")


def test_a_time_that_would_change_is_refused(tmp_path):
    H = with_label(repeated_hour(tz.gettz("America/New_York"), 1))
    with pytest.raises(TypeError, match=r"node label.*time zone"):
        se.save(H, tmp_path / "H.nxs")
    assert not list(tmp_path.iterdir())


def test_save_and_load_agree_on_nesting(tmp_path, monkeypatch):
    H, path = with_label(0), tmp_path / "H.nxs"
    for _ in range(120):
        H.graph["deep"] = [H.graph.get("deep")]
    with pytest.raises(TypeError, match="NX_SPARSIFY_MAX_NESTING"):
        se.save(H, path)
    with monkeypatch.context() as raised:
        raised.setenv("NX_SPARSIFY_MAX_NESTING", "130")
        se.save(H, path)
        assert se.load(path).graph == H.graph
    with pytest.raises(ValueError, match="NX_SPARSIFY_MAX_NESTING"):
        se.load(path)
