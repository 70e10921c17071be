"""What to say of a graph whose edges all lack the attribute that should hold the weights."""

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

from .._runtime.notices import warn
from .column_names import may_be_weight
from .nodes import Nodes


def with_weight_doubts(nodes: Nodes, weight: Hashable | None, examples: Mapping[Any, Any]) -> Nodes:
    """`examples` has a value of each attribute that any edge has."""
    if weight is None or weight in examples:
        return nodes
    if weight != "weight":
        warn(f"No edge has the attribute {weight!r}, so every weight is 1.")
        return nodes
    names = [
        name
        for name, value in examples.items()
        if isinstance(value, Real) and not isinstance(value, bool) and may_be_weight(name)
    ]
    if not names:
        return nodes
    return nodes.doubting(
        f"No edge has a 'weight', so every weight is 1, but edges have numbers in "
        f"{', '.join(map(repr, names))}. Pass weight={names[0]!r} to use them, or weight=None "
        "for no weights."
    )
