"""Reading an edge list in blocks.

`_row_by_row` defines what a block means, and names the line of a fault. pyarrow reads the blocks
that are plain enough for it to mean the same, which in a large file is all of them.
"""

import ast
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._graph.read_options import WHITESPACE, ReadOptions, fault
from .._graph.rows import Rows, StartOverError, rows_of
from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .._runtime.threads import Workers
from .cells import INTEGER, is_number, number, split_rows, unguarded
from .layout import Head, edge_list_layout
from .opening import WINDOWS_ENCODING, NotUtf8Error, encoding_notes, head_lines, text_blocks

BLOCK_BYTES = 2**21
_SMALL_BYTES = 2**15  # read faster than pyarrow is imported


class TextLabelsError(Exception):
    """A label is no integer, so all of them are text."""


class _LineError(Exception):
    """Holds a line of the block, from 0, and its problem."""


class EdgeListFile:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options, self.encoding = path, options, options.encoding
        head = Head.of(head_lines(path, options.encoding), options)
        self.layout = edge_list_layout(path, head, options)
        self.undirected, self.weighted = (
            self.layout.undirected,
            self.layout.columns.weight is not None,
        )

    @property
    def notes(self) -> list[str]:
        fell_back = self.encoding != self.options.encoding
        return [*encoding_notes(self.path, self.options.encoding, fell_back), *self.layout.notes]

    def rows(self, workers: Workers, as_text: bool) -> Iterator[Rows]:
        line, count = self.layout.first_line + 1, 0
        try:
            for rows, lines in workers.imap(lambda b: self._parse(b, as_text), self._blocks()):
                line, count = line + lines, count + len(rows.source)
                yield rows
        except _LineError as error:
            raise fault(self.path, line + error.args[0], error.args[1]) from None
        except NotUtf8Error:
            self.encoding = WINDOWS_ENCODING
            raise StartOverError from None
        declared = self.layout.declared_rows or 0
        if count < declared:
            raise fault(
                self.path,
                line - 1,
                f"the file ends after {count:,} of the {declared:,} edges that it declares, so it "
                "is truncated. If it was cut on purpose, pass over its heading with skip_rows=.",
            )

    def _blocks(self) -> Iterator[bytes]:
        skip = self.layout.first_line
        for block in text_blocks(self.path, self.encoding, BLOCK_BYTES):
            if skip:
                *skipped, block = block.split(b"\n", skip)
                block, skip = block * (len(skipped) == skip), skip - len(skipped)
            yield block

    def _parse(self, block: bytes, as_text: bool) -> tuple[Rows, int]:
        lines, padded = _scan(np.frombuffer(block, np.uint8))
        rows = None
        if len(block) > _SMALL_BYTES and self.layout.attribute is None:
            rows = self._with_arrow(block, as_text or padded)
        if rows is None:
            rows = self._row_by_row(block.decode())
        if rows.dictionary is not None:
            rows = self._typed(rows, as_text)
        return rows, lines

    def _typed(self, rows: Rows, as_text: bool) -> Rows:
        labels: Any = rows.dictionary
        if as_text:
            return (
                replace(rows, dictionary=list(map(unguarded, labels)))
                if self.layout.guarded
                else rows
            )
        if not all(map(INTEGER.fullmatch, labels)):
            raise TextLabelsError
        values = np.array(list(map(int, labels)), np.int64)
        return replace(
            rows, source=values[rows.source], target=values[rows.target], dictionary=None
        )

    def _with_arrow(self, block: bytes, as_text: bool) -> Rows | None:
        import pyarrow as pa
        from pyarrow import csv

        layout, columns = self.layout, self.layout.columns
        marks = "".join(mark for mark in layout.comments if mark.encode() in block)
        if marks and re.search(f"(?m)^[ \t]*[{re.escape(marks)}]".encode(), block):
            return None
        if (
            layout.delimiter == WHITESPACE
            and b'"' not in block
            and (b"\t" in block or b"  " in block)
        ):
            block = re.sub(rb"(?m)^ | $", b"", re.sub(rb"[ \t]+", b" ", block))
        names = [str(column) for column in range(layout.width)]
        label_type = pa.string() if as_text else pa.int64()
        types = {names[columns.source]: label_type, names[columns.target]: label_type}
        if columns.weight is not None:
            types[names[columns.weight]] = pa.float64()
        try:
            table = csv.read_csv(
                pa.py_buffer(block),
                csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=names),
                csv.ParseOptions(delimiter=layout.delimiter, newlines_in_values=b'"' in block),
                csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=[],
                    decimal_point=layout.decimal,
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        weight = None if columns.weight is None else table.column(2).to_numpy()
        if weight is not None and not (
            weight.min(initial=0) >= 0 and weight.max(initial=0) < math.inf
        ):
            return None
        rows = rows_of(table.column(0), table.column(1), weight, str(self.path))
        if rows.dictionary is None:
            widest = max(int(np.abs(end).max(initial=0)) for end in (rows.source, rows.target))
            return rows if INTEGER.fullmatch(str(widest)) else None
        labels: Any = rows.dictionary
        plain = all(x and x == x.strip() and '"' not in x and "\n" not in x for x in labels)
        return rows if plain and not (layout.names and {*layout.names} <= {*labels}) else None

    def _row_by_row(self, text: str) -> Rows:
        layout, columns = self.layout, self.layout.columns
        needed = max(columns.source, columns.target, columns.weight or 0) + 1
        sources, targets, weights = [], [], []
        for line, cells, comment in split_rows(text.split("\n"), layout.delimiter, layout.comments):
            if comment:
                self._refuse_commented_edge(line, cells)
                continue
            if not (needed if layout.names else layout.width) <= len(cells) <= layout.width:
                raise _LineError(line, self._wrong_width(cells))
            if cells == layout.names:
                raise _LineError(
                    line, "the header repeats. Remove it, or pass the parts as a list."
                )
            if not (cells[columns.source] and cells[columns.target]):
                raise _LineError(line, "an end of the edge is empty.")
            if not layout.guarded and "\n" in cells[columns.source] + cells[columns.target]:
                raise _LineError(line, "a quotation mark is opened and not closed on this line.")
            sources.append(cells[columns.source])
            targets.append(cells[columns.target])
            if columns.weight is not None:
                weights.append(self._weight(line, cells[columns.weight]))
        weight = None if columns.weight is None else np.array(weights, np.float64)
        return rows_of(sources, targets, weight, str(self.path))

    def _wrong_width(self, cells: list[str]) -> str:
        shown = self.layout.delimiter.join(cells)[:60]
        problem = f"{shown!r} has {len(cells)} cells, and the edges have {self.layout.width}."
        if len(cells) > self.layout.width:
            return f"{problem} Quote labels that hold the separator, or name it with delimiter=."
        return (
            f"{problem} The file may be truncated. Complete or remove the row; skip_rows= passes "
            "over a heading, and weight=False over missing weights."
        )

    def _weight(self, line: int, cell: str) -> float:
        if self.layout.attribute is None:
            value = number(cell, self.layout.decimal)
        else:
            try:
                value = number(
                    repr(ast.literal_eval(_untyped(cell)).get(self.layout.attribute, 1)), "."
                )
            except (ValueError, SyntaxError, AttributeError, TypeError, RecursionError):
                value = None
        if value is None:
            hint = 'Name the decimal mark with decimal="," or ".", and remove thousands marks.'
            if not is_number(cell):
                hint = "Mend it, choose another column with weight=, or pass weight=False."
            raise _LineError(line, f"the weight {cell[:40]!r} is not a number. {hint}")
        if not 0 <= value < math.inf:
            raise _LineError(line, f"the weight {cell!r} is not a finite number of 0 or more.")
        return value

    def _refuse_commented_edge(self, line: int, cells: list[str]) -> None:
        """ "#tag,ann,3" may be a comment or an edge, where "# note" and "#1,2,3" are comments."""
        layout, weight = self.layout, self.layout.columns.weight
        if self.options.comments is not None or len(cells) != layout.width:
            return
        like_edge = layout.delimiter != WHITESPACE if weight is None else is_number(cells[weight])
        if like_edge and re.match(r".[^\W\d]", cells[0]):
            raise _LineError(
                line,
                f"{cells[0]!r} may begin a comment or be a label. Pass comments={cells[0][0]!r} "
                'to skip such lines, or comments="" to read them as edges.',
            )


def _untyped(cell: str) -> str:
    """NetworkX writes a NumPy weight as np.float64(2.0)."""
    return re.sub(r"np\.\w+\(([^()]*)\)", r"\1", cell)


@compiled
def _scan(text: Array) -> tuple[int, bool]:
    """The number of line ends, and whether a cell may be an integer in disguise: 007, -0, 0x1F."""
    lines, padded = np.uint32(0), np.uint8(0)
    for at in range(len(text)):
        lines = np.uint32(lines + (text[at] == 10))
    before, here, after = text[:-2], text[1:-1], text[2:]
    for at in range(len(here)):
        a, c = before[at], after[at]
        opens = (np.uint8(a - 48) > 9) & (a != 46)
        goes_on = (np.uint8(c - 48) <= 9) | (np.uint8(c | 32) == 120)
        padded |= np.uint8((here[at] == 48) & opens & (goes_on | (a == 45)))
    first = len(text) > 1 and text[0] == 48 and text[1] >= 48
    return int(lines), bool(padded) or first
