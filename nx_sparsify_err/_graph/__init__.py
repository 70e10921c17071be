"""The graph in memory, its nodes, and conversion from tables and other libraries."""
