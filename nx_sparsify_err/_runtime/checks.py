"""Argument checks that name the argument and what it allows."""

import math
import random
from numbers import Integral, Real
from typing import Any

import numpy as np

Seed = (
    int
    | random.Random
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | np.random.RandomState
    | None
)


def _number(name: str, value: Any, allowed: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be {allowed}, not {value!r}.")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} must be {allowed}, and this is beyond any float.") from None


def whole_number(name: str, value: Any, minimum: int = 1) -> int:
    """`value` as an int; a float such as 1e5 is fine. Past 2**53 floats skip whole numbers."""
    allowed = f"a whole number from {minimum} to 2**53"
    number = _number(name, value, allowed)
    if not (number.is_integer() and minimum <= value <= 2**53):
        raise ValueError(f"{name} must be {allowed}, not {value!r}.")
    return int(value)


def positive_number(name: str, value: Any) -> float:
    number = _number(name, value, "a positive number")
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be a finite number above 0, not {value!r}.")
    return number


def confidence_level(value: Any) -> float:
    allowed = "between 0 and 1, such as 0.95"
    if not 0 < _number("confidence", value, allowed) < 1:
        raise ValueError(f"confidence must be {allowed}, not {value!r}.")
    return float(value)


def one_of(name: str, value: Any, allowed: tuple[Any, ...]) -> None:
    if not any(isinstance(value, type(option)) and value == option for option in allowed):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")


def generator(seed: Any) -> np.random.Generator:
    """A generator for `seed` that leaves NumPy's global random state alone."""
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**32, size=4, dtype=np.uint32))
    if isinstance(seed, random.Random):
        return np.random.default_rng(seed.getrandbits(128))
    if seed is None or isinstance(
        seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence
    ):
        return np.random.default_rng(seed)
    allowed = (
        "None, an int of 0 or more, a random.Random, or a NumPy Generator, SeedSequence or "
        "RandomState"
    )
    if not isinstance(seed, Integral):
        raise TypeError(f"seed must be {allowed}, not {seed!r}.")
    if int(seed) < 0:
        raise ValueError(f"seed must be {allowed}, not {seed!r}.")
    return np.random.default_rng(int(seed))
