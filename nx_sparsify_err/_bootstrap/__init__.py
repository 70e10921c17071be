"""Resampling, the bootstrap algorithms and their results."""
