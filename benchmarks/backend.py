"""NetworkX's time over the backend's, for each function that the backend serves."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import networkx as nx
from common import median_seconds, run_sections

from nx_sparsify_err._backend.interface import BackendInterface

SIZES = (50, 200, 1000)
# NetworkX's default method takes minutes on the largest graph.
FASTEST = ("weight", False, 1e-8, "lobpcg", 0)


def calls(n: int) -> dict[str, tuple[Any, ...]]:
    return {
        "laplacian_matrix": (),
        "cut_size": (set(range(n // 2)),),
        "resistance_distance": (0, n - 1),
        "effective_graph_resistance": (),
        "algebraic_connectivity": FASTEST,
        "fiedler_vector": FASTEST,
    }


def ratios(name: str, n: int) -> str:
    """With the conversion and with a cached one; in brackets where `should_run` declines."""
    G, more = nx.gnp_random_graph(n, 0.2, seed=0), calls(n)[name]
    call = partial(getattr(nx, name), G, *more)

    def converting() -> None:
        G.__networkx_cache__.clear()
        call(backend="sparsify_err")

    runs = [BackendInterface.should_run(name, (G, *more), {})]
    theirs, *ours = median_seconds(
        partial(call, backend="networkx"),
        converting,
        partial(call, backend="sparsify_err"),
        rounds=3,
    )
    runs.append(BackendInterface.should_run(name, (G, *more), {}))
    return " / ".join(
        f"{theirs / time:.1f}" if run is True else f"({theirs / time:.1f})"
        for time, run in zip(ours, runs, strict=True)
    )


def functions(args: Namespace) -> Iterator[list[Any]]:
    nx.config.warnings_to_ignore.add("cache")
    yield ["function", *(f"{n:,} nodes" for n in SIZES)]
    for name in calls(2):
        yield [f"`{name}`", *(ratios(name, n) for n in SIZES)]


if __name__ == "__main__":
    run_sections(__doc__, {"functions": functions}, reads_graphs=False)
