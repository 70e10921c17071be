"""Finding out, in bounded memory, whether the rows of a stream are distinct edges."""

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from .._linalg.hashing import edge_hash, pair_hash
from .._runtime.arrays import Array
from .._runtime.jit import compiled

WATCHED_ROWS = 2**18


class RowsPerPair(Enum):
    ONE = "each row is an edge"
    ONE_EACH_WAY = "each edge has one row in each direction"
    UNKNOWN = "rows run both ways, and no pair that was watched repeats"
    SEVERAL = "some pairs have several rows"


@dataclass
class RepeatWatch:
    """Counts and hashes of the rows in each direction, and every row of a random share of pairs.

    A direction is the order of the two node keys. The share is all pairs while the rows are few.
    """

    rows: Array = field(default_factory=lambda: np.zeros(2, np.int64))
    hashes: Array = field(default_factory=lambda: np.zeros(2, np.uint64))
    watched: list[Array] = field(default_factory=list)  # pair hashes; the last bit is the direction
    halvings: int = 0
    size: int = 0

    def add(self, keys: Array, u: Array, v: Array, w: Array) -> None:
        limit = np.uint64(2 ** (64 - self.halvings) - 1)
        self._watch(_count(keys, u, v, w.view(np.uint64), limit, self.rows, self.hashes))

    def _watch(self, pairs: Array) -> None:
        self.watched.append(pairs)
        self.size += len(pairs)
        while self.size > WATCHED_ROWS and self.halvings < 40:
            self.halvings += 1
            self._narrow()

    def _narrow(self) -> None:
        pairs = np.concatenate([np.zeros(0, np.uint64), *self.watched])
        self.watched = [pairs[pairs <= np.uint64(2 ** (64 - self.halvings) - 1)]]
        self.size = len(self.watched[0])

    def merged(self, other: "RepeatWatch") -> "RepeatWatch":
        both = RepeatWatch(
            self.rows + other.rows, self.hashes + other.hashes, self.watched + other.watched
        )
        both.halvings = max(self.halvings, other.halvings)
        both._narrow()
        both._watch(np.zeros(0, np.uint64))
        return both

    @property
    def signature(self) -> tuple[int, int]:
        """Equal for two passes over the same rows, in any order."""
        return int(self.rows.sum()), sum(self.hashes.tolist()) % 2**64

    def rows_per_pair(self, symmetrize: str | None) -> RowsPerPair:
        self._narrow()
        pairs = self.watched[0]
        if len(np.unique(pairs)) < len(pairs):
            return RowsPerPair.SEVERAL
        mirrored = self.rows[0] == self.rows[1] > 0 and self.hashes[0] == self.hashes[1]
        if mirrored and symmetrize in (None, "max"):
            return RowsPerPair.ONE_EACH_WAY
        if len(np.unique(pairs >> np.uint64(1))) < len(pairs):
            return RowsPerPair.SEVERAL
        adds_up = symmetrize in ("sum", "mean") or not self.rows.all()
        return RowsPerPair.ONE if adds_up or not self.halvings else RowsPerPair.UNKNOWN

    def fingerprint(self, per_pair: RowsPerPair) -> int:
        return int(self.hashes[0]) if per_pair is RowsPerPair.ONE_EACH_WAY else self.signature[1]


@compiled
def _count(
    keys: Array, u: Array, v: Array, weight_bits: Array, limit: int, rows: Array, hashes: Array
) -> Array:
    watched, found = np.empty(len(u), np.uint64), 0
    backward_rows, backward_sum, total = np.uint64(0), np.uint64(0), np.uint64(0)
    for e in range(len(u)):
        a, b = keys[np.uint32(u[e])], keys[np.uint32(v[e])]
        pair, backward = pair_hash(a, b), np.uint64(a > b)
        mark = edge_hash(pair, weight_bits[e])
        total, backward_sum = total + mark, backward_sum + mark * backward
        backward_rows += backward
        if pair <= limit:
            watched[found] = (pair & ~np.uint64(1)) | backward
            found += 1
    rows[0] += len(u) - np.int64(backward_rows)
    rows[1] += np.int64(backward_rows)
    hashes[0] += total - backward_sum
    hashes[1] += backward_sum
    return watched[:found].copy()
