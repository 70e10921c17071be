"""Choosing how to read and sample whatever was passed as G."""

from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from .._designs.memory_source import MemorySampler
from .._designs.source import Sampler
from .._designs.stream_source import StreamSampler
from .._files.detect import detect_format
from .._files.opening import COMPRESSED_SUFFIXES
from .._files.parts import expand, is_path
from .._files.read import read_files
from .._graph.assemble import check_symmetrize, from_matrix, from_undirected
from .._graph.convert import comes_from, convert
from .._graph.nodes import Nodes
from .._graph.pairs import read_whole
from .._graph.read_options import ReadOptions
from .._graph.tables import FrameSource
from .._graph.weighted_graph import WeightedGraph
from .._runtime.threads import Workers
from .._schemes.scores import Scheme
from .._sparsified import SparsifiedGraph
from .._streams.kernel import KernelGraph, KernelPasses
from .._streams.passes import Passes
from .._streams.stream import EdgeStream, StreamPasses

STREAM_BYTES = 200_000_000
_COMPRESSION = 4


def _is_frame(G: Any) -> bool:
    return hasattr(G, "__arrow_c_stream__") or (comes_from(G, "pandas") and hasattr(G, "columns"))


def _is_dask_frame(G: Any) -> bool:
    return comes_from(G, "dask", "dask_expr") and hasattr(G, "columns")


def should_stream(paths: list[Path], options: ReadOptions, scheme: Scheme) -> bool:
    packed = (*COMPRESSED_SUFFIXES, ".parquet")
    size = sum(
        p.stat().st_size * (_COMPRESSION if p.suffix.lower() in packed else 1) for p in paths
    )
    if size <= STREAM_BYTES or scheme == "er" or isinstance(scheme, Mapping):
        return False
    return detect_format(paths[0], options) in ("edgelist", "parquet")


def _passes(
    G: Any, weight: Hashable | None, symmetrize: str | None, workers: Workers
) -> Passes | None:
    check_symmetrize(symmetrize)
    if isinstance(G, EdgeStream):
        return StreamPasses(G, weight, symmetrize, workers)
    if isinstance(G, KernelGraph):
        if weight != "weight":
            raise ValueError(f"A KernelGraph has only its kernel's weights, not weight={weight!r}.")
        return KernelPasses(G, workers)
    if _is_dask_frame(G):
        from .._streams.dask_frame import DaskPasses

        return DaskPasses(G, weight, symmetrize, workers)
    return None


def whole_graph(
    G: Any, weight: Hashable | None, symmetrize: str | None, workers: Workers
) -> WeightedGraph:
    if is_path(G):
        return read_files(expand(G), ReadOptions.for_call(weight, symmetrize), workers)
    if isinstance(G, EdgeStream):
        rows, options = G._opened(weight, symmetrize)
        graph = read_whole(rows, options.symmetrize, workers, G._nodes)
    elif passes := _passes(G, weight, symmetrize, workers):
        return StreamSampler(passes, "ew").graph
    elif not _is_frame(G):
        return convert(G, weight, symmetrize)
    elif _is_labelled_matrix(G):
        return from_matrix(Nodes.given(G.index), G.to_numpy(), symmetrize).under(weight, None)
    else:
        options = ReadOptions.for_call(weight, symmetrize)
        graph = read_whole(FrameSource(G, options), symmetrize, workers)
    graph.read_with = options.read_with
    return graph


def _is_labelled_matrix(frame: Any) -> bool:
    """As from `nx.to_pandas_adjacency`. Columns 0, 1 and 2 over as many rows could be either."""
    if not (hasattr(frame, "iloc") and frame.index.equals(frame.columns) and len(frame)):
        return False
    if list(frame.columns) in ([0, 1], [0, 1, 2]):
        raise ValueError(
            "The DataFrame could be edges or an adjacency matrix. Name its columns source, target "
            "and weight for the first, or pass its to_numpy() for the second."
        )
    return True


def open_sampler(
    G: Any, scheme: Scheme, weight: Hashable | None, symmetrize: str | None, workers: Workers
) -> Sampler:
    if is_path(G) and should_stream(expand(G), ReadOptions.for_call(weight, symmetrize), scheme):
        G = EdgeStream(G)
    if passes := _passes(G, weight, symmetrize, workers):
        return StreamSampler(passes, scheme)
    return MemorySampler(whole_graph(G, weight, symmetrize, workers), scheme, workers)


def reopen_sampler(H: SparsifiedGraph, G: Any, scheme: Scheme, workers: Workers) -> Sampler:
    """G, read as it was for H and in H's node order. Other nodes or degrees are refused."""
    weight, symmetrize = H._recipe.weight, H._recipe.symmetrize
    named = is_path(G) or _is_frame(G) or _is_dask_frame(G) or isinstance(G, nx.Graph | EdgeStream)
    if weight is not None and not named:
        weight = "weight"
    sampler = open_sampler(G, scheme, weight, symmetrize, workers)
    ours, theirs = H._nodes, sampler.nodes
    if len(ours) != len(theirs):
        raise _another_graph(f"it has {len(theirs):,} nodes, and H has {len(ours):,}")
    if theirs.labels != ours.labels and list(theirs.labels) != list(ours.labels):
        _, u, v, w = sampler.graph.edges
        unknown = [label for label in theirs.labels if label not in ours.position]
        if not unknown:
            position = ours.positions(theirs.labels, "G")
            u, v = position[u], position[v]
        elif named or theirs.labels != range(len(theirs)):  # A matrix's rows go by position.
            raise _another_graph(f"H has no node {unknown[0]!r}")
        sampler = MemorySampler(from_undirected(ours, u, v, w), scheme, workers)
    if (origin := H.sample._origin) is not None:
        same = np.isclose(sampler.degree, origin.degree, rtol=1e-5, atol=0)
        if not same.all():
            raise _another_graph(f"the weights at node {ours.labels[int(same.argmin())]!r} differ")
    return sampler


def require_same_edges(H: SparsifiedGraph, sampler: Sampler) -> None:
    origin = H.sample._origin
    if origin is None or sampler.fingerprint != origin.fingerprint:
        raise _another_graph("its edges differ")


def _another_graph(reason: str) -> ValueError:
    return ValueError(f"G is not the graph that H was sampled from, or has changed: {reason}.")
