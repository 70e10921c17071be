"""Edge tables in pandas and Arrow."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .._runtime.threads import Workers
from .columns import Columns, choose_columns, named_ends
from .read_options import ReadOptions, fault
from .rows import Rows, rows_of


def frame_columns(frame: Any, options: ReadOptions) -> tuple[Columns, str]:
    """The columns of a pandas or Dask DataFrame or of an Arrow schema, and a note on them."""
    if hasattr(frame, "dtypes"):
        names = list(frame.columns)
        numeric = [getattr(dtype, "kind", "O") in "biuf" for dtype in frame.dtypes]
    else:
        from pyarrow import types

        kinds = (types.is_integer, types.is_floating, types.is_decimal, types.is_boolean)
        names, numeric = frame.names, [any(is_a(t) for is_a in kinds) for t in frame.types]
    columns = choose_columns(names, numeric, options.source, options.target, options.weight)
    return columns, columns.describe(names)


def without_ends_in_index(frame: Any) -> Any:
    """A pandas or Dask DataFrame whose ends are columns, also if a groupby made them its index."""
    levels = list(getattr(frame.index, "names", [frame.index.name]))
    in_index = len(levels) > 1 or named_ends(levels + list(frame.columns))
    return frame.reset_index() if in_index and not named_ends(list(frame.columns)) else frame


def frame_rows(frame: Any, columns: Columns, origin: str) -> Rows:
    def column(at: int) -> Any:
        return frame.iloc[:, at] if hasattr(frame, "iloc") else frame.column(at)

    weight = None if columns.weight is None else column(columns.weight)
    return rows_of(column(columns.source), column(columns.target), weight, origin)


@dataclass
class FrameSource:
    """A pandas DataFrame, or any table that speaks Arrow."""

    frame: Any
    options: ReadOptions
    undirected = False

    def __post_init__(self) -> None:
        if hasattr(self.frame, "iloc"):
            self.frame = without_ends_in_index(self.frame)
        else:
            import pyarrow as pa

            self.frame = pa.table(self.frame)
        try:
            described = self.frame if hasattr(self.frame, "iloc") else self.frame.schema
            self.columns, note = frame_columns(described, self.options)
        except ValueError as error:
            raise fault("The DataFrame", None, str(error)) from None
        self.notes = [note]

    def rows(self, workers: Workers) -> Iterator[Rows]:
        yield frame_rows(self.frame, self.columns, "The DataFrame")
