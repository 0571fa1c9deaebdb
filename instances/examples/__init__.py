"""Bundled instances."""
