"""The operator norm of L_H - L_G."""

import numpy as np
from scipy.sparse.linalg import eigsh

from .._bootstrap.algorithms import double_bootstrap
from .._bootstrap.plan import Plan
from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._graph.nodes import Nodes
from .._linalg.lanczos import difference_norms
from .._linalg.lanes import LANES, lane_array
from .._runtime.arrays import Array, binary_scale
from .base import BoundMeasure, Original


class Operator(BoundMeasure):
    """The measure ``"operator"``, for when it needs another `name`."""

    def __init__(self, *, name: str | None = None) -> None:
        super().__init__(name, "operator")

    def _bootstrap(
        self, urn: Urn, sample: Sample, nodes: Nodes, resamples: int, plan: Plan
    ) -> tuple[Array, float, list[str]]:
        urn = urn.linked()[0]
        distance = _Distance(urn.n, plan.seed)
        values = double_bootstrap(urn, distance, None, resamples, plan, self.name)
        # The distance to the empty graph, from as many starts as there are lanes.
        size = distance(urn, None, lane_array(len(urn.u), urn.count_type), LANES)[0].max()
        return values * urn.scale, float(size) * urn.scale, []

    def _truth(self, sample: Sample, nodes: Nodes, original: Original) -> float:
        difference = sample.laplacian() - original.graph.laplacian()
        if not difference.count_nonzero():
            return 0.0
        scale = binary_scale(difference.data)
        difference /= scale
        if sample.n <= 200:
            values = np.linalg.eigvalsh(difference.toarray())
        else:
            start = np.random.default_rng(0).standard_normal(sample.n)
            values = eigsh(difference, k=1, v0=start, tol=1e-10, return_eigenvectors=False)
        return float(np.abs(values).max()) * scale


class _Distance:
    def __init__(self, n: int, seed: int) -> None:
        rng = np.random.default_rng(seed)
        # Away from 0, so that no node is left out of the start by chance.
        noise = rng.uniform(0.5, 1.5, (n, LANES)) * rng.choice([-1, 1], (n, LANES))
        self.noise = noise.astype(np.float32)

    def __call__(self, urn: Urn, state: None, counts: Array, lanes: int) -> tuple[Array, None]:
        norms = difference_norms(urn.n, urn.u, urn.v, urn.unit, counts, urn.count, self.noise)
        return norms[:lanes], None
