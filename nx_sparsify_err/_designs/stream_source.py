"""Sampling a graph that is passed over, in memory that depends on n and N alone."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from .._graph.assemble import from_undirected
from .._graph.nodes import Nodes
from .._graph.pairs import joined
from .._graph.rows import Block
from .._graph.weighted_graph import WeightedGraph
from .._linalg.edges import count_components
from .._linalg.errors import ConvergenceError
from .._linalg.solver import heavy_forest_edges
from .._runtime.arrays import Array, binary_scale
from .._schemes.resistances import Embedding
from .._schemes.scores import AER, Scheme, degree_scores, own_scores
from .._streams.passes import Passes, Visit
from .draws.reservoir import Reservoir, hits_for
from .sample import Origin, Sample
from .source import draws_for
from .totals import Tally

Scorer = Callable[[Array, Array, Array], Array]

AUTO_AER_NODES = 200_000  # Beyond this the pilot and its projections take gigabytes.
_MAX_PILOT_DRAWS = 20_000_000
_HEADROOM = 1.1  # for a fraction in one pass, in case the later edges are lighter


def _weights(u: Array, v: Array, w: Array) -> Array:
    return w


def _ones(u: Array, v: Array, w: Array) -> Array:
    return np.ones(len(w))


_SCORERS_WITHOUT_A_PASS: dict[str, Scorer] = {"ew": _weights, "uniform": _ones}


class StreamSampler:
    def __init__(self, source: Passes, scheme: Scheme) -> None:
        if scheme == "er" or isinstance(scheme, Mapping):
            raise ValueError(
                'Exact resistances ("er") and mappings of scores need the whole graph in memory. '
                'Use "aer" or a function of (u, v, w), or load the graph with as_graph.'
            )
        self.source, self._asked = source, scheme
        self.read_with = source.read_with
        self._tallies: dict[Scorer, Tally] = {}

    @property
    def knows_nodes(self) -> bool:
        return self.source.knows_nodes

    @property
    def nodes(self) -> Nodes:
        if not self.knows_nodes:
            self._tally(_weights)  # The pass that finds the nodes may as well find the degrees.
        return self.source.nodes

    @property
    def _any_tally(self) -> Tally:
        return next(iter(self._tallies.values()), None) or self._tally(_weights)

    @property
    def n_edges(self) -> int:
        return self._any_tally.n_edges

    @property
    def fingerprint(self) -> int:
        return self.source.fingerprint

    @cached_property
    def _survey(self) -> Origin:
        """For its degrees and components, which no scheme changes."""
        return self._any_tally.origin(0)

    @property
    def degree(self) -> Array:
        return self._survey.degree

    @cached_property
    def graph(self) -> WeightedGraph:
        graph = from_undirected(self.nodes, *joined(self.blocks()))
        graph.notes, graph.read_with = self.source.notes, self.read_with
        return graph

    def blocks(self) -> Iterator[Block]:
        return self.source.blocks()

    @cached_property
    def _scheme_and_scorer(self) -> tuple[Scheme, Scorer]:
        scheme = self._asked
        if isinstance(scheme, str) and scheme in _SCORERS_WITHOUT_A_PASS:
            return scheme, _SCORERS_WITHOUT_A_PASS[scheme]
        if isinstance(scheme, AER):
            return scheme, self._by_resistance(scheme)
        if not isinstance(scheme, str):
            return scheme, partial(own_scores, scheme, self.nodes)
        if scheme == "auto" and len(self.nodes) <= AUTO_AER_NODES:
            try:
                return AER(), self._by_resistance(AER())
            except ConvergenceError:
                pass
        return "degree", partial(degree_scores, self.degree)

    @property
    def scheme(self) -> Scheme:
        return self._scheme_and_scorer[0]

    def _by_resistance(self, scheme: AER) -> Scorer:
        """From a pilot sample by degree, whose seed is fixed so that `refine` can repeat it."""
        n, scorer = len(self.nodes), partial(degree_scores, self.degree)
        if not self.n_edges:
            return scorer
        draws = max(min(math.ceil(8 * n * math.log(n)), _MAX_PILOT_DRAWS), 8 * n)
        # The degree scores add up to the number of nodes with edges, which saves a pass.
        total = float(np.count_nonzero(self.degree))
        pilot = self._pick(scorer, total, draws, np.random.default_rng(0))
        block = pilot.edges[1:]
        if count_components(pilot.component) > count_components(self._survey.component):
            forest = partial(_forest, pilot.component)
            links = self.source.fold(partial(_links, forest, pilot.component), forest, "linking")
            block = joined([block, links])
        _, u, v, w = from_undirected(self.nodes, *block).edges
        scale = binary_scale(w)
        embedding = Embedding(n, u, v, w / scale, scheme._projections(n), self.source.workers)
        return partial(_leverage, embedding, scale)

    def _visit_in_order(self, visit: Visit[tuple[Tally, Reservoir]]) -> tuple[Tally, Reservoir]:
        if not self.source.knows_nodes and (outcome := self.source.first_pass(visit)):
            summaries, position, twice = outcome
            for summary in summaries:
                summary.renumber(position, twice)
            return summaries
        tally, reservoir = self.source.fold(visit, lambda only, _: only, "sampling")
        tally.renumber(np.arange(len(self.source.nodes)), False)
        return tally, reservoir

    def _tally(self, scorer: Scorer) -> Tally:
        if scorer not in self._tallies and self.source.sequential:
            visit = partial(_tally_and_hit, scorer, None, np.random.default_rng(0))
            self._tallies[scorer] = self._visit_in_order(visit)[0]
        elif scorer not in self._tallies:
            count = partial(_tally_part, scorer, len(self.source.nodes))
            self._tallies[scorer] = self.source.fold(count, Tally.merged, "weighing")
        return self._tallies[scorer]

    def _pick(self, scorer: Scorer, total: float, N: int, rng: np.random.Generator) -> Sample:
        """N draws, in one pass, when the scores are known to add up to `total`."""
        while True:  # Too few hits is a chance of one in 1e14.
            visit = partial(_hit_part, scorer, total, hits_for(N), int(rng.integers(2**63)))
            reservoir = self.source.fold(visit, Reservoir.merged, "sampling")
            if sample := reservoir.sample(len(self.nodes), N, total, rng):
                return sample

    def draw(self, N: int, rng: np.random.Generator) -> Sample:
        return self._draw(lambda n_edges: N, 1.0, rng)

    def draw_fraction(self, fraction: float, rng: np.random.Generator) -> Sample:
        return self._draw(partial(draws_for, fraction), _HEADROOM, rng)

    def _draw(
        self, draws: Callable[[int], int], headroom: float, rng: np.random.Generator
    ) -> Sample:
        scorer, reservoir = self._scheme_and_scorer[1], None
        if self.source.sequential and scorer not in self._tallies:
            visit = partial(_tally_and_hit, scorer, lambda m: hits_for(headroom * draws(m)), rng)
            self._tallies[scorer], reservoir = self._visit_in_order(visit)
        tally = self._tally(scorer)
        n, N, origin = len(self.nodes), draws(tally.n_edges), tally.origin(self.fingerprint)
        if not tally.n_edges:
            nothing = np.zeros(0)
            return Sample(n, N, nothing, nothing, nothing, nothing, origin)
        sample = reservoir and reservoir.sample(n, N, tally.score, rng)
        return replace(sample or self._pick(scorer, tally.score, N, rng), _origin=origin)


def _tally_and_hit(
    scorer: Scorer,
    hits: Callable[[int], float] | None,
    rng: np.random.Generator,
    part: int,
    blocks: Iterator[Block],
) -> tuple[Tally, Reservoir]:
    tally, reservoir = Tally(0), Reservoir(rng)
    for block in blocks:
        if len(block[0]):
            score = scorer(*block)
            tally.add(*block, score)
            if hits is not None:
                reservoir.aim(tally.score, hits(tally.n_edges))
                reservoir.add(*block, score)
    return tally, reservoir


def _tally_part(scorer: Scorer, n: int, part: int, blocks: Iterator[Block]) -> Tally:
    tally = Tally(n)
    for block in blocks:
        tally.add(*block, scorer(*block))
    return tally


def _hit_part(
    scorer: Scorer, total: float, hits: float, seed: int, part: int, blocks: Iterator[Block]
) -> Reservoir:
    reservoir = Reservoir(np.random.default_rng([seed, part]))
    reservoir.aim(total, hits)
    for block in blocks:
        reservoir.add(*block, scorer(*block))
    return reservoir


def _leverage(embedding: Embedding, scale: float, u: Array, v: Array, w: Array) -> Array:
    w = w / scale
    return np.clip(w * embedding.between(u, v, w), np.finfo(float).tiny, 1)


def _forest(piece: Array, *blocks: Block) -> Block:
    """The heaviest of the edges that are enough to join the pilot's pieces."""
    u, v, w = joined(blocks)
    chosen = heavy_forest_edges(len(piece), piece[u], piece[v], w)
    return u[chosen], v[chosen], w[chosen]


def _links(forest: Callable[..., Block], piece: Array, part: int, blocks: Iterator[Block]) -> Block:
    links = joined([])
    for u, v, w in blocks:
        if (between := piece[u] != piece[v]).any():
            links = forest(links, (u[between], v[between], w[between]))
    return links
