"""The user's own error functional of two Laplacians."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from .._bootstrap import diagnostics
from .._bootstrap.algorithms import double_bootstrap
from .._bootstrap.plan import Plan
from .._designs.draws.resampling import Urn
from .._designs.sample import Sample
from .._graph.nodes import Nodes
from .._linalg.edges import degrees, laplacian
from .._runtime.arrays import Array
from .._runtime.checks import positive_number
from .._runtime.threads import checkpoint
from .base import BoundMeasure, Original

Psi = Callable[[sp.csr_array, sp.csr_array], float]
TRACE_WEIGHT = 1e-12  # of an edge's weight: there for whoever counts edges, gone for all others


def function_name(function: Any, what: str) -> str:
    if not callable(function):
        raise TypeError(f"{what} takes a function, not {function!r}.")
    function = getattr(function, "func", function)  # a functools.partial
    name = getattr(function, "__name__", type(function).__name__)
    return what.lower() if name == "<lambda>" else name


def _takes_a_graph(function: Any) -> bool:
    try:
        names = [str(p) for p in inspect.signature(function).parameters.values()]
    except (TypeError, ValueError):  # Some compiled functions do not say.
        return False
    return (names[:1] == ["G"] and names[1:2] != ["H"]) or (len(names) == 1 and names[0][0] != "*")


class Functional(BoundMeasure):
    """An error of your own: ``psi(L_hat, L)`` of two Laplacians given as SciPy CSR arrays.

    Parameters
    ----------
    psi : function
        Returns a number that is 0 when the two are equal. It is called a few thousand times,
        from several threads unless ``n_jobs=1``.
    name : str, optional
        The key in ``H.errors``; the function's name by default.
    size : float, optional
        What `relative` divides the bound by. The default is ``psi(0 * L_H, L_H)``, the error of
        the empty graph, or NaN where `psi` has no value for it.
    """

    def __init__(self, psi: Psi, *, name: str | None = None, size: float | None = None) -> None:
        super().__init__(name, function_name(psi, "Functional"))
        if _takes_a_graph(psi):
            raise TypeError(
                f"{self.name!r} is not a function psi(L_hat, L) of two matrices. For a function "
                "of a graph, use Statistic(f)."
            )
        self.psi = psi
        self.size = None if size is None else positive_number("size", size)

    def _arguments(self) -> None:
        return None

    def _value(self, estimate: sp.csr_array, reference: sp.csr_array) -> float:
        value = np.asarray(self.psi(estimate, reference))
        if value.size != 1 or value.dtype.kind not in "biuf" or not np.isfinite(value).all():
            raise ValueError(
                f"The functional {self.name!r} must return one finite number, and returned "
                f"{value!r}. A resample may be disconnected where H is not."
            )
        if value.item() < 0:
            raise ValueError(
                f"The functional {self.name!r} returned {value.item()}, and an error cannot be "
                "negative. Take its absolute value, or use Statistic for a signed quantity."
            )
        return float(value.item())

    def _size_in(self, matrix: sp.csr_array) -> float:
        try:
            with np.errstate(all="ignore"):
                return self.size or self._value(sp.csr_array(matrix.shape), matrix.copy())
        except Exception:  # The user never promised a value for the empty graph.
            return math.nan

    def _bootstrap(
        self, urn: Urn, sample: Sample, nodes: Nodes, resamples: int, plan: Plan
    ) -> tuple[Array, float, list[str]]:
        values = double_bootstrap(urn, self._distances, None, resamples, plan, self.name)
        findings = diagnostics.fell_apart(sample)
        if findings and not self._minds_pieces(urn, values):
            findings = []
        counts, w = urn.resample(plan.seed, 0)[:, 0], urn.unit * urn.scale
        with_traces = laplacian(urn.n, urn.u, urn.v, w * np.maximum(counts, TRACE_WEIGHT))
        without = laplacian(urn.n, urn.u, urn.v, w * counts)
        if self._value(with_traces, without) > 0.05 * np.abs(values).max():
            findings.append(
                "The functional depends on which edges are present, however light they are, and "
                "a bootstrap is invalid for that. Use one that is continuous in the weights."
            )
        return values, self._size_in(sample.laplacian()), findings

    def _minds_pieces(self, urn: Urn, values: Array) -> bool:
        """Would cutting the lightest linked node loose be an error as large as the usual one?"""
        n, u, v, w = urn.edges
        degree = degrees(n, u, v, w)
        node = np.where(degree > 0, degree, np.inf).argmin()
        whole = laplacian(n, u, v, w * urn.scale)
        cut_loose = laplacian(n, u, v, w * urn.scale * ((u != node) & (v != node)))
        return self._value(cut_loose, whole) > 0.5 * np.median(values) or np.ptp(values) == 0

    def _distances(self, urn: Urn, state: None, counts: Array, lanes: int) -> tuple[Array, None]:
        build = _LaplacianBuilder(urn)
        reference = build(urn.count)
        values = np.empty(lanes)
        for lane in range(lanes):
            checkpoint()
            values[lane] = self._value(build(counts[:, lane]), reference.copy())
        return values, None

    def _truth(self, sample: Sample, nodes: Nodes, original: Original) -> float:
        return self._value(sample.laplacian(), original.graph.laplacian())


class _LaplacianBuilder:
    """Lays out the sparsity pattern once, and fills it for each resample."""

    def __init__(self, urn: Urn) -> None:
        self.urn = urn
        nodes, edges = np.arange(urn.n, dtype=np.int32), np.arange(len(urn.u))
        rows, columns = np.concatenate([urn.v, nodes, urn.u]), np.concatenate([urn.u, nodes, urn.v])
        source = np.concatenate([edges, len(edges) + nodes, edges])
        self.pattern = sp.csr_array((source, (rows, columns)), shape=(urn.n, urn.n))

    def __call__(self, count: Array) -> sp.csr_array:
        urn, pattern = self.urn, self.pattern
        w = urn.unit * urn.scale * count
        data = np.concatenate([-w, degrees(urn.n, urn.u, urn.v, w)])[pattern.data]
        matrix = sp.csr_array((data, pattern.indices.copy(), pattern.indptr.copy()), pattern.shape)
        matrix.eliminate_zeros()
        return matrix
