"""Pictures of the results that are about single nodes."""

from typing import Any

import numpy as np

from .plots import BLUE, GREY, ORANGE, short, titled_axes
from .tables import Record, rounded_down

_MAX_ROWS = 40


def plot_ranking(record: Record, ax: Any) -> Any:
    """The leading nodes by their rank in H, with the ranks that they can have in G."""
    ax = titled_axes(ax, record, "ranks in G")
    top, low, high = record["top"], np.array(record["rank_low"]), np.array(record["rank_high"])
    rows = min(max(len(record["possible"]), top + max(top // 4, 2)), _MAX_ROWS)
    first = max(min(top, len(low)) - rows * 3 // 4, 0) * (top > _MAX_ROWS * 3 // 4)
    order = np.argsort(-np.array(record["estimate"]), kind="stable")[first : first + rows]
    rank = np.arange(len(order)) + first + 1
    low, high = low[order], high[order]
    groups = (
        (high <= top, BLUE, f"certainly in the top {top}"),
        ((low <= top) & (high > top), ORANGE, "possibly"),
        (low > top, GREY, "not"),
    )
    for chosen, color, label in groups:
        if chosen.any():
            width = (high - low + 1)[chosen]
            ax.barh(rank[chosen], width, 0.7, low[chosen] - 0.5, color=color, label=label)
    ax.plot(rank, rank, "o", color="black", markersize=2.5, label="rank in H")
    ax.axvline(top + 0.5, color="black", linewidth=0.8, linestyle=":")
    labels = [short(record["labels"][i]) for i in order]
    ax.set_yticks(rank, labels, parse_math=False, fontsize=min(10, 200 / len(order)))
    left, right = max(low.min(), first - rows) - 0.5, min(high.max(), first + 2 * rows) + 0.5
    ax.set(xlabel="rank", xlim=(left, right), ylim=(rank[-1] + 0.7, rank[0] - 0.7))
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.legend(frameon=False, loc="upper right", fontsize="small")
    return ax


def plot_communities(record: Record, ax: Any) -> Any:
    """A row for each community, with a mark for each member at its stability."""
    ax = titled_axes(ax, record, f"agreement at least {rounded_down(record['agreement'])}")
    community, stability = np.array(record["community"]), np.array(record["stability"])
    rows, sure = min(len(record["size"]), _MAX_ROWS // 2), stability >= record["stable_from"]
    y = community + np.random.default_rng(0).uniform(-0.33, 0.33, len(community))
    kinds = (sure, BLUE, "stable"), (~sure, ORANGE, "doubtful")
    for chosen, color, label in kinds:
        shown = chosen & (community < rows)
        name = f"{label} ({chosen.sum():,} nodes)"
        ax.scatter(stability[shown], y[shown], 9, color, alpha=0.6, linewidths=0, label=name)
    ax.axvline(record["stable_from"], color="black", linewidth=0.8, linestyle=":")
    labels = [f"{i}: {record['stable'][i]:,} of {record['size'][i]:,}" for i in range(rows)]
    ax.set_yticks(range(rows), labels, fontsize=min(10, 160 / rows))
    more = f" (the largest {rows})" * (rows < len(record["size"]))
    ax.set(xlim=(-0.03, 1.03), ylim=(rows - 0.4, -0.6), xlabel="stability of each member")
    ax.set_ylabel(f"community{more}: stable members")
    ax.legend(fontsize="small", markerscale=2)
    return ax
