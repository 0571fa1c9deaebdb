"""Shops with parallel machines."""
