"""Opening G for sampling, and opening it again for an H that was sampled from it."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._designs.catalogue import design_of
from .._designs.design import another_scheme
from .._designs.memory_source import MemorySource
from .._designs.source import Source
from .._designs.stream_source import StreamSource
from .._files.parts import expand, is_path
from .._graph.assemble import from_undirected
from .._graph.read_options import ReadOptions
from .._runtime.threads import Workers
from .._schemes.scores import Scheme, scheme_name
from .._sparsified import SparsifiedGraph, nodes_of, provenance_of
from .._streams.stream import EdgeStream
from .inputs import has_named_weights, passes_over, should_stream, whole_graph


def open_source(
    G: Any, scheme: Scheme, weight: Hashable | None, symmetrize: str | None, workers: Workers
) -> Source:
    if is_path(G) and should_stream(expand(G), ReadOptions.for_call(weight, symmetrize), scheme):
        G = EdgeStream(G)
    if passes := passes_over(G, weight, symmetrize, workers):
        return StreamSource(passes, scheme)
    return MemorySource(whole_graph(G, weight, symmetrize, workers), scheme, workers)


def reopen_source(H: SparsifiedGraph, G: Any, scheme: Scheme, workers: Workers) -> Source:
    """G, read as it was for H and in H's node order. Other nodes or degrees are refused."""
    weight, symmetrize = provenance_of(H).weight, provenance_of(H).symmetrize
    named = has_named_weights(G)
    if weight is not None and not named:
        weight = "weight"
    source = open_source(G, scheme, weight, symmetrize, workers)
    ours, theirs = nodes_of(H), source.nodes
    if len(ours) != len(theirs):
        raise _another_graph(f"it has {len(theirs):,} nodes, and H has {len(ours):,}")
    if theirs.labels != ours.labels and list(theirs.labels) != list(ours.labels):
        _, u, v, w = source.graph.edges
        unknown = [label for label in theirs.labels if label not in ours.position]
        if not unknown:
            position = ours.positions(theirs.labels, "G")
            u, v = position[u], position[v]
        elif named or theirs.labels != range(len(theirs)):  # A matrix's rows go by position.
            raise _another_graph(f"H has no node {unknown[0]!r}")
        source = MemorySource(from_undirected(ours, u, v, w), scheme, workers)
    if (totals := H.sample.totals) is not None:
        same = np.isclose(source.degree, totals.degree, rtol=1e-5, atol=0)
        if not same.all():
            raise _another_graph(f"the weights at node {ours.labels[int(same.argmin())]!r} differ")
    return source


def require_same_edges(H: SparsifiedGraph, source: Source) -> None:
    totals = H.sample.totals
    if totals is None or source.fingerprint != totals.fingerprint:
        raise _another_graph("its edges differ")


def require_same_scheme(H: SparsifiedGraph, source: Source) -> None:
    """Own scores may have changed since H was made, though they are the same object."""
    if H.scheme != "custom" and source.scheme == provenance_of(H).scheme:
        return
    same = design_of(H.sample).was_picked_by(source)
    if not (scheme_name(source.scheme) == H.scheme if same is None else same):
        raise another_scheme()


def _another_graph(reason: str) -> ValueError:
    return ValueError(f"G is not the graph that H was sampled from, or has changed: {reason}.")
