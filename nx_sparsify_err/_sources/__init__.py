"""Graphs as users bring them, turned into index arrays and node labels."""
