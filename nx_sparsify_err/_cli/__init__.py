"""The command `nx-sparsify`."""

from .run import main

__all__ = ["main"]
