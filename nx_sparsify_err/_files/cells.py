"""Splitting lines of text into cells, and reading numbers and labels from them."""

import csv
import re
from collections.abc import Iterable, Iterator

from .._graph.read_options import WHITESPACE

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
OWN_HEADER = ["source", "target", "weight"]
_NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity)", re.I)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\{.*\})\s*$|([^ \t]+)')
_MISREAD = re.compile(r"[-=+@#%'.\d\s]|.*\s\Z|\Z|(true|false)\Z", re.DOTALL | re.I)


def split_rows(
    lines: Iterable[str], delimiter: str, comments: str
) -> Iterator[tuple[int, list[str], bool]]:
    """Each row that is not blank: its line from 0, its cells, and whether it is a comment."""
    numbered = enumerate(lines)
    for number, line in numbered:
        text = line.strip()
        comment = bool(text) and text[0] in comments
        if delimiter == WHITESPACE:
            cells = text.split() if '"' not in text and "{" not in text else _words(text)
        elif '"' not in text or comment:
            cells = line.split(delimiter)
        else:
            cells = _quoted(line, (more for _, more in numbered), delimiter)
        cells = [cell if cell[:1] == "'" else cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells, comment


def _words(text: str) -> list[str]:
    return [a.replace('""', '"') or b or c for a, b, c in _WORD.findall(text)]


def _quoted(line: str, following: Iterator[str], delimiter: str) -> list[str]:
    def continued() -> Iterator[str]:
        yield line + "\n"
        for more in following:
            yield more + "\n"

    try:
        return next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # A quote never closed, which leaves a row too short to be an edge.
        return [line]


def number(cell: str, decimal: str) -> float | None:
    if decimal == ",":
        cell = "" if "." in cell else cell.replace(",", ".")
    return float(cell) if _NUMBER.fullmatch(cell) else None


def is_number(cell: str) -> bool:
    """In any convention of decimal and thousands marks."""
    return _NUMBER.fullmatch(re.sub(r"(?<=\d)[.,' \xa0\u202f](?=\d)", "", cell)) is not None


def guess_decimal(cells: list[str], delimiter: str) -> str:
    """Raises ValueError where a comma could as well group thousands."""
    commas = [cell for cell in cells if "," in cell and is_number(cell)]
    points = any("." in cell for cell in cells)
    if delimiter == ";":
        return "," if commas or not points else "."
    if commas and all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell) for cell in commas):
        raise ValueError(
            f'{commas[0]!r} may have a decimal comma or a thousands mark. Pass decimal="," for '
            "the first, or remove the marks."
        )
    return "," if commas and not points else "."


def typed_labels(cells: list[str], keep_text: bool) -> list[str] | list[int]:
    """Integers if every label is one as Python writes it, so that "007" stays as it is."""
    if keep_text or not all(map(INTEGER.fullmatch, cells)):
        return cells
    return [int(cell) for cell in cells]


def guarded(label: str) -> str:
    """With an apostrophe where a spreadsheet or reader would see a formula, number or comment."""
    return "'" + label if _MISREAD.match(label) else label


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _MISREAD.match(cell[1:]) else cell
