"""Telling a file's format from its contents, and from its name where those do not show it."""

import re
import zipfile
from pathlib import Path

from .._graph.read_options import ReadOptions, fault
from .layout import Head
from .opening import format_suffix, head_lines

SAVED_MANIFEST = "sparsified.json"
_SUFFIXES = {
    ".mtx": "mtx",
    ".parquet": "parquet",
    ".npz": "npz",
    ".clq": "dimacs",
    ".col": "dimacs",
    ".dimacs": "dimacs",
    ".metis": "metis",
    ".graph": "metis",
    ".graphml": "graphml",
    ".gml": "gml",
}
_SIGNATURES = {
    "mtx": r"\A\s*%+\s*MatrixMarket",
    "graphml": r"\A\s*<(?s:.*?)graphml",
    "pajek": r"^\s*\*vertices\s+\d",
    "dimacs": r"\A(\s*c(\s.*)?\n)*+\s*p\s+[a-z]+\s+\d+\s+\d+\s*$",
    "gml": r"^\s*graph\s*\[",
}


def detect_format(path: Path, options: ReadOptions) -> str:
    if options.format is not None:
        return options.format
    with path.open("rb") as file:
        magic = file.read(4)
    by_name = _SUFFIXES.get(format_suffix(path))
    if magic == b"PAR1" or by_name in ("parquet", "npz"):
        return "parquet" if magic == b"PAR1" else str(by_name)
    if magic == b"PK\x03\x04" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if SAVED_MANIFEST in archive.namelist():
                raise fault(
                    path, None, "this is a saved sample. Open it with load, or `nx-sparsify error`."
                )
    lines = head_lines(path, options.encoding)
    text = "\n".join(line[:200] for line in lines[:500])
    for kind, signature in _SIGNATURES.items():
        if re.search(signature, text, re.IGNORECASE | re.MULTILINE):
            return kind
    if by_name is not None:
        return by_name
    if re.match(r'\s*(<[?!a-z][^\n]*>\s*$|[\[{]\s*[\n"{\[])', text, re.IGNORECASE | re.MULTILINE):
        raise fault(
            path, 1, "this looks like HTML, XML or JSON, and of those only GraphML is read."
        )
    chose_columns = options.source is not None or options.target is not None
    return (
        "edgelist" if chose_columns or Head.of(lines, options).matrix_start() is None else "matrix"
    )
