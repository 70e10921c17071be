"""Node labels and attributes, which wait here while the work is done on positions."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import networkx as nx
import numpy as np

from .._runtime.arrays import Array
from .._runtime.checks import whole_number
from .._runtime.limits import Limit
from .._runtime.notices import GuessWarning, warn

MAX_NODES = 2**31 - 1  # Positions are 32-bit integers.
DECLARED_NODES = Limit("DECLARED_NODES", 50_000_000)  # Their arrays take some 4 GB, with no edges.


@dataclass(frozen=True, eq=False)
class Nodes:
    """A graph without its edges."""

    labels: Sequence[Hashable]
    attributes: dict[int, dict[Any, Any]] = field(default_factory=dict)  # by position; no empties
    graph_attributes: dict[Any, Any] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()  # about how the input was read; they follow the nodes into H

    @classmethod
    def of(cls, G: nx.Graph) -> "Nodes":
        attributes = {i: dict(data) for i, data in enumerate(G.nodes.values()) if data}
        return cls(list(G), attributes, dict(G.graph))

    @classmethod
    def given(cls, nodes: Any) -> "Nodes":
        """From a user's argument: a number of nodes, their labels, or a graph."""
        if isinstance(nodes, nx.Graph):
            return cls.of(nodes)
        if not isinstance(nodes, Iterable):
            if whole_number("nodes", nodes, 0) > MAX_NODES:
                raise ValueError(f"nodes must be at most {MAX_NODES:,}, not {nodes:,}.")
            nodes = range(int(nodes))
        if isinstance(nodes, range):
            DECLARED_NODES.check(len(nodes), f"nodes= declares {len(nodes):,} nodes")
            return cls(nodes)
        labels = nodes.tolist() if hasattr(nodes, "tolist") else list(nodes)
        if len(set(labels)) < len(labels):
            repeated = Counter(labels).most_common(1)[0][0]
            raise ValueError(f"Node {repeated!r} is listed more than once.")
        return cls(labels)

    def doubting(self, *doubts: str) -> "Nodes":
        """These nodes with more doubts, each of which is issued as a warning."""
        fresh = tuple(doubt for doubt in dict.fromkeys(doubts) if doubt not in self.doubts)
        for doubt in fresh:
            warn(doubt, GuessWarning)
        return replace(self, doubts=self.doubts + fresh) if fresh else self

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def position(self) -> dict[Hashable, int]:
        return {label: i for i, label in enumerate(self.labels)}

    @cached_property
    def has_integer_labels(self) -> bool:
        if isinstance(self.labels, range):
            return True
        kinds = set(map(type, self.labels))
        if bool in kinds or not all(issubclass(kind, int | np.integer) for kind in kinds):
            return False
        return all(-(2**63) <= label < 2**63 for label in cast(Sequence[int], self.labels))

    @cached_property
    def keys(self) -> Array:
        """What stands for each node in a hash: its label if all are integers, else its position.

        A stream knows both before it has seen every node, and so before they are sorted.
        """
        if self.has_integer_labels:
            return np.fromiter(cast(Sequence[int], self.labels), np.int64, len(self))
        return np.arange(len(self), dtype=np.int64)

    def positions(self, labels: Iterable[Hashable], where: str) -> Array:
        try:
            return np.fromiter(map(self.position.__getitem__, labels), np.int32)
        except KeyError as missing:
            raise nx.NodeNotFound(
                f"Node {missing.args[0]!r} in {where} is not in the graph."
            ) from None

    def edge(self, u: int, v: int) -> tuple[Hashable, Hashable]:
        return self.labels[u], self.labels[v]

    def to_networkx(self, u: Array, v: Array, w: Array) -> nx.Graph:
        """An ordinary graph on these nodes with the given weighted edges."""
        G = nx.Graph()
        G.graph.update(self.graph_attributes)
        G.add_nodes_from((x, self.attributes.get(i, {})) for i, x in enumerate(self.labels))
        G._adj.update(self.adjacency_dicts(u, v, w))
        return G

    def adjacency_dicts(
        self, u: Array, v: Array, w: Array, edge_data: Callable[..., Any] = dict
    ) -> dict[Hashable, dict[Hashable, Any]]:
        labels = list(self.labels)
        rows: list[dict[Hashable, Any]] = [{} for _ in labels]
        for a, b, weight in zip(u.tolist(), v.tolist(), w.tolist(), strict=True):
            rows[a][labels[b]] = rows[b][labels[a]] = edge_data(weight=weight)
        return dict(zip(labels, rows, strict=True))
