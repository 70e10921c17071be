"""Laplacian products, solvers and eigensolvers on index arrays."""
