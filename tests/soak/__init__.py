"""Bounds and methods against enumeration, on many seeded instances."""
