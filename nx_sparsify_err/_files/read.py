"""Reading a graph from a file."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._graph.matrix_graph import MatrixGraph
from .._graph.pairs import read_whole
from .._graph.read_options import MAX_DECLARED_NODES, ReadOptions
from .._graph.weighted_graph import WeightedGraph
from .._runtime.threads import Workers
from .detect import detect_format
from .dimacs import read_dimacs
from .matrix_market import read_matrix_market
from .matrix_table import read_matrix_table
from .metis import read_metis
from .npz import read_npz
from .parts import FileParts, expand
from .via_networkx import read_with_networkx

_READERS: dict[str, Callable[[Path, ReadOptions], WeightedGraph]] = {
    "matrix": read_matrix_table,
    "mtx": read_matrix_market,
    "npz": read_npz,
    "dimacs": read_dimacs,
    "metis": read_metis,
}


def read_graph(
    path: Any,
    *,
    weight: str | int | bool | None = None,
    symmetrize: str | None = None,
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    comments: str | None = None,
    encoding: str | None = None,
    labels: str | None = None,
    max_nodes: int = MAX_DECLARED_NODES,
) -> MatrixGraph:
    """Read a graph from a file, plain or compressed. The result's `notes` say what was guessed.

    Repeated rows are summed, a pair listed in both directions with equal weights counts once,
    and loops are dropped. An option left at None is guessed from the file.

    Parameters
    ----------
    path : path, folder, glob or list of paths
        Several files are read as the parts of one edge list.
    weight : str, int or False
        The weights' column, by name or by position from 0, or their attribute. False reads none.
    symmetrize : {"sum", "mean", "max"}
        How the two directions of a pair combine. Needed where their weights differ.
    format : str
        "edgelist", "matrix", "mtx", "parquet", "npz", "dimacs", "metis", "graphml", "gml" or
        "pajek".
    source, target : str or int
        The columns of an edge's ends.
    delimiter : str
        One character; " " stands for any run of spaces and tabs.
    decimal : {".", ","}
    header : bool
        Whether the first row names the columns.
    skip_rows : int
        Lines to pass over at the top.
    comments : str
        The characters that begin a comment line: "#%" by default, and "" for none.
    encoding : str
    labels : {"text"}
        Keep labels as text. By default they are integers if all of them are written as such.
    max_nodes : int
        A file that declares more nodes is refused before any memory is set aside.

    Raises
    ------
    ValueError
        If the file is broken or ambiguous; with the line, and the option that settles it.
    """
    options = ReadOptions(
        weight,
        symmetrize,
        format,
        source,
        target,
        delimiter,
        decimal,
        header,
        skip_rows,
        comments,
        encoding,
        labels,
        max_nodes,
    )
    return MatrixGraph(read_files(expand(path), options, Workers.checked()))


def read_files(paths: list[Path], options: ReadOptions, workers: Workers) -> WeightedGraph:
    kind = detect_format(paths[0], options) if len(paths) == 1 else None
    if kind in _READERS:
        graph = _READERS[kind](paths[0], options)
    elif kind in ("graphml", "gml", "pajek"):
        graph = read_with_networkx(paths[0], kind, options)
    else:
        parts = FileParts(paths, replace(options, format=kind or options.format))
        graph = read_whole(parts, options.symmetrize, workers)
    graph.notes = (
        f"The format is {kind!r}." if kind else f"There are {len(paths)} parts.",
        *graph.notes,
    )
    graph.read_with = options.read_with
    return graph
