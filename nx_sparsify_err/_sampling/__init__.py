"""Sampling schemes, and drawing edges by them."""
