"""Sparsify a graph by sampling edges, and know how wrong the result is."""

__version__ = "0.1.0"
