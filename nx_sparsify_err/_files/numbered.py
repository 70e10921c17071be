"""DIMACS and METIS files, which declare their size and number their nodes from 1."""

import math
import re
from pathlib import Path

import numpy as np

from .._graph import assemble
from .._graph.nodes import Nodes
from .._graph.pairs import from_pairs
from .._graph.read_options import ReadOptions, fault
from .._graph.weighted_graph import WeightedGraph
from .cells import number
from .opening import whole_text

_COUNT = re.compile(r"[0-9]{1,30}")


class _Edges:
    def __init__(self, path: Path, line: int, n: int, options: ReadOptions) -> None:
        options.check_declared_nodes(path, line, n)
        if options.weight not in (None, False, "weight"):
            raise fault(path, None, f"this format has no weight called {options.weight!r}.")
        self.path, self.n, self.options = path, n, options
        self.rows: list[tuple[int, int, float]] = []

    def add(self, line: int, source: str, target: str, weight: str = "1") -> None:
        for end in (source, target):
            if not (_COUNT.fullmatch(end) and 1 <= int(end) <= self.n):
                raise fault(self.path, line, f"{end[:40]!r} is not a node from 1 to {self.n:,}.")
        value = 1.0 if self.options.weight is False else number(weight, self.options.decimal or ".")
        if value is None or not 0 <= value < math.inf:
            problem = f"the weight {weight[:40]!r} is not a finite number of 0 or more."
            raise fault(self.path, line, problem)
        self.rows.append((int(source) - 1, int(target) - 1, value))

    def graph(self, notes: list[str]) -> WeightedGraph:
        u, v, w = np.array(self.rows, np.float64).reshape(-1, 3).T
        block = u.astype(np.int32), v.astype(np.int32), w
        return from_pairs(Nodes(range(1, self.n + 1)), block, self.options.symmetrize, notes)


def _miscounted(path: Path, line: int, found: int, declared: int, what: str) -> ValueError:
    problem = f"it declares {declared:,} {what} and has {found:,}, so it is truncated or damaged."
    return fault(path, line, problem)


def read_dimacs(path: Path, options: ReadOptions) -> WeightedGraph:
    text, notes = whole_text(path, options.encoding)
    edges, declared, size_line = None, 0, 0
    for line, row in enumerate(text.split("\n"), 1):
        kind, *cells = row.split() or ["c"]
        kind = kind.lower()
        if (
            kind == "p"
            and edges is None
            and len(cells) == 3
            and all(map(_COUNT.fullmatch, cells[1:]))
        ):
            edges, declared, size_line = (
                _Edges(path, line, int(cells[1]), options),
                int(cells[2]),
                line,
            )
        elif kind in ("e", "a") and edges is not None and len(cells) in (2, 3):
            edges.add(line, *cells)
        elif kind[0] not in "cn":
            problem = f"{row[:60]!r} is no edge, or comes before the line 'p edge NODES EDGES'."
            raise fault(path, line, problem)
    if edges is None:
        raise fault(
            path, None, "there is no line 'p edge NODES EDGES'. Name the format with format=."
        )
    graph = edges.graph(notes)
    # Files count either their lines or their undirected edges.
    if declared not in (len(edges.rows), graph.number_of_edges()):
        raise _miscounted(path, size_line, len(edges.rows), declared, "edges")
    return graph


def read_metis(path: Path, options: ReadOptions) -> WeightedGraph:
    text, notes = whole_text(path, options.encoding)
    numbered = enumerate(text.split("\n"), 1)
    rows = [(line, row.split()) for line, row in numbered if not row.lstrip().startswith("%")]
    start = next((at for at, (_, cells) in enumerate(rows) if cells), None)
    hint = 'If this is a list of edges, pass format="edgelist".'
    if start is None or not (
        2 <= len(rows[start][1]) <= 4 and all(map(_COUNT.fullmatch, rows[start][1]))
    ):
        raise fault(path, None, f"it does not begin with METIS's line 'NODES EDGES'. {hint}")
    (size_line, size), rows = rows[start], rows[start + 1 :]
    n, declared = int(size[0]), int(size[1])
    edges = _Edges(path, size_line, n, options)
    sized, node_weighted, weighted = (flag == "1" for flag in "".join(size[2:3]).zfill(3)[-3:])
    skip = sized + node_weighted * int(size[3] if len(size) == 4 else 1)
    if len(rows) < n or any(cells for _, cells in rows[n:]):
        found = sum(1 for _, cells in rows if cells)
        raise ValueError(f"{_miscounted(path, size_line, found, n, 'nodes')} {hint}")
    for node, (line, cells) in enumerate(rows[:n], 1):
        if weighted and len(cells[skip:]) % 2:
            raise fault(path, line, "a neighbour has no weight, so the file may be truncated.")
        for at in range(skip, len(cells), 1 + weighted):
            edges.add(line, str(node), *cells[at : at + 1 + weighted])
    if len(edges.rows) != 2 * declared:
        raise _miscounted(path, size_line, len(edges.rows), 2 * declared, "ends of edges")
    listed = {row[:2] for row in edges.rows}
    for a, b in listed if options.symmetrize is None else ():
        if (b, a) not in listed:
            problem = (
                f"node {a + 1} lists {b + 1}, which does not list it. {assemble.SYMMETRIZE_HINT}"
            )
            raise fault(path, rows[a][0], problem)
    return edges.graph(notes)
