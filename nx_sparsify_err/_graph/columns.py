"""Which columns of a table hold an edge's ends and its weight."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_END_NAMES = [
    pair.split()
    for pair in [
        "source target",
        "src dst",
        "src dest",
        "src tgt",
        "src trg",
        "from to",
        "u v",
        "origin destination",
        "origin dest",
        "fromnodeid tonodeid",
        "sourceid targetid",
        "sourcenode targetnode",
        "fromnode tonode",
        "fromid toid",
        "node1 node2",
        "nodea nodeb",
        "protein1 protein2",
        "gene1 gene2",
        "id1 id2",
        "row col",
        "row column",
        "sender receiver",
        "sender recipient",
        "head tail",
        "start end",
        "parent child",
        "ego alter",
        "user friend",
        "person friend",
        "follower followee",
        "employee manager",
        "citing cited",
    ]
]
_WEIGHT_NAMES = "weight,weights,edgeweight,combinedscore,w,conductance,strength,count,value"
_NOT_WEIGHTS = re.compile(r"^$|id$|index|^unnamed|time|date|year|label|type|key|dist|length|cost")


def _plain(name: Any) -> str:
    return re.sub(r"[\W_]", "", str(name)).lower()


def may_be_weight(name: Any) -> bool:
    """Whether numbers under this name could be weights, unlike ids, times and distances."""
    return not _NOT_WEIGHTS.search(_plain(name))


def named_ends(names: Sequence[Any]) -> tuple[int, int] | None:
    plain = [_plain(name) for name in names]
    for source, target in _END_NAMES:
        if source in plain and target in plain:
            return plain.index(source), plain.index(target)
    return None


@dataclass(frozen=True)
class Columns:
    source: int
    target: int
    weight: int | None

    def describe(self, names: Sequence[Any] | None) -> str:
        def name(column: int) -> str:
            return f"column {column}" if names is None else repr(names[column])

        weight = "every weight is 1" if self.weight is None else f"weights from {name(self.weight)}"
        text = f"Edges run from {name(self.source)} to {name(self.target)}; {weight}."
        used = (self.source, self.target, self.weight)
        unused = [name(c) for c, x in enumerate(names or ()) if c not in used and x != ""]
        return text + f" Not used: {', '.join(unused)}." * bool(unused)


def choose_columns(
    names: Sequence[Any] | None, numeric: Sequence[bool], source: Any, target: Any, weight: Any
) -> Columns:
    """From the user's choices, each a name, a position from 0 or None; False is no weight."""
    width = len(numeric)
    if width < 2:
        raise ValueError(f"a list of edges needs two columns or more, and this has {width}.")
    skip = int(
        names is not None
        and width > 2
        and re.fullmatch(r"|unnamed0|index", _plain(names[0])) is not None
    )
    if names and source is None and target is None:
        _refuse_doubtful_first_column(names)
    guess = (names and named_ends(names)) or (skip, skip + 1)
    ends = [
        default if given is None else _find(option, given, names, width)
        for option, given, default in zip(
            ("source", "target"), (source, target), guess, strict=True
        )
    ]
    if weight is None:
        chosen = _guess_weight(names, [c for c in range(width) if c not in ends], numeric)
    else:
        chosen = None if weight is False else _find("weight", weight, names, width)
    if len({*ends, chosen}) < 3:
        raise ValueError("source=, target= and weight= must name three different columns.")
    return Columns(ends[0], ends[1], chosen)


def _refuse_doubtful_first_column(names: Sequence[Any]) -> None:
    numbering = re.fullmatch(r"(edge|row)?(id|no|nr)|edge|row", _plain(names[0]))
    plain = len(names) == 2 or named_ends(names) or _plain(names[2]) in _WEIGHT_NAMES.split(",")
    if numbering and not plain:
        raise ValueError(
            f"the column {names[0]!r} may number the rows or hold nodes. Choose the ends with "
            "source= and target=, or call their columns so."
        )


def _find(option: str, given: Any, names: Sequence[Any] | None, width: int) -> int:
    if names is not None:
        for spell in (str, _plain):
            if not isinstance(given, int) and spell(given) in map(spell, names):
                return [spell(name) for name in names].index(spell(given))
    if str(given).isdigit() and int(given) < width:
        return int(given)
    known = "" if names is None else f"{', '.join(map(repr, names))}, or "
    raise ValueError(
        f"there is no column {given!r} for {option}=. The columns are {known}0 to {width - 1}."
    )


def _guess_weight(
    names: Sequence[Any] | None, others: list[int], numeric: Sequence[bool]
) -> int | None:
    candidates = [column for column in others if numeric[column]]
    if names is not None:
        for known in _WEIGHT_NAMES.split(","):
            matches = [column for column in others if _plain(names[column]) == known]
            if len(matches) == 1:
                return matches[0]
        candidates = [c for c in candidates if may_be_weight(names[c])]
    if len(candidates) > 1:
        listed = ", ".join(repr(c if names is None else names[c]) for c in candidates[:8])
        raise ValueError(
            f"any of the columns {listed} could be the weight. Choose one with weight=, or pass "
            'weight=False for none. For an adjacency matrix pass format="matrix".'
        )
    return candidates[0] if candidates else None
