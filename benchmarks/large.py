"""Graphs that are never in memory. Each job runs in a process of its own, for its peak memory."""

import tempfile
import time
from argparse import Namespace
from collections import deque
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from common import duration, isolated, median_seconds, run_sections, seconds
from graphs import mycielski_chunks
from pyarrow import csv

import nx_sparsify_err as se

Rows = Iterator[list[Any]]


def _from_file(path: Path) -> list[float]:
    return median_seconds(
        partial(se.sparsify, path, "ew", fraction=0.02, errors=(), seed=0),
        partial(se.sparsify, path, "ew", fraction=0.02, seed=0),
        lambda: deque(csv.open_csv(path), maxlen=0),
        rounds=1,  # each job is long enough to average its own noise
    )


def mycielskian18(args: Namespace) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        schema = pa.schema([("source", pa.int64()), ("target", pa.int64())])
        with csv.CSVWriter(path, schema) as writer:
            for chunk in mycielski_chunks(18):
                writer.write(pa.table(list(chunk), schema=schema))
        size, ((*ours, scan), peak) = path.stat().st_size, isolated(_from_file, path)
        whole = median_seconds(partial(csv.read_csv, path), rounds=1)[0]
    against = f"over `open_csv`, {duration(scan)}", f"over `read_csv`, {duration(whole)}"
    yield [f"Mycielskian 18, {size / 1e9:.1f} GB of CSV", "time", *against, "peak GB"]
    for name, taken in zip(("sampling", "with the default estimate"), ours, strict=True):
        yield [name, duration(taken), f"{taken / scan:.2f}", f"{taken / whole:.2f}", f"{peak:.2f}"]


def _from_generator() -> list[list[str]]:
    G, rows = se.EdgeStream(partial(mycielski_chunks, 20)), []
    se.sparsify(se.EdgeStream(partial(mycielski_chunks, 12)), "ew", 1000)
    for N in (540_000, 54_000_000):
        start = time.perf_counter()
        H = se.sparsify(G, "ew", N, errors=(), seed=0)
        sampling = time.perf_counter() - start
        bound = partial(se.sparsification_error, H, confidence=0.9, n_resamples=50, seed=0)
        taken = median_seconds(bound)[0] if N < 10**6 else seconds(bound)
        values = H.errors["frobenius"].bound, se.true_error(H, G)
        times = duration(sampling), duration(taken), f"{taken / N / 50 * 1e9:.2f}"
        rows.append([f"{N:,}", *times, *(f"{value:,.0f}" for value in values)])
    return rows


def mycielskian20(args: Namespace) -> Rows:
    rows, peak = isolated(_from_generator)
    header = ["sampling", "estimate", "ns a draw and resample", "90% bound", "true error"]
    yield [f"Mycielskian 20, peak {peak:.2f} GB; N", *header]
    yield from rows


def _kernel_job(ours: bool) -> float:
    points = np.random.default_rng(0).random((10_000, 6))
    if ours:
        job = partial(se.sparsify, se.KernelGraph(points, 0.3), "ew", fraction=0.01, seed=0)
        return median_seconds(job, rounds=3)[0]
    from sklearn.metrics.pairwise import rbf_kernel

    def choose() -> None:
        w = rbf_kernel(points, gamma=1 / (2 * 0.3**2))[np.triu_indices(len(points), 1)]
        np.random.default_rng(0).choice(len(w), len(w) // 100, p=w / w.sum())

    return median_seconds(choose, rounds=3)[0]


def kernel(args: Namespace) -> Rows:
    (ours, our_peak), (theirs, their_peak) = (isolated(_kernel_job, who) for who in (True, False))
    yield ["10,000 points", "KernelGraph", "rbf_kernel and choice", "ratio"]
    yield ["time", duration(ours), duration(theirs), f"{theirs / ours:.1f}"]
    yield ["peak GB", f"{our_peak:.2f}", f"{their_peak:.2f}", f"{their_peak / our_peak:.1f}"]


def _guide() -> list[Any]:
    """The example of docs/clustering.md, at its full size."""
    text = (Path(__file__).parents[1] / "docs" / "clustering.md").read_text()
    code = "".join(block.partition("```")[0] for block in text.split("```python\n")[1:])
    names: dict[str, Any] = {}
    taken = seconds(partial(exec, code, names))
    return [duration(taken), names["spectrum"].n_clusters, f"{names['agreement']:.3f}"]


def clustering(args: Namespace) -> Rows:
    outcome, peak = isolated(_guide)
    yield ["clustering guide", "time", "n_clusters", "adjusted Rand index", "peak GB"]
    yield ["50,000 points", *outcome, f"{peak:.2f}"]


if __name__ == "__main__":
    sections = (mycielskian18, mycielskian20, kernel, clustering)
    run_sections(__doc__, {f.__name__: f for f in sections}, reads_graphs=False)
