"""Both designs beside other ways to thin a graph, at equal numbers of edges.

The other methods keep G's weights. Their spectral error is taken after the one factor on all
weights that makes it least, which only G can tell; ours is that of H as it is returned.
"""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import networkit as nk
import numpy as np
import paper
import scipy.linalg
import scipy.sparse as sp
from common import duration, edges_in, run_sections, timed, to_networkit
from graphs import Edges, available, from_edges, load
from scipy.sparse.csgraph import connected_components
from threadpoolctl import threadpool_limits

import nx_sparsify_err as se

GRAPHS = ("mixture", "planted", "howard", "commuting", "migration")
EDGES_PER_NODE, SEEDS = 8, 3
Array = np.ndarray
# From G, the number of edges and a seed, to the call that is timed
Method = Callable[[Edges, int, int], Callable[[], Edges]]


def ours(G: Edges, **options: Any) -> Callable[[], Edges]:
    graph = from_edges(*G)  # a new one, which holds no resistances
    return lambda: se.sparsify(graph, n_jobs=1, **options).sample.edges


def balanced(scheme: str, G: Edges, m: int, seed: int) -> Callable[[], Edges]:
    return ours(G, scheme=scheme, edges=m, seed=seed)


def draws(G: Edges, m: int, seed: int) -> Callable[[], Edges]:
    """With the N that gives m distinct edges to within 1%. The search is not timed."""
    graph, N = from_edges(*G), m
    while abs((found := len(se.sparsify(graph, N=N, errors=(), seed=seed).sample.u)) - m) > m / 100:
        N = round(N * m / found)
    return ours(G, N=N, seed=seed)


def best(G: Edges, m: int, seed: int, score: Array) -> Edges:
    """Ties are broken at random."""
    order = np.random.default_rng(seed).permutation(len(score))
    kept = order[np.argpartition(-score[order], m)[:m]]
    return G[0], *(column[kept] for column in G[1:])


def by_networkit(sparsifier: Any, G: Edges, m: int, seed: int) -> Callable[[], Edges]:
    graph = to_networkit(*G)
    ids = np.array([graph.edgeId(a, b) for a, b in zip(G[1].tolist(), G[2].tolist(), strict=True)])
    return lambda: best(G, m, seed, np.array(sparsifier.scores(graph))[ids])


def by_score(score: Callable[..., Array], G: Edges, m: int, seed: int) -> Callable[[], Edges]:
    return lambda: best(G, m, seed, score(*G))


def rank_at_either_end(n: int, u: Array, v: Array, w: Array) -> Array:
    ends, ties = np.concatenate([u, v]), np.random.default_rng(0).random(2 * len(u))
    order, rank = np.lexsort((ties, -np.tile(w, 2), ends)), np.empty(len(ends))
    rank[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    return -rank.reshape(2, -1).min(axis=0)


def disparity(n: int, u: Array, v: Array, w: Array) -> Array:
    """Minus the smaller p-value of the two ends, after Serrano, Boguñá and Vespignani (2009)."""
    ends, both = np.concatenate([u, v]), np.tile(w, 2)
    share, others = both / np.bincount(ends, both)[ends], np.bincount(ends)[ends] - 1
    return -((1 - share) ** others).reshape(2, -1).min(axis=0)


OURS: dict[str, Method] = {
    "balanced": partial(balanced, "auto"),
    'balanced, `"degree"`': partial(balanced, "degree"),
    "draws": draws,
}
OTHERS: dict[str, Method] = {
    "Local Degree": partial(by_networkit, nk.sparsification.LocalDegreeSparsifier()),
    "Local Similarity": partial(by_networkit, nk.sparsification.LocalSimilaritySparsifier()),
    "each node's heaviest": partial(by_score, rank_at_either_end),
    "weight threshold": partial(by_score, lambda n, u, v, w: w),
    "disparity filter": partial(by_score, disparity),
}


def pagerank(laplacian: sp.csr_array) -> Array:
    degree, n = laplacian.diagonal(), laplacian.shape[0]
    rank, inverse = np.full(n, 1 / n), np.divide(1, degree, out=np.zeros(n), where=degree > 0)
    for _ in range(100):
        rank = 0.85 * (rank * (degree > 0) - laplacian @ (rank * inverse))
        rank += (1 - rank.sum()) / n
    return rank


class Judge:
    """By dense linear algebra and NetworKit's Louvain method, with nothing from the package."""

    def __init__(self, G: Edges) -> None:
        laplacian = paper.laplacian(*G)
        zeros = connected_components(laplacian)[0]
        values, vectors = scipy.linalg.eigh(laplacian.toarray(), driver="evd")
        self.whitening = np.ascontiguousarray(vectors[:, zeros:] / np.sqrt(values[zeros:]))
        self.rank, self.graph = pagerank(laplacian), to_networkit(*G)

    def __call__(self, H: Edges, rescaled: bool) -> list[float]:
        laplacian = paper.laplacian(*H)
        low, *_, high = scipy.linalg.eigvalsh(self.whitening.T @ (laplacian @ self.whitening))
        nk.setSeed(0, False)
        communities = nk.community.PLM(to_networkit(*H), True, par="none").run().getPartition()
        return [
            (high - low) / (high + low) if rescaled else max(high - 1, 1 - low),
            connected_components(laplacian)[0],
            np.abs(pagerank(laplacian) - self.rank).sum(),
            nk.community.Modularity().getQuality(communities, self.graph),
        ]


@cache
def outcomes(name: str, data: Path | None) -> dict[str, Array]:
    G = edges_in(load(name, data))
    judge, m = Judge(G), EDGES_PER_NODE * G[0]
    medians = {"G itself": np.array([*judge(G, False), 0])}
    for label, method in (OURS | OTHERS).items():
        runs = [timed(method(G, m, seed)) for seed in range(SEEDS)]
        medians[label] = np.median([[*judge(H, label in OTHERS), time] for H, time in runs], axis=0)
    return medians


def table(title: str, cell: Callable[[Array], str], args: Namespace) -> Iterator[list[Any]]:
    names = available(args.data, *GRAPHS)
    yield [title, *names]
    for label in ("G itself", *OURS, *OTHERS):
        yield [label, *(cell(outcomes(name, args.data)[label]) for name in names)]


if __name__ == "__main__":
    tables = {
        "spectral": partial(table, "spectral error (pieces)", "{0[0]:.2f} ({0[1]:,.0f})".format),
        "pagerank": partial(table, "PageRank, total absolute error", "{0[2]:.3f}".format),
        "modularity": partial(table, "modularity on G", "{0[3]:.3f}".format),
        "time": partial(table, "time", lambda row: duration(row[4])),
    }
    with threadpool_limits(1):
        run_sections(__doc__, tables)
