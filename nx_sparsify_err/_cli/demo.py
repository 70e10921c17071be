"""The graph and the comparison of `nx-sparsify demo`."""

from typing import Any

import numpy as np

from .._api.functions import as_graph, sparsify, true_error
from .._display.tables import Record, Table, statement
from .._measures.cuts import Cuts
from .._measures.eigenvalues import Eigenvalues
from .._measures.parse import as_measures
from .._measures.regression import Regression
from .._sparsified import SparsifiedGraph
from .._streams.kernel import KernelGraph

TITLE = "Mixture, from Wang & Lopes (2025): the similarity graph of five Gaussian clusters."
_CLUSTERS, _POINTS = 5, 200


def run_demo(**options: Any) -> tuple[SparsifiedGraph, dict[str, Any]]:
    """The sparsified graph, and each measure's truth."""
    rng = np.random.default_rng(0)
    cluster = np.repeat(np.arange(_CLUSTERS), _POINTS)
    offset = np.arange(6) - cluster[:, None]
    centers = 5.0 * ((offset >= -1) & (offset <= 1) & (cluster[:, None] > 0))
    points = centers + rng.standard_normal(centers.shape)
    G = as_graph(KernelGraph((points - points.min()) / np.ptp(points), bandwidth=0.2))
    measures = as_measures(
        [
            "frobenius",
            "operator",
            Regression(cluster + rng.standard_normal(len(cluster)), tau=0.01),
            Cuts(
                {
                    f"cluster {c + 1}": np.flatnonzero(cluster == c).tolist()
                    for c in range(_CLUSTERS)
                }
            ),
            Eigenvalues(15),
        ]
    )
    H = sparsify(G, "er", fraction=0.1, errors=measures, **options)
    return H, {measure.name: np.asarray(true_error(H, G, measure)).tolist() for measure in measures}


def comparison(records: list[Record]) -> list[Table]:
    """Tables of results that have their truth under "true"."""
    summary, details = [["measure", "estimate, at 95% confidence", "truth", "holds"]], []
    for record in records:
        if "bound" in record:
            truth, holds = f"{record['true']:.4g}", record["true"] <= record["bound"]
        else:
            rows = list(zip(*(record[key] for key in ("low", "true", "high")), strict=True))
            inside = sum(low <= value <= high for low, value, high in rows)
            truth, holds = f"{inside} inside", inside == len(rows)
            labels = record.get("labels", range(1, len(rows) + 1))
            cells = [
                [str(x), *(f"{v:.5g}" for v in row)] for x, row in zip(labels, rows, strict=True)
            ]
            details.append([[record["name"], "low", "truth", "high"], *cells])
        summary.append([record["name"], statement(record), truth, "yes" if holds else "no"])
    return [summary, *details]
