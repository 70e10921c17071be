"""How edges are picked, and so how replicates of a sample are made."""
