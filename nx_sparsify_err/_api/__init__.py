"""The public functions, their argument checks, the search for a tolerance, and dispatch."""
