"""The cells of the study of draws. Each turns a seed into one JSON record."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from common import random_halves, small_sets, smooth_signal
from graphs import load

import nx_sparsify_err as se

LEVELS = (0.9, 0.95)
PAPER_GRAPHS = ("m14", "howard", "dimacs")
STAND_INS = ("migration", "commuting")
KERNEL_GRAPHS = ("mixture", "beans", "images")
TASKS = ("cuts", "frobenius", "operator", "regression")
FORECAST_FROM, FORECAST_TO = 0.02, (0.05, 0.1, 0.2)
TOLERANCES = {"frobenius": 0.15, "operator": 0.25, "regression": 0.05, "spectral": 0.4}
HINDSIGHT_SIZES = (0.45, 0.7, 1.0)  # as shares of the draws that a run took

SYNTHETIC: dict[str, Callable[[], nx.Graph]] = {
    "barbell": lambda: nx.barbell_graph(50, 0),
    "powerlaw": lambda: nx.powerlaw_cluster_graph(400, 30, 0.3, seed=0),
    "gnp": lambda: nx.gnp_random_graph(400, 0.5, seed=0),
    "blocks": lambda: nx.planted_partition_graph(4, 100, 0.6, 0.05, seed=0),
    "small-powerlaw": lambda: nx.powerlaw_cluster_graph(200, 20, 0.3, seed=0),
}


@dataclass(frozen=True)
class Cell:
    group: str
    graph: str
    scheme: str
    task: str
    size: str = "0.1m"  # N, in edges (m) or nodes (n)
    samples: int = 300

    @property
    def key(self) -> str:
        return "_".join((self.group, self.task, self.graph, self.scheme, self.size))

    def record(self, data: Path | None, rng: np.random.Generator) -> dict[str, Any]:
        return _record(data, self, rng)


def cells() -> Iterator[Cell]:
    for task in TASKS:
        for graph in PAPER_GRAPHS + STAND_INS:
            costly = graph == "dimacs" and task in ("operator", "regression")
            for scheme in ("ew", "er", "aer"):
                yield Cell("table1", graph, scheme, task, samples=150 if costly else 300)
        for graph in ("m14", "howard"):
            yield Cell("paper", graph, "ew", task)
    for graph in KERNEL_GRAPHS:
        for scheme in ("er", "aer"):
            yield Cell("table2", graph, scheme, "eigenvalues")
    hard = partial(Cell, "hard")
    for scheme in ("ew", "er"):
        yield hard("m14", scheme, "cuts-single")
        yield hard("ego_facebook", scheme, "cuts-communities")
    yield hard("m14", "ew", "cuts-five")
    yield hard("m14", "er", "cuts-halves")
    yield hard("barbell", "ew", "cuts-bridge")
    yield hard("howard", "er", "eigenvalues")
    for size in ("20n", "60n"):
        yield hard("powerlaw", "er", "eigenvalues", size)
        yield hard("small-powerlaw", "er", "pagerank", size)
        for graph in ("powerlaw", "gnp", "blocks"):
            yield hard(graph, "er", "spectral", size)
    yield hard("gnp", "er", "eigenvalues", "60n")
    yield hard("blocks", "er", "normalized", "60n")
    yield hard("powerlaw", "er", "spectral", "5n")
    yield hard("small-powerlaw", "er", "modularity", "20n")
    for task in TASKS:
        yield hard("migration", "uniform", task)
    for task in TASKS[1:]:
        for graph in ("m14", "howard"):
            yield Cell("forecast", graph, "ew", task, f"{FORECAST_FROM}m")
    for task in TOLERANCES:
        for graph in ("gnp", "howard", "migration"):
            yield Cell("tolerance", graph, "er", task, "auto")


@cache
def graph_of(data: Path | None, name: str) -> se.MatrixGraph:
    return se.as_graph(SYNTHETIC[name]()) if name in SYNTHETIC else load(name, data)


@cache
def measure_of(data: Path | None, name: str, task: str) -> Any:
    graph = graph_of(data, name)
    n = len(graph)
    match task:
        case "cuts":
            return se.Cuts(random_halves(n))
        case "cuts-halves":
            return se.Cuts(random_halves(n, 200))
        case "cuts-single" | "cuts-five":
            return se.Cuts(small_sets(n, 1 if task == "cuts-single" else 5, 200))
        case "cuts-bridge":
            return se.Cuts([range(50)])
        case "cuts-communities":
            return se.Cuts(nx.community.louvain_communities(graph.to_networkx(), seed=0))
        case "regression":
            return se.Regression(smooth_signal(graph), 0.01)
        case "eigenvalues" | "normalized":
            return se.Eigenvalues(15, normalized=task == "normalized")
        case "pagerank":
            return se.Statistic(nx.pagerank)
        case "modularity":
            parts = nx.community.louvain_communities(graph.to_networkx(), seed=0)
            return se.Statistic(partial(nx.community.modularity, communities=parts))
    return task


_exact_values: dict[tuple[str, str], np.ndarray] = {}


def _record(data: Path | None, cell: Cell, rng: np.random.Generator) -> dict[str, Any]:
    graph, measure = graph_of(data, cell.graph), measure_of(data, cell.graph, cell.task)
    scheme = se.AER(1.0) if (cell.group, cell.scheme) == ("table2", "aer") else cell.scheme
    draw = partial(se.sparsify, graph, scheme, seed=rng, n_jobs=1)
    if cell.group == "tolerance":
        return _tolerance_record(draw, graph, measure, TOLERANCES[cell.task])
    per = graph.number_of_edges() if cell.size.endswith("m") else len(graph)
    H = draw(int(float(cell.size[:-1]) * per), errors=())
    method = "paper" if cell.group == "paper" else "calibrated"
    result = se.sparsification_error(H, measure, seed=rng, n_jobs=1, method=method)
    results = [result.at(level) for level in LEVELS]
    if cell.group == "forecast":
        larger = [draw(fraction=fraction, errors=()) for fraction in FORECAST_TO]
        return {
            "forecast": [results[1].forecast(each.sample.N) for each in larger],
            "truth": [se.true_error(each, graph, measure) for each in larger],
        }
    outcome: dict[str, Any] = {"reliable": [r.reliable for r in results]}
    if isinstance(result, se.ErrorBound):
        truth = se.true_error(H, graph, measure)
        bounds = [r.bound for r in results]
        return outcome | {"truth": truth, "bound": bounds, "holds": [truth <= b for b in bounds]}
    if (cell.graph, cell.task) not in _exact_values:
        _exact_values[cell.graph, cell.task] = se.true_error(H, graph, measure)
    exact = _exact_values[cell.graph, cell.task]
    outcome["holds"] = [_covers(r, exact) for r in results]
    if isinstance(measure, se.Cuts):
        papers = [replace(r, method="paper") for r in results]  # from the same resamples
        outcome["paper_holds"] = [_covers(r, exact) for r in papers]
        outcome["width"] = [float((r.high - r.low).mean()) for r in results]
        outcome["paper_width"] = [float((r.high - r.low).mean()) for r in papers]
    if isinstance(measure, se.Eigenvalues):
        outcome["n_clusters"] = results[1].n_clusters
    return outcome


def _covers(intervals: Any, exact: np.ndarray) -> bool:
    return bool(((intervals.low <= exact) & (exact <= intervals.high)).all())


def _tolerance_record(draw: Any, graph: se.MatrixGraph, measure: Any, tolerance: float) -> Any:
    H = draw(tolerance=tolerance, errors=measure)
    (exact,) = draw(H.sample.N, errors=measure, method="exact").errors.values()
    size = exact.bound / exact.relative  # in G, of which the tolerance is a share
    # Independent samples of sizes around this run's, from which hindsight finds the N needed.
    trials = [draw(int(share * H.sample.N), errors=()) for share in HINDSIGHT_SIZES]
    return {
        "N": H.sample.N,
        "met": se.true_error(H, graph, measure) <= tolerance * size,
        "trials": [[each.sample.N, se.true_error(each, graph, measure) / size] for each in trials],
    }
