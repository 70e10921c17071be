"""Choosing how to read whatever was passed as G."""

from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from .._designs.stream_source import StreamSampler
from .._files.detect import detect_format
from .._files.opening import COMPRESSED_SUFFIXES
from .._files.parts import expand, is_path
from .._files.read import read_files
from .._graph.assemble import check_symmetrize, from_matrix
from .._graph.convert import comes_from, convert
from .._graph.nodes import Nodes
from .._graph.pairs import read_whole
from .._graph.read_options import ReadOptions
from .._graph.tables import FrameSource
from .._graph.weighted_graph import WeightedGraph
from .._runtime.threads import Workers
from .._schemes.scores import Scheme
from .._streams.kernel import KernelGraph, KernelPasses
from .._streams.passes import Passes
from .._streams.stream import EdgeStream, StreamPasses

STREAM_BYTES = 200_000_000
_COMPRESSION = 4


def is_frame(G: Any) -> bool:
    return hasattr(G, "__arrow_c_stream__") or (comes_from(G, "pandas") and hasattr(G, "columns"))


def is_dask_frame(G: Any) -> bool:
    return comes_from(G, "dask", "dask_expr") and hasattr(G, "columns")


def should_stream(paths: list[Path], options: ReadOptions, scheme: Scheme) -> bool:
    packed = (*COMPRESSED_SUFFIXES, ".parquet")
    size = sum(
        p.stat().st_size * (_COMPRESSION if p.suffix.lower() in packed else 1) for p in paths
    )
    if size <= STREAM_BYTES or scheme == "er" or isinstance(scheme, Mapping):
        return False
    return detect_format(paths[0], options) in ("edgelist", "parquet")


def passes_over(
    G: Any, weight: Hashable | None, symmetrize: str | None, workers: Workers
) -> Passes | None:
    check_symmetrize(symmetrize)
    if isinstance(G, EdgeStream):
        return StreamPasses(G, weight, symmetrize, workers)
    if isinstance(G, KernelGraph):
        if weight != "weight":
            raise ValueError(f"A KernelGraph has only its kernel's weights, not weight={weight!r}.")
        return KernelPasses(G, workers)
    if is_dask_frame(G):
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
    elif passes := passes_over(G, weight, symmetrize, workers):
        return StreamSampler(passes, "ew").graph
    elif not is_frame(G):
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
