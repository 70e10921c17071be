"""Working out from its first lines how a table of text is laid out."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from .._graph.columns import Columns, choose_columns, named_ends
from .._graph.read_options import WHITESPACE, ReadOptions, fault
from .cells import OWN_HEADER, guess_decimal, is_number, number, split_rows

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", WHITESPACE: "spaces"}
_SNIFFED_LINES = 1000
_SNAP_SIZE = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)\s*$")
_KONECT_KIND = re.compile(r"%\s*(sym|asym|bip)\s+\w+\s*$")
_KONECT_SIZE = re.compile(r"%\s*(\d+)\s+\d+\s+\d+\s*$")

Row = tuple[int, list[str]]  # the line from 0, and its cells


@dataclass(frozen=True)
class Head:
    """The first rows of a table."""

    delimiter: str
    comments: str
    rows: list[Row]
    comment_rows: list[Row]
    lines: list[str]

    @classmethod
    def of(cls, lines: list[str], options: ReadOptions) -> "Head":
        lines = [""] * min(options.skip_rows, len(lines)) + lines[options.skip_rows :]
        lines = lines[: options.skip_rows + _SNIFFED_LINES]
        delimiter, comments = options.delimiter, options.comments
        if lines and (hint := re.fullmatch(r'"?sep=(.)"?', lines[0])):  # Excel's own hint
            delimiter, lines = delimiter or hint[1], ["", *lines[1:]]
        comments = "#%" if comments is None else comments
        heads = []
        for candidate in [delimiter] if delimiter else _DELIMITERS:
            rows = list(split_rows(lines, candidate, comments))
            kinds = [[(i, cells) for i, cells, c in rows if c == kind] for kind in (False, True)]
            heads.append(cls(candidate, comments, kinds[0], kinds[1], lines))
        return max(heads, key=Head._fit)  # of equals the first, which is the rarest in labels

    def _fit(self) -> float:
        """The share of rows that the delimiter splits, and then whether it splits them sensibly."""
        split = [cells for _, cells in self.rows if len(cells) > 1]
        if not split:
            return 0.0
        # Its cells may really be several: "1 2 0,5", or "1 2<tab>3".
        joined = r"[\d.]+([ \t]+[\d.]+)+" + r"|\S+[ \t]+\S+[ \t]+\d+" * (self.delimiter == ",")
        glued = all(len(cells) == 2 and re.fullmatch(joined, cells[0]) for cells in split[-20:])
        share = len(split) / len(self.rows)
        return 0.5 if glued else 1.0 if share > 0.5 and self.delimiter != WHITESPACE else share

    @property
    def width(self) -> int:
        widths = Counter(len(cells) for _, cells in self.rows if len(cells) > 1)
        return max(widths, key=lambda width: (widths[width], width), default=0)

    @property
    def delimiter_note(self) -> str:
        return f"Cells are separated by {_DELIMITERS.get(self.delimiter, repr(self.delimiter))}."

    def matrix_start(self) -> int | None:
        """The row with a labelled matrix's column names, which the rows below repeat."""
        for at, (_, cells) in enumerate(self.rows[:10]):
            below = [row[0] for _, row in self.rows[at + 1 :]]
            for names in (cells[1:], cells):
                numeric = bool(cells[0]) and all(map(is_number, cells))
                distinct = len(set(below)) == len(below) and len(below) <= len(names)
                distinct &= not numeric or len(set(names)) == len(names)
                enough = len(below) == len(names) or (len(below) >= 2 and len(names) > 3)
                if distinct and enough and len(names) > 1 + 2 * numeric:
                    values = [x for _, row in self.rows[at + 1 : at + 4] for x in row[1:] if x]
                    mostly = sum(map(is_number, values)) > 0.8 * len(values)
                    repeats = {x.casefold() for x in below} <= {x.casefold() for x in names}
                    # Under an empty corner, rows that are not just numbered have labels.
                    labelled = not (cells[0] or named_ends(cells) or is_number(below[0]))
                    if mostly and (repeats or (labelled and len(below) == len(names))):
                        return at
        return None


@dataclass(frozen=True)
class Layout:
    """How to read an edge list."""

    delimiter: str
    decimal: str
    comments: str
    first_line: int  # from 0
    width: int
    names: list[str] | None  # Under a header, rows may leave their last cells out.
    columns: Columns
    attribute: str | None  # the weight's key, where the third cell is a dict as NetworkX writes it
    guarded: bool  # written by `write_graph_file`, with apostrophes before some labels
    declared_rows: int | None
    undirected: bool  # says so itself, so both directions of a pair are repeats
    notes: tuple[str, ...]


def edge_list_layout(path: Path, head: Head, options: ReadOptions) -> Layout:
    if not head.width:
        line = head.rows[0][0] + 1 if head.rows else None
        hint = " Name the separator with delimiter=." if head.rows else ""
        raise fault(path, line, f"there are no edges, which take two cells in a row.{hint}")
    head = _with_corner_cell(path, head, options)
    names, first, notes = _header(head, options)
    data = [(line, cells) for line, cells in head.rows if line >= first]
    width = len(names) if names else head.width
    cells_of = [
        [cells[c] for _, cells in data if c < len(cells) and cells[c]] for c in range(width)
    ]
    numeric = [2 * sum(map(is_number, cells)) >= max(len(cells), 1) for cells in cells_of]
    preamble = head.lines[: data[0][0] if data else first]
    kind = next((m[1] for m in map(_KONECT_KIND.match, preamble) if m), None)
    if kind == "bip":
        raise fault(path, 1, "this KONECT graph is bipartite, and its two sides share their ids.")
    weight, attribute = options.weight, None
    if width == 3 and cells_of[2] and all(re.fullmatch(r"\{.*\}", c) for c in cells_of[2]):
        weight, attribute = (False, None) if weight is False else (2, weight or "weight")
    elif kind and weight is None and width > 2:
        weight = 2
    try:
        columns = choose_columns(names, numeric, options.source, options.target, weight)
        weights = [] if columns.weight is None or attribute else cells_of[columns.weight]
        decimal = options.decimal or guess_decimal(weights, head.delimiter)
        if weight is None and names is None:
            _refuse_doubtful_weights(weights, decimal, width, columns)
    except ValueError as error:
        raise fault(
            path, (data[0][0] if data and not names else first - 1) + 1, str(error)
        ) from None
    sizes = map((_KONECT_SIZE if kind else _SNAP_SIZE).match, preamble)
    notes = [head.delimiter_note, *notes, columns.describe(names)]
    if decimal == "," and any("," in cell for cell in weights):
        notes.append("Numbers have decimal commas.")
    return Layout(
        head.delimiter,
        decimal,
        head.comments,
        first,
        width,
        names,
        columns,
        attribute,
        names == OWN_HEADER,
        next((int(match[1]) for match in sizes if match), None),
        kind == "sym",
        tuple(notes),
    )


def _with_corner_cell(path: Path, head: Head, options: ReadOptions) -> Head:
    """R's write.table numbers the rows, in quotes, and gives that column no heading."""
    (line, names), *rows = head.rows
    if options.header is False or len(names) != head.width - 1 or len(names) < 2 or not rows:
        return head
    numbers = [cells[0] for _, cells in rows]
    if len(set(numbers)) < len(numbers) or not all(map(str.isdecimal, numbers)):
        return head
    if all(head.lines[at].startswith('"') for at, _ in head.rows):
        return replace(head, rows=[(line, ["", *names]), *rows])
    if named_ends(names) and len(rows) > 9 and numbers == [str(i + 1) for i in range(len(rows))]:
        problem = (
            "the header is one cell short, and column 0 may number the rows. Pass skip_rows=1, "
            "and choose the ends with source= and target=."
        )
        raise fault(path, line + 1, problem)
    return head


def _refuse_doubtful_weights(cells: list[str], decimal: str, width: int, columns: Columns) -> None:
    if columns.weight is None and width > 2:
        raise ValueError(
            "the third column holds no numbers. Pass weight=False to ignore it, or choose the "
            "ends with source= and target=."
        )
    values = [number(cell, decimal) or 0.0 for cell in cells]
    if values and all(value.is_integer() and 8e8 < value < 2.2e9 for value in values):
        raise ValueError(
            f"column {columns.weight} looks like timestamps. Pass weight=False to ignore it, or "
            f"weight={columns.weight} if it holds the weights."
        )


def _header(head: Head, options: ReadOptions) -> tuple[list[str] | None, int, list[str]]:
    """The column names, the line after them, and notes."""
    rows, width = head.rows, head.width
    if options.header:
        line, cells = min(rows[:1] + _commented_names(head, rows[0][0]))
        return cells, line + 1, []
    start = 0
    while start < len(rows) - 1 and _is_heading(head, start):
        start += 1
    if named_ends(rows[start][1]) and len(rows) == start + 1 and rows[start][1][:2] != ["u", "v"]:
        start += 1  # a header with nothing under it
    headings = rows[:start]
    names = None
    if options.header is None:
        data_line = rows[start][0] if start < len(rows) else len(head.lines)
        fitting = [row for row in headings if len(row[1]) >= width and _names_fit(head, row[1])]
        candidates = fitting + _commented_names(head, data_line)
        names = max(candidates, key=_likeness_to_a_header, default=None)
    elif headings and len(headings[-1][1]) == width:
        headings.pop()  # header=False makes it an edge
    notes = [
        f"Line {line + 1} was skipped as a title."
        for line, _ in headings
        if not names or line != names[0]
    ]
    notes.append(
        f"Line {names[0] + 1} is the header."
        if names
        else "There is no header; header=True sets one."
    )
    first = max([line + 1 for line, _ in headings] + [names[0] + 1 if names else 0])
    first = max(first, next(line for line, text in enumerate(head.lines) if text.strip()))
    return (names[1] if names else None), first, notes


def _likeness_to_a_header(row: Row) -> tuple[bool, int, int]:
    """A title may stand above the header, and a row of units below it."""
    line, cells = row
    return named_ends(cells) is not None, sum(map(bool, cells)), line


def _names_fit(head: Head, cells: list[str]) -> bool:
    return len(cells) == head.width or head.delimiter != WHITESPACE


def _commented_names(head: Head, before: int) -> list[Row]:
    """A header behind a comment sign, as SNAP and STRING write it."""
    found = []
    for line, cells in head.comment_rows:
        names = [cells[0].lstrip(head.comments).strip(), *cells[1:]]
        names = names[1:] if head.delimiter == WHITESPACE and not names[0] else names
        ends = named_ends(names)
        if line < before and len(names) == head.width and ends:
            found.append((line, names))
    return found[-1:]


def _is_heading(head: Head, at: int) -> bool:
    """Whether a row is a title or a header rather than an edge."""
    cells, below = head.rows[at][1], [cells for _, cells in head.rows[at + 1 :]]
    filled = [cell for cell in cells if cell]
    if all(map(is_number, filled)):
        return cells == ["", *map(str, range(head.width - 1))]  # pandas, without column names
    labels = {label for row in below for label in row[:2]}
    if named_ends(cells) and not (set(filled) & labels and cells not in below):
        return not any(map(is_number, filled))
    if any(
        named_ends(row) and not any(map(is_number, row)) for row in below[:8] if len(row[0]) != 1
    ):
        return at < 8 and not (set(filled) & labels and len(cells) == head.width)
    if any(cell in labels and not is_number(cell) for cell in cells[:2]):
        return False
    if len(filled) < 2 or (len(cells) != head.width and not is_number(filled[0])):
        return True
    if any(map(is_number, filled)):
        return False
    stems = [re.fullmatch(r"(.{3,}?)[_ .]?([12ab])", cell.lower()) for cell in cells[:2]]
    if (
        stems[0]
        and stems[1]
        and stems[0][1] == stems[1][1]
        and stems[0][2] + stems[1][2] in ("12", "ab")
    ):
        return not any(label.lower().startswith(stems[0][1]) for label in labels)
    return any(
        2 * sum(is_number(row[c]) for row in below if c < len(row)) > len(below)
        for c in range(len(cells))
    )
