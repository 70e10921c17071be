"""The cells of the balanced design's study. Each turns a seed into one JSON record."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from common import small_sets, smooth_signal
from graphs import load
from scipy.sparse.linalg import LinearOperator, cg, eigsh
from sklearn.metrics import adjusted_rand_score

import nx_sparsify_err as se

LEVELS = (0.9, 0.95)
GRAPHS = ("mixture", "m14", "howard", "commuting", "migration", "ego_facebook")
DEGREES = (8, 16, 32)
BOUNDS = ("operator", "spectral", "regression")
# Each sample serves all the tasks of a group.
GROUPS = {
    "main": (*BOUNDS, "cuts", "eigenvalues"),
    "more": ("normalized", "ranking", "communities"),
}
SAMPLES = {"main": 200, "more": 20}
TOP = 20
TENTHS = 50  # the first cuts, each of a random tenth of the nodes


@dataclass(frozen=True)
class BalancedCell:
    graph: str
    degree: int
    group: str

    @property
    def key(self) -> str:
        return f"balanced_{self.group}_{self.graph}_{self.degree}"

    @property
    def samples(self) -> int:
        return SAMPLES[self.group]

    def record(self, data: Path | None, rng: np.random.Generator) -> dict[str, Any]:
        truth, tasks = truth_of(data, self.graph), GROUPS[self.group]
        H = truth.sample(self.degree, rng, [truth.measure(task) for task in tasks])
        return {task: _outcome(truth, H, task) for task in tasks}


def cells() -> Iterator[BalancedCell]:
    for graph in GRAPHS:
        for degree in DEGREES:
            yield from (BalancedCell(graph, degree, group) for group in GROUPS)


def _outcome(truth: "Truth", H: se.SparsifiedGraph, task: str) -> dict[str, Any]:
    results = [H.errors[task].at(level) for level in LEVELS]
    outcome: dict[str, Any] = {"reliable": [r.reliable for r in results]}
    if task in BOUNDS:
        error, bounds = truth.error(task, H), [r.bound for r in results]
        return outcome | {"truth": error, "bound": bounds, "holds": [error <= b for b in bounds]}
    exact = truth.values(task)
    if task == "communities":
        return outcome | _communities(results, exact, list(H))
    slack = 1e-9 * np.abs(exact).max()  # the dense solver's rounding
    inside = [((r.low - slack <= exact) & (exact <= r.high + slack)).all() for r in results]
    outcome["holds"] = list(map(bool, inside))
    return outcome | (_ranking(results, exact) if task == "ranking" else {})


class Truth:
    """G's own answers, from dense linear algebra and SciPy's solvers."""

    def __init__(self, G: se.MatrixGraph) -> None:
        self.G, self.L = G, G.laplacian()
        self.degree = self.L.diagonal()
        self.eigenvalues, vectors = scipy.linalg.eigh(self.L.toarray())
        zeros = sp.csgraph.connected_components(self.L)[0]
        self.whitening = (vectors[:, zeros:] / np.sqrt(self.eigenvalues[zeros:])).astype(np.float32)
        self.y, self.tau = smooth_signal(G), 1 / np.median(self.degree)
        self.fit = self._fit(self.L)
        n = len(G)
        ranks = np.argsort([*vectors[:, zeros : zeros + 8].T, -self.degree]).argsort()
        random = [
            small_sets(n, size, count) for size, count in ((n // 10, TENTHS), (5, 50), (n // 2, 20))
        ]
        self.cuts = np.vstack(random + [ranks < size for size in (n // 2, n // 10, 20)])
        self.n_random_cuts = sum(map(len, random))
        self._values: dict[str, Any] = {}

    def sample(self, degree: int, rng: Any, errors: Any = ()) -> se.SparsifiedGraph:
        return se.sparsify(
            self.G, edges=degree * len(self.G) // 2, errors=errors, seed=rng, n_jobs=1
        )

    def measure(self, task: str) -> Any:
        match task:
            case "regression":
                return se.Regression(self.y, self.tau)
            case "cuts":
                return se.Cuts(self.cuts)
            case "eigenvalues" | "normalized":
                return se.Eigenvalues(10, normalized=task == "normalized", name=task)
        return task

    def _fit(self, L: sp.csr_array) -> np.ndarray:
        system = sp.eye_array(L.shape[0]) + self.tau * L
        return cg(system, self.y, rtol=1e-9, M=sp.diags_array(1 / system.diagonal()))[0]

    def error(self, task: str, H: se.SparsifiedGraph) -> float:
        L, W = H.laplacian(), self.whitening
        if task == "regression":
            return float(np.linalg.norm(self._fit(L) - self.fit))
        if task == "operator":
            return _norm(L - self.L, 1e-3)
        L = L.astype(np.float32)
        pencil = LinearOperator(2 * W.shape[1:], lambda x: W.T @ (L @ (W @ x)) - x, dtype=W.dtype)
        return _norm(pencil, 1e-2)  # on the residual, whose square is the eigenvalue's error

    def values(self, task: str) -> Any:
        if task not in self._values:
            self._values[task] = self._exact(task)
        return self._values[task]

    def _exact(self, task: str) -> Any:
        root = np.sqrt(np.where(self.degree > 0, self.degree, 1))
        match task:
            case "cuts":
                return np.einsum("ij,ji->i", self.cuts, self.L @ self.cuts.T)
            case "eigenvalues":
                return self.eigenvalues[:10]
            case "normalized":
                matrix = self.L.toarray() / root / root[:, None]
                return scipy.linalg.eigvalsh(matrix, subset_by_index=(0, 9))
            case "ranking":
                walk = self.G.adjacency_matrix().toarray() / root**2
                scores = np.linalg.solve(np.eye(len(root)) - 0.85 * walk, np.ones(len(root)))
                return scores / scores.sum()
        return se.true_error(self.sample(DEGREES[0], 0), self.G, task)


def _norm(operator: Any, tolerance: float) -> float:
    start = np.random.default_rng(0).standard_normal(operator.shape[0]).astype(operator.dtype)
    return float(abs(eigsh(operator, 1, v0=start, tol=tolerance, return_eigenvectors=False)[0]))


@cache
def truth_of(data: Path | None, name: str) -> Truth:
    return Truth(load(name, data))


def _ranking(results: list[Any], exact: np.ndarray) -> dict[str, Any]:
    rank, labels = np.argsort(np.argsort(-exact)) + 1, results[0].labels
    top = {labels[i] for i in np.flatnonzero(rank <= TOP)}
    return {
        "top_holds": [set(r.certain) <= top <= set(r.possible) for r in results],
        "certain": len(results[-1].certain),
        "possible": len(results[-1].possible),
    }


def _communities(results: list[Any], exact: list[set], nodes: list) -> dict[str, Any]:
    found, stability = results[0].communities, results[0].stability
    numbers = [{x: i for i, part in enumerate(parts) for x in part} for parts in (found, exact)]
    index = adjusted_rand_score(*([number[x] for x in nodes] for number in numbers))
    matches = [max(exact, key=lambda other: len(c & other) / len(c | other)) for c in found]
    right = [x in matches[numbers[0][x]] for x in nodes if stability[x] >= 0.9]
    return {
        "truth": index,
        "bound": [r.agreement for r in results],
        "holds": [r.agreement <= index + 1e-12 for r in results],
        "stable": len(right),
        "right": sum(right),
    }
