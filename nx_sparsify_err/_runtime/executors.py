"""Running the tasks of one job on our threads, on a user's executor or on a Dask cluster."""

import pickle
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from .progress import progress_bar
from .threads import Workers, available_cores, blas_threads


def run_job(
    job: Callable[[Any], Any], tasks: Sequence[Any], workers: Workers, description: str
) -> list[Any]:
    """`job(task)` for each task, in order. The job holds the data, and reaches a worker once."""
    executor = workers.executor
    if executor is None:
        return workers.map(job, tasks, description)
    if is_dask_client(executor):
        # As a task's result, the job can be made again if the workers that hold it die.
        shared = executor.submit(_unpack, _pack(job), pure=False)
        parts = 4 * max(sum(executor.nthreads().values()), 1)
    elif isinstance(executor, ThreadPoolExecutor):
        shared, parts = job, len(tasks)
    else:
        shared = _pack(job)
        parts = getattr(executor, "_max_workers", None) or available_cores()
    chunks = [chunk for chunk in np.array_split(np.arange(len(tasks)), parts) if len(chunk)]
    futures = [executor.submit(_run, shared, [tasks[i] for i in chunk]) for chunk in chunks]
    outcomes: list[Any] = []
    try:
        with progress_bar(workers.progress, description, len(tasks)) as advance:
            for future, chunk in zip(futures, chunks, strict=True):
                outcomes += future.result()
                advance(len(chunk))
    finally:
        for future in futures:
            future.cancel()
    return outcomes


def is_dask_client(executor: Any) -> bool:
    return isinstance(executor, getattr(sys.modules.get("distributed"), "Client", ()))


def _pack(job: Any) -> bytes:
    try:
        import cloudpickle as pickler  # comes with Dask, and also takes lambdas
    except ImportError:
        pickler = pickle
    try:
        return pickler.dumps(job)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise TypeError(
            f"The measure cannot be sent to the executor's processes: {error}. Define its "
            "function at the top level of a module, or leave `executor` out to use threads."
        ) from error


def _unpack(packed: bytes) -> Any:
    return pickle.loads(packed)


def _run(job: Any, tasks: list[Any]) -> list[Any]:
    if isinstance(job, bytes):
        job = _unpack(job)
    with blas_threads(1):
        return [job(task) for task in tasks]
