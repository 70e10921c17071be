"""Graphs that are not in memory, and are passed over instead."""
