"""What the benchmarks and the validation study share."""

import argparse
import importlib
import multiprocessing
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp

import nx_sparsify_err as se

RESULTS = Path(__file__).parent / "results"


def parser(description: str | None, *, needs_shared: bool = True) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    if needs_shared:
        arguments.add_argument(
            "--shared",
            type=Path,
            required=True,
            help="a folder with reference/paper.py, reference/graphs.py and data/",
        )
    return arguments


def reference(shared: Path, module: str) -> ModuleType:
    sys.dont_write_bytecode = True
    if (folder := str(shared / "reference")) not in sys.path:
        sys.path.insert(0, folder)
    return importlib.import_module(module)


def from_arrays(n: int, u: np.ndarray, v: np.ndarray, w: np.ndarray) -> se.MatrixGraph:
    return se.as_graph(sp.csr_array((w, (u, v)), shape=(n, n)), symmetrize="sum")


@cache
def shared_graph(shared: Path, name: str) -> se.MatrixGraph:
    return from_arrays(*getattr(reference(shared, "graphs"), name)())


def random_halves(n: int, count: int = 2000) -> np.ndarray:
    return np.random.default_rng(1).random((count, n)) < 0.5


def small_sets(n: int, size: int, count: int) -> np.ndarray:
    """Random sets of `size` nodes, as a boolean array."""
    ranks = np.random.default_rng(2).random((count, n)).argsort(axis=1)
    return ranks < size


def smooth_signal(graph: se.MatrixGraph) -> np.ndarray:
    """The paper's response: the mean of the 20 bottom eigenvectors, plus noise of its own size."""
    vectors = scipy.linalg.eigh(graph.laplacian().toarray(), subset_by_index=(0, 19))[1]
    signal = (vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), range(20)])).mean(axis=1)
    return signal + signal.std() * np.random.default_rng(3).standard_normal(len(signal))


def mycielski_chunks(order: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The edges of a Mycielskian graph, in chunks of about 200,000."""
    if order == 2:
        yield np.array([0]), np.array([1])
        return
    n = 3 * 2 ** (order - 3) - 1  # the nodes of the graph one order down

    def doubled() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        for u, v in mycielski_chunks(order - 1):
            yield from ((u, v), (u, v + n), (v, u + n))
        yield np.arange(n, 2 * n), np.full(n, 2 * n)

    yield from (
        doubled() if order > 12 else [tuple(map(np.concatenate, zip(*doubled(), strict=True)))]
    )


def seconds(job: Callable[[], Any]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def median_seconds(*jobs: Callable[[], Any], rounds: int = 5) -> list[float]:
    """After a warm-up, and in turns, so that a noisy moment falls on all the jobs alike."""
    for job in jobs:
        job()
    return np.median([[seconds(job) for job in jobs] for _ in range(rounds)], axis=0).tolist()


def peak_gigabytes() -> float:
    """This process's largest resident size. Linux only."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def _with_peak(job: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    return job(*args), peak_gigabytes()


def isolated(job: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    """The job's result and its peak memory in GB, from a new process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, job, *args).result()


def duration(value: float) -> str:
    return f"{value * 1e3:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def run_sections(description: str | None, sections: dict[str, Any], **options: Any) -> None:
    """The command line of a benchmark whose sections each take the arguments and yield rows."""
    arguments = parser(description, **options)
    arguments.add_argument("--only", nargs="+", choices=sections, default=list(sections))
    args = arguments.parse_args()
    warnings.simplefilter("ignore", se.UnreliableEstimateWarning)
    for name in args.only:
        rows = sections[name](args)
        print(table(next(rows), []), end="")
        for row in rows:
            print("| " + " | ".join(map(str, row)) + " |", flush=True)
        print()


def table(header: list[str], rows: list[list[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"
