"""How time and memory grow, hard graphs, and the cost of starting."""

import subprocess
import sys
import tracemalloc
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from common import (
    duration,
    isolated,
    median_seconds,
    peak_gigabytes,
    random_halves,
    run_sections,
    seconds,
)
from graphs import from_edges, load, mycielski_chunks

import nx_sparsify_err as se
from nx_sparsify_err._graph.matrix_graph import contents_of

Rows = Iterator[list[Any]]


def measures(n: int) -> dict[str, Any]:
    return {
        "Frobenius": "frobenius",
        "operator norm": "operator",
        "regression": se.Regression(np.random.default_rng(0).standard_normal(n), 0.01),
        "2,000 random cuts": se.Cuts(random_halves(n)),
        "15 eigenvalues": se.Eigenvalues(15),
        "spectral": "spectral",
    }


def estimate(H: se.SparsifiedGraph, measure: Any, resamples: int = 50) -> Any:
    return se.sparsification_error(H, measure, n_resamples=resamples, n_inner=30, seed=0)


def draws(args: Namespace) -> Rows:
    graph = load("dimacs", args.data)
    samples = [se.sparsify(graph, "ew", N, errors=(), seed=0) for N in (36_000, 360_000)]
    yield ["DIMACS", "N = 36,000", "N = 360,000", "ratio"]
    for name, measure in measures(len(graph)).items():
        few, many = median_seconds(*(partial(estimate, H, measure) for H in samples), rounds=3)
        yield [name, duration(few), duration(many), f"{many / few:.1f}"]


def traced_megabytes(job: Callable[[], Any]) -> str:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f}"


def memory(args: Namespace) -> Rows:
    H = se.sparsify(load("dimacs", args.data), "ew", 60_000, errors=(), seed=0)
    chosen = measures(len(H)) | {"20,000 random cuts": se.Cuts(random_halves(len(H), 20_000))}
    yield ["DIMACS, N = 60,000", "peak MB, 64 resamples", "256 resamples"]
    for name, measure in chosen.items():
        estimate(H, measure, 3)
        yield [name, *(traced_megabytes(partial(estimate, H, measure, B)) for B in (64, 256))]


def _mycielskian16() -> list[list[str]]:
    u, v = (
        np.concatenate(ends, dtype=np.int32) for ends in zip(*mycielski_chunks(16), strict=True)
    )
    graph, kept = from_edges(49_151, u, v, np.ones(len(u))), []
    del u, v
    jobs = {'"aer"': lambda: kept.append(se.sparsify(graph, "aer", errors=(), seed=0))}
    for name, measure in measures(len(graph)).items():
        jobs[name] = lambda m=measure: se.sparsification_error(
            kept[0], m, n_resamples=32, n_inner=16, seed=0
        )
    return [[name, duration(seconds(job)), f"{peak_gigabytes():.2f}"] for name, job in jobs.items()]


def mycielskian16(args: Namespace) -> Rows:
    yield ["Mycielskian 16, default N, 32 x 16 resamples", "time", "peak GB so far"]
    yield from isolated(_mycielskian16)[0]


def hard_graphs(args: Namespace) -> Rows:
    spread, rng = nx.gnp_random_graph(3000, 0.01, seed=0), np.random.default_rng(0)
    for *_, data in spread.edges(data=True):
        data["weight"] = 10 ** rng.uniform(-6, 6)
    graphs = {
        "300 x 300 grid": nx.grid_2d_graph(300, 300),
        "barbell, 200 + 20,000 + 200 nodes": nx.barbell_graph(200, 20_000),
        "weights over twelve orders": spread,
    }
    yield ['"aer" on', "time", "sum of w R over n - 1, which is 1"]
    for name, G in graphs.items():
        graph = se.as_graph(G)
        time = seconds(partial(se.sparsify, graph, "aer", errors=(), seed=0))
        (resistance,) = contents_of(graph).resistances.values()
        yield [name, duration(time), f"{contents_of(graph).w @ resistance / (len(graph) - 1):.3f}"]


def start_up(args: Namespace) -> Rows:
    def process(code: str) -> Callable[[], Any]:
        return partial(subprocess.run, [sys.executable, "-c", code], check=True)

    # Hiding the entry point is the same as not having installed the package.
    hidden = (
        "import importlib.metadata as m; found = m.entry_points\n"
        "m.entry_points = lambda **k: m.EntryPoints("
        "e for e in found(**k) if e.name != 'sparsify_err')\n"
    )
    pairs = {
        "sparsify the karate club, against importing the libraries": (
            "import networkx as nx, nx_sparsify_err as se; se.sparsify(nx.karate_club_graph())",
            "import networkx, scipy.sparse.linalg, numba; from graphblas import Matrix",
        ),
        "import networkx, against the same without this backend": (
            "import networkx",
            hidden + "import networkx",
        ),
    }
    yield ["a new process", "time", "against", "ratio"]
    for name, codes in pairs.items():
        ours, theirs = median_seconds(*map(process, codes), rounds=7)
        yield [name, duration(ours), duration(theirs), f"{ours / theirs:.2f}"]


if __name__ == "__main__":
    sections = (draws, memory, mycielskian16, hard_graphs, start_up)
    run_sections(__doc__, {f.__name__: f for f in sections})
