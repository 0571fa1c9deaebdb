"""Exact methods and lower bounds for cyclic scheduling."""
