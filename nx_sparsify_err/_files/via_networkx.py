"""GraphML, GML and Pajek, which NetworkX parses."""

import re
from collections import Counter
from numbers import Real
from pathlib import Path
from typing import Any

import networkx as nx

from .._graph.networkx_edges import EdgeListing
from .._graph.pairs import from_pairs
from .._graph.read_options import ReadOptions, fault
from .._graph.weighted_graph import WeightedGraph
from .opening import first_bytes, whole_text


def read_with_networkx(path: Path, kind: str, options: ReadOptions) -> WeightedGraph:
    encoding = options.encoding
    declared = re.match(
        rb'<\?xml[^>]*encoding=["\']((?:iso|windows)[-\w]+)', first_bytes(path, 200), re.I
    )
    if encoding is None and declared:
        encoding = ReadOptions(encoding=declared[1].decode()).encoding
    text, notes = whole_text(path, encoding)
    if kind == "pajek":
        text = _regular_pajek(path, text, options)
    try:
        G = {"graphml": _parse_graphml, "gml": _parse_gml, "pajek": _parse_pajek}[kind](text)
    except Exception as error:  # These parsers let whatever went wrong inside them escape.
        problem = f"it is truncated, or not valid {kind} ({str(error) or type(error).__name__})."
        raise fault(path, None, problem) from error
    weight = _weight_attribute(path, G, options.weight)
    notes.append("Every weight is 1." if weight is None else f"Weights are from {weight!r}.")
    listing = EdgeListing(G, [weight])
    try:
        block = listing.u, listing.v, listing.weights(weight)
        return from_pairs(
            listing.nodes, block, options.symmetrize if G.is_directed() else None, notes
        )
    except (TypeError, ValueError) as error:
        raise fault(path, None, str(error)) from None


def _weight_attribute(path: Path, G: nx.Graph, asked: Any) -> Any:
    numeric: dict[Any, bool] = {}
    for *_, data in G.edges(data=True):
        for name, value in data.items():
            numeric[name] = numeric.get(name, True) and isinstance(value, Real)
    if asked is False:
        return None
    if asked is not None:
        if asked not in numeric and G.number_of_edges():
            raise fault(path, None, f"no edge has a weight {asked!r}; they have {list(numeric)}.")
        return asked
    for known in ("weight", "value"):
        for name in numeric:
            if name.lower() == known and (known == "weight" or numeric[name]):
                return name
    if others := [name for name in numeric if numeric[name] and name not in ("id", "key")]:
        problem = (
            f"the edges have {others} and no 'weight'. Choose with weight=, or pass weight=False."
        )
        raise fault(path, None, problem)
    return None


def _parse_graphml(text: str) -> nx.Graph:
    G = nx.parse_graphml(re.sub(r"\A\s*<\?xml.*?\?>", "", text, flags=re.DOTALL))
    defaults = G.graph.pop("edge_default", {})
    for *_, data in G.edges(data=True):
        data.update(defaults | data)
    node_defaults = G.graph.pop("node_default", {})
    for data in G.nodes.values():
        data.update(node_defaults | data)
    return G


def _parse_gml(text: str) -> nx.Graph:
    # NetworkX refuses a repeated edge unless the file says that it has them, and few do.
    if not re.search(r"^\s*multigraph\s", text, re.MULTILINE):
        text = re.sub(r"(?m)(^|\s)graph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    G = nx.parse_gml(text, label="id")
    labels = dict(G.nodes(data="label"))
    if None in labels.values() or len(set(labels.values())) < len(G):
        return G
    for data in G.nodes.values():
        del data["label"]
    return nx.relabel_nodes(G, labels)


def _parse_pajek(text: str) -> nx.Graph:
    """As arcs, so that the rule for pairs in both directions applies."""
    G = nx.parse_pajek(text)
    for data in G.nodes.values():
        data.pop("id", None)
    return G


def _regular_pajek(path: Path, text: str, options: ReadOptions) -> str:
    """The file as NetworkX needs it: each vertex listed, and one checked section of arcs."""
    n, section = 0, ""
    vertices: dict[int, str] = {}
    arcs = []
    for line, row in enumerate(text.split("\n"), 1):
        cells = row.split()
        if not cells or cells[0].startswith("%"):
            continue
        if cells[0].startswith("*"):
            section = cells[0].lower()
            if section in ("*partition", "*vector", "*permutation"):
                break
            if section == "*vertices" and cells[1:] and re.fullmatch("[0-9]{1,30}", cells[1]):
                options.check_declared_nodes(path, line, n := int(cells[1]))
            elif section not in ("*network", "*edges", "*arcs", "*edgeslist", "*arcslist"):
                raise fault(path, line, f"the Pajek section {row.strip()[:40]!r} cannot be read.")
            continue
        ends = cells[: {"*vertices": 1, "*edges": 2, "*arcs": 2}.get(section)]
        numbered = all(re.fullmatch("[0-9]{1,30}", end) and 1 <= int(end) <= n for end in ends)
        if not numbered or (section in ("*edges", "*arcs") and len(ends) < 2):
            raise fault(path, line, f"{row.strip()[:60]!r} does not name nodes from 1 to {n:,}.")
        if section == "*vertices":
            vertices[int(cells[0])] = " ".join(
                re.findall(r'"[^"]*"|\S+', row) if cells[1:] else cells * 2
            )
        elif section.endswith("list"):
            arcs += [f"{cells[0]} {target}" for target in cells[1:]]
        else:
            weight = cells[2:3] if cells[2:] and not cells[2].isalpha() else []
            if weight and not re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+\.?([eE][-+]?[0-9]+)?", weight[0]):
                raise fault(path, line, f"the weight {weight[0][:40]!r} is not a number.")
            arcs.append(" ".join(ends + weight))
    if section in ("", "*network", "*vertices"):
        raise fault(path, None, "there is no *Edges or *Arcs section, so it may be truncated.")
    if n > 10 * len(text) + 10**5:
        raise fault(path, None, f"it declares {n:,} vertices, far more than a file this size uses.")
    listed = [vertices.get(node, f"{node} {node}") for node in range(1, n + 1)]
    names = Counter(re.match(r'\S+\s+("[^"]*"?|\S+)', row)[1].strip('"') for row in listed)  # type: ignore[index]
    if names and (repeated := names.most_common(1)[0])[1] > 1:
        raise fault(path, None, f"{repeated[1]} vertices are labelled {repeated[0]!r}.")
    return "\n".join([f"*vertices {n}", *listed, "*arcs", *arcs])
