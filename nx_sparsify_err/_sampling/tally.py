"""Adding up an `Origin` from a graph's edges, a block at a time."""

import numpy as np

from .._linalg.edges import forest_components, join
from .._linalg.hashing import edge_hash
from .._runtime.arrays import Array, read_only
from .._runtime.jit import compiled
from .sample import Origin

_WEIGHT, _SCORE, _SECOND_MOMENT, _MAX_RATIO = range(4)


class Tally:
    """Per-node totals of weights and scores; an edge's probability is its share of the score.

    Weights are divided by `scale`, so that their squares stay within range. Scores should be
    of moderate size too.
    """

    def __init__(self, n: int, scale: float) -> None:
        self.scale = scale
        self.totals = np.zeros((n, 4))  # one cache line serves a node's four totals
        self.forest = np.arange(n, dtype=np.int32)
        self.n_edges = 0
        self.fingerprint = 0
        self.min_score = np.inf

    def add(self, u: Array, v: Array, w: Array, score: Array) -> None:
        """Count edges that are no loops and have positive weights and scores."""
        mark = _add(self.totals, self.forest, u, v, w, w.view(np.uint64), score, 1 / self.scale)
        self.fingerprint = (self.fingerprint + int(mark)) % 2**64
        self.n_edges += len(u)
        self.min_score = min(self.min_score, float(score.min(initial=np.inf)))

    def origin(self) -> Origin:
        total = float(self.totals[:, _SCORE].sum()) / 2 or 1.0
        return Origin(
            n_edges=self.n_edges,
            fingerprint=self.fingerprint,
            min_probability=min(self.min_score / total, 1.0),
            degree=read_only(self.totals[:, _WEIGHT] * self.scale),
            component=read_only(forest_components(self.forest)),
            draw_share=read_only(self.totals[:, _SCORE] / total),
            max_unit=read_only(self.totals[:, _MAX_RATIO] * total * self.scale),
            root_second_moment=read_only(
                np.sqrt(self.totals[:, _SECOND_MOMENT] * total) * self.scale
            ),
        )


@compiled
def _add(
    totals: Array,
    forest: Array,
    u: Array,
    v: Array,
    w: Array,
    weight_bits: Array,
    score: Array,
    shrink: float,
) -> np.uint64:
    fingerprint = np.uint64(0)
    for e in range(len(u)):
        a, b = min(u[e], v[e]), max(u[e], v[e])
        weight = w[e] * shrink
        ratio = weight / score[e]
        for node in (a, b):
            totals[node, _WEIGHT] += weight
            totals[node, _SCORE] += score[e]
            totals[node, _SECOND_MOMENT] += weight * ratio
            totals[node, _MAX_RATIO] = max(totals[node, _MAX_RATIO], ratio)
        if forest[a] != forest[b]:
            join(forest, a, b)
        fingerprint += edge_hash(a, b, weight_bits[e])
    return fingerprint
