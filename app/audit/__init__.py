"""Verdicts on a published table of values."""
