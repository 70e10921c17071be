"""Print the tables of docs/validation.md from the study's records, and the targets they miss."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from common import RESULTS, parser, table
from matplotlib.figure import Figure
from report_balanced import BalancedReport
from report_draws import DrawsReport, column

Groups = dict[tuple[str, str], list[list[dict]]]  # the cells of each design and measure


def grouped(balanced: BalancedReport, draws: DrawsReport) -> Groups:
    groups: Groups = defaultdict(list)
    for cell, records in balanced.records.items():
        groups["balanced", cell.task].append(records)
    for cell, records in draws.of("table1") + draws.of("table2"):
        groups["draws", cell.task].append(records)
    return groups


def overview(groups: Groups) -> str:
    rows = []
    for (design, task), chosen in groups.items():
        records = [each for cell in chosen for each in cell]
        shares = (
            *column(records, "holds").mean(axis=0),
            1 - column(records, "reliable")[:, 1].mean(),
        )
        rows.append([design, task, f"{len(records):,}", *(f"{share:.1%}" for share in shares)])
    return table(["design", "measure", "samples", "holds at 90%", "holds at 95%", "flagged"], rows)


def picture(groups: Groups) -> Figure:
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    ax, rng = figure.subplots(), np.random.default_rng(0)
    for row, ((design, _), chosen) in enumerate(groups.items()):
        shares = [100 * column(records, "holds")[:, 1].mean() for records in chosen]
        color = "#1f6fb4" if design == "balanced" else "#e8862a"
        noise = 200 * np.sqrt(0.95 * 0.05 / np.median(list(map(len, chosen))))
        ax.barh(row, noise, 0.8, 95 - noise, color="0.9")
        ax.plot(
            shares, row + rng.uniform(-0.25, 0.25, len(shares)), "o", ms=4, color=color, alpha=0.7
        )
    ax.axvline(95, color="black", linewidth=0.8)
    ax.set_yticks(range(len(groups)), [", ".join(key) for key in groups])
    ax.set(xlabel="share of samples that hold, in percent", xlim=(78, 100.6))
    ax.set_title("Each cell at 95% confidence; grey is two standard errors below")
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
    return figure


def main() -> None:
    arguments = parser(__doc__, reads_graphs=False)
    arguments.add_argument("--out", type=Path, default=RESULTS / "validation")
    arguments.add_argument("--plot", type=Path, help="where to save the picture")
    args = arguments.parse_args()
    balanced, draws = BalancedReport(args.out), DrawsReport(args.out)
    groups = grouped(balanced, draws)
    sections = {"Overview": overview(groups)} | balanced.sections() | draws.sections()
    for title, text in sections.items():
        print(f"## {title}\n\n{text}")
    print("## Missed targets\n", *(balanced.misses + draws.misses or ["None."]), sep="\n")
    if args.plot:
        picture(groups).savefig(args.plot, dpi=100)


if __name__ == "__main__":
    main()
