"""The public functions."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._bootstrap.plan import Plan
from .._bootstrap.results import Result
from .._designs.sample import Sample
from .._graph.matrix_graph import MatrixGraph
from .._graph.nodes import Nodes
from .._measures.base import Measure
from .._measures.parse import MeasureLike, as_measure, as_measures
from .._runtime.arrays import Array
from .._runtime.checks import Seed, confidence_level, generator, positive_number, whole_number
from .._runtime.notices import warn
from .._runtime.threads import Workers
from .._schemes.scores import Scheme, checked_scheme, scheme_name
from .._sparsified import Recipe, Request, SparsifiedGraph, require_sample
from .dispatch import configured_workers, dispatched
from .inputs import whole_graph
from .sources import open_sampler, reopen_sampler, require_same_edges
from .tolerance import extended, grow_to_tolerance, pilot_draws


@dispatched(
    graphs="G",
    edge_attrs="weight",
    preserve_node_attrs=True,
    preserve_graph_attrs=True,
    returns_graph=True,
)
def sparsify(
    G: Any,
    scheme: Scheme = "auto",
    N: int | float | None = None,
    *,
    fraction: float | None = None,
    tolerance: float | None = None,
    errors: MeasureLike | Iterable[MeasureLike] = "frobenius",
    confidence: float = 0.95,
    weight: Hashable | None = "weight",
    symmetrize: str | None = None,
    seed: Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    backend: str | None = None,
) -> SparsifiedGraph:
    """Sample the edges of a graph, and estimate how far the result is from it.

    N edges are drawn independently and with replacement. A draw of an edge with weight w and
    probability p adds w / (N p) to it, so that the Laplacian of H is on average that of G.

    Parameters
    ----------
    G : graph
        A NetworkX graph; a SciPy, NumPy or GraphBLAS adjacency matrix; an edge DataFrame; a
        path; a `MatrixGraph`, `KernelGraph` or `EdgeStream`. Weights are conductances.
    scheme : str, AER, mapping or function
        What p is proportional to: "ew" (w), "er" (w times the effective resistance), "aer" (the
        same from random projections), "degree" (w / d_u + w / d_v), "uniform", or "auto" (the
        best spectral scheme that G's size allows). Scores of your own are a mapping from edges,
        or a function of the arrays ``(u, v, w)``, where u and v are node positions.
    N, fraction, tolerance : number, optional
        At most one: the number of draws, N over the number of edges, or the largest `relative`
        error allowed in any of `errors`. The default is ``4 n ln(n)`` draws, and at least 100.
    errors : measure or list of measures
        What to estimate; see `sparsification_error`. ``()`` estimates nothing.
    confidence : float
        The probability with which each estimate holds.
    weight : str or None
        The edge attribute or column. Edges without it weigh 1, as all do with None.
    symmetrize : {"sum", "mean", "max"}, optional
        How the two directions of a directed graph combine.
    seed : int, numpy.random.Generator or RandomState, optional
        One seed gives the same result for any `n_jobs` or `executor`.
    n_jobs : int, optional
        The number of threads; all cores by default.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Runs the resamples in place of the threads.
    progress : bool, optional
        By default, long work shows a bar in terminals and notebooks.
    backend : str, optional
        "networkx", "sparsify_err" and "graphblas" all run the same engine.

    Returns
    -------
    SparsifiedGraph
        An `nx.Graph` on all of G's nodes, with the estimates in its dict `errors`.

    Warns
    -----
    UnreliableEstimateWarning
        If an estimate may not hold at its confidence.
    UserWarning
        If `tolerance` takes more draws than G has edges.

    Notes
    -----
    Sampling takes time in proportion to the edges, and "er" O(n**3) time and O(n**2) memory.

    Examples
    --------
    >>> G = nx.complete_graph(200)
    >>> H = se.sparsify(G, "er", 4000, errors="operator", seed=0)
    >>> H.number_of_edges() < G.number_of_edges() / 4
    True
    >>> se.true_error(H, G, "operator") <= H.errors["operator"].bound
    True
    """
    _at_most_one(N=N, fraction=fraction, tolerance=tolerance)
    N = None if N is None else whole_number("N", N)
    fraction = None if fraction is None else positive_number("fraction", fraction)
    tolerance = None if tolerance is None else positive_number("tolerance", tolerance)
    measures, confidence = as_measures(errors), confidence_level(confidence)
    if tolerance is not None and not measures:
        raise ValueError("tolerance needs a measure to apply to, and errors is empty.")
    workers, rng = configured_workers(n_jobs, progress, executor), generator(seed)
    sampler = open_sampler(G, checked_scheme(scheme), weight, symmetrize, workers)
    if sampler.knows_nodes:
        for measure in measures:
            measure._check(sampler.nodes)

    if fraction is not None:
        sample = sampler.draw_fraction(fraction, rng)
    else:
        draws = pilot_draws if tolerance is not None else _default_draws
        sample = sampler.draw(N or draws(len(sampler.nodes)), rng)
    wanted = [(Request(measure, None, None), confidence, "calibrated") for measure in measures]
    estimate = _Estimator(wanted, sampler.nodes, rng, workers)
    if tolerance is None:
        results = estimate(sample)
    else:
        sample, results = grow_to_tolerance(sample, sampler, estimate, tolerance, rng)
    recipe = Recipe(scheme_name(sampler.scheme), sampler.scheme, *sampler.read_with)
    return estimate.record(results, SparsifiedGraph._of(sample, sampler.nodes, recipe))


@dispatched(graphs=None)
def sparsification_error(
    H: SparsifiedGraph,
    measure: MeasureLike = "frobenius",
    *,
    confidence: float = 0.95,
    n_resamples: int | None = None,
    n_inner: int | None = None,
    method: str = "calibrated",
    seed: Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    backend: str | None = None,
) -> Any:
    """Estimate how far a sparsified graph is from the original, from its sample alone.

    The draws are resampled with replacement. How far the resamples fall from H shows how far H
    has fallen from G. The result is also stored in ``H.errors``.

    Parameters
    ----------
    H : SparsifiedGraph
    measure : str, measure or function
        "frobenius" or "operator" for a norm of ``L_H - L_G``; "spectral" for the least e with
        ``(1 - e) L_G <= L_H <= (1 + e) L_G``; a `Regression`, `Cuts`, `Eigenvalues`, `Statistic`
        or `Functional`; or a bare function ``psi(L_hat, L)``.
    confidence : float
        The probability with which the result holds.
    n_resamples : int, optional
        By default 199 for "frobenius" and `Cuts` and 99 for the others, or more if the
        confidence needs it. With ``method="paper"``, 50.
    n_inner : int, optional
        The resamples of each resample in a double bootstrap: 32, or the paper's 30. Measures
        that need no inner loop do not use it; see docs/methods.md.
    method : {"calibrated", "paper"}
        "paper" follows Wang and Lopes (2025) to the letter, which holds less often.
    seed, n_jobs, executor, progress, backend
        As in `sparsify`.

    Returns
    -------
    ErrorBound or Intervals

    Warns
    -----
    UnreliableEstimateWarning
        If the result may not hold at its confidence; its `caveats` say why.

    Notes
    -----
    Each thread holds one batch of 16 resamples, however many are asked for.

    Examples
    --------
    >>> H = se.sparsify(nx.complete_graph(200), "ew", 4000, errors=(), seed=0)
    >>> cut = se.sparsification_error(H, se.Cuts([range(100)]), seed=0)
    >>> bool(cut.low[0] <= 100 * 100 <= cut.high[0])
    True
    """
    require_sample(H)
    workers = configured_workers(n_jobs, progress, executor)
    plan = Plan.checked(confidence, method, n_resamples, n_inner, seed, workers)
    request = Request(as_measure(measure), plan.n_resamples, plan.n_inner)
    result = _estimated(request, H.sample, H._current_nodes(), plan)
    H._record(request, result)
    result._warn_if_unreliable()
    return result


def refine(
    H: SparsifiedGraph,
    G: Any,
    N: int | float | None = None,
    *,
    tolerance: float | None = None,
    seed: Seed = None,
    scheme: Scheme | None = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> SparsifiedGraph:
    """Add draws to a sample, and make its estimates again. H itself is not changed.

    Parameters
    ----------
    H : SparsifiedGraph
    G : graph
        The graph that H was drawn from. Any other is refused.
    N : int, optional
        The new total of draws.
    tolerance : float, optional
        In place of N: the largest `relative` error allowed in any of H's estimates, or in the
        Frobenius norm if it has none.
    scheme : mapping or function, optional
        Your own scores once more, if H was drawn by them and has since been saved.
    seed, n_jobs, executor, progress
        As in `sparsify`.

    Examples
    --------
    >>> G = nx.complete_graph(200)
    >>> H = se.sparsify(G, "ew", 2000, seed=0)
    >>> se.refine(H, G, 8000, seed=0).errors["frobenius"].bound < H.errors["frobenius"].bound
    True
    """
    require_sample(H)
    _at_most_one(N=N, tolerance=tolerance)
    if tolerance is not None:
        tolerance = positive_number("tolerance", tolerance)
    elif N is None:
        raise ValueError("Give the new total of draws as N, or a tolerance.")
    elif (N := whole_number("N", N)) < H.sample.N:
        raise ValueError(f"N is the new total, so it cannot be below H's {H.sample.N:,} draws.")
    if H.sample._origin is None:
        raise ValueError("H was drawn elsewhere, by probabilities that are not known here.")
    scheme = H._recipe.scheme if scheme is None else checked_scheme(scheme)
    if scheme is None:
        raise ValueError("H was drawn by your own scores, which were not saved. Pass scheme=.")
    workers = configured_workers(n_jobs, progress, executor)
    # The seed that drew H would otherwise repeat H's own random numbers.
    rng = np.random.default_rng([int(generator(seed).integers(2**63)), H.sample.N])
    sampler = reopen_sampler(H, G, scheme, workers)
    require_same_edges(H, sampler)
    nodes = H._current_nodes()
    wanted = _repeatable(H)
    if tolerance is not None and not wanted:
        wanted = [(Request(as_measure("frobenius"), None, None), 0.95, "calibrated")]
    estimate = _Estimator(wanted, nodes, rng, workers)
    if tolerance is None:
        sample = extended(H.sample, sampler, int(N or 0), rng)
        results = estimate(sample)
    else:
        sample, results = grow_to_tolerance(H.sample, sampler, estimate, tolerance, rng)
    recipe = replace(H._recipe, scheme=scheme, requests={})
    return estimate.record(results, SparsifiedGraph._of(sample, nodes, recipe))


def true_error(H: SparsifiedGraph, G: Any, measure: MeasureLike = "frobenius") -> Any:
    """The exact error of H, or for intervals the array of exact values in G.

    `measure` may be a key of ``H.errors``. This needs G, and is meant for checking. For a stream,
    "frobenius" and `Cuts` take passes over it, and the other measures read it into memory.

    Examples
    --------
    >>> G = nx.path_graph(2)
    >>> se.true_error(se.sparsify(G, "ew", 8), G)
    0.0
    """
    require_sample(H)
    request = H._recipe.requests.get(measure) if isinstance(measure, str) else None
    checked, nodes = (request and request.measure) or as_measure(measure), H._current_nodes()
    checked._check(nodes)
    truth: float | Array = checked._truth(
        H.sample, nodes, reopen_sampler(H, G, "ew", configured_workers())
    )
    return truth


def as_graph(
    G: Any, *, weight: Hashable | None = "weight", symmetrize: str | None = None
) -> MatrixGraph:
    """Convert a graph once, to sparsify it often. The result keeps its resistances.

    It is a copy, which does not see later changes to G. The arguments are those of `sparsify`.

    Examples
    --------
    >>> se.as_graph(nx.karate_club_graph())
    <MatrixGraph with 34 nodes and 78 edges>
    """
    return MatrixGraph(whole_graph(G, weight, symmetrize, configured_workers()))


def _default_draws(n: int) -> int:
    return max(math.ceil(4 * n * math.log(max(n, 1))), 100)


def _at_most_one(**sizes: Any) -> None:
    given = [name for name, value in sizes.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"Give at most one of {', '.join(sizes)}; got {' and '.join(given)}.")


def _estimated(request: Request, sample: Sample, nodes: Nodes, plan: Plan) -> Result:
    measure: Measure | None = request.measure
    assert measure is not None
    measure._check(nodes)
    return measure._estimate(sample, nodes, plan)


def _repeatable(H: SparsifiedGraph) -> list[tuple[Request, float, str]]:
    wanted = []
    for name, result in H.errors.items():
        request = H._recipe.requests.get(name)
        if request is None or request.measure is None:
            warn(
                f"The estimate {name!r} is left out, because its function was not saved with H. "
                "Call sparsification_error to make it again."
            )
        else:
            wanted.append((request, result.confidence, result.method))
    return wanted


class _Estimator:
    """Makes the same estimates on each sample that it is given."""

    def __init__(
        self,
        wanted: list[tuple[Request, float, str]],
        nodes: Nodes,
        rng: np.random.Generator,
        workers: Workers,
    ) -> None:
        self.wanted, self.nodes, self.rng, self.workers = wanted, nodes, rng, workers

    def __call__(self, sample: Sample) -> list[Result]:
        seed = int(self.rng.integers(2**63))
        return [
            _estimated(
                request,
                sample,
                self.nodes,
                Plan(confidence, method, request.n_resamples, request.n_inner, seed, self.workers),
            )
            for request, confidence, method in self.wanted
        ]

    def record(self, results: list[Result], H: SparsifiedGraph) -> SparsifiedGraph:
        for (request, _, _), result in zip(self.wanted, results, strict=True):
            H._record(request, result)
            result._warn_if_unreliable()
        return H
