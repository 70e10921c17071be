"""`save` and `load`."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from .._designs.sample import Sample
from .._files.detect import SAVED_MANIFEST
from .._graph.nodes import Nodes
from .._runtime.arrays import Array
from .._runtime.atomic import replacing
from .._sparsified import SparsifiedGraph, nodes_of, require_sample
from .contents import VERSION, contents, from_contents
from .values import UnstorableError, decode, encode

FORMAT = "nx-sparsify-err"
SUFFIX = ".nxs"


def save(H: SparsifiedGraph, path: Any) -> None:
    """Write H with its sample, labels, attributes and estimates to one file, by custom `*.nxs`.

    The file holds no pickle and no code. So the results of a `Functional` or `Statistic` are
    kept, and their functions are not. If writing fails, an existing file stays as it was.

    Raises
    ------
    TypeError
        If a label or attribute is of a type that cannot be stored.
    """
    require_sample(H)
    arrays: dict[str, Array] = {}

    def keep_array(array: Array) -> str:
        name = f"arrays/{len(arrays)}.npy"
        arrays[name] = array
        return name

    try:
        content = {
            name: encode({name: part}, keep_array)["dict"][0][1]
            for name, part in contents(H, _can_store, keep_scores=False).items()
        }
    except UnstorableError as error:
        raise TypeError(_unstorable(H, *error.args)) from None
    except RecursionError:
        raise TypeError("Cannot save an attribute that contains itself.") from None
    manifest = json.dumps({"format": FORMAT, "version": VERSION, **content}, allow_nan=False)
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr(SAVED_MANIFEST, manifest)
        for name, array in arrays.items():
            with archive.open(name, "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def _unstorable(H: SparsifiedGraph, what: str, where: tuple[Any, ...]) -> str:
    match where:
        case ("labels", *_):
            place = "the node label"
        case ("node_attributes", node, name, *_):
            place = f"the attribute {name!r} of node {nodes_of(H).labels[node]!r}, which holds"
        case ("edge_attributes", e, name, *_):
            edge = nodes_of(H).edge(H.sample.u[e], H.sample.v[e])
            place = f"the attribute {name!r} of edge {edge!r}, which holds"
        case ("graph_attributes", name, *_):
            place = f"the graph attribute {name!r}, which holds"
        case _:
            place = f"the {where[0].replace('_', ' ')}, which hold"
    return (
        f"Cannot save {place} {what}. Use None, numbers, text, bytes, dates, NumPy arrays, or "
        "tuples, lists, sets and dicts of those. Nothing was written."
    )


def _can_store(value: Any) -> bool:
    try:
        encode(value, lambda array: "")
    except (UnstorableError, RecursionError):
        return False
    return True


def load(path: Any) -> SparsifiedGraph:
    """Read what `save` wrote. Further estimates need nothing else.

    Raises
    ------
    ValueError
        If the file is damaged, of another kind, or from a newer release.
    """
    with Path(path).expanduser().open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if (damaged := archive.testzip()) is not None:
                    raise ValueError(f"{damaged} fails its checksum")
                manifest = json.loads(archive.read(SAVED_MANIFEST))
                if manifest.pop("format") != FORMAT:
                    raise ValueError("it names another format")
                if (version := manifest.pop("version")) <= VERSION:
                    return _read(manifest, archive)
        except _DAMAGE as error:
            raise ValueError(
                f"{path} is damaged, or was not written by save ({type(error).__name__}: {error})."
            ) from error
    raise ValueError(
        f"{path} has format version {version}, from a newer release; this one reads up to "
        f"version {VERSION}. Upgrade nx-sparsify-err."
    )


_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    OSError,
    EOFError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    RuntimeError,
    OverflowError,
    MemoryError,
)


def _read(manifest: dict[str, Any], archive: zipfile.ZipFile) -> SparsifiedGraph:
    def read_array(name: str) -> Array:
        with archive.open(name) as member:
            return np.lib.format.read_array(member, allow_pickle=False)

    content = {name: decode(part, read_array) for name, part in manifest.items()}
    return from_contents(content, _check)


def _check(sample: Sample, nodes: Nodes) -> None:
    """The compiled loops trust their indices, so nothing that breaks these rules may reach them."""
    n, u, v, totals = sample.n, sample.u, sample.v, sample.totals
    sound = (
        type(n) is type(sample.N) is int
        and n == len(nodes)
        and u.shape == v.shape == sample.count.shape == sample.unit.shape == (len(u),)
        and ((u >= 0) & (u < v) & (v < n)).all()
        and (np.diff(u.astype(np.int64) * n + v) > 0).all()
        and ((sample.count > 0) & (sample.count <= sample.N)).all()
        and ((sample.unit > 0) & np.isfinite(sample.unit)).all()
        and (not len(u) or sample.count.sum(dtype=np.float64) == sample.N)
    )
    if sound and totals is not None:
        arrays = [value for value in vars(totals).values() if not isinstance(value, int | float)]
        sound = len(arrays) == 5 and all(array.shape == (n,) for array in arrays)
        sound = sound and ((totals.component >= 0) & (totals.component < n)).all()
        sound = sound and totals.n_edges >= len(u) and (len(u) > 0) == (totals.n_edges > 0)
    if not (sound and sample.is_sound()):
        raise ValueError("its sample is inconsistent")
