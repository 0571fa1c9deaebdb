"""Bounds for parallel machines, where each job is one operation."""
