"""From the arguments that say how large H is to be, to a design and a goal."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from .._designs.catalogue import DESIGNS
from .._designs.design import Design, Share
from .._runtime.checks import one_of, positive_number, whole_number

_DESIGN_OF_SIZE = {"N": "draws", "fraction": "draws", "edges": "balanced"}


@dataclass(frozen=True)
class Goal:
    """A size, a tolerance or neither."""

    design: type[Design]
    size: int | Share | None
    tolerance: float | None


def checked_goal(design: Any, **sizes: Any) -> Goal:
    """`sizes` are those of N, fraction, edges and tolerance that the calling function takes."""
    given = {name: value for name, value in sizes.items() if value is not None}
    if len(given) > 1:
        raise ValueError(f"Give at most one of {', '.join(sizes)}; got {' and '.join(given)}.")
    name, value = given.popitem() if given else ("", None)
    implied = _DESIGN_OF_SIZE.get(name)
    design = (implied or "draws") if design is None else design
    one_of("design", design, tuple(DESIGNS))
    if implied not in (None, design):
        right = " or ".join(f"{each}=" for each in sizes if _DESIGN_OF_SIZE.get(each) == design)
        raise ValueError(
            f'{name} is a size of the design "{implied}", and the design here is "{design}". '
            f"Give its size as {right}."
        )
    tolerance = positive_number(name, value) if name == "tolerance" else None
    return Goal(DESIGNS[design], None if implied is None else _size(name, value), tolerance)


def _size(name: str, value: Any) -> int | Share:
    if name == "fraction":
        return Share(positive_number(name, value))
    if name == "N":
        return whole_number(name, value)
    allowed = "edges must be a whole number from 1, or a share of G's edges between 0 and 1"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{allowed}, not {value!r}.")
    number = float(value)
    if 0 < number < 1:
        return Share(number)
    if number == 1 and not isinstance(value, Integral):
        raise ValueError(f"{allowed}. For one edge write 1, and for all of them G's own count.")
    if not (number.is_integer() and number >= 1):
        raise ValueError(f"{allowed}, not {value!r}.")
    return min(int(number), 2**53)


def check_method(method: Any, design: type[Design], allowed: tuple[str, ...]) -> None:
    one_of("method", method, allowed)
    if method not in (*design.methods, "exact"):
        raise ValueError(
            f'method="{method}" is for the design "draws", and the design here is '
            f'"{design.name}". Use the default method="calibrated".'
        )
