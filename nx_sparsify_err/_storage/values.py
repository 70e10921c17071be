"""Labels and attributes as JSON, with their types. Decoding runs no code of the file's choosing."""

import base64
import datetime
import math
import re
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from .._runtime.arrays import Array
from .._runtime.limits import NESTING
from .._runtime.optional import optional

_COLLECTIONS: dict[str, type] = {"tuple": tuple, "set": set, "frozenset": frozenset}
_TIMES: dict[str, Any] = {
    "date": datetime.date,
    "time": datetime.time,
    "datetime": datetime.datetime,
}
_ARRAY_KINDS = "biufcUSmM"
_INLINE_ENTRIES = 64  # A smaller array takes less room in the JSON than a zip member's headers.
_SURROGATE = re.compile("[\ud800-\udfff]")  # JSON would join two of them into one character.


class UnstorableError(TypeError):
    def inside(self, where: str) -> "UnstorableError":
        return UnstorableError(self.args[0], (where, *self.args[1]))


def encode(value: Any, keep_array: Callable[[Array], str], depth: int = 0) -> Any:
    """A JSON object has one key, which is a type. `keep_array` names a member of the file."""
    kind = type(value)
    if value is None or kind in (bool, int) or (kind is float and math.isfinite(value)):
        return value
    if kind is str and (value.isascii() or not _SURROGATE.search(value)):
        return value
    if kind is np.ndarray and value.dtype.kind in _ARRAY_KINDS and value.size > _INLINE_ENTRIES:
        return {"array": keep_array(value)}
    if kind not in (list, dict, *_COLLECTIONS.values()):
        return _encode_single(value)
    if depth > NESTING.default and depth > NESTING.value:  # The first spares a look-up.
        raise UnstorableError(
            f"a value that contains itself, or is nested more deeply than {NESTING.variable}", ()
        )
    if kind is dict:
        return {"dict": [_encode_item(item, keep_array, depth + 1) for item in value.items()]}
    entries = [encode(each, keep_array, depth + 1) for each in value]
    return entries if kind is list else {kind.__name__: entries}


def _encode_item(item: tuple[Any, Any], keep_array: Callable[[Array], str], depth: int) -> Any:
    try:
        return [encode(item[0], keep_array, depth), encode(item[1], keep_array, depth)]
    except UnstorableError as error:
        raise error.inside(item[0]) from None


def _encode_single(value: Any) -> dict[str, Any]:
    kind = type(value)
    if kind is float:
        return {"float": repr(value)}
    if kind is Decimal:
        return {"decimal": str(value)}
    if kind is range:
        return {"range": [value.start, value.stop, value.step]}
    if kind is datetime.timedelta:
        return {"timedelta": [value.days, value.seconds, value.microseconds]}
    # An array would drop the NULs at the end of NumPy's own strings.
    if kind in (bytes, np.bytes_):
        return {kind.__name__: _base64(value)}
    if kind in (str, np.str_):
        return {kind.__name__: _base64(value.encode("utf-8", "surrogatepass"))}
    if kind in _TIMES.values():
        return _encode_time(value)
    if kind.__module__.startswith("pandas") and kind.__name__ == "Timestamp":
        time = _encode_time(value.to_pydatetime(warn=False))
        return {"Timestamp": [*time.popitem(), value.nanosecond, value.unit]}
    if kind.__module__.startswith("pandas") and kind.__name__ == "Timedelta":
        return {"Timedelta": _encode_single(value.to_timedelta64())["numpy"]}
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in _ARRAY_KINDS:
        shape = list(value.shape) if kind is np.ndarray else None
        data = np.array(value)
        return {"numpy": [data.dtype.str, shape, _base64(data.tobytes())]}
    raise UnstorableError(f"{value!r:.60}, of type {kind.__name__}", ())


def _encode_time(value: Any) -> dict[str, Any]:
    """In an hour that the clocks repeat, a time equals only one in the very same zone."""
    kind, zone = type(value).__name__, getattr(getattr(value, "tzinfo", None), "key", None)
    if zone or getattr(value, "fold", 0):
        data: dict[str, Any] = {"local_time": [kind, value.isoformat(), value.fold, zone]}
    else:
        data = {kind: value.isoformat()}
    if _decode_single(*next(iter(data.items()))) != value:
        raise UnstorableError(f"{value!r:.120}, whose time zone is not one of zoneinfo's", ())
    return data


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def decode(data: Any, read_array: Callable[[str], Array], depth: int = 0) -> Any:
    if not isinstance(data, list | dict):
        return data
    typed: dict[str, Any] = data if isinstance(data, dict) else {"list": data}
    ((kind, content),) = typed.items()
    if kind == "array":
        return read_array(content)
    if kind not in ("list", "dict", *_COLLECTIONS):
        return _decode_single(kind, content)
    if depth > NESTING.default:
        NESTING.check(depth, f"A saved value is nested {depth:,} deep or more")
    if not isinstance(content, list):
        raise ValueError(f"the entries of a {kind} are not a list")
    if kind == "dict":
        return {
            decode(key, read_array, depth + 1): decode(value, read_array, depth + 1)
            for key, value in content
        }
    entries = [decode(each, read_array, depth + 1) for each in content]
    return entries if kind == "list" else _COLLECTIONS[kind](entries)


def _decode_single(kind: str, content: Any) -> Any:
    if kind in _TIMES:
        return _TIMES[kind].fromisoformat(content)
    match kind:
        case "float":
            return float(content)
        case "decimal":
            return Decimal(content)
        case "range":
            return range(*content)
        case "timedelta":
            return datetime.timedelta(*content)
        case "bytes" | "bytes_":
            data = base64.b64decode(content)
            return data if kind == "bytes" else np.bytes_(data)
        case "str" | "str_":
            text = base64.b64decode(content).decode("utf-8", "surrogatepass")
            return text if kind == "str" else np.str_(text)
        case "local_time":
            kind, text, fold, zone = content
            time = _TIMES[kind].fromisoformat(text).replace(fold=fold)
            with suppress(ZoneInfoNotFoundError):  # The offset from UTC then stands in.
                return time.replace(tzinfo=ZoneInfo(zone)) if zone else time
            return time
        case "Timestamp":
            pandas = optional("pandas", "A saved Timestamp")
            time = pandas.Timestamp(_decode_single(*content[:2])).as_unit(content[3])
            return time + pandas.Timedelta(content[2]) if content[2] else time
        case "Timedelta":
            pandas = optional("pandas", "A saved Timedelta")
            return pandas.Timedelta(_decode_single("numpy", content))
        case "numpy" if np.dtype(content[0]).kind in _ARRAY_KINDS:
            values = np.frombuffer(base64.b64decode(content[2]), content[0])
            return values[0] if content[1] is None else values.reshape(content[1]).copy()
    raise ValueError(f"unknown type {kind!r}")
