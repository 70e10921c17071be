"""Exactly multinomial draws from edges that pass by once.

Each edge is hit a Poisson number of times, at a rate in proportion to its score. Given their
total the hits are i.i.d. draws, and so is any number of them chosen at random. The rate is set
for a few more than N hits, and lowered as the total score grows by thinning those already made.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .sample import Sample, Spare, collect, spare_size

_SLACK = 1.25  # times the wanted hits, before a thinning


def hits_for(N: float) -> float:
    """A Poisson mean that falls short of N with probability below 1e-14."""
    return N + 8 * math.sqrt(N) + 40


class Reservoir:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.size = 0
        self.step = 0.0  # the score for each hit, which is the inverse of the rate
        self.columns: list[Array] = [
            np.empty(0, dtype) for dtype in (np.int32, np.int32, np.int64, np.float64)
        ]

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays that came over the network are views of its buffers, and cannot be resized.
        vars(self).update(state)
        self.columns = [column.copy() for column in self._entries]

    @property
    def _entries(self) -> list[Array]:
        """u, v, the hits, and the weight over the score."""
        return [column[: self.size] for column in self.columns]

    def _reserve(self, size: int) -> None:
        for column in self.columns:
            if size > len(column):
                column.resize(size + size // 16, refcheck=False)  # in place, with no second copy

    def aim(self, total_score: float, hits: float) -> None:
        """Keep at least `hits`, on average, of edges whose scores add up to `total_score`."""
        step = total_score / hits
        if step > self.step * _SLACK:
            self._thin(step)

    def _thin(self, step: float) -> None:
        if self.size:
            self.size = _thin(*self._entries, self.step / step, self.rng)
        self.step = step

    def add(self, u: Array, v: Array, w: Array, score: Array) -> None:
        if len(u):
            hit, count = _hit(score, self.step, self.rng)
            self._append(u[hit], v[hit], count, w[hit] / score[hit])

    def _append(self, *entries: Array) -> None:
        start, self.size = self.size, self.size + len(entries[0])
        self._reserve(self.size)
        for column, values in zip(self.columns, entries, strict=True):
            column[start : self.size] = values

    def merged(self, other: "Reservoir") -> "Reservoir":
        """With the hits of other edges at the same rate. Neither reservoir is changed."""
        both = Reservoir(self.rng)
        both.step = self.step
        both._append(*self._entries)
        both._append(*other._entries)
        return both

    def renumber(self, position: Array, twice: bool) -> None:
        """Move node i to `position[i]`. If `twice`, every edge passed by two times."""
        for column in self._entries[:2]:
            _renumber(column, position)
        self.step /= 1 + twice

    def sample(self, n: int, N: int, total_score: float, rng: np.random.Generator) -> Sample | None:
        """N of the hits; None if there are fewer. This uses the reservoir up."""
        self.rng = rng
        self._thin(max(total_score / hits_for(N), self.step))
        surplus = int(self._entries[2].sum()) - N
        if surplus < 0:
            return None
        dropped = np.sort(rng.choice(N + surplus, surplus, replace=False, shuffle=False))
        u, v, hits, ratio = self._entries
        at = np.searchsorted(np.cumsum(hits), dropped[:: surplus // spare_size(N) + 1], "right")
        low, high = np.sort([u[at], v[at]], axis=0)
        spare = Spare(low, high, ratio[at] * (total_score / max(len(at), 1)))
        del u, v, hits, ratio  # The columns are about to be resized.
        self.size = _drop(*self._entries, dropped)
        for column in self.columns:
            column.resize(self.size, refcheck=False)
        self.columns[3] *= total_score / N
        columns, self.columns, self.size = self.columns, [], 0
        return replace(collect(n, *columns), spare=spare)


def draw_in_a_pass(
    collect_by: Callable[[Callable[[int], Reservoir]], Reservoir],
    n: int,
    N: int,
    total_score: float,
    rng: np.random.Generator,
) -> Sample:
    """N draws, when the scores are known to add up to `total_score`."""
    while True:  # Too few hits is a chance of one in 1e14.
        reservoir = collect_by(partial(_aimed, total_score, N, int(rng.integers(2**63))))
        if sample := reservoir.sample(n, N, total_score, rng):
            return sample


def _aimed(total_score: float, N: int, seed: int, part: int) -> Reservoir:
    reservoir = Reservoir(np.random.default_rng([seed, part]))
    reservoir.aim(total_score, hits_for(N))
    return reservoir


@compiled
def _hit(score: Array, step: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Lay the scores end to end, and mark the points of a Poisson process along them."""
    hit, count = np.empty(len(score), np.int64), np.empty(len(score), np.int64)
    found, gap = 0, rng.standard_exponential() * step
    for e in range(len(score)):
        gap -= score[e]
        if gap < 0:
            hits = 1
            if gap < -4 * step:
                hits += int(rng.poisson(-gap / step))
                gap = 0.0
            gap += rng.standard_exponential() * step
            while gap < 0:
                hits += 1
                gap += rng.standard_exponential() * step
            hit[found], count[found] = e, hits
            found += 1
    return hit[:found], count[:found]


@compiled
def _thin(
    u: Array, v: Array, count: Array, ratio: Array, keep: float, rng: np.random.Generator
) -> int:
    size = 0
    for e in range(len(u)):
        left: Any = np.int64(rng.random() < keep) if count[e] == 1 else rng.binomial(count[e], keep)
        u[size], v[size], count[size], ratio[size] = u[e], v[e], left, ratio[e]
        size += left > 0
    return size


@compiled
def _drop(u: Array, v: Array, count: Array, ratio: Array, dropped: Array) -> int:
    """Remove the hits whose ranks are in the sorted array `dropped`."""
    size = passed = at = 0
    for e in range(len(u)):
        left = count[e]
        passed += left
        while at < len(dropped) and dropped[at] < passed:
            left, at = left - 1, at + 1
        u[size], v[size], count[size], ratio[size] = u[e], v[e], left, ratio[e]
        size += left > 0
    return size


@compiled
def _renumber(nodes: Array, position: Array) -> None:
    for e in range(len(nodes)):
        nodes[e] = position[nodes[e]]
