"""Heuristics for cyclic scheduling."""
