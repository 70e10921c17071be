"""Simultaneous intervals for any quantity that NetworkX computes from a graph."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from scipy.special import ndtri

from .._bootstrap import diagnostics
from .._bootstrap.algorithms import single_bootstrap
from .._bootstrap.plan import Plan
from .._bootstrap.results import Intervals
from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._graph.convert import comes_from
from .._graph.nodes import Nodes
from .._runtime.arrays import Array
from .._runtime.threads import checkpoint
from .base import COSTLY_RESAMPLES, Measure, Original
from .functional import TRACE_WEIGHT, function_name

_NODE_DRAWS = 10  # that a statistic of many values needs at every node
_MANY = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StatisticIntervals(Intervals):
    """Intervals for a statistic, centred on ``estimate - bias``.

    Attributes
    ----------
    bias, standard_error : arrays
        The mean shift and the spread of the statistic over the resamples.
    """

    bias: Array
    standard_error: Array
    _skewness: float

    def _ends(self, critical: float) -> tuple[Array, Array]:
        # The more values, the further out in their tails the largest error lies, and there a
        # count that fell short also understates its own spread (Cornish and Fisher).
        single = ndtri((1 + self.confidence) / 2)
        if self.estimate.size > 1:
            critical += self._skewness * max(critical**2 - single**2, 0) / 3
        unbounded = np.isinf(self.standard_error)
        half = np.where(unbounded, np.inf, critical * np.where(unbounded, 0, self.standard_error))
        half += np.abs(self.bias) / 2 * (self.method != "paper")
        return self.estimate - self.bias - half, self.estimate - self.bias + half


class Statistic(Measure):
    """Intervals for the value that a function of a graph has on G.

    Parameters
    ----------
    f : function
        Takes an `nx.Graph` whose weights are in the attribute "weight", and returns a number, an
        array or a dict of numbers. It must vary smoothly with the weights, as PageRank and the
        modularity of a fixed partition do; one that does not is flagged. It is called about a
        hundred times, from several threads unless ``n_jobs=1``.
    name : str, optional
        The key in ``H.errors``; the function's name by default.
    """

    def __init__(self, f: Callable[[nx.Graph], Any], *, name: str | None = None) -> None:
        super().__init__(name, function_name(f, "Statistic"))
        self.f = f

    def _arguments(self) -> None:
        return None

    def _estimate(self, sample: Sample, nodes: Nodes, plan: Plan) -> StatisticIntervals:
        urn = Urn.of(sample)
        evaluate = _Evaluation(self, nodes, urn)
        value, resamples = evaluate.value, plan.resamples(COSTLY_RESAMPLES)
        if diagnostics.is_exact(sample):
            shifts = np.zeros((resamples, value.size))
        else:
            shifts = single_bootstrap(urn, evaluate, resamples, plan, self.name) - value.ravel()
        failed = ~np.isfinite(shifts).all(axis=0)
        shifts[:, failed] = 0
        size = np.maximum(np.abs(shifts).max(axis=0), np.finfo(float).tiny)
        bias, error = shifts.mean(axis=0), (shifts / size).std(axis=0, ddof=1) * size
        error[error <= 1e-12 * np.abs(value.ravel())] = 0  # rounding
        findings = []
        if failed.any():
            findings = [
                "The statistic has no value on some resamples, so a bootstrap is invalid for it. "
                "If it needs a connected graph, raise N; its keys must not depend on the edges."
            ]
        elif not diagnostics.is_exact(sample):
            findings = _invalidity(sample, bias, error, evaluate.trace_effect(plan.seed))
        draws = max(diagnostics.poorest_node_draws(sample), 1)
        return StatisticIntervals(
            estimate=value,
            labels=evaluate.labels,
            bias=bias.reshape(value.shape),
            standard_error=np.where(failed, np.inf, error).reshape(value.shape),
            distribution=_largest_deviations(shifts - bias, error),
            _skewness=draws**-0.5 if plan.calibrated else 0.0,
            **self._common(sample, plan, findings),
        )

    def _truth(self, sample: Sample, nodes: Nodes, original: Original) -> Array:
        evaluate = _Evaluation(self, nodes, Urn.of(sample))
        return evaluate.aligned(self.f(nodes.to_networkx(*original.graph.edges[1:])))


def _largest_deviations(centred: Array, error: Array) -> Array:
    """Each resample's largest deviation, in standard errors of the other resamples."""
    B = len(centred)
    z = np.abs(centred[:, error > 0] / error[error > 0]).max(axis=1, initial=0)
    others = np.maximum((B - 1 - z**2 * B / (B - 1)) / (B - 2), 1e-4)
    return z * B / (B - 1) / np.sqrt(others)


def _invalidity(sample: Sample, bias: Array, error: Array, trace_effect: Array) -> list[str]:
    varies = error > 0
    if not (trace_effect[varies] <= 0.1 * error[varies]).all():
        return [
            "The statistic depends on which edges are present, however light they are, and a "
            "bootstrap is invalid for that. Use one that is continuous in the weights, and pass "
            'weight="weight" to the NetworkX functions that ignore weights by default.'
        ]
    findings = diagnostics.few_draws(sample) + diagnostics.unseen_heavy_edges(sample)
    isolated = 0 if sample._origin is None else np.count_nonzero(sample._origin.degree == 0)
    if not varies.any() or np.count_nonzero(~varies) > isolated:
        findings += diagnostics.degenerate(np.zeros(1))
    if (np.abs(bias[varies]) > error[varies]).any():
        findings.append(
            "The statistic's bias is larger than its spread, and a bootstrap sees only part of "
            "such a bias. Raise N, or use a smoother statistic than an extreme."
        )
    findings += diagnostics.fell_apart(sample)
    if len(error) >= _MANY:
        findings += diagnostics.thin_nodes(sample, _NODE_DRAWS)
    return findings


class _Evaluation:
    """The statistic on resamples, laid out as it is on the sample."""

    def __init__(self, statistic: Statistic, nodes: Nodes, urn: Urn) -> None:
        self.statistic, self.nodes, self.urn = statistic, nodes, urn
        outcome = _plain(statistic.f(self._graph(urn.count)))
        self.labels: tuple[Hashable, ...] | None = None
        if isinstance(outcome, Mapping):
            self.labels, outcome = tuple(outcome), list(outcome.values())
        try:
            self.value = np.atleast_1d(np.array(outcome).astype(np.float64, casting="same_kind"))
        except (TypeError, ValueError):
            raise TypeError(
                f"The statistic {statistic.name!r} must return a number, an array or a dict of "
                f"numbers, and returned {outcome!r:.80}."
            ) from None
        if not (self.value.size and np.isfinite(self.value).all()):
            raise ValueError(f"The statistic {statistic.name!r} is empty or not finite on H.")

    def _graph(self, count: Array) -> nx.Graph:
        urn, kept = self.urn, count > 0
        return self.nodes.to_networkx(
            urn.u[kept], urn.v[kept], (urn.unit * urn.scale * count)[kept]
        )

    def aligned(self, outcome: Any) -> Array:
        outcome = _plain(outcome)
        if self.labels is not None:
            outcome = [outcome.get(label, np.nan) for label in self.labels]
        values = np.atleast_1d(np.asarray(outcome, np.float64))
        return values if values.shape == self.value.shape else np.full(self.value.shape, np.nan)

    def _on(self, count: Array) -> Array:
        checkpoint()
        try:
            return self.aligned(self.statistic.f(self._graph(count))).ravel()
        except (nx.NetworkXException, ArithmeticError):  # as on a resample that fell apart
            return np.full(self.value.size, np.nan)

    def __call__(self, counts: Array, lanes: int) -> Array:
        return np.array([self._on(counts[:, lane]) for lane in range(lanes)])

    def trace_effect(self, seed: int) -> Array:
        """The change when a resample's missing edges are there, but almost weightless."""
        count = self.urn.resample(seed, 0)[:, 0].astype(np.float64)
        return np.abs(self._on(np.maximum(count, TRACE_WEIGHT)) - self._on(count))


def _plain(outcome: Any) -> Any:
    series = comes_from(outcome, "pandas") and getattr(outcome, "ndim", 0) == 1
    return dict(outcome) if series or isinstance(outcome, nx.reportviews.DiDegreeView) else outcome
