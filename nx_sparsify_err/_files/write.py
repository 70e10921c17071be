"""Writing a graph in the formats that other programs read."""

import bz2
import csv
import gzip
import io
import json
import lzma
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

from .._graph.nodes import Nodes
from .._graph.rows import Block
from .._runtime.atomic import replacing
from .cells import OWN_HEADER, guarded
from .matrix_market import LABELS_COMMENT
from .opening import COMPRESSED_SUFFIXES, format_suffix

_COMPRESSORS: dict[str, Any] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_BATCH_ROWS = 2**18


def _labels(nodes: Nodes) -> list[Any]:
    """As integers or as text, the only labels that these formats have."""
    if nodes.has_integer_labels:
        return nodes.keys.tolist()
    labels = [str(label) for label in nodes.labels]
    if len(set(labels)) < len(labels):
        raise ValueError("Two nodes have the same label as text. Relabel them, or use save.")
    return labels


def _batches(nodes: Nodes, block: Block) -> Iterator[Block]:
    """The edges, then each isolated node as a loop of weight 0, so that it is not lost."""
    u, v, w = block
    for first in range(0, len(u), _BATCH_ROWS):
        part = slice(first, first + _BATCH_ROWS)
        yield u[part], v[part], w[part]
    alone = np.ones(len(nodes), bool)
    alone[u] = alone[v] = False
    yield np.flatnonzero(alone), np.flatnonzero(alone), np.zeros(alone.sum())


def _edge_list(file: Any, nodes: Nodes, block: Block, delimiter: str) -> None:
    cells = np.array([x if isinstance(x, int) else guarded(x) for x in _labels(nodes)], object)
    # Excel takes a file without the mark for a legacy code page.
    marked = delimiter != " " and not all(str(cell).isascii() for cell in cells)
    text = io.TextIOWrapper(file, "utf-8-sig" if marked else "utf-8", newline="")
    # A spreadsheet may split at any of these, and would then find the start of a formula.
    risky = any(isinstance(cell, str) and set(cell) & set(",;\t|\r{ ") for cell in cells)
    if any(
        isinstance(x, str) and ("\r" in x or "\0" in x or (delimiter == " " and "\n" in x))
        for x in cells
    ):
        raise ValueError("A label has a control character that text cannot hold. Write Parquet.")
    text.write(delimiter.join(OWN_HEADER) + "\n")
    quoting: Any = csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting)
    for u, v, w in _batches(nodes, block):
        writer.writerows(zip(cells[u], cells[v], w.tolist(), strict=True))
    text.detach()


def _parquet(file: Any, nodes: Nodes, block: Block) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    labels = pa.array(_labels(nodes), pa.int64() if nodes.has_integer_labels else pa.string())
    schema = pa.schema(zip(OWN_HEADER, (labels.type, labels.type, pa.float64()), strict=True))
    with pq.ParquetWriter(file, schema) as writer:
        for u, v, w in _batches(nodes, block):
            writer.write_table(pa.table([labels.take(u), labels.take(v), w], schema=schema))


def _matrix_market(file: Any, nodes: Nodes, block: Block) -> None:
    from scipy.io import mmwrite

    (u, v, w), labels, n = block, _labels(nodes), len(nodes)
    comment = "" if labels == list(range(1, n + 1)) else LABELS_COMMENT + json.dumps(labels)
    # SciPy's writer seeks, which a compressed file cannot, and hides a failed write.
    text = io.BytesIO()
    mmwrite(text, sp.coo_array((w, (v, u)), shape=(n, n)), comment, symmetry="symmetric")
    file.write(text.getbuffer())


def _graphml(file: Any, nodes: Nodes, block: Block) -> None:
    _labels(nodes)
    try:
        nx.write_graphml_xml(nodes.to_networkx(*block), file)
    except (nx.NetworkXError, TypeError) as error:
        raise ValueError(f"GraphML cannot hold this graph's attributes: {error}") from None


_WRITERS: dict[str, Callable[[Any, Nodes, Block], None]] = {
    ".csv": partial(_edge_list, delimiter=","),
    ".tsv": partial(_edge_list, delimiter="\t"),
    **dict.fromkeys((".txt", ".edges", ".edgelist"), partial(_edge_list, delimiter=" ")),
    ".mtx": _matrix_market,
    ".graphml": _graphml,
    ".parquet": _parquet,
}


def check_writable_format(path: Path) -> None:
    kind, outer = format_suffix(path), path.suffix.lower()
    compressed = outer in COMPRESSED_SUFFIXES
    if kind not in _WRITERS or (compressed and (outer not in _COMPRESSORS or kind == ".parquet")):
        raise ValueError(
            f"Cannot tell how to write {path}. End the name in {', '.join(_WRITERS)} (text may "
            f"add {', '.join(_COMPRESSORS)}), or in .nxs to keep the sample and its estimates."
        )


def write_graph_file(path: Path, nodes: Nodes, block: Block) -> None:
    check_writable_format(path)
    compress = _COMPRESSORS.get(path.suffix.lower())
    with replacing(path) as raw, compress(raw, "wb") if compress else nullcontext(raw) as file:
        _WRITERS[format_suffix(path)](file, nodes, block)
