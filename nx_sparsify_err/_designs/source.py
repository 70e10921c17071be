"""What the public functions need from a graph, wherever its edges are."""

from collections.abc import Hashable, Iterator
from typing import Protocol

import numpy as np

from .._graph.nodes import Nodes
from .._graph.weighted_graph import WeightedGraph
from .._runtime.arrays import Array
from .._runtime.checks import whole_number
from .._schemes.scores import Scheme
from .sample import Sample


def draws_for(fraction: float, n_edges: int) -> int:
    return whole_number("fraction times the edges", max(round(fraction * n_edges), 1))


class Sampler(Protocol):
    """A graph and a scheme. Every `draw` of one sampler uses the same probabilities."""

    read_with: tuple[Hashable | None, str | None]  # `weight` and `symmetrize`

    @property
    def knows_nodes(self) -> bool:
        """Whether `nodes` takes no pass over the edges."""

    @property
    def scheme(self) -> Scheme:
        """The scheme in use; never "auto"."""

    @property
    def nodes(self) -> Nodes:
        """The nodes. A stream needs a pass for them, unless it has made one."""

    @property
    def n_edges(self) -> int:
        """The number of edges. A stream needs a pass for it, unless it has made one."""

    @property
    def graph(self) -> WeightedGraph:
        """The whole graph in memory."""

    @property
    def degree(self) -> Array:
        """The sum of the weights at each node."""

    @property
    def fingerprint(self) -> int:
        """The fingerprint of an `Origin`, without the work that the scheme takes."""

    def draw(self, N: int, rng: np.random.Generator) -> Sample:
        """N i.i.d. draws, with their `Origin`. A graph without edges gives an empty sample."""

    def draw_fraction(self, fraction: float, rng: np.random.Generator) -> Sample:
        """`draw` with N = `draws_for(fraction, n_edges)`."""

    def blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """One pass over the edges (u, v, w), as positions in `nodes`, each edge once."""
