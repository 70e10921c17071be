"""Speed, as ratios to the paper in plain SciPy, to NetworKit and to NetworkX."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import paper
import scipy.io
from common import (
    duration,
    median_seconds,
    random_halves,
    run_sections,
    seconds,
    small_sets,
    smooth_signal,
)
from graphs import load

import nx_sparsify_err as se
from nx_sparsify_err._graph.matrix_graph import contents_of
from nx_sparsify_err._runtime.threads import Workers
from nx_sparsify_err._schemes.resistances import resistances

OUTER, INNER = 50, 30
HEADER = ["job", "graph", "ours", "baseline", "ratio"]
Rows = Iterator[list[Any]]


def row(job: str, graph: str, ours: float, baseline: float) -> list[str]:
    return [job, graph, duration(ours), duration(baseline), f"{baseline / ours:,.1f}"]


def estimate(H: se.SparsifiedGraph, measure: Any, **options: Any) -> Any:
    return se.sparsification_error(H, measure, n_resamples=OUTER, n_inner=INNER, seed=0, **options)


def race(ours: Callable[[], Any], baseline: Callable[..., Any]) -> tuple[float, float]:
    """The baseline takes its number of resamples, and is slow enough to average its own noise."""
    baseline(1)
    before = median_seconds(ours)
    theirs = seconds(partial(baseline, OUTER))
    return float(np.mean(before + median_seconds(ours))), theirs


def sampled(args: Namespace, name: str, scheme: str) -> tuple[se.SparsifiedGraph, Any]:
    H = se.sparsify(load(name, args.data), scheme, fraction=0.1, errors=(), seed=0)
    s = H.sample
    return H, paper.Sample(s.n, s.u, s.v, s.unit, s.count)


def measures(name: str, args: Namespace) -> Rows:
    rng = np.random.default_rng(0)
    H, sample = sampled(args, name, "ew")
    y = smooth_signal(load(name, args.data))
    yield HEADER
    for job, measure, psi in [
        ("Frobenius", "frobenius", paper.frobenius),
        ("operator norm", "operator", paper.operator),
        ("regression", se.Regression(y, 0.01), paper.regression(y, 0.01)),
    ]:
        baseline = partial(paper.error_draws, sample, psi, rng, inner=INNER)
        yield row(job, name, *race(partial(estimate, H, measure), baseline))
    for job, sides in [
        ("2,000 random cuts", random_halves(len(H))),
        ("2,000 cuts of five nodes", small_sets(len(H), 5, 2000)),
    ]:
        baseline = partial(paper.cut_draws, sample, sides, rng)
        yield row(job, name, *race(lambda sides=sides: estimate(H, se.Cuts(sides)), baseline))


def eigenvalues(args: Namespace) -> Rows:
    rng = np.random.default_rng(0)
    yield HEADER
    for name in ("mixture", "beans"):
        H, sample = sampled(args, name, "er")
        baseline = partial(paper.eigenvalue_draws, sample, 15, rng)
        yield row("15 eigenvalues", name, *race(partial(estimate, H, se.Eigenvalues(15)), baseline))


def afresh(graph: se.MatrixGraph, projections: int | None) -> np.ndarray:
    contents_of(graph).resistances.clear()
    return resistances(contents_of(graph), projections, Workers.checked())


def exact_resistances(args: Namespace) -> Rows:
    yield HEADER
    for name in ("m14", "dimacs"):
        graph = load(name, args.data)
        baseline = partial(paper.resistances, *contents_of(graph).edges)
        times = median_seconds(partial(afresh, graph, None), baseline, rounds=3)
        yield row("exact resistances", name, *times)


def approximate_resistances(args: Namespace) -> Rows:
    import networkit as nk

    graph = se.as_graph(scipy.io.mmread(args.data / "howard90.mtx.gz", spmatrix=False))
    n, u, v, _ = contents_of(graph).edges
    G = nk.Graph(n, edgesIndexed=True)
    for a, b in zip(u.tolist(), v.tolist(), strict=True):
        G.addEdge(a, b)

    def networkit() -> Any:
        centrality = nk.centrality.SpanningEdgeCentrality(G, 0.5)
        centrality.runParallelApproximation()
        return centrality

    times = median_seconds(partial(afresh, graph, 48), networkit)
    exact, theirs = afresh(graph, None), np.array(networkit().scores())
    errors = (np.sqrt(np.mean((x / exact - 1) ** 2)) for x in (afresh(graph, 48), theirs))
    yield [*HEADER, "our relative error (RMS)", "NetworKit's"]
    yield [*row("48 projections", "all of Howard", *times), *(f"{e:.1%}" for e in errors)]


def whole_call(args: Namespace) -> Rows:
    n, u, v, _ = contents_of(load("dimacs", args.data)).edges
    G = nx.empty_graph(n)
    G.add_edges_from(zip(u.tolist(), v.tolist(), strict=True))
    ours = partial(se.sparsify, G, "ew", fraction=0.1)
    yield HEADER
    yield row("sparsify", "dimacs", *median_seconds(ours, partial(nx.to_scipy_sparse_array, G)))


def threads(args: Namespace) -> Rows:
    H, _ = sampled(args, "dimacs", "ew")
    jobs = (partial(estimate, H, "operator", n_jobs=count) for count in (2, 1))
    yield HEADER
    yield row("operator norm, two threads", "dimacs", *median_seconds(*jobs))


if __name__ == "__main__":
    graphs = ("m14", "dimacs", "migration", "ego_facebook")
    others = (eigenvalues, exact_resistances, approximate_resistances, whole_call, threads)
    run_sections(
        __doc__, {g: partial(measures, g) for g in graphs} | {f.__name__: f for f in others}
    )
