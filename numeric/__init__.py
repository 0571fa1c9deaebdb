"""Exact numbers, wide integers, compiled kernels and vector lanes. Nothing here knows of scheduling."""
