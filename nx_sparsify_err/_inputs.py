"""Choosing how to read and sample whatever was passed as G."""

from collections.abc import Hashable
from typing import Any

import networkx as nx

from ._runtime.threads import Workers
from ._sampling.in_memory import MemorySampler
from ._sampling.sampler import Sampler
from ._sampling.schemes import Scheme
from ._sources.assemble import from_undirected
from ._sources.convert import convert
from ._sources.matrix_graph import MatrixGraph
from ._sparsified import SparsifiedGraph


def whole_graph(G: Any, weight: Hashable | None, symmetrize: str | None) -> MatrixGraph:
    return convert(G, weight, symmetrize)


def open_sampler(
    G: Any, scheme: Scheme, weight: Hashable | None, symmetrize: str | None, workers: Workers
) -> Sampler:
    return MemorySampler(whole_graph(G, weight, symmetrize), scheme, workers)


def reopen_sampler(H: SparsifiedGraph, G: Any, scheme: Scheme, workers: Workers) -> Sampler:
    """G, read as it was for H and with its nodes in H's order. Any other graph is refused."""
    weight, symmetrize = H._recipe.weight, H._recipe.symmetrize
    if weight is not None and not has_named_weights(G):
        weight = "weight"
    sampler = open_sampler(G, scheme, weight, symmetrize, workers)
    ours, theirs = H._nodes, sampler.nodes
    if len(ours) != len(theirs):
        raise _another_graph(f"it has {len(theirs):,} nodes, and H has {len(ours):,}")
    unlabelled = isinstance(theirs.labels, range)
    if not unlabelled and list(theirs.labels) != list(ours.labels):
        for label in theirs.labels:
            if label not in ours.position:
                raise _another_graph(f"H has no node {label!r}")
        position, (_, u, v, w) = ours.positions(theirs.labels, "G"), sampler.graph._edges
        sampler = MemorySampler(from_undirected(ours, position[u], position[v], w), scheme, workers)
    origin = H.sample._origin
    if origin is not None and sampler.n_edges != origin.n_edges:
        raise _another_graph(f"it has {sampler.n_edges:,} edges, and that had {origin.n_edges:,}")
    if origin is not None and sampler.fingerprint != origin.fingerprint:
        raise _another_graph("its edges or their weights differ")
    return sampler


def has_named_weights(G: Any) -> bool:
    return isinstance(G, nx.Graph)


def _another_graph(reason: str) -> ValueError:
    return ValueError(f"G is not the graph that H was sampled from: {reason}.")
