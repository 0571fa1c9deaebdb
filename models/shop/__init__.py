"""Exact methods and lower bounds for shops."""
