"""What the benchmarks and the validation study share."""

import argparse
import multiprocessing
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

import nx_sparsify_err as se

RESULTS = Path(__file__).parent / "results"


def parser(description: str | None, *, reads_graphs: bool = True) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    if reads_graphs:
        arguments.add_argument(
            "--data",
            type=Path,
            help="a folder of the real graphs that graphs.py lists; without it they are left out",
        )
    return arguments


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


def seconds(job: Callable[[], Any], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    job()
    return clock() - start


def median_seconds(
    *jobs: Callable[[], Any], rounds: int = 5, clock: Callable[[], float] = time.perf_counter
) -> list[float]:
    """After a warm-up, and in turns, so that a noisy moment falls on all the jobs alike."""
    for job in jobs:
        job()
    times = [[seconds(job, clock) for job in jobs] for _ in range(rounds)]
    return np.median(times, axis=0).tolist()


def cpu_seconds(*jobs: Callable[[], Any], rounds: int = 5) -> list[float]:
    """Processor time with BLAS and OpenMP held to one thread, which other programs disturb less."""
    with threadpool_limits(1):
        return median_seconds(*jobs, rounds=rounds, clock=time.process_time)


def timed(job: Callable[[], Any]) -> tuple[Any, float]:
    """One run's result, and its processor time as `cpu_seconds` takes it."""
    with threadpool_limits(1):
        start = time.process_time()
        return job(), time.process_time() - start


def edges_in(graph: se.MatrixGraph) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    upper = sp.triu(graph.adjacency_matrix(), 1, format="csr").tocoo()
    return len(graph), upper.row, upper.col, upper.data


def to_networkit(n: int, u: np.ndarray, v: np.ndarray, w: np.ndarray) -> Any:
    import networkit as nk

    ends, weighted = (u.astype(np.uint64), v.astype(np.uint64)), bool((w != 1).any())
    G = nk.GraphFromCoo((w, ends) if weighted else ends, n=n, weighted=weighted)
    G.indexEdges()
    return G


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
