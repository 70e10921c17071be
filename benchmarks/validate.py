"""Run the coverage study, or go on where it stopped; validation_report.py sums it up."""

import json
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import validation_balanced
import validation_draws
from common import RESULTS, parser
from graphs import available
from threadpoolctl import threadpool_limits

_ROUNDS = 10  # over all the cells, so that a study that is stopped early has covered them evenly


def load(folder: Path, cell: Any) -> list[dict]:
    """The complete records of a cell; an interrupted run may have left half a line."""
    path = folder / f"{cell.key}.jsonl"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in lines]


def run(data: Path | None, folder: Path, share: float, cell: Any) -> None:
    warnings.simplefilter("ignore")
    done = load(folder, cell)
    path = folder / f"{cell.key}.jsonl"
    if path.exists():
        with path.open("r+b") as file:
            file.truncate(path.read_bytes().rfind(b"\n") + 1)
    with threadpool_limits(1), path.open("a") as file:
        for sample in range(len(done), round(share * cell.samples)):
            rng = np.random.default_rng([zlib.crc32(cell.key.encode()), sample])
            print(json.dumps(cell.record(data, rng)), file=file, flush=True)


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--out", type=Path, default=RESULTS / "validation")
    arguments.add_argument("--only", nargs="+", default=["*"], help="patterns such as 'hard_*'")
    arguments.add_argument("--share", type=float, default=1.0, help="of each cell's samples")
    arguments.add_argument("--processes", type=int, default=None)
    args = arguments.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    cells = [*validation_balanced.cells(), *validation_draws.cells()]
    chosen = dict.fromkeys(c for only in args.only for c in cells if fnmatch(c.key, only))
    possible = [cell for cell in chosen if available(args.data, cell.graph)]
    with ProcessPoolExecutor(args.processes) as pool:
        for share in np.linspace(0, args.share, _ROUNDS + 1)[1:]:
            list(pool.map(partial(run, args.data, args.out, share), possible))
            print(f"{share:.0%} of the samples are done.", flush=True)


if __name__ == "__main__":
    main()
