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

    def __call__(self, adjacency: sp.csr_array) -> Array:
        from graphblas_algorithms import Graph, algorithms
        from graphblas_algorithms.algorithms.exceptions import ConvergenceFailure

        n = adjacency.shape[0]
        if not adjacency.nnz:
            return np.full(n, 1 / n if self.kind == "pagerank" else n**-0.5)
        start, options = self.start, {}
        if self.kind == "pagerank":
            solve, options = algorithms.pagerank, {"alpha": self.alpha}
            start = np.full(n, 1 / n) if start is None else start
        elif self.kind == "katz":
            solve, options = algorithms.katz_centrality, {"alpha": self.alpha}
            start = np.ones(n) if start is None else start
            start = start * (n / (start - self.alpha * (adjacency @ start)).sum()) ** (
                self.start is not None
            )
        else:
            solve, adjacency = (
                algorithms.eigenvector_centrality,
                adjacency / binary_scale(adjacency.data),
            )
            start = _leading_vector(adjacency) if start is None else start
            image = np.linalg.norm(adjacency @ start)
            adjacency = adjacency * (_LEADING_EIGENVALUE / (image or 1))
        matrix = to_graphblas(adjacency)
        with one_thread() as gb:
            try:
                scores: Any = solve(
                    Graph(matrix, key_to_id=range(n)),  # which spares it a dict of the nodes
                    nstart=gb.Vector.from_dense(start, name=""),
                    tol=self.tolerance * start.sum() / n,
                    max_iter=_MAX_STEPS,
                    **options,
                )
            except ConvergenceFailure:
                advice = "Lower alpha." if options else "Its two largest eigenvalues are too close."
                raise ConvergenceError(
                    f"The {self.kind} scores did not converge in {_MAX_STEPS} steps. {advice}"
                ) from None
            finally:
                matrix.clear()
            values = np.asarray(scores.to_dense(0.0), np.float64)
        return values * (values > _ROUNDING * values.max())


def _leading_vector(adjacency: sp.csr_array) -> Array:
    n = adjacency.shape[0]
    if n <= _DENSE_NODES:
        return np.abs(np.linalg.eigh(adjacency.toarray())[1][:, -1])
    try:
        return np.abs(eigsh(adjacency, 1, which="LA", v0=np.ones(n))[1][:, 0])
    except ArpackError:
        return np.full(n, n**-0.5)
