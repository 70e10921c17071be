"""The single bootstrap, and the studentized double bootstrap of the paper's Algorithm 1."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import numpy as np

from .._designs.draws.resampling import Urn
from .._linalg.lanes import LANES
from .._runtime.arrays import Array
from .._runtime.executors import run_job
from .plan import Plan

# (counts, lanes in use) -> an array with one row for each lane in use
BatchStatistic = Callable[[Array, int], Array]


def batches(resamples: int) -> list[tuple[int, int]]:
    """Each batch's number, and how many of its lanes are in use."""
    return [(first // LANES, min(LANES, resamples - first)) for first in range(0, resamples, LANES)]


def single_bootstrap(
    urn: Urn, statistic: BatchStatistic, resamples: int, plan: Plan, description: str
) -> Array:
    """One row of `statistic` for each resample."""
    job = partial(_single_batch, urn, statistic, plan.seed)
    return np.concatenate(run_job(job, batches(resamples), plan.workers, description))


def _single_batch(urn: Urn, statistic: BatchStatistic, seed: int, batch: tuple[int, int]) -> Array:
    return statistic(urn.resample(seed, batch[0]), batch[1])


class Distance(Protocol):
    def __call__(self, urn: Urn, state: Any, counts: Array, lanes: int, /) -> tuple[Array, Any]:
        """The error of each resample in `counts` against `urn`, and each resample's own state.

        A state is what a distance wants to know about an urn in advance, such as its fit.
        """


def double_bootstrap(
    urn: Urn, distance: Distance, state: Any, resamples: int, plan: Plan, description: str
) -> Array:
    """Values whose quantile bounds the distance between the sample and the graph behind it."""
    outer = batches(resamples)
    # Each outer batch is queued one round before its inner resamples, so that nobody waits.
    tasks = [(*outer[0], -1)]
    for number, lanes in outer:
        tasks += [(*batch, -1) for batch in outer[number + 1 : number + 2]]
        tasks += [(number, lanes, lane) for lane in range(lanes)]
    job = _DoubleBootstrap(urn, distance, state, plan.seed, plan.inner)
    outcomes = run_job(job, tasks, plan.workers, description)
    error, mean, deviation = np.array([row for row in outcomes if row is not None]).T
    pivot = studentized(error, mean, deviation)
    if plan.calibrated:  # Bessel's correction, which weighs more on the fewer inner resamples
        pivot *= math.sqrt((1 - 1 / plan.inner) / (1 - 1 / resamples))
    return error.mean() + _deviation(error) * pivot


def studentized(value: Array, mean: Array, deviation: Array) -> Array:
    varies = deviation > 1e-6 * np.abs(mean)  # less is rounding
    return np.divide(value - mean, deviation, out=np.zeros(len(value)), where=varies)


def _deviation(values: Array) -> float:
    size = np.abs(values).max()
    return float((values / size).std() * size) if size > 0 else 0.0


class _DoubleBootstrap:
    _KEPT_BATCHES = 3

    def __init__(self, urn: Urn, distance: Distance, state: Any, seed: int, inner: int) -> None:
        self.urn, self.distance, self.state = urn, distance, state
        self.seed, self.inner = seed, inner
        self._lock = threading.Lock()
        self._recent: OrderedDict[int, tuple[threading.Lock, list[Any]]] = OrderedDict()

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return _DoubleBootstrap, (self.urn, self.distance, self.state, self.seed, self.inner)

    def _outer(self, number: int, lanes: int) -> list[Any]:
        """An outer batch is shared by the tasks of its lanes, and made again if it was dropped."""
        with self._lock:
            lock, batch = self._recent.setdefault(number, (threading.Lock(), []))
            if len(self._recent) > self._KEPT_BATCHES:
                self._recent.popitem(last=False)
        with lock:
            if not batch:
                counts = self.urn.resample(self.seed, number)
                batch += [counts, *self.distance(self.urn, self.state, counts, lanes)]
        return batch

    def __call__(self, task: tuple[int, int, int]) -> tuple[float, float, float] | None:
        number, lanes, lane = task
        counts, errors, states = self._outer(number, lanes)
        if lane < 0:
            return None
        child, state = self.urn.child(counts, lane), None if states is None else states[lane]
        inner = np.concatenate(
            [
                self.distance(child, state, child.resample(self.seed, number, lane, part), used)[0]
                for part, used in batches(self.inner)
            ]
        )
        return errors[lane], inner.mean(), _deviation(inner)
