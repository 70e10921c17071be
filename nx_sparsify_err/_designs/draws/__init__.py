"""Independent draws with replacement: the design of Wang and Lopes (2025)."""
