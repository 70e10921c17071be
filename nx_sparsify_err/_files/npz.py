"""The files of `scipy.sparse.save_npz`."""

import zipfile
import zlib
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from .._graph.nodes import Nodes
from .._graph.read_options import ReadOptions, fault
from .._graph.weighted_graph import WeightedGraph
from .matrices import matrix_graph


def read_npz(path: Path, options: ReadOptions) -> WeightedGraph:
    try:
        with path.open("rb") as file:
            with np.load(file, allow_pickle=False) as arrays:
                declared = int(arrays["shape"].max())
            if declared <= options.max_nodes:
                file.seek(0)
                matrix = sp.load_npz(file)
                if hasattr(matrix, "check_format"):
                    matrix.check_format()
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        problem = f"it is damaged, or no matrix from scipy.sparse.save_npz ({error})."
        raise fault(path, None, problem) from None
    options.check_declared_nodes(path, None, declared)
    return matrix_graph(path, Nodes(range(matrix.shape[0])), matrix, options, [])
