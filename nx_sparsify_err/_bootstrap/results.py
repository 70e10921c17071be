"""What an estimate returns."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from .._display import plots, tables
from .._runtime.arrays import Array, read_only
from .._runtime.checks import confidence_level, positive_number, whole_number
from .._runtime.notices import warn


class UnreliableEstimateWarning(UserWarning):
    """A result may not hold at its stated confidence. Its `caveats` say why, and what to change."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The constructor's fields are plain data, from which all the others are derived."""

    name: str
    confidence: float
    method: str
    N: int
    distribution: Array
    _findings: tuple[str, ...] = ()  # the caveats that hold at any confidence
    relative: float = field(init=False)
    reliable: bool = field(init=False)
    caveats: tuple[str, ...] = field(init=False)

    _kinds: ClassVar[dict[str, type["Result"]]] = {}  # by class name, which saved files hold

    def __init_subclass__(cls) -> None:
        Result._kinds[cls.__name__] = cls

    def __post_init__(self) -> None:
        resamples = len(self.distribution)
        rank = math.ceil((resamples + (self.method != "paper")) * self.confidence - 1e-9)
        caveats = self._findings
        if rank > resamples:
            needed = math.ceil((1 - 1e-9) / (1 - self.confidence)) - 1
            caveats += (
                f"{resamples} resamples are too few for a confidence of {self.confidence:g}. "
                f"Estimate again with n_resamples={needed} or more.",
            )
        critical = float(np.sort(self.distribution)[min(max(rank, 1), resamples) - 1])
        self._set(caveats=caveats)
        self._derive(critical)
        self._set(reliable=not self.caveats)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                self._set(**{name: read_only(value)})

    def _set(self, **values: Any) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _derive(self, critical: float) -> None:
        """Set the derived fields from the quantile of the distribution."""
        raise NotImplementedError

    @property
    def _error(self) -> float:
        raise NotImplementedError

    def _warn_if_unreliable(self) -> None:
        if self.caveats:
            message = f"The estimate {self.name!r} is unreliable. " + " ".join(self.caveats)
            warn(message, UnreliableEstimateWarning)

    @property
    def n_resamples(self) -> int:
        return len(self.distribution)

    def at(self, confidence: float) -> Self:
        """The same estimate at another confidence, without resampling."""
        result = replace(self, confidence=confidence_level(confidence))
        if self.reliable:
            result._warn_if_unreliable()
        return result

    def forecast(self, N: int) -> float:
        """The bound, or the widest half-width, to expect from N draws: it falls as 1/sqrt(N)."""
        return self._error * math.sqrt(self.N / whole_number("N", N))

    def draws_needed(self, tolerance: float) -> int:
        """The N at which the forecast of `relative` is `tolerance`."""
        ratio = self.relative / positive_number("tolerance", tolerance)
        if not math.isfinite(ratio * ratio):
            raise ValueError(
                f"The relative error of {self.name!r} is {self.relative}, from which no number "
                f"of draws follows. {' '.join(self.caveats)}".strip()
            )
        return max(math.ceil(self.N * ratio * ratio * (1 - 1e-12)), 1)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain Python values, without its distribution."""
        names = ("name", "confidence", "method", "N", "n_resamples", "relative", "reliable")
        return {name: getattr(self, name) for name in names} | {"caveats": list(self.caveats)}

    def plot(self, ax: Any = None) -> Any:
        """Draw the intervals, or a bound's forecast against N. Returns the Matplotlib axes."""
        return plots.plot(self.to_dict(), ax)

    def plot_forecast(self, ax: Any = None) -> Any:
        """Draw the forecast of the error against N. Returns the Matplotlib axes."""
        return plots.plot_forecast(self.to_dict(), ax)

    def _repr_html_(self) -> str:
        return tables.as_html([], [self.to_dict()], detail=True)

    def __repr__(self) -> str:
        flag = "" if self.reliable else ", UNRELIABLE: see .caveats"
        return (
            f"<{type(self).__name__} {self.name!r}: {tables.statement(self.to_dict())} at "
            f"{100 * self.confidence:g}% confidence, relative {self.relative:.3g}{flag}>"
        )


def _over(error: float, size: float) -> float:
    if error == 0:
        return 0.0
    return math.inf if size == 0 else error / size


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ErrorBound(Result):
    """With probability `confidence`, the error of the sparse graph is at most `bound`.

    Attributes
    ----------
    bound : float
    relative : float
        The bound over the size of the same quantity in H.
    confidence : float
    reliable : bool
        False if the stated confidence may not hold.
    caveats : tuple of str
        Why not, and what to change.
    distribution : array
        The bootstrap values of which the bound is a quantile.
    """

    _size: float
    bound: float = field(init=False)

    def _derive(self, critical: float) -> None:
        bound = max(critical, 0.0)
        self._set(bound=bound, relative=_over(bound, self._size))

    @property
    def _error(self) -> float:
        return self.bound

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"bound": self.bound}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Intervals(Result):
    """With probability `confidence`, all the true values lie in their intervals at once.

    Attributes
    ----------
    estimate, low, high : arrays
        The values in H, and the ends of the intervals for the values in G.
    labels : tuple or None
        The keys, where the quantities came as a dict.
    relative : float
        The widest half-width over the largest absolute estimate.
    confidence, reliable, caveats, distribution
        As for `ErrorBound`.
    """

    estimate: Array
    labels: tuple[Hashable, ...] | None = None
    low: Array = field(init=False)
    high: Array = field(init=False)

    def _ends(self, critical: float) -> tuple[Array, Array]:
        raise NotImplementedError

    def _derive(self, critical: float) -> None:
        low, high = self._ends(critical)
        self._set(low=low, high=high)
        self._set(relative=_over(self._error, float(np.abs(self.estimate).max())))

    @property
    def _error(self) -> float:
        return float((self.high - self.low).max() / 2)

    def to_dict(self) -> dict[str, Any]:
        values = {name: getattr(self, name).tolist() for name in ("estimate", "low", "high")}
        labels = {} if self.labels is None else {"labels": list(self.labels)}
        return super().to_dict() | labels | values
