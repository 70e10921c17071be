"""This checkout against another, such as a worktree of the last release. Linux only.

Each job runs in a new process, in one thread, after a warm-up on a small graph.
"""

import json
import os
import subprocess
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Any

from common import duration, parser, peak_gigabytes, table, timed
from graphs import from_edges, load, mycielski, ring_lattice

import nx_sparsify_err as se

OPTIONS = {"seed": 0, "n_jobs": 1}
MEASURES = {"operator": "operator", "spectral": "spectral", "15 eigenvalues": se.Eigenvalues(15)}


def ring() -> dict[str, Any]:
    se.sparsify(from_edges(*ring_lattice(3000, 2)), **OPTIONS)
    time = timed(partial(se.sparsify, load("ring"), **OPTIONS))[1]
    return {"a ring of 100,000 nodes, by default": [time, peak_gigabytes()]}


def estimates(design: str) -> dict[str, Any]:
    """Of the default sample of a design. Older versions have only draws, and no `design`."""
    times, chosen = {}, {"design": design} if design != "draws" else {}
    for graph in (from_edges(*mycielski(12)), load("mycielskian15")):
        H = se.sparsify(graph, errors=(), **chosen, **OPTIONS)
        few = {"n_resamples": 3, "n_inner": 2} if len(graph) < 10_000 else {}
        for name, measure in MEASURES.items():
            time = timed(partial(se.sparsification_error, H, measure, **few, **OPTIONS))[1]
            times[f"{name}, Mycielskian 15"] = [time, peak_gigabytes()]
    return times


def in_process(checkout: Path, call: str) -> dict[str, Any]:
    code = f"import versions; versions.report(versions.{call})"
    paths = os.pathsep.join(map(str, (checkout.resolve(), Path(__file__).parent.resolve())))
    command = [sys.executable, "-P", "-c", code]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": paths}))


def report(outcome: dict[str, Any]) -> None:
    print(json.dumps(outcome))


def main() -> None:
    arguments = parser(__doc__, reads_graphs=False)
    arguments.add_argument("other", type=Path, help="the folder of the other checkout")
    other, this = arguments.parse_args().other, Path(__file__).parents[1]
    rows: list[list[object]] = []
    for call, ours in [
        ("ring()", {"": "ring()"}),
        ("estimates('draws')", {f", {d}": f"estimates({d!r})" for d in ("draws", "balanced")}),
    ]:
        theirs = in_process(other, call)
        for suffix, our_call in ours.items():
            for name, (time, peak) in in_process(this, our_call).items():
                their_time, their_peak = theirs[name]
                times = duration(time), duration(their_time), f"{their_time / time:.1f}"
                rows.append([name + suffix, *times, f"{peak:.2f} / {their_peak:.2f}"])
    print(table(["job", "this", "the other", "ratio", "peak GB of the process"], rows))


warnings.simplefilter("ignore", se.UnreliableEstimateWarning)
if __name__ == "__main__":
    main()
