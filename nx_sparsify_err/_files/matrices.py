"""Adjacency matrices in files: tables of text, Matrix Market and SciPy's .npz."""

import io
import json
import re
import zipfile
import zlib
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._graph import assemble
from .._graph.nodes import Nodes
from .._graph.read_options import ReadOptions, fault
from .._graph.weighted_graph import WeightedGraph
from .cells import guess_decimal, number, split_rows, typed_labels
from .layout import Head, Row
from .opening import whole_text

LABELS_COMMENT = "labels: "


def _graph(
    path: Path, nodes: Nodes, matrix: Any, options: ReadOptions, notes: list[str]
) -> WeightedGraph:
    if matrix.shape != (len(nodes), len(nodes)):
        raise fault(
            path, None, f"an adjacency matrix is square, and this has shape {matrix.shape}."
        )
    if options.weight not in (None, False, "weight"):
        raise fault(path, None, f"a matrix has only its entries, and no weight {options.weight!r}.")
    if loops := np.count_nonzero(matrix.diagonal()):
        notes = [*notes, f"Loops dropped: {loops:,}."]
    try:
        graph = assemble.from_matrix(
            nodes, matrix != 0 if options.weight is False else matrix, options.symmetrize
        )
    except (TypeError, ValueError) as error:
        raise fault(path, None, str(error)) from None
    graph.notes = tuple(notes)
    return graph


def read_matrix_table(path: Path, options: ReadOptions) -> WeightedGraph:
    text, notes = whole_text(path, options.encoding)
    lines = text.split("\n")
    head = Head.of(lines, options)
    if not head.rows:
        raise fault(path, None, "the file is empty.")
    start = None if options.header is False else head.matrix_start()
    labelled = start is not None or bool(options.header) or not head.rows[0][1][0]
    first = head.rows[start or 0][0]
    rows = [
        (line, cells)
        for line, cells, comment in split_rows(lines, head.delimiter, head.comments)
        if line >= first and not comment
    ]
    nodes, notes = Nodes(range(len(rows))), [*notes, head.delimiter_note]
    if labelled:
        names, rows = _by_column_names(path, rows)
        nodes = Nodes(typed_labels(names, options.labels == "text"))
        notes.append(f"It is an adjacency matrix, with the labels in line {first + 1}.")
    try:
        sample = [cell for _, cells in rows[:200] for cell in cells]
        decimal = options.decimal or guess_decimal(sample, head.delimiter)
    except ValueError as error:
        raise fault(path, None, str(error)) from None
    entries = []
    for row, (line, cells) in enumerate(rows):
        written = len(cells) + lines[line].rstrip(" ").endswith(head.delimiter) * len(nodes)
        if len(cells) > len(nodes) or written < len(nodes):
            problem = (
                f"the row has {len(cells):,} entries, and the matrix has {len(nodes):,} nodes. "
                "Pass over a row of headings with skip_rows=."
            )
            raise fault(path, line + 1, problem)
        for column, cell in enumerate(cells):
            if cell not in ("", "0") and (column != row or number(cell, decimal) is not None):
                if (value := number(cell, decimal)) is None:
                    problem = f"{cell[:40]!r} is not a number. Mend it, or check decimal=."
                    raise fault(path, line + 1, problem)
                entries.append((row, column, value))
    u, v, w = np.array(entries).reshape(-1, 3).T
    matrix = sp.csr_array((w, (u.astype(int), v.astype(int))), shape=(len(nodes), len(nodes)))
    return _graph(path, nodes, matrix, options, notes)


def _by_column_names(path: Path, rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The labels, and the rows in their order and without them."""
    (first, names), *rows = rows
    spelling = {cells[0].casefold(): cells[0] for _, cells in rows}
    if len(spelling) == len(rows):  # The header may be in another letter case than the rows.
        names = [spelling.get(name.casefold(), name) for name in names]
    if not (len(names) == len(rows) and set(names) == {cells[0] for _, cells in rows}):
        names = names[1:]  # the corner cell
    name, count = Counter(names).most_common(1)[0] if names else ("", 0)
    if count > 1:
        raise fault(path, first + 1, f"the label {name!r} heads {count} columns.")
    found: dict[str, Row] = {}
    known = set(names)
    for line, (label, *cells) in rows:
        if label in found or label not in known:
            raise fault(path, line + 1, f"the row label {label!r} repeats, or heads no column.")
        found[label] = line, cells
    if len(found) < len(names):
        problem = f"there are {len(found):,} rows for {len(names):,} columns, so it is truncated."
        raise fault(path, rows[-1][0] + 1 if rows else first + 1, problem)
    return names, [found[name] for name in names]


def read_matrix_market(path: Path, options: ReadOptions) -> WeightedGraph:
    from scipy.io import mmread

    text, notes = whole_text(path, options.encoding)
    heading = re.match(r"(\s*)%+\s*MatrixMarket(.*)\n((?:[ \t]*(?:%.*)?\n)*+)(.*)\n?", text, re.I)
    if heading is None:
        problem = 'there is no MatrixMarket banner. For a list of edges pass format="edgelist".'
        raise fault(path, 1, problem)
    line, body = text.count("\n", 0, heading.start(4)) + 1, text[heading.end() :]
    banner, size = heading[2].lower().split(), heading[4].split()
    coordinate = "coordinate" in banner
    if len(size) != 2 + coordinate or not all(re.fullmatch("[0-9]{1,30}", x) for x in size):
        raise fault(path, line, f"{heading[4][:60]!r} is not the size of a matrix.")
    n, columns = int(size[0]), int(size[1])
    options.check_declared_nodes(path, line, max(n, columns))
    declared = int(size[2]) if coordinate else n * (columns - 1) // 2
    if declared > len(body):
        problem = f"it declares {declared:,} entries, more than the file holds, so it is truncated."
        raise fault(path, line, problem)
    if n != columns:
        raise fault(path, line, f"an adjacency matrix is square, and this is {n:,} x {columns:,}.")
    if "%" in body:
        body = re.sub(r"(?m)^[ \t]*%.*$", "", body)
    _check_entries(
        path, line, body, 2 * coordinate + ("pattern" not in banner), "integer" in banner
    )
    # Blank comment lines keep SciPy's line numbers true.
    clean = (
        f"%%MatrixMarket {' '.join(banner)}\n" + "%\n" * (line - 2) + f"{' '.join(size)}\n{body}\n"
    )
    try:
        matrix = mmread(io.BytesIO(clean.encode()), spmatrix=False)
    except (ValueError, OverflowError, RuntimeError) as error:
        raise fault(
            path, None, f"the Matrix Market file is truncated or damaged: {error}"
        ) from None
    return _graph(path, Nodes(_saved_labels(heading[3], n)), matrix, options, notes)


def _check_entries(path: Path, line: int, body: str, width: int, whole: bool) -> None:
    """SciPy stops at the first character that it cannot use, and would read "2,5" as 2."""
    value = r"[-+]?[0-9]+" if whole else r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
    cells = [r"[0-9]+", r"[0-9]+", value][:width] if width > 1 else [value]
    entry = r"[ \t]+".join(cells)
    if wrong := re.search(rf"(?m)^(?![ \t]*(?:{entry})?[ \t]*$).+", body):
        at = line + 1 + body.count("\n", 0, wrong.start())
        problem = (
            f"{wrong[0][:60]!r} is not the entry that the banner calls for; is the file truncated?"
        )
        raise fault(path, at, problem)


def _saved_labels(comments: str, n: int) -> Any:
    """Those that `write_graph_file` put in a comment, or else the file's own numbers."""
    try:
        labels = json.loads(comments.partition(f"%{LABELS_COMMENT}")[2].partition("\n")[0])
        if isinstance(labels, list) and len(set(labels)) == n:
            return labels
    except (ValueError, TypeError):
        pass
    return range(1, n + 1)


def read_npz(path: Path, options: ReadOptions) -> WeightedGraph:
    try:
        with path.open("rb") as file:
            with np.load(file, allow_pickle=False) as arrays:
                declared = int(arrays["shape"].max())
            if declared <= options.max_nodes:
                file.seek(0)
                matrix = sp.load_npz(file)
                if hasattr(matrix, "check_format"):
                    matrix.check_format()
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        problem = f"it is damaged, or no matrix from scipy.sparse.save_npz ({error})."
        raise fault(path, None, problem) from None
    options.check_declared_nodes(path, None, declared)
    return _graph(path, Nodes(range(matrix.shape[0])), matrix, options, [])
