"""`save` and `load`."""

import json
import zipfile
import zlib
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .._bootstrap.results import Result
from .._designs.sample import Origin, Sample
from .._files.detect import SAVED_MANIFEST
from .._graph.nodes import Nodes
from .._measures.base import Measure
from .._runtime.arrays import Array
from .._runtime.atomic import replacing
from .._schemes.scores import AER, Scheme, checked_scheme
from .._sparsified import Recipe, Request, SparsifiedGraph, require_sample, restore
from .values import UnstorableError, decode, encode

FORMAT = "nx-sparsify-err"
VERSION = 1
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
            for name, part in _contents(H).items()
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
            place = f"the attribute {name!r} of node {H._nodes.labels[node]!r}, which holds"
        case ("edge_attributes", e, name, *_):
            edge = H._nodes.edge(H.sample.u[e], H.sample.v[e])
            place = f"the attribute {name!r} of edge {edge!r}, which holds"
        case ("graph_attributes", name, *_):
            place = f"the graph attribute {name!r}, which holds"
        case _:
            place = f"the {where[0].replace('_', ' ')}, which hold"
    return (
        f"Cannot save {place} {what}. Use None, numbers, text, bytes, dates, NumPy arrays, or "
        "tuples, lists, sets and dicts of those. Nothing was written."
    )


def _fields(value: Any) -> dict[str, Any]:
    return {f.name.lstrip("_"): getattr(value, f.name) for f in fields(value) if f.init}


def _built(kind: Any, values: dict[str, Any]) -> Any:
    return kind(**{f.name: values[f.name.lstrip("_")] for f in fields(kind) if f.init})


def _contents(H: SparsifiedGraph) -> dict[str, Any]:
    nodes, recipe, origin = H._current_nodes(), H._recipe, H.sample._origin
    return {
        "labels": nodes.labels,
        "node_attributes": nodes.attributes,
        "graph_attributes": nodes.graph_attributes,
        "edge_attributes": H._extra_edge_attributes(),
        "sample": _fields(H.sample) | {"origin": origin and _fields(origin)},
        "recipe": {
            "scheme": recipe.scheme_name,
            "aer": _fields(recipe.scheme) if isinstance(recipe.scheme, AER) else None,
            "weight": recipe.weight,
            "symmetrize": recipe.symmetrize,
        },
        "errors": {
            name: _estimate(result, recipe.requests.get(name)) for name, result in H.errors.items()
        },
    }


def _estimate(result: Result, request: Request | None) -> dict[str, Any]:
    request = request or Request(None, None, None)
    arguments = request.measure and request.measure._arguments()
    return {
        "kind": type(result).__name__,
        "fields": _fields(result),
        "measure": arguments and {"kind": type(request.measure).__name__, "arguments": arguments},
        "n_resamples": request.n_resamples,
        "n_inner": request.n_inner,
    }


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
                    return _from_version_1(manifest, archive)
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


def _from_version_1(manifest: dict[str, Any], archive: zipfile.ZipFile) -> SparsifiedGraph:
    def read_array(name: str) -> Array:
        with archive.open(name) as member:
            return np.lib.format.read_array(member, allow_pickle=False)

    content = {name: decode(part, read_array) for name, part in manifest.items()}
    nodes = Nodes(content["labels"], content["node_attributes"], content["graph_attributes"])
    origin = content["sample"]["origin"]
    sample = _built(Sample, content["sample"] | {"origin": origin and _built(Origin, origin)})
    _check(sample, nodes)
    errors, requests = {}, {}
    for name, saved in content["errors"].items():
        errors[name] = _built(Result._kinds[saved["kind"]], saved["fields"])
        measure = saved["measure"]
        measure = measure and Measure._kinds[measure["kind"]](**measure["arguments"])
        requests[name] = Request(measure, saved["n_resamples"], saved["n_inner"])
    saved = content["recipe"]
    recipe = Recipe(saved["scheme"], _scheme(saved), saved["weight"], saved["symmetrize"], requests)
    return restore(sample, nodes, recipe, errors, content["edge_attributes"])


def _scheme(recipe: dict[str, Any]) -> Scheme | None:
    if recipe["aer"]:
        return AER(**recipe["aer"])
    return None if recipe["scheme"] in ("custom", "unknown") else checked_scheme(recipe["scheme"])


def _check(sample: Sample, nodes: Nodes) -> None:
    """The compiled loops trust their indices, so nothing that breaks these rules may reach them."""
    n, u, v, origin = sample.n, sample.u, sample.v, sample._origin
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
    if sound and origin is not None:
        arrays = [value for value in _fields(origin).values() if not isinstance(value, int | float)]
        sound = len(arrays) == 5 and all(array.shape == (n,) for array in arrays)
        sound = sound and ((origin.component >= 0) & (origin.component < n)).all()
        sound = sound and origin.n_edges >= len(u) and (len(u) > 0) == (origin.n_edges > 0)
    if not sound:
        raise ValueError("its sample is inconsistent")
