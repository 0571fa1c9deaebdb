"""Heuristics for shops."""
