"""What the benchmarks and the validation study share."""

import argparse
import importlib
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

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


def table(header: list[str], rows: list[list[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"
