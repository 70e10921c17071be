"""Edges picked together, so that every node keeps its share."""
