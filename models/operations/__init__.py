"""Exact methods and bounds for any shop, as operations."""
