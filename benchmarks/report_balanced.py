"""The tables of the balanced design's study, and the targets that they miss."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import table
from report_draws import NOMINAL, column, percent, standard_error
from validate import load
from validation_balanced import BOUNDS, DEGREES, GRAPHS, GROUPS, cells

# The most that the median bound may exceed the true error, from degree 16 on.
TIGHTNESS = {"operator": 1.15, "spectral": 1.15, "regression": 1.25}
SPECTRAL_ERROR = {8: 0.72, 16: 0.52}


class Part(NamedTuple):
    graph: str
    degree: int
    task: str


def over_truth(records: list[dict]) -> float:
    return float(np.median(column(records, "bound")[:, 1] / column(records, "truth")))


class BalancedReport:
    def __init__(self, folder: Path) -> None:
        self.records = {
            Part(cell.graph, cell.degree, task): [each[task] for each in records]
            for cell in cells()
            if (records := load(folder, cell))
            for task in GROUPS[cell.group]
        }
        self.misses: list[str] = []
        for cell, records in self.records.items():
            share = column(records, "holds").mean(axis=0)
            if (share < NOMINAL - 3 * standard_error(len(records))).any():
                self.misses.append(f"{cell}: covers {percent(share)}")
            if flagged := np.count_nonzero(~column(records, "reliable")[:, 1]):
                self.misses.append(f"{cell}: {flagged} of {len(records)} flagged")
            if (
                cell.task in BOUNDS
                and cell.degree > 8
                and over_truth(records) > TIGHTNESS[cell.task]
            ):
                self.misses.append(f"{cell}: {over_truth(records):.3f} times the truth")
            if cell.task == "spectral":
                error = np.median(column(records, "truth"))
                if error > SPECTRAL_ERROR.get(cell.degree, 1):
                    self.misses.append(f"{cell}: a true error of {error:.3f}")

    def _rows(self, *tasks: str) -> list[tuple[str, int, list[list[dict]]]]:
        """The graphs and degrees that have records for all these tasks."""
        rows = [
            (graph, degree, [self.records.get(Part(graph, degree, t), []) for t in tasks])
            for graph in GRAPHS
            for degree in DEGREES
        ]
        return [row for row in rows if all(row[2])]

    def coverage(self) -> str:
        tasks = (*BOUNDS, "cuts", "eigenvalues")
        rows = [
            [graph, degree, *(f"{100 * column(r, 'holds')[:, 1].mean():.1f}" for r in records)]
            for graph, degree, records in self._rows(*tasks)
        ]
        return table(["graph", "degree", *tasks], rows)

    def tightness(self) -> str:
        rows = [
            [graph, degree, f"{np.median(column(records[1], 'truth')):.3f}"]
            + [f"{over_truth(each):.2f}" for each in records]
            for graph, degree, records in self._rows(*BOUNDS)
        ]
        return table(["graph", "degree", "true spectral error", *BOUNDS], rows)

    def rankings(self) -> str:
        rows = [
            [graph, degree, f"{column(records, 'top_holds')[:, 1].sum()} of {len(records)}"]
            + [f"{np.median(column(records, name)):g}" for name in ("certain", "possible")]
            for graph, degree, (records,) in self._rows("ranking")
        ]
        return table(["graph", "degree", "the top holds", "certain", "possible"], rows)

    def communities(self) -> str:
        rows, stable, right = [], 0, 0
        for graph, degree, (records,) in self._rows("communities"):
            truth, bound = column(records, "truth"), column(records, "bound")[:, 1]
            sure, hits = column(records, "stable").sum(), column(records, "right").sum()
            stable, right = stable + sure, right + hits
            if np.median(truth) > 0.8 and (gap := np.median(truth - bound)) > 0.15:
                self.misses.append(f"communities of {graph} at {degree}: {gap:.2f} under the truth")
            medians = (f"{np.median(each):.2f}" for each in (truth, bound))
            share = f"{hits / sure:.1%}" if sure else ""
            rows.append([graph, degree, *medians, f"{sure / len(records):,.0f}", share])
        rows.append(["all", "", "", "", "", f"{right / max(stable, 1):.1%}"])
        return table(
            ["graph", "degree", "true index", "`agreement`", "stable nodes", "right"], rows
        )

    def sections(self) -> dict[str, str]:
        return {
            "Balanced coverage": self.coverage(),
            "Balanced tightness": self.tightness(),
            "Rankings": self.rankings(),
            "Communities": self.communities(),
        }
