"""Labels and attributes as JSON, with their types. Decoding runs no code of the file's choosing."""

import base64
import datetime
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._runtime.arrays import Array

_COLLECTIONS: dict[str, type] = {"tuple": tuple, "set": set, "frozenset": frozenset}
_DATES: dict[str, Any] = {"date": datetime.date, "datetime": datetime.datetime}
_ARRAY_KINDS = "biufcUSmM"


class UnstorableError(TypeError):
    def inside(self, where: str) -> "UnstorableError":
        return UnstorableError(self.args[0], (where, *self.args[1]))


def encode(value: Any, keep_array: Callable[[Array], str]) -> Any:
    """A JSON object has one key, which is a type. `keep_array` names a member of the file."""
    kind = type(value)
    if value is None or kind in (bool, int, str) or (kind is float and math.isfinite(value)):
        return value
    if kind is list:
        return [encode(each, keep_array) for each in value]
    if kind is dict:
        return {"dict": [_encode_item(key, each, keep_array) for key, each in value.items()]}
    if kind in _COLLECTIONS.values():
        return {kind.__name__: [encode(each, keep_array) for each in value]}
    if kind is float:
        return {"float": repr(value)}
    if kind is range:
        return {"range": [value.start, value.stop, value.step]}
    if kind is bytes:
        return {"bytes": base64.b64encode(value).decode()}
    if kind in _DATES.values():
        return {kind.__name__: value.isoformat()}
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in _ARRAY_KINDS:
        if kind is np.ndarray and value.size > 64:
            return {"array": keep_array(value)}
        shape = list(value.shape) if kind is np.ndarray else None
        data = np.array(value)
        return {"numpy": [data.dtype.str, shape, base64.b64encode(data.tobytes()).decode()]}
    raise UnstorableError(f"{value!r:.60}, of type {kind.__name__}", ())


def _encode_item(key: Any, value: Any, keep_array: Callable[[Array], str]) -> list[Any]:
    try:
        return [encode(key, keep_array), encode(value, keep_array)]
    except UnstorableError as error:
        raise error.inside(key) from None


def decode(data: Any, read_array: Callable[[str], Array]) -> Any:
    if isinstance(data, list):
        return [decode(each, read_array) for each in data]
    if not isinstance(data, dict):
        return data
    ((kind, content),) = data.items()
    if kind in _COLLECTIONS:
        return _COLLECTIONS[kind](decode(content, read_array))
    if kind in _DATES:
        return _DATES[kind].fromisoformat(content)
    match kind:
        case "dict":
            return dict(decode(content, read_array))
        case "float":
            return float(content)
        case "range":
            return range(*content)
        case "bytes":
            return base64.b64decode(content)
        case "array":
            return read_array(content)
        case "numpy" if np.dtype(content[0]).kind in _ARRAY_KINDS:
            values = np.frombuffer(base64.b64decode(content[2]), content[0])
            return values[0] if content[1] is None else values.reshape(content[1]).copy()
    raise ValueError(f"unknown type {kind!r}")
