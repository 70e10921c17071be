"""The demo's picture: a graph before and after, and what each design's edges buy."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from .._runtime.arrays import Array
from .plots import BLUE, ORANGE, matplotlib
from .tables import Record

_PIXELS = 420
_DOTS = 8_000_000  # along all the edges of a graph; half a million lines would take a minute


def demo_figure(
    places: Array, before: sp.csr_array, after: sp.csr_array, curves: dict[str, list[Record]]
) -> Any:
    """`curves` has each design's spectral results, with the keys "edges" and "true"."""
    figure = matplotlib("figure").Figure(figsize=(12.5, 4.2), layout="constrained")
    left, middle, right = figure.subplots(1, 3, width_ratios=(1, 1, 1.3))
    _draw_graph(left, places, before, f"G: {before.nnz // 2:,} edges")
    _draw_graph(middle, places, after, f"H: {after.nnz // 2:,} balanced edges, the same degrees")
    for (design, records), color in zip(curves.items(), (BLUE, ORANGE), strict=True):
        edges, true, bound = ([r[key] for r in records] for key in ("edges", "true", "bound"))
        right.plot(edges, true, "o-", color=color, label=f"{design}: true error")
        right.plot(edges, bound, "_--", color=color, markersize=10, label=f"{design}: 95% bound")
    right.set(xscale="log", ylim=(0, None), xlabel="edges kept", ylabel="spectral error")
    ticks = [r["edges"] for r in next(iter(curves.values()))]
    right.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    right.minorticks_off()
    right.set_title("Error, and its bound from H alone")
    right.spines[["top", "right"]].set_visible(False)
    right.legend(frameon=False)
    return figure


def _draw_graph(ax: Any, places: Array, adjacency: sp.csr_array, title: str) -> None:
    """Each edge lays down ink in proportion to its weight and length."""
    edges, rng = sp.triu(adjacency, format="coo"), np.random.default_rng(0)
    points = (places - places.min(axis=0)) / np.ptp(places, axis=0).max() * (_PIXELS - 1)
    start, way = points[edges.row], points[edges.col] - points[edges.row]
    ink, amount = np.zeros(_PIXELS**2), edges.data * np.hypot(*way.T)
    dots = _DOTS // edges.nnz
    for dot in range(dots):
        x, y = (start + way * (dot + rng.random((edges.nnz, 1))) / dots).round().astype(int).T
        ink += np.bincount(y * _PIXELS + x, amount, len(ink))
    shade = (ink / ink.max()).reshape(_PIXELS, _PIXELS) ** 0.4
    ax.imshow(shade, cmap="Blues", origin="lower", vmin=0.03)
    ax.plot(*points.T, ".", color="black", markersize=1.5)
    ax.set_title(title)
    ax.set_axis_off()
