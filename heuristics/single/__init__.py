"""Heuristics for the single machine."""
