"""What designs and exact errors need from a graph, wherever its edges are."""

from collections.abc import Callable, Hashable, Iterator
from typing import Protocol, Self, TypeVar

from .._graph.edge_attributes import Records
from .._graph.nodes import Nodes
from .._graph.weighted_graph import WeightedGraph
from .._runtime.arrays import Array
from .._schemes.scores import Scheme
from .totals import RunningTotals


class Collector(Protocol):
    """Keeps some of the edges that pass by."""

    def add(self, u: Array, v: Array, w: Array, score: Array) -> None: ...

    def merged(self, other: Self) -> Self:
        """With what was kept of other edges. Neither collector is changed."""

    def renumber(self, position: Array, twice: bool) -> None:
        """Move node i to `position[i]`. If `twice`, every edge passed by two times."""


Kept = TypeVar("Kept", bound=Collector)


class Source(Protocol):
    """A graph and a scheme. Every pass over one source gives the edges the same scores."""

    read_with: tuple[Hashable | None, str | None]  # `weight` and `symmetrize`
    in_memory: bool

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
        """The fingerprint of `GraphTotals`, without the work that the scheme takes."""

    @property
    def scores(self) -> Array:
        """The score of each edge of `graph`."""

    @property
    def totals(self) -> RunningTotals:
        """The totals of the weights and scores, which take a pass unless one was made."""

    def blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """One pass over the edges (u, v, w), as positions in `nodes`, each edge once."""

    def edge_records(self, wanted: Array) -> Records:
        """The input's attributes of the edges whose sorted `pair_keys` are `wanted`."""

    def collect(self, collector: Callable[[int], Kept]) -> Kept:
        """One pass, with a collector for each numbered part of the edges."""

    def collect_with_totals(
        self, collector: Callable[[], Kept], aim: Callable[[Kept, RunningTotals], None]
    ) -> Kept | None:
        """Collect in the pass that adds up `totals`; None if that would save no pass.

        Before each block, `aim` sees the totals up to the end of that block.
        """
