"""An edge table in Parquet."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._graph.column_evidence import SAMPLE_ROWS
from .._graph.edge_rows import EdgeRows
from .._graph.read_options import ReadOptions
from .._graph.tables import arrow_columns, frame_columns, frame_rows
from .._runtime.limits import check_expansion
from .._runtime.threads import Workers
from .compression import damage_refused

_BATCH_ROWS = 2**19  # some 12 MB


class ParquetFile:
    first_row_doubt = None

    def __init__(self, path: Path, options: ReadOptions) -> None:
        import pyarrow as pa
        import pyarrow.parquet as pq

        self.path, self.options = path, options
        with damage_refused(path, pa.ArrowException, ValueError), pq.ParquetFile(path) as file:
            self._schema, rows = file.schema_arrow, file.metadata.num_rows
            self._names = arrow_columns(self._schema)
        check_expansion(path, path.stat().st_size, 16 * rows)  # two ends of 8 bytes
        self.columns = frame_columns(list(self._names.values()), self._head, options, path)
        self.notes, self.doubts = [self.columns.note], self.columns.doubts

    def _head(self) -> Any:
        names = list(self._names)
        return next(self._batches(SAMPLE_ROWS, names), self._schema.empty_table().select(names))

    def _batches(self, size: int, names: list[str]) -> Iterator[Any]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        with (
            damage_refused(self.path, pa.ArrowException, KeyError),
            pq.ParquetFile(self.path, pre_buffer=False, buffer_size=2**20) as file,
        ):
            for batch in file.iter_batches(size, columns=names, use_threads=False):
                batch.validate(full=True)
                yield pa.table(batch).select(names)

    def rows(self, workers: Workers, as_text: bool) -> Iterator[EdgeRows]:
        columns, names = self.columns, list(self._names)
        chosen = [columns.source, columns.target, columns.weight]
        chosen += columns.others(len(names)) if self.options.edge_data else []
        options = replace(self.options, labels="text" if as_text else None, bipartite=None)
        columns = replace(columns, source=0, target=1, options=options)
        columns = replace(columns, weight=None if columns.weight is None else 2)
        for table in self._batches(_BATCH_ROWS, [names[at] for at in chosen if at is not None]):
            yield replace(frame_rows(table, columns, str(self.path)), options=ReadOptions())
