"""Exact methods and lower bounds for the single machine."""
