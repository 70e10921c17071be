"""Rows of an edge table, on their way from labels to node positions."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import networkx as nx
import numpy as np

from .._runtime.arrays import Array
from .._runtime.jit import compiled
from .._runtime.notices import warn
from .._runtime.threads import Workers
from .assemble import checked_weights
from .nodes import MAX_NODES, Nodes

Block = tuple[Array, Array, Array]  # node positions u and v, and weights
_TABLE_LIMIT = 2**26  # Integer labels below this index a table; others go through a dict.


class StartOverError(Exception):
    """A source has corrected a guess, such as that labels are integers, and must be read again."""


@dataclass(frozen=True)
class Rows:
    """Ends and weights. With `dictionary` the ends index it; without, they are integer labels."""

    source: Array
    target: Array
    weight: Any  # None if every weight is 1
    dictionary: list[Hashable] | None = None
    origin: str = ""  # where the rows are from, for messages


class RowSource(Protocol):
    undirected: bool  # says itself that both directions of a pair are repeats

    @property
    def notes(self) -> Sequence[str]: ...

    def rows(self, workers: Workers) -> Iterator[Rows]: ...


def rows_of(source: Any, target: Any, weight: Any, origin: str) -> Rows:
    """From columns in NumPy, pandas, Arrow or lists."""
    if len(source) != len(target) or (weight is not None and len(weight) != len(source)):
        raise ValueError(f"{origin}: the ends and the weights differ in length.")
    if weight is not None:
        weight = weight if isinstance(weight, list) else np.asarray(weight)
    if hasattr(source, "chunks") and hasattr(target, "chunks"):
        encoded = _arrow_text(source, target)
        if encoded is not None:
            return Rows(encoded[0], encoded[1], weight, encoded[2], origin)
    ends = [_labels(column, origin) for column in (source, target)]
    if all(end.dtype.kind == "i" for end in ends):
        return Rows(ends[0], ends[1], weight, None, origin)
    codes: dict[Hashable, int] = {}
    a, b = (
        np.array([codes.setdefault(x, len(codes)) for x in end.tolist()], np.int64) for end in ends
    )
    if any(
        label is None or str(label) in ("nan", "<NA>", "NaT")
        for label in codes
        if not isinstance(label, str)
    ):
        raise ValueError(f"{origin}: an edge has a missing end.")
    return Rows(a, b, weight, list(codes), origin)


def _arrow_text(source: Any, target: Any) -> tuple[Array, Array, list[Hashable]] | None:
    import pyarrow as pa

    kinds = (pa.string(), pa.large_string())
    if (
        source.type not in kinds
        or target.type != source.type
        or source.null_count + target.null_count
    ):
        return None
    both = pa.chunked_array(source.chunks + target.chunks, source.type).combine_chunks()
    encoded = both.dictionary_encode()
    codes = encoded.indices.to_numpy().astype(np.int64)
    return codes[: len(source)], codes[len(source) :], encoded.dictionary.to_pylist()


def _labels(column: Any, origin: str) -> Array:
    if isinstance(column, list | tuple):
        column = np.fromiter(column, object, len(column))
    values = np.asarray(column)
    if values.ndim != 1:
        raise ValueError(f"{origin}: the ends must be flat arrays, not of shape {values.shape}.")
    if values.dtype == object and all(type(x) is int and abs(x) < 2**63 for x in values):
        return values.astype(np.int64)
    if values.dtype.kind == "f" and np.isfinite(values).all():
        whole = (values % 1 == 0).all() and np.abs(values).max(initial=0) <= 2**53
        return values.astype(np.int64) if whole else values
    if values.dtype.kind == "i" or (values.dtype.kind == "u" and values.max(initial=0) < 2**63):
        return np.ascontiguousarray(values, np.int64)
    return values.astype(object)


class Labeler:
    """Numbers labels in order of first appearance. `finish` sorts them if all are integers."""

    def __init__(self, fixed: Nodes | None = None) -> None:
        self.fixed = fixed
        self.size = 0
        self.keys = np.zeros(0, np.int64)  # as `Nodes.keys` will be, for each position so far
        self._table = np.zeros(0, np.int32)  # position + 1, by integer label
        self._positions: dict[Hashable, int] | None = None
        self._all_integers = True
        self._met_integers = False
        if fixed is not None:
            self.size, self.keys = len(fixed), fixed.keys
            if fixed.has_integer_labels and self._fits(self.keys):
                self._table[self.keys] = np.arange(1, self.size + 1)
            else:
                self._positions = fixed.position

    def _fits(self, *ends: Array) -> bool:
        """Whether the table serves these integer labels, once it is grown for them."""
        top = max(int(end.view(np.uint64).max(initial=0)) for end in ends)  # negatives are huge
        if self._positions is not None or top >= _TABLE_LIMIT:
            return False
        if top >= len(self._table):
            self._table = np.concatenate([self._table, np.zeros(top + 1, np.int32)])
        return True

    def block(self, rows: Rows) -> Block:
        a, b = rows.source, rows.target
        if rows.dictionary is None and self._fits(a, b):
            u, v, fresh = _number(self._table, self.size, a, b)
            self._admit(fresh, rows)
        else:
            u, v = self._through_dict(rows)
        if rows.weight is None:
            return u, v, np.ones(len(u))
        named = Nodes(_LabelsOf(rows))
        try:
            return u, v, np.ascontiguousarray(checked_weights(named, a, b, rows.weight))
        except (TypeError, ValueError) as error:
            raise type(error)(f"{rows.origin}: {error}") from None

    def _through_dict(self, rows: Rows) -> tuple[Array, Array]:
        if self._positions is None:
            self._positions = {label: i for i, label in enumerate(self.keys[: self.size].tolist())}
        a, b, dictionary = rows.source, rows.target, rows.dictionary
        if dictionary is None:
            distinct, codes = np.unique(np.concatenate([a, b]), return_inverse=True)
            a, b, dictionary = codes[: len(a)], codes[len(a) :], distinct.tolist()
        u, v, order = _number(np.zeros(len(dictionary), np.int32), 0, a, b)
        labels = [dictionary[code] for code in order.tolist()]
        fresh = [label for label in labels if label not in self._positions]
        first = self.size
        self._admit(fresh, rows)
        self._positions.update(zip(fresh, range(first, self.size), strict=True))
        position = np.fromiter(map(self._positions.__getitem__, labels), np.int32, len(labels))
        return position[u], position[v]

    def _admit(self, fresh: Any, rows: Rows) -> None:
        if not len(fresh):
            return
        if self.fixed is not None:
            label = fresh[0].item() if isinstance(fresh, np.ndarray) else fresh[0]
            raise nx.NodeNotFound(f"{rows.origin}: node {label!r} is not among the graph's nodes.")
        size = self.size + len(fresh)
        if size > MAX_NODES:
            raise ValueError(f"{rows.origin}: there are more than {MAX_NODES:,} nodes.")
        if size > len(self.keys):
            self.keys = np.resize(self.keys, 2 * size)
        if self._all_integers and not (
            isinstance(fresh, np.ndarray) or Nodes(fresh).has_integer_labels
        ):
            self._all_integers, self._met_integers = False, self.size > 0
            self.keys[: self.size] = np.arange(self.size)
        self.keys[self.size : size] = fresh if self._all_integers else np.arange(self.size, size)
        self.size = size

    @property
    def keys_changed(self) -> bool:
        """Whether labels of another kind came after integers, which voids hashes made so far."""
        return self._met_integers

    def finish(self) -> tuple[Nodes, Array]:
        """The nodes, and the final position of each position given out so far."""
        position = np.arange(self.size, dtype=np.int32)
        if self.fixed is not None:
            return self.fixed, position
        if not self._all_integers:
            _warn_of_twins(self._positions or {})
            return Nodes(list(self._positions or ())), position
        order = np.argsort(self.keys[: self.size])
        position[order] = position.copy()
        labels = self.keys[order]
        dense = not self.size or labels[-1] - labels[0] == self.size - 1
        first = int(labels[0]) if self.size else 0
        return Nodes(range(first, first + self.size) if dense else labels.tolist()), position


def _warn_of_twins(labels: dict[Hashable, int]) -> None:
    """Such as "1" and "1.0", which pandas writes where one column has held a NaN."""
    for label in labels:
        twin = label.removesuffix(".0") if isinstance(label, str) else str(label)
        if twin != label and twin in labels and twin.lstrip("-").isdigit():
            warn(
                f"The labels {twin!r} and {label!r} are read as two nodes. If they are one, "
                "give both columns the same type."
            )
            return


class _LabelsOf(Sequence[Any]):
    """Looks up the ends of `Rows`, so that a message can name an edge."""

    def __init__(self, rows: Rows) -> None:
        self.dictionary = rows.dictionary

    def __getitem__(self, end: Any) -> Any:
        return int(end) if self.dictionary is None else self.dictionary[end]

    def __len__(self) -> int:
        return len(self.dictionary or ())


@compiled
def _number(table: Array, size: int, a: Array, b: Array) -> tuple[Array, Array, Array]:
    u, v = np.empty(len(a), np.int32), np.empty(len(a), np.int32)
    fresh, found = np.empty(min(2 * len(a), len(table)), np.int64), 0
    for e in range(len(a)):
        x, y = np.uint64(a[e]), np.uint64(b[e])
        if table[x] == 0:
            fresh[found], table[x] = x, size + found + 1
            found += 1
        if table[y] == 0:
            fresh[found], table[y] = y, size + found + 1
            found += 1
        u[e], v[e] = table[x] - 1, table[y] - 1
    return u, v, fresh[:found]


def until_read(read: Callable[[], Any]) -> Any:
    """Call `read` again whenever its source corrects one of its few guesses."""
    while True:
        try:
            return read()
        except StartOverError:
            continue
