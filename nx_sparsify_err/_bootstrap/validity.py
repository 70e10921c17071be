"""Signs that a bootstrap is invalid for a user's function, each as a sentence with a remedy."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._designs.design import Design
from .._designs.options import EstimateOptions
from .._runtime.arrays import Array
from .forms import TRACE_WEIGHT

# (u, v, several arrays of weights) -> for each, a row of the values less those on the sample
Shifts = Callable[[Array, Array, Any], Array]

_MANY = 10  # values, from which a statistic is taken to be about single nodes


def invalidity(
    design: Design, shifts_of: Shifts, shifts: Array, error: Array, options: EstimateOptions
) -> list[str]:
    """`shifts` are those of the replicates, and `error` is their standard deviation."""
    replicator, varies = design.replicator, error > 0
    count = replicator.thinned(options.seed)
    weights = map(replicator.weights, (np.maximum(count, TRACE_WEIGHT), count))
    with_traces, without = shifts_of(replicator.u, replicator.v, weights)
    if not (np.abs(with_traces - without)[varies] <= 0.1 * error[varies]).all():
        return [
            "The statistic depends on which edges are present, however light they are, and a "
            "bootstrap is invalid for that. Use one that is continuous in the weights, and pass "
            'weight="weight" to the NetworkX functions that ignore weights by default.'
        ]
    findings, totals = design.caveats(many_values=len(error) >= _MANY), design.sample.totals
    isolated = 0 if totals is None else np.count_nonzero(totals.degree == 0)
    if not varies.any() or np.count_nonzero(~varies) > isolated:
        findings += design.degenerate(np.zeros(1))
    if (np.abs(shifts.mean(axis=0)[varies]) > error[varies]).any():
        findings.append(
            "The statistic's bias is larger than its spread, and a bootstrap sees only part of "
            f"such a bias. Use a smoother statistic than an extreme, or {design.enlarge}."
        )
    return findings + design.fell_apart()
