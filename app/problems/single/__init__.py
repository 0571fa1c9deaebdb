"""The single machine."""
