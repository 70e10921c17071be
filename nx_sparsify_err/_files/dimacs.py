"""DIMACS files."""

from pathlib import Path

from .._graph.read_options import ReadOptions, fault
from .._graph.weighted_graph import WeightedGraph
from .numbered import COUNT, NumberedEdges, miscounted
from .opening import whole_text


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
            and all(map(COUNT.fullmatch, cells[1:]))
        ):
            edges, declared, size_line = (
                NumberedEdges(path, line, int(cells[1]), options),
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
        raise miscounted(path, size_line, len(edges.rows), declared, "edges")
    return graph
