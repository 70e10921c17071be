"""Threads, progress bars, compilation and argument checks: what every layer needs."""
