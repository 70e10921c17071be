"""The options of one estimate."""

import math
from dataclasses import dataclass
from typing import Any

from .._runtime.checks import confidence_level, generator, one_of, whole_number
from .._runtime.threads import Workers

PAPER_RESAMPLES = 50
PAPER_INNER = 30
_INNER = 32  # two full batches cost what 30 resamples cost
_TAIL_RESAMPLES = 3  # at least so many resamples lie beyond the quantile


@dataclass(frozen=True)
class Plan:
    confidence: float
    method: str
    n_resamples: int | None
    n_inner: int | None
    seed: int
    workers: Workers

    @classmethod
    def checked(
        cls,
        confidence: Any,
        method: Any,
        n_resamples: Any,
        n_inner: Any,
        seed: Any,
        workers: Workers,
    ) -> "Plan":
        one_of("method", method, ("calibrated", "paper"))
        return cls(
            confidence_level(confidence),
            method,
            None if n_resamples is None else whole_number("n_resamples", n_resamples, 3),
            None if n_inner is None else whole_number("n_inner", n_inner, 2),
            int(generator(seed).integers(2**63)),
            workers,
        )

    @property
    def calibrated(self) -> bool:
        return self.method == "calibrated"

    @property
    def inner(self) -> int:
        return self.n_inner or (_INNER if self.calibrated else PAPER_INNER)

    def resamples(self, usual: int) -> int:
        """How many resamples to take, for a measure that takes `usual` at ordinary confidence."""
        if self.n_resamples is not None:
            return self.n_resamples
        if not self.calibrated:
            return PAPER_RESAMPLES
        return max(usual, math.ceil(_TAIL_RESAMPLES * (1 - 1e-9) / (1 - self.confidence)) - 1)
