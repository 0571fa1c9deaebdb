"""Cyclic machine-time scheduling."""
