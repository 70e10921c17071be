"""An edge table in Parquet."""

from collections.abc import Iterator
from pathlib import Path

from .._graph.columns import Columns
from .._graph.read_options import ReadOptions, fault
from .._graph.rows import Rows
from .._graph.tables import frame_columns, frame_rows
from .._runtime.threads import Workers

_BATCH_ROWS = 2**19


class ParquetFile:
    undirected = False

    def __init__(self, path: Path, options: ReadOptions) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        self.path = path
        try:
            self.schema = pq.read_schema(path)
        except (pa.ArrowException, OSError) as error:
            raise self._damaged(error) from error
        try:
            self.columns, note = frame_columns(self.schema, options)
        except ValueError as error:
            raise fault(path, None, str(error)) from None
        self.notes, self.weighted = [note], self.columns.weight is not None

    def _damaged(self, error: Exception) -> Exception:
        if getattr(error, "errno", None):
            return error
        return fault(self.path, None, f"the Parquet file is truncated or damaged ({error}).")

    def rows(self, workers: Workers, as_text: bool) -> Iterator[Rows]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        chosen = [self.columns.source, self.columns.target, self.columns.weight]
        names = [self.schema.names[at] for at in chosen if at is not None]
        try:
            with pq.ParquetFile(self.path, pre_buffer=False, buffer_size=2**20) as file:
                for batch in file.iter_batches(_BATCH_ROWS, columns=names, use_threads=False):
                    table = pa.table(batch).select(names)
                    if as_text:
                        ends = [column.cast(pa.string()) for column in table.columns[:2]]
                        table = pa.table(ends + table.columns[2:], names)
                    columns = Columns(0, 1, 2 if self.weighted else None)
                    yield frame_rows(table, columns, str(self.path))
        except (pa.ArrowException, OSError) as error:
            raise self._damaged(error) from error
