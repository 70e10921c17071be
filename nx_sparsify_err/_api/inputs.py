"""Choosing how to read whatever was passed as G."""

from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

from .._designs.stream_source import StreamSource
from .._files.compression import COMPRESSED_SUFFIXES
from .._files.detect import detect_format
from .._files.parts import expand, is_path
from .._files.read import read_files
from .._files.text import TextFile
from .._graph.convert import comes_from, converter_for
from .._graph.read_options import ReadOptions
from .._graph.weighted_graph import WeightedGraph
from .._runtime.threads import Workers
from .._schemes.scores import Scheme
from .._streams.kernel import KernelGraph, KernelPasses
from .._streams.passes import Passes
from .._streams.stream import EdgeStream, StreamPasses, read_stream_whole

STREAM_BYTES = 200_000_000  # Read whole, a file takes some five times its size in memory.
_COMPRESSION = 4  # as is usual for an edge list


def is_dask_frame(G: Any) -> bool:
    return comes_from(G, "dask", "dask_expr") and hasattr(G, "columns")


def has_named_weights(G: Any) -> bool:
    if isinstance(G, KernelGraph):
        return False
    outside_memory = is_path(G) or is_dask_frame(G) or isinstance(G, EdgeStream)
    return outside_memory or converter_for(G).named_weights


def should_stream(paths: list[Path], options: ReadOptions, scheme: Scheme) -> bool:
    packed = (*COMPRESSED_SUFFIXES, ".parquet")
    size = sum(
        p.stat().st_size * (_COMPRESSION if p.suffix.lower() in packed else 1) for p in paths
    )
    if size <= STREAM_BYTES or scheme == "er" or isinstance(scheme, Mapping):
        return False
    return detect_format(TextFile(paths[0], options.encoding), options) in ("edgelist", "parquet")


def passes_over(
    G: Any, weight: Hashable | None, symmetrize: str | None, workers: Workers
) -> Passes | None:
    options = ReadOptions.for_call(weight, symmetrize)
    if isinstance(G, EdgeStream):
        return StreamPasses(G, options, workers)
    if isinstance(G, KernelGraph):
        if options.weight is not None:
            raise ValueError("A KernelGraph has only its kernel's weights, so leave weight out.")
        return KernelPasses(G, workers)
    if is_dask_frame(G):
        from .._streams.dask_frame import DaskPasses

        return DaskPasses(G, options, workers)
    return None


def whole_graph(
    G: Any, weight: Hashable | None, symmetrize: str | None, workers: Workers
) -> WeightedGraph:
    options = ReadOptions.for_call(weight, symmetrize)
    if is_path(G):
        return read_files(expand(G), options, workers)
    if isinstance(G, EdgeStream):
        return read_stream_whole(G, options, workers)
    if passes := passes_over(G, weight, symmetrize, workers):
        return StreamSource(passes, "ew").graph
    return converter_for(G).convert(G, options)
