"""Graph files: opening them, and one module for each family of formats."""
