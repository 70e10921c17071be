"""Saving a sparsified graph with its sample and estimates; docs/formats.md has the format."""
