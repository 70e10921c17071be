"""Run NetworkX's own tests against the backend, and fail unless they reach all that it serves."""

import os
import sys
from collections import Counter
from functools import wraps
from pathlib import Path

import networkx as nx
import pytest

from _nx_sparsify_err import get_info
from nx_sparsify_err._backend.interface import BackendInterface

FILES = [
    "linalg/tests/test_laplacian.py",
    "linalg/tests/test_algebraic_connectivity.py",
    "algorithms/tests/test_cuts.py",
    "algorithms/tests/test_distance_measures.py",
]
answers: Counter[str] = Counter()


def counted(function):
    @wraps(function)
    def call(*args, **kwargs):
        answer = function(*args, **kwargs)
        answers[function.__name__] += 1
        return answer

    return staticmethod(call)


def main() -> int:
    served = [name for name in get_info()["functions"] if not name.startswith("sparsif")]
    for name in served:
        setattr(BackendInterface, name, counted(getattr(BackendInterface, name)))
    os.environ.update(NETWORKX_TEST_BACKEND="sparsify_err", NETWORKX_FALLBACK_TO_NX="True")
    files = [str(Path(nx.__file__).parent / name) for name in FILES]
    status = pytest.main(["-q", "-p", "no:cacheprovider", "-c", os.devnull, *files])
    for name in served:
        print(f"The backend answered {answers[name]} calls of {name}.")
    return int(status) or not all(answers[name] for name in served)


if __name__ == "__main__":
    sys.exit(main())
