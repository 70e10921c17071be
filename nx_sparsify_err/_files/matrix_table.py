"""An adjacency matrix as a table of text."""

from collections import Counter
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from .._graph.nodes import Nodes
from .._graph.read_options import ReadOptions, fault
from .._graph.weighted_graph import WeightedGraph
from .cells import guess_decimal, number, split_rows, typed_labels
from .layout import Head, Row
from .matrices import matrix_graph
from .opening import whole_text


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
    return matrix_graph(path, nodes, matrix, options, notes)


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
