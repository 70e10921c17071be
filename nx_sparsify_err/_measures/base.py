"""What every measure provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Protocol

import numpy as np

from .._bootstrap import diagnostics
from .._bootstrap.plan import Plan
from .._bootstrap.results import ErrorBound, Result
from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._graph.nodes import Nodes
from .._graph.weighted_graph import WeightedGraph
from .._runtime.arrays import Array

CHEAP_RESAMPLES = 199  # (B + 1) * confidence is whole at 90%, 95% and 99%
COSTLY_RESAMPLES = 99


class Original(Protocol):
    """The sampled graph, for exact errors."""

    def blocks(self) -> Iterator[tuple[Array, Array, Array]]:
        """One pass over its edges (u, v, w)."""

    @property
    def graph(self) -> WeightedGraph:
        """All of it in memory."""


class Measure(ABC):
    _kinds: ClassVar[dict[str, type["Measure"]]] = {}  # by class name, which saved files hold

    def __init_subclass__(cls) -> None:
        Measure._kinds[cls.__name__] = cls

    def __init__(self, name: str | None, default: str) -> None:
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name must be a string, not {name!r}.")
        self.name = name or default

    def _check(self, nodes: Nodes) -> None:  # noqa: B027  most measures fit any graph
        """Raise if the measure does not fit the graph, before the work of sampling is done."""

    @abstractmethod
    def _estimate(self, sample: Sample, nodes: Nodes, plan: Plan) -> Result: ...

    @abstractmethod
    def _truth(self, sample: Sample, nodes: Nodes, original: Original) -> float | Array: ...

    def _arguments(self) -> dict[str, Any] | None:
        """The constructor's arguments as data that can be saved; None if they hold code."""
        return {"name": self.name}

    def _common(self, sample: Sample, plan: Plan, findings: list[str]) -> dict[str, Any]:
        """The fields that every result has."""
        return {
            "name": self.name,
            "confidence": plan.confidence,
            "method": plan.method,
            "N": sample.N,
            "_findings": () if diagnostics.is_exact(sample) else tuple(findings),
        }

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"


class BoundMeasure(Measure):
    """A measure of one number: how far H is from G."""

    _usual_resamples = COSTLY_RESAMPLES

    @abstractmethod
    def _bootstrap(
        self, urn: Urn, sample: Sample, nodes: Nodes, resamples: int, plan: Plan
    ) -> tuple[Array, float, list[str]]:
        """The distribution, the size of the same quantity in H, and any caveats."""

    def _estimate(self, sample: Sample, nodes: Nodes, plan: Plan) -> ErrorBound:
        resamples = plan.resamples(self._usual_resamples)
        findings: list[str] = []
        if diagnostics.is_exact(sample):
            distribution, size = np.zeros(resamples), 1.0
        else:
            urn = Urn.of(sample)
            distribution, size, findings = self._bootstrap(urn, sample, nodes, resamples, plan)
            findings += diagnostics.few_draws(sample) + diagnostics.unseen_heavy_edges(sample)
            findings = findings or diagnostics.degenerate(distribution)
        common = self._common(sample, plan, findings)
        return ErrorBound(distribution=distribution, _size=size, **common)
