"""Timing a shop's operations, for its methods."""
