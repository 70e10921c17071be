"""Sizes past which an input is refused before it takes all the memory or time: docs/limits.md."""

import math
import os
import re
from dataclasses import dataclass


class LimitError(ValueError):
    """An input is too large, which is not to say that it is damaged."""


@dataclass(frozen=True)
class Limit:
    """An environment variable raises it, since that reaches every function and the command."""

    name: str
    default: int

    @property
    def variable(self) -> str:
        return f"NX_SPARSIFY_MAX_{self.name}"

    @property
    def value(self) -> float:
        text = os.environ.get(self.variable) or str(self.default)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not value > 0:
            raise LimitError(f"{self.variable} must be a number above 0, not {text!r}.")
        return value

    def check(self, amount: float, what: str) -> None:
        """`what` opens the message, as in "a.gz expands 900 times"."""
        if amount > self.value:
            raise LimitError(
                f"{what}, and the limit is {self.value:,.0f}. If that is right, set the "
                f"environment variable {self.variable} higher."
            )


# Nodes that a file declares beyond one for each of its bytes, and so cannot even mention. Each
# costs a few hundred bytes in a NetworkX graph, and nothing in the file.
UNLISTED_NODES = Limit("UNLISTED_NODES", 1_000_000)
# A row of a matrix with a million columns fits.
LINE_BYTES = Limit("LINE_BYTES", 2**26)
# Edge lists shrink 3 to 30 times, and gzip can reach 1,000.
EXPANSION = Limit("EXPANSION", 200)
# Up to this size any expansion is harmless, such as that of a matrix that is nearly all zeros.
FREELY_EXPANDED_BYTES = 2**27
# The same for formats that are parsed into Python objects, at some 150 times their size.
FREELY_PARSED_BYTES = 2**23
# Far beyond real attributes, and within Python's 1,000 frames for a recursive parser.
NESTING = Limit("NESTING", 100)
# Enough for a confidence of 0.99999. The usual numbers are 199 and 32.
RESAMPLES = Limit("RESAMPLES", 1_000_000)
INNER_RESAMPLES = Limit("INNER_RESAMPLES", 10_000)
# The eigenvalues times the nodes. The solver takes some 200 bytes for each, on each thread.
EIGENVECTOR_ENTRIES = Limit("EIGENVECTOR_ENTRIES", 10_000_000)
# So few eigenvalues take memory in proportion to the graph's own, whatever its size.
FREE_EIGENVALUES = 100
# Every row of a sheet with 32 columns. A cell takes some 50 bytes while it is read.
SHEET_CELLS = Limit("SHEET_CELLS", 2**25)


def check_expansion(
    origin: object, packed_bytes: int, expanded_bytes: int, parsed: bool = False
) -> None:
    if expanded_bytes > (FREELY_PARSED_BYTES if parsed else FREELY_EXPANDED_BYTES):
        ratio = expanded_bytes / max(packed_bytes, 1)
        EXPANSION.check(ratio, f"{origin}: it expands to {ratio:,.0f} times its size or more")


def check_unlisted_nodes(origin: object, declared: int, file_bytes: int) -> None:
    unlisted = declared - file_bytes
    what = f"{origin}: it declares {declared:,} nodes, at least {unlisted:,} more than it lists"
    UNLISTED_NODES.check(unlisted, what)


def check_nesting(origin: object, text: str, escapes: bool) -> None:
    """Of the brackets outside double quotes, before a parser recurses into them."""
    depth, limit = 0, NESTING.value
    quoted = r'"(?:[^"\\]++|\\.)*+"?' if escapes else r'"[^"]*+"?'
    for bracket in re.sub(rf'{quoted}|[^"\[\]{{}}]++', "", text):
        depth += 1 if bracket in "[{" else -1
        if depth > limit:
            NESTING.check(depth, f"{origin}: its brackets are nested {depth:,} deep or more")
