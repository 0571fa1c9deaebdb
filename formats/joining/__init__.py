"""Orders, routings and machines on sheets of their own, joined into one table of operations."""
