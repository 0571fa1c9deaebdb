"""Exact methods and bounds for one job order."""
