"""What a way of picking edges provides. Measures see a sample's randomness only through this."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .._linalg.cut_sets import CutSets
from .._runtime.arrays import Array
from .options import EstimateOptions
from .pieces import disconnection
from .replicates import Distance, Replicator
from .sample import Sample
from .source import Source


class Share(NamedTuple):
    """A size relative to G's edges, which a stream has not counted yet."""

    value: float

    def of(self, n_edges: int) -> int:
        return max(round(self.value * n_edges), 1)


class NodeNoise(NamedTuple):
    """The errors of each node's edges."""

    size: Array  # the root of the sum of their squares, over the node's degree
    picks: Array  # about how many edges decide that


@dataclass(frozen=True)
class Spread:
    """How a design's replicates vary: the fields of a result that only the design can fill."""

    distribution: Array
    findings: list[str] = field(default_factory=list)
    fields: dict[str, Any] = field(default_factory=dict)


def another_scheme() -> ValueError:
    return ValueError(
        "The scheme gives the edges other probabilities than when H was sampled. Pass the same "
        "scheme, and G in the same form, or start afresh with sparsify."
    )


class Design(ABC):
    """A design, as applied to one sample. Sizes count whatever `Sample.N` counts."""

    name: ClassVar[str]
    sample_type: ClassVar[type[Sample]] = Sample
    methods: ClassVar[tuple[str, ...]] = ("calibrated",)
    size_argument: ClassVar[str]
    unit: ClassVar[str]  # what a size counts
    enlarge: ClassVar[str]  # the advice to take a larger sample, as a caveat gives it
    reconnect: ClassVar[str]  # the advice for a sample, or replicates, that fell apart

    def __init__(self, sample: Sample) -> None:
        self.sample = sample

    # Picking the edges

    @staticmethod
    @abstractmethod
    def pick(source: Source, size: int | Share, rng: np.random.Generator) -> Sample: ...

    @abstractmethod
    def grown(self, source: Source, size: int, rng: np.random.Generator) -> Sample:
        """A sample of a larger size, which builds on this one where the design can."""

    def was_picked_by(self, source: Source) -> bool | None:
        """Whether `source` scores the edges as they were for this sample; None if unknown."""
        return None

    @staticmethod
    @abstractmethod
    def default_size(n: int) -> int: ...

    @staticmethod
    @abstractmethod
    def pilot_size(n: int) -> int:
        """The smallest sample whose estimates are worth a forecast."""

    @property
    @abstractmethod
    def exhausting_size(self) -> float:
        """The size at which the sample is G, which may be infinite."""

    @abstractmethod
    def story(self) -> str:
        """How the edges were picked, to follow their number in a summary."""

    def losses(self) -> list[str]:
        """What the sample has lost of G that its summary must tell."""
        return self.fell_apart()

    # Making replicates

    @property
    @abstractmethod
    def replicator(self) -> Replicator: ...

    @property
    def statistic_replicator(self) -> Replicator:
        """For values that may each rest on a few edges, where a norm pools them all."""
        return self.replicator

    @abstractmethod
    def errors(
        self,
        replicator: Replicator,
        distance: Distance,
        state: Any,
        options: EstimateOptions,
        nested: bool = True,
        inverts: bool = False,
    ) -> Array:
        """Values whose quantile bounds the `distance` between the sample and G.

        Unless `nested`, the distance works from `replicator` alone, and not from its replicates.
        One that `inverts` a Laplacian meets H's noise on top of a replicate's, which lifts it.
        """

    # Bounding what was not seen

    @property
    @abstractmethod
    def is_exact(self) -> bool:
        """Whether the sample is G."""

    @property
    @abstractmethod
    def unseen_unit(self) -> Array:
        """The most weight that one more pick could add at each node."""

    @property
    @abstractmethod
    def node_noise(self) -> NodeNoise: ...

    @property
    @abstractmethod
    def loss_chance(self) -> Array | float:
        """The probability that a replicate leaves each node with no edge."""

    @property
    @abstractmethod
    def skewness(self) -> float:
        """Of the sum of the weights at the node whose edges are fewest."""

    @abstractmethod
    def caveats(self, many_values: bool = False) -> list[str]:
        """Signs that replicates cannot see the error, also at each node if `many_values`."""

    @abstractmethod
    def too_small(self) -> list[str]:
        """The part of `caveats` that also holds for a measure that allows for heavy edges."""

    def fell_apart(self) -> list[str]:
        fact = None if self.is_exact else disconnection(self.sample)
        return [] if fact is None else [f"{fact} {self.reconnect}"]

    def thin_cuts(self) -> list[str]:
        """Signs that some cut of the sample is heavier than in G by more than replicates show."""
        return []

    def degenerate(self, distribution: Array) -> list[str]:
        if np.ptp(distribution) > 0:
            return []
        return [
            "The bootstrap is degenerate: every resample gave the same value, which says nothing "
            "of the edges that were left out. Check that the measure reads the weights, or "
            f"{self.enlarge}."
        ]

    # Closed forms and corrections that hold only for this design

    @abstractmethod
    def frobenius(self, options: EstimateOptions) -> Spread: ...

    @abstractmethod
    def cuts(self, cuts: CutSets, options: EstimateOptions) -> Spread: ...

    @abstractmethod
    def eigenvalues(
        self, values: Array, vectors: Array, normalized: bool, options: EstimateOptions
    ) -> Spread:
        """From the eigenpairs of the replicator's own graph."""
