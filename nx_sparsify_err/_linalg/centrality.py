"""PageRank, Katz and eigenvector centrality by graphblas-algorithms, from a given start."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import ArpackError, eigsh

from .._runtime.arrays import Array, binary_scale
from .errors import ConvergenceError
from .graphblas_ops import one_thread, to_graphblas

CENTRALITIES = ("pagerank", "katz", "eigenvector")
_MAX_STEPS = 3000
_ROUNDING = 1e-14  # what is left of an eigenvector on the other components
_DENSE_NODES = 20  # ARPACK needs more nodes than it keeps vectors.
# The library iterates on A + I. At this eigenvalue, I damps a bipartite graph's swing and leaves
# most of the gap.
_LEADING_EIGENVALUE = 4


@dataclass(frozen=True)
class Centrality:
    """A function from an adjacency matrix to scores, each as NetworkX normalizes them."""

    kind: str
    alpha: float
    start: Array | None = None
    tolerance: float = 1e-12  # on the last step, as a share of the sum of the scores
    max_steps: int = _MAX_STEPS
    by_lanczos: bool = True  # whether Lanczos improves an eigenvector's start

    def __call__(self, adjacency: sp.csr_array) -> Array:
        n = adjacency.shape[0]
        if not adjacency.nnz:
            return np.full(n, 1 / n if self.kind == "pagerank" else n**-0.5)
        start = np.ones(n) if self.start is None else self.start
        if self.kind == "eigenvector":
            adjacency = adjacency / binary_scale(adjacency.data)
            start = _leading_vector(adjacency, start) if self.by_lanczos else start
            adjacency *= _LEADING_EIGENVALUE / (np.linalg.norm(adjacency @ start) or 1)
        elif self.kind == "pagerank":
            start = start / start.sum()
        elif self.start is not None:  # Undo the normalization, since x = alpha A x + 1.
            start = start * n / (start - self.alpha * (adjacency @ start)).sum()
        scores = self._iterate(adjacency, start)
        return scores * (scores > _ROUNDING * scores.max())

    def _iterate(self, adjacency: sp.csr_array, start: Array) -> Array:
        from graphblas_algorithms import Graph, algorithms
        from graphblas_algorithms.algorithms.exceptions import ConvergenceFailure

        n = len(start)
        solve = getattr(algorithms, self.kind + "_centrality" * (self.kind != "pagerank"))
        options: dict[str, Any] = {} if self.kind == "eigenvector" else {"alpha": self.alpha}
        matrix = to_graphblas(adjacency)
        with one_thread() as gb:
            if self.kind == "katz":  # With a scalar, the library leaves isolated nodes at 0.
                options["beta"] = gb.Vector.from_dense(np.ones(n), name="")
            try:
                scores: Any = solve(
                    Graph(matrix, key_to_id=range(n)),  # which spares it a dict of the nodes
                    nstart=gb.Vector.from_dense(start, name=""),
                    tol=self.tolerance * start.sum() / n,
                    max_iter=self.max_steps,
                    **options,
                )
            except ConvergenceFailure:
                advice = "Lower alpha." if options else "Its two largest eigenvalues are too close."
                raise ConvergenceError(
                    f"The {self.kind} scores did not converge in {self.max_steps} steps. {advice}"
                ) from None
            finally:
                matrix.clear()
            return np.asarray(scores.to_dense(0.0), np.float64)


def _leading_vector(adjacency: sp.csr_array, start: Array) -> Array:
    n = adjacency.shape[0]
    if n <= _DENSE_NODES:
        return np.abs(np.linalg.eigh(adjacency.toarray())[1][:, -1])
    try:
        return np.abs(eigsh(adjacency, 1, which="LA", v0=start)[1][:, 0])
    except ArpackError:
        return start / np.linalg.norm(start)
