"""Sampling a graph whose edges are all in memory."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._graph.weighted_graph import WeightedGraph
from .._linalg import edges
from .._linalg.errors import ConvergenceError
from .._linalg.hashing import fingerprint
from .._runtime.arrays import Array, binary_scale
from .._runtime.threads import Workers
from .._schemes.resistances import largest_component, resistances
from .._schemes.scores import AER, Scheme, degree_scores, own_scores
from .sample import Origin, Sample
from .source import draws_for
from .totals import Tally

AUTO_EXACT_NODES = 2_500  # up to here the dense inverse costs about as much as the projections


def multinomial(N: int, score: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The indices that N draws in proportion to `score` hit, and how often they hit each."""
    if len(score) < N:
        # NumPy gives the last entry whatever rounding leaves over, so that must be a large one.
        order = np.roll(np.arange(len(score)), -1 - int(score.argmax()))
        count = np.empty(len(score), np.int64)
        count[order] = rng.multinomial(N, score[order] / score.sum())
        hit = np.flatnonzero(count)
        return hit, count[hit]
    cumulative = np.cumsum(score)
    # Normalized sums of exponentials are sorted uniform numbers.
    arrivals = np.cumsum(rng.standard_exponential(N + 1))
    drawn = np.searchsorted(cumulative[:-1], arrivals[:-1] * (cumulative[-1] / arrivals[-1]))
    first = np.flatnonzero(np.diff(drawn, prepend=-1))
    return drawn[first], np.diff(first, append=N)


class MemorySampler:
    def __init__(self, graph: WeightedGraph, scheme: Scheme, workers: Workers) -> None:
        self.graph, self.workers, self._asked = graph, workers, scheme
        self.nodes, self.knows_nodes, self.read_with = graph.nodes, True, graph.read_with
        self.n_edges = graph.number_of_edges()

    @cached_property
    def scheme(self) -> Scheme:
        if self._asked != "auto":
            return self._asked
        if largest_component(self.graph) <= AUTO_EXACT_NODES:
            return "er"
        try:
            resistances(self.graph, AER()._projections(len(self.graph)), self.workers)
        except ConvergenceError:
            return "degree"
        return AER()

    @property
    def degree(self) -> Array:
        return edges.degrees(*self.graph.edges)

    @cached_property
    def fingerprint(self) -> int:
        return fingerprint(self.nodes.keys, *self.graph.edges[1:])

    def _raw_scores(self) -> Array:
        n, u, v, w = self.graph.edges
        match self.scheme:
            case "ew":
                return w
            case "uniform":
                return np.ones(len(w))
            case "degree":
                return degree_scores(edges.degrees(n, u, v, w), u, v, w)
            case "er":
                return w * resistances(self.graph, None, self.workers)
            case AER() as scheme:
                return w * resistances(self.graph, scheme._projections(n), self.workers)
            case scheme:
                assert not isinstance(scheme, str)
                return own_scores(scheme, self.nodes, u, v, w)

    @cached_property
    def _scores(self) -> Array:
        scores = self._raw_scores() if self.n_edges else np.zeros(0)
        return np.maximum(scores / binary_scale(scores), np.finfo(float).tiny)

    @cached_property
    def _origin(self) -> Origin:
        n, u, v, w = self.graph.edges
        tally = Tally(n)
        tally.add(u, v, w, self._scores)
        return tally.origin(self.fingerprint)

    def draw(self, N: int, rng: np.random.Generator) -> Sample:
        n, u, v, w = self.graph.edges
        if not self.n_edges:
            return Sample(n, N, u, v, np.zeros(0), w, self._origin)
        hit, count = multinomial(N, self._scores, rng)
        unit = w[hit] / self._scores[hit] * (self._scores.sum() / N)
        return Sample(n, N, u[hit], v[hit], count, unit, self._origin)

    def draw_fraction(self, fraction: float, rng: np.random.Generator) -> Sample:
        return self.draw(draws_for(fraction, self.n_edges), rng)

    def blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        yield self.graph.edges[1:]
