"""What the public functions need from a graph, wherever its edges are."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from .._runtime.arrays import Array
from .._sources.matrix_graph import MatrixGraph
from .._sources.nodes import Nodes
from .sample import Sample
from .schemes import Scheme


class Sampler(Protocol):
    """A graph and a scheme. Every `draw` of one sampler uses the same probabilities."""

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
    def graph(self) -> MatrixGraph:
        """The whole graph in memory."""

    @property
    def fingerprint(self) -> int:
        """The fingerprint of an `Origin`, without the work that the scheme takes."""

    def draw(self, N: int, rng: np.random.Generator) -> Sample:
        """N i.i.d. draws, with their `Origin`. A graph without edges gives an empty sample."""

    def blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """One pass over the edges (u, v, w), as positions in `nodes`, each edge once."""
