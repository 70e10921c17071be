"""The cost of a ranking, and of searching for the smallest H."""

import argparse
from collections.abc import Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from common import duration, median_seconds, run_sections
from graphs import available, load

import nx_sparsify_err as se

TOLERANCE = 0.5


def ranking(args: argparse.Namespace) -> Iterator[list[Any]]:
    yield ["graph", "`Ranking()`", "`Statistic(nx.pagerank)`", "ratio"]
    for name in available(args.data, "m14", "migration"):
        H = se.sparsify(load(name, args.data), design="balanced", errors=(), seed=0)
        measures = se.Ranking(), se.Statistic(nx.pagerank)
        jobs = (partial(se.sparsification_error, H, each, seed=0) for each in measures)
        ours, theirs = median_seconds(*jobs, rounds=1)
        yield [name, duration(ours), duration(theirs), f"{theirs / ours:.1f}"]


def search(args: argparse.Namespace) -> Iterator[list[Any]]:
    """The fewest edges are where the median error of three samples meets the tolerance."""
    yield ["graph", "draws, by estimates", "time", "balanced, exact", "time", "over the fewest"]
    for name in available(args.data, "m14", "ego_facebook"):
        G = load(name, args.data)
        thin = partial(se.sparsify, G, errors="spectral", seed=0)
        exact = partial(thin, design="balanced", method="exact")
        jobs = [partial(job, tolerance=TOLERANCE) for job in (thin, exact)]
        times, sizes = median_seconds(*jobs, rounds=1), [job().size() for job in jobs]
        grid = np.round(sizes[1] * np.array([1.2, 1.1, 1, 0.9, 0.8])).astype(int)
        errors = [
            np.median([exact(edges=m, seed=s).errors["spectral"].bound for s in range(3)])
            for m in grid
        ]
        kept = [f"{size / G.number_of_edges():.0%} of the edges" for size in sizes]
        over = f"{sizes[1] / np.interp(TOLERANCE, errors, grid):.2f}"
        yield [name, kept[0], duration(times[0]), kept[1], duration(times[1]), over]


if __name__ == "__main__":
    run_sections(__doc__, {"ranking": ranking, "search": search})
