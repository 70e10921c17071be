"""Simultaneous intervals for the smallest eigenvalues of the Laplacian."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._bootstrap import diagnostics
from .._bootstrap.algorithms import single_bootstrap
from .._bootstrap.plan import Plan
from .._bootstrap.results import Intervals
from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._graph.nodes import Nodes
from .._linalg.eigen import smallest_eigenpairs
from .._runtime.arrays import Array, binary_scale
from .._runtime.checks import one_of, whole_number
from .._runtime.threads import blas_threads
from .base import COSTLY_RESAMPLES, Measure, Original
from .eigenvalue_deviation import Deviation


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EigenvalueIntervals(Intervals):
    """Intervals for the smallest eigenvalues.

    Attributes
    ----------
    n_clusters : int or None
        The number of eigenvalues below the widest gap between neighbouring intervals, or None
        if the intervals support no gap.
    """

    _ceiling: Array  # certain upper bounds, from what was recorded about G
    n_clusters: int | None = field(init=False)

    def _ends(self, critical: float) -> tuple[Array, Array]:
        value = self.estimate
        high = value / (1 - critical) if critical < 1 else np.full(len(value), np.inf)
        if self.method == "paper":
            return value / (1 + critical), np.append(0.0, high[1:])
        # A 0 says only that the sample fell apart, unless G has that many components too.
        high = np.minimum(np.where(value > 0, high, np.inf), self._ceiling)
        return np.minimum(value / (1 + critical), high), high

    def _derive(self, critical: float) -> None:
        super()._derive(critical)
        gaps = self.low[1:] - self.high[:-1]
        # Every connected graph has a gap above 0. It counts if no other could be wider.
        if len(gaps) and gaps[0] <= (self.high[2:] - self.low[1:-1]).max(initial=0):
            gaps[0] = 0
        self._set(n_clusters=int(gaps.argmax()) + 1 if gaps.max(initial=0) > 0 else None)
        if critical >= 1 and self.estimate.any() and not self._findings:
            caveat = (
                "The resamples fall apart, so the sample is too thin to show how far its "
                'eigenvalues are off. Raise N, or sample by "er" or "aer".'
            )
            self._set(caveats=(*self.caveats, caveat))

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"n_clusters": self.n_clusters}


class Eigenvalues(Measure):
    """Intervals for the k smallest eigenvalues of G's Laplacian, and the number of clusters.

    Parameters
    ----------
    k : int
        How many, counting the zeros.
    normalized : bool
        Use ``D**-0.5 @ L @ D**-0.5``, as `networkx.normalized_laplacian_matrix` does.
    name : str, optional
        The key in ``H.errors``; "eigenvalues" by default.
    """

    def __init__(self, k: int, normalized: bool = False, *, name: str | None = None) -> None:
        super().__init__(name, "eigenvalues")
        one_of("normalized", normalized, (False, True))
        self.k, self.normalized = whole_number("k", k), normalized

    def _arguments(self) -> dict[str, Any]:
        return {"k": self.k, "normalized": self.normalized, "name": self.name}

    def _check(self, nodes: Nodes) -> None:
        if self.k > len(nodes):
            raise ValueError(f"k is {self.k}, and the graph has only {len(nodes):,} eigenvalues.")

    def _estimate(self, sample: Sample, nodes: Nodes, plan: Plan) -> EigenvalueIntervals:
        urn = Urn.of(sample)
        scale = 1.0 if self.normalized else urn.scale
        resamples = plan.resamples(COSTLY_RESAMPLES)
        findings = diagnostics.fell_apart(sample)
        distribution = np.zeros(resamples)
        with blas_threads(1):
            value, vectors = smallest_eigenpairs(*urn.edges, self.k, self.normalized)
            if value.any() and not diagnostics.is_exact(sample):
                deviation = Deviation(urn, value, vectors, self.normalized)
                if plan.calibrated:
                    deviation = deviation.calibrated(sample, plan.seed)
                elif deviation.in_noise().any():
                    findings += [
                        "Some eigenvalues lie within the sampling noise, which biases them by "
                        'more than the bootstrap sees. Use method="calibrated", or raise N.'
                    ]
                distribution = single_bootstrap(
                    deviation.urn, deviation, resamples, plan, self.name
                )
                findings += diagnostics.few_draws(sample) or diagnostics.degenerate(distribution)
        return EigenvalueIntervals(
            estimate=value * scale,
            distribution=distribution,
            _ceiling=value * scale if diagnostics.is_exact(sample) else self._ceiling(sample),
            **self._common(sample, plan, findings),
        )

    def _ceiling(self, sample: Sample) -> Array:
        """By Courant and Fischer on the j lightest nodes, and by the trace."""
        rank, origin = np.arange(self.k), sample._origin
        if self.normalized:
            ceiling = np.minimum(2, sample.n / (sample.n - rank))
        elif origin is None:
            ceiling = np.full(self.k, np.inf)
        else:
            lightest = np.sort(origin.degree)[: self.k]
            ceiling = np.minimum(2 * lightest, origin.degree.sum() / (sample.n - rank))
        # The margin covers rounding where a bound is attained, as in a complete graph.
        return np.where(rank < diagnostics.components_of_source(sample), 0, ceiling * (1 + 1e-9))

    def _truth(self, sample: Sample, nodes: Nodes, original: Original) -> Array:
        n, u, v, w = original.graph.edges
        scale = binary_scale(w)
        with blas_threads(1):
            values = smallest_eigenpairs(n, u, v, w / scale, self.k, self.normalized)[0]
        return values if self.normalized else values * scale
