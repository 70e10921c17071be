"""What a solver raises rather than return an unconverged answer."""

import networkx as nx


class ConvergenceError(nx.ExceededMaxIterations):
    """An iterative solver did not reach its tolerance."""
