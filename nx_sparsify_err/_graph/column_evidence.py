"""What a column's name and first values show, and how well two columns serve as an edge's ends."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import combinations, pairwise
from numbers import Real
from typing import Any

from . import column_names as naming

SAMPLE_ROWS = 1000  # enough to see labels recur, and judged within milliseconds
_SEARCHED_COLUMNS = 16  # Ends that stand further to the right are found only by their names.
DATE = re.compile(r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4}|\d\d?:\d\d)([T :.].*)?")
_EPOCH_SECONDS = 8e8, 2.2e9  # from 1995 to 2039


@dataclass(frozen=True, eq=False)
class Column:
    position: int
    name: Any  # None without a header
    sample: Callable[[], Sequence[Any]]  # is called only if the names leave a question open

    def __str__(self) -> str:
        return f"column {self.position}" if self.name is None else repr(self.name)

    @property
    def option(self) -> str:
        """How a user chooses it."""
        return repr(self.name if self.name and isinstance(self.name, str) else self.position)

    @cached_property
    def word(self) -> str | None:
        """Its plain name, unless a program made that up."""
        word = naming.plain(self.name)
        return None if self.name is None or naming.AUTOMATIC.fullmatch(word) else word

    def is_called(self, pattern: re.Pattern[str]) -> bool:
        return self.word is not None and pattern.fullmatch(self.word) is not None

    @cached_property
    def cells(self) -> list[Any]:
        """Numbers as numbers, None where empty, and all else as text."""
        return [_comparable(cell) for cell in self.sample()]

    @cached_property
    def labels(self) -> set[Any]:
        return set(self.cells) - {None}

    @cached_property
    def numbers(self) -> list[Any]:
        """Empty unless most cells are numbers; one that is not is a fault, and is named later."""
        numbers = [cell for cell in self.cells if isinstance(cell, Real)]
        return numbers if 2 * len(numbers) >= len(self.cells) - self.cells.count(None) else []

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.numbers) and all(x % 1 == 0 for x in self.numbers)

    @property
    def is_distinct(self) -> bool:
        return len(self.labels) == len(self.cells)

    @cached_property
    def counts_rows(self) -> bool:
        steps = {b - a for a, b in pairwise(self.numbers)}
        return self.is_whole and steps == {1}

    @cached_property
    def has_dates(self) -> bool:
        return bool(self.labels) and all(DATE.fullmatch(str(cell)) for cell in self.labels)

    @cached_property
    def has_times(self) -> bool:
        """Dates as text or as 20200131, or epoch times in s, ms, us or ns, not all round."""
        if not self.numbers:
            return self.has_dates
        low, high = min(self.numbers), max(self.numbers)
        if self.is_whole and 1900_01_01 <= low <= high <= 2099_12_31:
            return all(1 <= x // 100 % 100 <= 12 and 1 <= x % 100 <= 31 for x in self.numbers)
        return any(
            _EPOCH_SECONDS[0] < low / unit <= high / unit < _EPOCH_SECONDS[1]
            and any(x % (unit * 10**6) for x in self.numbers)
            for unit in (1, 10**3, 10**6, 10**9)
        )


def _comparable(cell: Any) -> Any:
    if isinstance(cell, Real | Decimal):
        return cell if isinstance(cell, int) else None if math.isnan(cell) else float(cell)
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    return None if cell is None or cell == "" else str(cell)


def shared_labels(a: Column, b: Column, of_smaller: bool = False) -> float:
    """From 0 to 1. Loops do not count, or a column and its copy would look like ends."""
    rows = [(x, y) for x, y in zip(a.cells, b.cells, strict=True) if x != y and None not in (x, y)]
    first, second = {x for x, _ in rows}, {y for _, y in rows}
    size = min(len(first), len(second)) if of_smaller else len(first | second)
    return len(first & second) / max(size, 1)


def bookkeeping(column: Column, neighbour: Column) -> float:
    """The chance that a column holds no nodes. At one half, the shared labels decide."""
    if column.word in naming.WEIGHTS and column.word != "w":
        return 0.9999
    if column.is_called(naming.INDEX):
        return 0.999
    if column.is_called(naming.TIME) or column.has_dates:
        return 0.95
    if column.numbers and not column.is_whole:  # Two such columns may be codes, such as 250.01.
        return 0.95 if neighbour.is_whole or not neighbour.numbers else 0.1
    if column.is_called(naming.ROW_ID) and column.is_distinct:
        return 0.6
    if column.has_times:  # Beside other long numbers it is more likely an id.
        return 0.3 if max(neighbour.numbers, default=0) > min(column.numbers) / 100 else 0.5
    if column.counts_rows:  # So does the first end in a path or tree, and in few rows by chance.
        rows = len(column.cells)
        return 0.55 * (1 - shared_labels(column, neighbour)) * rows / (rows + 3)
    return 0.0


@dataclass(frozen=True)
class Reading:
    """Two columns as the ends, and what speaks for them."""

    ends: tuple[Column, Column]
    place: float  # 1 for the likeliest to be the first two that are not bookkeeping
    evidence: float  # from shared labels and matching names

    @property
    def support(self) -> float:
        return self.place + self.evidence


def readings(columns: list[Column], named: tuple[Column, Column] | None) -> list[Reading]:
    """The best first. `named` are ends by names that times have too, such as start and end."""
    columns = columns[:_SEARCHED_COLUMNS]
    neighbours = [*columns[1:], columns[-2]]
    neighbours[1] = columns[0]
    chance = {c: bookkeeping(c, other) for c, other in zip(columns, neighbours, strict=True)}
    places = {
        (a, b): (1 - chance[a])
        * (1 - chance[b])
        * math.prod(chance[c] for c in columns[: columns.index(b)] if c is not a)
        for a, b in combinations(columns, 2)
    }
    top = max(places.values())
    places = {pair: place / top for pair, place in places.items()}
    if named:
        timed = named[0].has_times or named[0].has_dates
        places = {pair: place * (1 if timed else 0.6) for pair, place in places.items()}
        places.pop(named[::-1], None)
        places[named] = 0.6 if timed else 1.0
    usual = max(places, key=places.__getitem__)
    found = [Reading(pair, place, _evidence(pair, place, usual)) for pair, place in places.items()]
    return sorted(found, key=lambda reading: -reading.support)


def _evidence(pair: tuple[Column, Column], place: float, usual: tuple[Column, Column]) -> float:
    a, b = pair
    # The first rows of a long sorted table have few first ends, and many second ones.
    cut_short = pair == usual and len(a.cells) >= SAMPLE_ROWS and not a.counts_rows
    shared = shared_labels(a, b, of_smaller=cut_short)
    # Numbers also coincide by chance, as small ids and small weights do.
    evidence = shared * (1 if a.numbers else 2)
    if a.word and b.word and naming.common_stem(a.name, b.name) is not None:
        evidence += 0.5
    if place > 0.1:
        return evidence
    # Nothing is wrong with the usual columns, so others must do what those fail to.
    alike = bool(usual[0].numbers) == bool(usual[1].numbers)
    by_chance = a.numbers and alike and (a.is_distinct or b.is_distinct)
    if by_chance or shared_labels(*usual, of_smaller=len(a.cells) >= SAMPLE_ROWS) > 0.2:
        return 0.0
    variety = len(a.labels | b.labels) / max(len(usual[0].labels | usual[1].labels), 1)
    return evidence * min(2 * variety, 1)
